// Packets in their transports, and captures that are not whole.

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "formats/etrace/encode/stimulus.h"
#include "formats/etrace/encode/writer.h"
#include "formats/etrace/scenario.h"
#include "support/samples.h"

namespace hartline::etrace {
namespace {

using test::from_hex;
using test::operator+;  // NOLINT(misc-unused-using-decls): the check overlooks operators
using test::Words;

std::string sealed(std::string_view settings, const Label& label, std::string_view hex) {
  Payload payload;
  for (const char byte : from_hex(hex)) payload.put(static_cast<uint8_t>(byte), 8);
  const Envelope envelope(parameters_of(settings));
  const Payload packet = envelope.seal(label, payload);
  const Label read = envelope.open(packet.bytes().data()).label;
  EXPECT_EQ(std::tie(read.cargo, read.source, read.timestamp),
            std::tie(label.cargo, label.source, label.timestamp));
  return {packet.bytes().begin(), packet.bytes().end()};
}

// RVET.7.4
TEST(Transport, SiemensAndAtbHaveTheBytesOfChapter13) {
  const auto from = [](uint32_t source) { return Label{.source = source}; };
  EXPECT_EQ(sealed("framing=siemens", from(1), "32 04 00 00 02"), from_hex("06 81 32 04 00 00 02"));
  EXPECT_EQ(sealed("framing=siemens", from(10), "bd aa aa 68 00 00 20"),
            from_hex("08 8a bd aa aa 68 00 00 20"));
  EXPECT_EQ(sealed("framing=siemens", from(5), "73 00 00 00 00 91 82 00 10"),
            from_hex("0a 85 73 00 00 00 00 91 82 00 10"));
  EXPECT_EQ(sealed("framing=atb", {}, "32 04 00 00 02"), from_hex("05 32 04 00 00 02"));
  EXPECT_EQ(sealed("framing=atb", {}, "bd aa aa 68 00 00 20"), from_hex("07 bd aa aa 68 00 00 20"));
}

// RVET.2.10, RVET.8.2
TEST(Transport, TheStandardOneCountsOddSourceBitsAndTheTypeInItsLength) {
  const char* wide = "framing=encap trTeSrcBits=12 type-bits=1 timestamp-bytes=2 flow=1";
  EXPECT_EQ(sealed(wide, {Cargo::data, 0xabc, 0x1234}, "02"), from_hex("a1 bc 4a 23 51"));
  EXPECT_EQ(sealed(wide, {Cargo::instructions, 0xabc}, "06"), from_hex("22 bc ca 00"));
  EXPECT_EQ(sealed("framing=encap trTeSrcBits=8 trTeInhibitSrc=1", {}, "06"), from_hex("01 06"));
}

// RVET.6.2 to 6.5
TEST(Transport, TimestampsGoOnSyncPacketsOrOnAllAndComeBackInThePath) {
  const auto path = [](const std::string& which) {
    const std::string settings = "framing=encap timestamp-bytes=1 timestamps=" + which;
    const Scenario scenario("a: ret; b: nop; c: nop", settings, "rv32i", 0x100);
    Stimulus stimulus(settings);
    stimulus.run("100,ret,time=5 104,time=0x109 108,time=0x10a").packets();
    return scenario.decode(stimulus.bytes);
  };
  EXPECT_EQ(path("sync"), "[time=5] a b c");
  EXPECT_EQ(path("all"), "[time=5] a [time=9] b [time=10] c");
}

TEST(Transport, SeveralHartsShareAStreamAndEachIsDecodedOnItsOwn) {
  const Scenario scenario("a: ret; b: ret; c: ret; d: ret", "framing=siemens", "rv32i", 0x100);
  MemorySink stream;
  Writer writer(scenario.parameters, &stream, {});
  for (const uint64_t step : {0U, 1U, 2U, 3U}) {
    for (const uint32_t hart : {2U, 7U}) {
      const IngressBlock block{0x100 + 4 * (hart == 2 ? step : 3 - step), 1,
                               Itype::function_return};
      writer.take(hart, {.blocks = {&block, 1}});
    }
  }
  writer.finish();
  const auto with = [&](const Words& more) {
    return test::run_hartline(
        Words{"decode", "-", "--framing", "siemens", "--elf", scenario.code.elf()} + more,
        stream.bytes());
  };
  EXPECT_EQ(with({"--to", "pcs", "--hart", "2"}).out, "100\n104\n108\n10c\n");
  EXPECT_EQ(with({"--to", "pcs", "--hart", "7"}).out, "10c\n108\n104\n100\n");
  EXPECT_THAT(with({"--to", "pcs"}).err, testing::HasSubstr("--hart"));
  EXPECT_THAT(with({}).out,
              testing::AllOf(testing::HasSubstr("--- hart 2"), testing::HasSubstr("--- hart 7")));
}

/// The sample `jumps32`, encoded again.
class Capture : public testing::Test {
 protected:
  static std::string encoded(const Words& settings) {
    return test::output_of(
        Words{HARTLINE_COMMAND, "encode", "--framing", "encap", "--out-set", "resync-max=2"} +
        test::sample("jumps32") + settings);
  }

