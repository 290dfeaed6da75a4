// `hartline timeline`.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "base/text.h"
#include "views/timelines.h"

namespace hartline::test {
namespace {

struct DecodedTimeline {
  /// Fails the test unless the slices of each track nest, in order of time.
  explicit DecodedTimeline(const Words& arguments) {
    const std::string text = timeline_text(arguments);
    std::map<std::string, std::string> fields;
    for (const std::string_view line : lines_of(text)) {
      if (const size_t colon = line.find(": "); colon != std::string_view::npos) {
        std::string value(line.substr(colon + 2));
        std::erase(value, '"');
        fields[std::string(trim(line.substr(0, colon)))] = value;
      }
      if (line == "}") add_packet(std::exchange(fields, {}));
    }
    for (const auto& [uuid, track] : tracks) EXPECT_EQ(track.stack, "");
  }

  void add_packet(std::map<std::string, std::string> fields) {
    if (fields.contains("title")) {
      tracks[fields["uuid"]].title = fields["title"];
      return;
    }
    Track& track = tracks.at(fields["track_uuid"]);
    if (fields["type"] == "INSTANT") {
      ++marks[fields["category"]];
      return;
    }
    const uint64_t time = std::stoull(fields["timestamp"]);
    ASSERT_GE(time, track.time);
    if (!track.stack.empty() && time > track.time)
      stacks[track.stack.substr(1)] += time - track.time;
    track.time = time;
    if (fields["type"] == "BEGIN") {
      track.stack += ';' + fields["name"];
      track.begins.push_back(time);
      return;
    }
    ASSERT_FALSE(track.begins.empty());
    shortest = std::min(shortest, time - track.begins.back());
    track.begins.pop_back();
    track.stack.erase(track.stack.rfind(';'));
  }

  struct Track {
    std::string title;
    std::string stack;
    std::vector<uint64_t> begins;
    uint64_t time = 0;
  };

  std::map<std::string, Track> tracks;
  Counts stacks;  ///< The time in each.
  Counts marks;   ///< By category.
  uint64_t shortest = UINT64_MAX;
};

TEST(Timeline, SlicesNestAndAddUpToTheProfile) {
  for (const std::string program : {"jumps32", "kernel64"})
    EXPECT_EQ(DecodedTimeline(sample(program)).stacks, folded_stacks(sample(program)));
}

TEST(Timeline, TrapsPrivilegeAndGapsAreMarked) {
  DecodedTimeline timeline(sample("kernel64"));
  EXPECT_EQ(timeline.marks["trap"], 784U);
  EXPECT_GT(timeline.marks["privilege"], 784U);

  const TemporaryFolder folder;
  const std::string trace = R"({"pc": 16, "insn": 19, "time": 50}
                               {"pc": 20, "insn": 19, "time": 80}
                               {"event": "gap", "reason": "lost"})";
  DecodedTimeline timed({folder.write("a.jsonl", trace)});
  EXPECT_EQ(timed.marks["gap"], 1U);
  EXPECT_EQ(timed.stacks, (Counts{{"0x10", 30}}));
}

TEST(Timeline, AWindowKeepsTheCallersAndAMinimumDropsShortCalls) {
  const DecodedTimeline window(sample("kernel64") + Words{"--window", "1000:3000"});
  EXPECT_EQ(window.stacks, (Counts{{"_cstart;memset", 2000}}));
  EXPECT_TRUE(window.marks.empty());
  const DecodedTimeline coarse(sample("jumps32") + Words{"--min-duration", "500"});
  EXPECT_GE(coarse.shortest, 500U);
  EXPECT_EQ(coarse.stacks.at("_cstart;main;long_loop"), 9007U);
}

TEST(Timeline, ACallsDurationIsItsOwnAndNotThatWithinTheWindow) {
  EXPECT_EQ(
      DecodedTimeline(sample("kernel64") + Words{"--window", "1000:1010", "--min-duration", "500"})
          .stacks,
      (Counts{{"_cstart;memset", 10}}));
}

TEST(Timeline, TimeThatWrapsOrStartsAgainGoesOn) {
  const TemporaryFolder folder;
  std::string steps;
  for (unsigned step = 0; step <= 100; ++step)
    steps += fmt::format("{{\"pc\": {}, \"insn\": 19, \"time\": {}}}\n", 0x80000000 + 4 * step,
                         10 * step);
  const std::string timed = folder.write("a.jsonl", steps);
  EXPECT_EQ(
      DecodedTimeline({folder.write("b.jsonl", steps + R"({"pc": 2147484052, "insn": 19, "time": 0}
                                                       {"pc": 2147484056, "insn": 19, "time": 7})")})
          .stacks,
      (Counts{{"0x80000000", 1007}}));

  const Assembled program(".rept 101; nop; .endr", "rv32i");
  const auto span_of = [&](const std::string& bytes) {
    const Words setup{
        "--elf", program.elf(),    "--framing", "encap",        "--set", "timestamp-bytes=" + bytes,
        "--set", "timestamps=all", "--set",     "resync-max=0", "--set", "resync-mode=halfwords"};
    output_of(Words{HARTLINE_COMMAND, "encode", timed, "-o", folder.path("a.etrace")} + setup);
    return DecodedTimeline(Words{folder.path("a.etrace"), "--from", "etrace", "--clock", "time"} +
                           setup)
        .stacks;
  };
  EXPECT_EQ(span_of("4"), (Counts{{"0x80000000", 1000}}));
  EXPECT_EQ(span_of("1"), (Counts{{"0x80000000", 1000}}));
}

using TimelineCorpus = CorpusTest;

TEST_F(TimelineCorpus, EachHartHasATrack) {
  DecodedTimeline timeline(
      {corpus_file("spike/smp64.log.zst"), "--elf", corpus_file("programs/smp64.elf")});
  ASSERT_EQ(timeline.tracks.size(), 2U);
  EXPECT_EQ(timeline.tracks.rbegin()->second.title, "hart 1");
  EXPECT_GT(timeline.tracks.rbegin()->second.time, 5000U);
}

}  // namespace
}  // namespace hartline::test
