// Streams that are cut, damaged or leave the images.

#include <gtest/gtest.h>

#include <random>

#include "formats/etrace/decode/reader.h"
#include "formats/etrace/scenario.h"
#include "formats/jsonl/writer.h"
#include "formats/pcs/writer.h"

namespace hartline::etrace {
namespace {

TEST(Fault, APacketThatDoesNotFitIsAGapUntilTheNextSync) {
  const Scenario s("a: nop; b: ret; c: beqz a0,a; d: ret; e: nop");
  EXPECT_EQ(s.path("sync a; addr e tt; addr a; sync d; addr e"), "gap(damaged) d e");
}

TEST(Fault, ACaptureThatStartsBeforeASyncYieldsNothingUntilOne) {
  const Scenario s("a: ret; b: nop");
  EXPECT_EQ(s.path("addr a; addr b; sync a; addr b"), "gap(damaged) a b");
}

TEST(Fault, ACaptureThatStopsInAPacketKeepsAllBeforeIt) {
  const Scenario s("a: ret; b: nop; c: ret");
  EXPECT_EQ(s.path("sync a; addr b; raw 43 05"), "a b gap(damaged)");
}

TEST(Fault, CodeInNoImageIsAGapThatEndsWhenThePathComesBack) {
  const Scenario s("a: jalr a0; b: ret; c: nop");
  EXPECT_EQ(s.path("sync a; addr 0x2000; addr 0x3000 tn; addr b; addr c"), "a gap(no-image) b c");
}

/// The first part of the sample that has traps and frequent syncs.
class Damage : public testing::Test {
 protected:
  struct Decoded {
    std::string text;
    std::vector<trace::Gap> gaps;
  };

  Decoded decode(std::string_view bytes, bool events, ReadOptions options = {}) const {
    Decoded decoded;
    options.on_gap = [&](const trace::Gap& gap) { decoded.gaps.push_back(gap); };
    MemorySource source(test::bytes_of(bytes));
    MemorySink text;
    const auto writer = events ? jsonl::make_writer(text) : pcs::make_writer(text, false);
    read(source, parameters, program, *writer, options);
    writer->finish();
    decoded.text = text.bytes();
    return decoded;
  }

  /// Whether the lines of `part` are those of `whole` with one stretch left out.
  static bool omits_one_stretch(std::string_view part, std::string_view whole) {
    const auto* differs = std::mismatch(part.begin(), part.end(), whole.begin(), whole.end()).first;
    return part.size() <= whole.size() && whole.ends_with(std::string_view(differs, part.end()));
  }

  std::string elf = test::project_file("examples/kernel64.elf");
  program::Program program{{program::elf_image(elf), program::elf_image(elf, 0x40000000)}};
  Parameters parameters =
      parameters_of("iaddress_width_p=64 nocontext_p=0 context_width_p=32 ecause_width_p=5");
  std::string stream = test::contents_of(test::project_file("examples/kernel64.te_inst_raw"));
  std::mt19937_64 random{7};
};

TEST_F(Damage, ACaptureCutAtAnyByteGivesTheStartOfTheTruth) {
  const std::string whole = decode(stream.substr(0, 1000), false).text;
  for (size_t size = 0; size < 400; ++size) {
    EXPECT_TRUE(whole.starts_with(decode(stream.substr(0, size), false).text)) << size;
  }
}

TEST_F(Damage, ACaptureBegunAtAnyByteGivesTheEndOfTheTruth) {
  const std::string tail = stream.substr(stream.size() - 1500);
  const std::string whole = decode(stream, false).text;
  for (size_t start = 0; start < 300; ++start) {
    const Decoded decoded = decode(tail.substr(start), false);
    EXPECT_FALSE(decoded.text.empty());
    EXPECT_TRUE(whole.ends_with(decoded.text)) << start;
  }
}

TEST_F(Damage, AStretchOfNoiseCostsOneStretchOfThePathAndIsPlaced) {
  stream.resize(3000);
  const std::string whole = decode(stream, false).text;
  for (int round = 0; round < 100; ++round) {
    std::string damaged = stream;
    const size_t at = 100 + random() % 2000;
    for (size_t index = 0; index < 24; ++index) damaged[at + index] = static_cast<char>(random());
    const Decoded decoded = decode(damaged, false);
    EXPECT_TRUE(omits_one_stretch(decoded.text, whole)) << round;
    EXPECT_GT(decoded.text.size(), whole.size() / 2);
    EXPECT_NEAR(static_cast<double>(decoded.gaps.at(0).offset), static_cast<double>(at), 32);
  }
}

TEST_F(Damage, EveryWalkerAndNumberOfThreadsMakesTheSameOfIt) {
  stream.resize(4000);
  for (int round = 0; round < 30; ++round) {
    std::string damaged = stream;
    for (int flip = 0; flip <= round / 3; ++flip) {
      char& byte = damaged[3 + random() % (damaged.size() - 3)];
      byte = static_cast<char>(byte ^ (1 << random() % 8));
    }
    const std::string plain = decode(damaged, true, {.walker = &plain_walker()}).text;
    EXPECT_TRUE(test::same_lines(decode(damaged, true).text, plain)) << round;
    EXPECT_TRUE(
        test::same_lines(decode(damaged, true, {.threads = 3, .chunk_size = 100}).text, plain))
        << round;
  }
}

}  // namespace
}  // namespace hartline::etrace