  static test::Result decoded(const std::string& bytes, const Words& settings = {}) {
    return test::run_hartline(
        Words{"decode", "-", "--to", "pcs"} + test::sample_setup("jumps32") + settings, bytes);
  }

  /// Whether it is the end of the truth, and most of it.
  [[nodiscard]] bool is_the_end(const std::string& pcs) const {
    return truth.ends_with(pcs) && pcs.size() > truth.size() / 2;
  }

  std::string truth = test::sample_truth("jumps32");
};

// RVET.7.19
TEST_F(Capture, InBlocksOrWithRunsOfNullsCanBeEnteredAtAnyOfThem) {
  const std::string blocks = encoded({"--out-set", "block-size=64"});
  for (size_t offset = 0; offset < blocks.size();) {
    const size_t next = offset + 1 + (static_cast<size_t>(blocks[offset]) & 31);
    ASSERT_EQ(offset / 64, (next - 1) / 64);
    offset = next;
  }
  EXPECT_TRUE(is_the_end(decoded(blocks.substr(640), {"--set", "block-size=64"}).out));

  const std::string spaced = encoded({"--out-set", "null-interval=1000"});
  const size_t run = spaced.find(std::string(31, '\0') + '\x80', 100);
  EXPECT_NEAR(static_cast<double>(run), 1032, 32);
  EXPECT_TRUE(is_the_end(decoded(spaced.substr(run + 5)).out));
}

TEST_F(Capture, ThatStartsWithinAPacketGivesNothingWrongAndStatus1) {
  const std::string bytes = encoded({});
  for (size_t start = 1000; start < 1012; ++start) {
    const test::Result result = decoded(bytes.substr(start));
    EXPECT_TRUE(is_the_end(result.out)) << start;
    EXPECT_EQ(result.status, 1);
  }
}

TEST_F(Capture, FromABufferThatHasWrappedIsReadFromItsOldestByte) {
  const std::string bytes = encoded({});
  const size_t size = bytes.size() - 3001;
  const std::string buffer = bytes.substr(size) + bytes.substr(3001, size - 3001);
  const test::TemporaryFolder folder;
  for (const std::string& path : {std::string("-"), folder.write("buffer", buffer)}) {
    const test::Result result = test::run_hartline(
        Words{"decode", path, "--to", "pcs", "--set", "wrap=3001"} + test::sample_setup("jumps32"),
        buffer);
    EXPECT_TRUE(is_the_end(result.out));
    EXPECT_EQ(result.status, 0);
    EXPECT_THAT(result.err, testing::HasSubstr("wrapped"));
  }
}

TEST(Sweep, GivesTheSizeThatEachSettingEncodesTo) {
  const auto counts = nlohmann::json::parse(test::output_of(
      Words{HARTLINE_COMMAND, "stats", "--sweep", "--json", "--framing", "reference"} +
      test::sample("jumps32")));
  const nlohmann::json& trials = counts.at("sweep");
  EXPECT_EQ(trials.at(0).at("bytes"), test::contents_of(test::sample_trace("jumps32")).size());
  EXPECT_EQ(trials.at(0).at("bits_per_instruction"), counts.at("bits_per_instruction"));

  Words encode =
      Words{HARTLINE_COMMAND, "encode", "--framing", "reference"} + test::sample("jumps32");
  std::istringstream settings(trials.back().at("settings").get<std::string>());
  for (std::string setting; settings >> setting;) encode = encode + Words{"--out-set", setting};
  EXPECT_EQ(trials.back().at("bytes"), test::output_of(encode).size());
}

}  // namespace
}  // namespace hartline::etrace
