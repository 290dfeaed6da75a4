// hartline_etrace_scoreboard, with the reference flow's encoder in the place of the hardware.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "hartline/etrace.h"
#include "rtl/simulation.h"

namespace hartline::test {
namespace {

using testing::HasSubstr;

class RtlScoreboard : public CorpusTest {
 protected:
  static std::string stream() {
    return contents_of(corpus_file("etrace/sparse/jumps32.te_inst_raw"));
  }

  /// The bytes come three at a time, far ahead of the ingress port.
  static Simulation score(std::string_view bytes) {
    std::vector<Ports> cycles;
    for (Ports& row :
         rows_of(contents_of(corpus_file("etrace/sparse/jumps32.encoder_input.zst")))) {
      const auto hex = [&](const char* name) { return fmt::format("{:x}", std::stoi(row[name])); };
      const std::string_view sent = bytes.substr(0, 3);
      bytes.remove_prefix(sent.size());
      std::string lanes = "0";
      for (const char byte : sent)
        lanes.insert(1, fmt::format("{:02x}", static_cast<uint8_t>(byte)));
      cycles.push_back({{"itype", hex("itype_0")},
                        {"iaddr", row["iaddr_0"]},
                        {"iretire", row["iretire_0"]},
                        {"ilastsize", row["ilastsize_0"]},
                        {"priv", row["priv"]},
                        {"byte_count", std::to_string(sent.size())},
                        {"bytes", lanes}});
    }
    return simulate(
        "board",
        {"params=" + corpus_file("etrace/sparse/rv32.scf"),
         "params2=" + corpus_file("etrace/sparse/encoder.ucf"), "set=framing=reference"},
        cycles);
  }
};

TEST_F(RtlScoreboard, PassesTheReferenceEncoder) {
  const Simulation run = score(stream());
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("PASS: no difference in"));
}

TEST_F(RtlScoreboard, NamesTheFirstWrongField) {
  std::string bytes = stream();
  const size_t sync_packet =
      1 + (static_cast<size_t>(bytes[0]) & 0x1f);  // after the support packet
  bytes[sync_packet + 1] ^= 0x20;
  const Simulation run = score(bytes);
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("packet 1 has the wrong privilege"));
}

TEST_F(RtlScoreboard, FailsAnEncoderThatFallsSilent) {
  const Simulation run = score("");
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("packet 0 is missing"));
}

TEST(Scoreboard, XlenIsTheWidthOfAnAddressWhereNothingElseGivesIt) {
  etrace::Scoreboard board({.xlen = 64});
  etrace::Encoder hardware(
      {.settings = {"iaddress_width_p=64"},
       .on_bytes = [&](std::span<const uint8_t> bytes) { board.take_bytes(bytes); }});
  const etrace::IngressBlock block{.iaddr = 0x1234'5678'9abc, .iretire = 1};
  board.take({.blocks = {&block, 1}});
  hardware.take({.blocks = {&block, 1}});
  hardware.finish();
  board.finish(0);
  EXPECT_FALSE(board.has_failed()) << board.text();
}

TEST_F(RtlScoreboard, FailsBytesAfterTheLastPacket) {
  const Simulation run = score(stream() + "\x5f\xde\xad");
  EXPECT_NE(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("in the middle of a packet"));
}

}  // namespace
}  // namespace hartline::test
