#include "formats/etrace/packet.h"

#include <gtest/gtest.h>

#include <random>

#include "base/bits.h"
#include "formats/etrace/decode/skimmer.h"
#include "formats/etrace/scenario.h"

namespace hartline::etrace {
namespace {

void expect_payload(const Packet& packet, std::string_view hex) {
  const Parameters parameters = parameters_of(
      "iaddress_width_p=64 iaddress_lsb_p=0 nocontext_p=0 context_width_p=32 ecause_width_p=5");
  const std::string bytes = test::from_hex(hex);
  const std::span<const uint8_t> payload = test::bytes_of(bytes);
  EXPECT_EQ(read_packet({payload}, parameters, {}), packet) << hex;
  Payload written = write_packet(packet, parameters, {});
  written.compress();
  EXPECT_EQ(std::string(written.bytes().begin(), written.bytes().end()), bytes);
}

TEST(Packet, HasTheBytesOfChapter13) {
  expect_payload({.format = 1, .branches = 1, .address = 0x80000104}, "05 04 01 00 80 00");
  expect_payload({.format = 2, .address = 0x8000010c}, "32 04 00 00 02");
  expect_payload({.format = 3,
                  .subformat = 1,
                  .address = 0x80000222,
                  .branch = 1,
                  .privilege = 3,
                  .ecause = 2},
                 "77 00 00 00 00 81 88 00 00 20");
  // The chapter's other sync packet is left out: its bytes are not those of its stated address.
  expect_payload({.format = 3, .address = 0x20010522, .branch = 1, .privilege = 3},
                 "73 00 00 00 00 91 82 00 10");
  expect_payload({.format = 1, .branches = 15, .branch_map = 21845, .address = 0x800001a2},
                 "bd aa aa 68 00 00 20");
  expect_payload({.format = 3,
                  .subformat = 1,
                  .address = 0x800001b0,
                  .branch = 1,
                  .privilege = 3,
                  .ecause = 7,
                  .interrupt = 1,
                  .thaddr = 1},
                 "77 00 00 00 80 33 6c 00 00 20");
  expect_payload({.format = 3, .subformat = 3, .ienable = 1, .ioptions = 4}, "1f 04");
}

TEST(Packet, ItsLastBitFillsAllThatIsNotSent) {  // RVET.7.14 to 7.17
  expect_payload({.format = 2, .address = ~uint64_t{3}, .notify = 1, .updiscon = 1, .irreport = 1},
                 "f2");
}

TEST(Packet, ABranchMapHasOneOfFiveSizes) {  // RVET.7.101 to 7.105
  for (const auto& [branches, bits] :
       {std::pair{1U, 1U}, {2, 3}, {3, 3}, {4, 7}, {7, 7}, {8, 15}, {15, 15}, {16, 31}, {31, 31}}) {
    EXPECT_EQ(branch_map_bits(branches), bits);
  }
}

TEST(Packet, MayBeSentWithNoCompression) {  // RVET.7.13
  const auto read = [](std::string_view hex) {
    return read_packet({test::bytes_of(test::from_hex(hex))}, {}, {});
  };
  EXPECT_EQ(read("12 00 00 00 00"), (Packet{.format = 2, .address = 4}));
  EXPECT_EQ(read("12 00 00 00 00 00 07"), std::nullopt);
}

TEST(Skimmer, TakesNothingThatTheFullReaderReadsOtherwise) {
  std::mt19937_64 random(1);
  size_t skimmed = 0;
  for (const char* assignments :
       {"", "iaddress_width_p=64", "iaddress_width_p=16 iaddress_lsb_p=2", "iaddress_lsb_p=0",
        "iaddress_width_p=39 call_counter_size_p=9", "jump-target-cache=1 cache_size_p=5",
        "jump-target-cache=1 cache_size_p=7 f0s_width_p=1", "framing=encap source-bits=1",
        "framing=encap type-bits=1"}) {
    const Parameters parameters = parameters_of(assignments);
    const Skimmer skimmer(parameters);
    const Envelope envelope(parameters);
    for (int round = 0; round < 10'000; ++round) {
      std::array<uint8_t, Envelope::longest> bytes{};
      for (uint8_t& byte : bytes) byte = static_cast<uint8_t>(random());
      const size_t length = 1 + random() % 9;
      bytes[0] = static_cast<uint8_t>(0x40 | length);
      Brief brief;
      PacketCounts counts{};
      const Skimmer::Cursor start{bytes.data(), &brief};
      const auto end = skimmer.skim(start, {start.byte + 1, &brief + 1}, start.byte,
                                    envelope.pattern(0), parameters.options, counts);
      if (end.brief == start.brief) continue;

      ++skimmed;
      const Packet packet =
          read_packet(envelope.open(start.byte).payload, parameters, parameters.options).value();
      const Brief expected = brief_of(packet, parameters);
      ASSERT_FALSE(brief.has_target() && flags_of(packet, parameters).any());
      ASSERT_EQ(counts.at(static_cast<size_t>(packet.kind())), 1U);
      ASSERT_EQ(std::tie(brief.branch_map, brief.branches, brief.form),
                std::tie(expected.branch_map, expected.branches, expected.form));
      if (!brief.has_target()) continue;
      ASSERT_EQ(brief.address & low_mask(parameters.iaddress_width_p), expected.address);
    }
  }
  EXPECT_GT(skimmed, 5'000U);
}

}  // namespace
}  // namespace hartline::etrace
