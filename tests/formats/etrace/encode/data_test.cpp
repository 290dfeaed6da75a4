// Data packets as chapter 8 lays them out. The bytes were worked out from its tables.

#include <gmock/gmock.h>

#include "formats/etrace/encode/stimulus.h"

namespace hartline::etrace {
namespace {

using testing::ElementsAre;

/// A whole byte for the type keeps each payload on a byte boundary.
Stimulus data_encoder(const std::string& settings) {
  return Stimulus("inst-tracing=0 data-tracing=1 type-bits=8 " + settings);
}

IngressAccess word_access(uint8_t dtype, uint64_t address, uint64_t data) {
  return {.dtype = dtype, .dsize = 2, .daddr = address, .data = data};
}

// RVET.4.117, RVET.8.5, RVET.8.15 to 8.19, RVET.8.25, RVET.8.35, RVET.8.36
TEST(DataPackets, OfLoadsAndStoresDropAlignedBitsAndRepeatedBytes) {
  Stimulus s = data_encoder("");
  s.access(word_access(1, 0x100, 0xffffff80)).access({.dsize = 1, .daddr = 0x31, .data = 0x1234});
  // format 2, size 2, diff 0, data_len 0 | 80 | address 40.  format 1, size 1, diff 0,
  // data_len 1...
  EXPECT_THAT(s.data_payloads(), ElementsAre("0a 80 40", "45 1a 89 18"));
  EXPECT_THAT(s.decoded_accesses(),
              ElementsAre("store 0xffffff80 to 0x100, 4 bytes", "load 0x1234 from 0x31, 2 bytes"));
}

// RVET.8.29, RVET.8.31, RVET.8.32
TEST(DataPackets, AreRelativeToTheLastOfTheirSizeInTheChosenWay) {
  const auto second = [](const std::string& settings) {
    Stimulus s = data_encoder(settings);
    s.access(word_access(0, 0x100, 0x123400ff))
        .access({.daddr = 9})
        .access(word_access(0, 0x104, 0x12340100));
    EXPECT_EQ(s.decoded_accesses().back(), "load 0x12340100 from 0x104, 4 bytes");
    return s.data_payloads().back();
  };
  EXPECT_EQ(second("data-compress=xor"), "58 ff 01 01");
  EXPECT_EQ(second("data-compress=differential"), "38 01 01");
  EXPECT_EQ(second("data-compress=shortest"), "38 01 01");
  EXPECT_EQ(second("full-data=1"), "e8 00 01 34 12 01");
  EXPECT_EQ(second("trTeDataAddrCompress=0"), "c8 00 01 34 12 41");
}

// RVET.8.6, RVET.8.8, RVET.8.9, RVET.8.20, RVET.8.21, RVET.8.33
TEST(DataPackets, MayLeaveOutTheDataOrTheAddress) {
  const auto payloads = [](const std::string& settings) {
    Stimulus s = data_encoder(settings);
    return s.access(word_access(1, 0x10, 0x1002))
        .access(word_access(1, 0xc, 0x1003))
        .data_payloads();
  };
  EXPECT_THAT(payloads("trTeDataNoValue=1"), ElementsAre("8a 00", "fa"));
  EXPECT_THAT(payloads("trTeDataNoAddr=1 data-compress=xor"), ElementsAre("8a 00 04", "5a"));
  EXPECT_THAT(payloads("no-address=1 data-diff-bits=1 data-compress=differential"),
              ElementsAre("4a 00 02", "3a"));
}

// RVET.8.10, RVET.8.11, RVET.8.22, RVET.8.23
TEST(DataPackets, OfSplitLoadsAreJoinedByTheirIdsInTheOrderOfTheRequests) {
  Stimulus s = data_encoder("split-loads=1");
  s.access({.dsize = 2, .daddr = 0x10, .lrid = 1}).access({.daddr = 0x7, .lrid = 0});
  s.access({.dretire = false, .lid = 0, .lresp = 3})
      .access({.dretire = false, .lid = 1, .lresp = 2, .ldata = 5});
  EXPECT_THAT(s.data_payloads(), ElementsAre("30 02", "80 03", "04", "b4 05"));
  EXPECT_THAT(s.decoded_accesses(),
              ElementsAre("load 0x5 from 0x10, 4 bytes", "load from 0x7, 1 byte, refused"));
}

// RVET.8.39 to 8.43, RVET.8.47, RVET.8.48, RVET.8.50
TEST(DataPackets, OfAtomicsHaveAnOperandThatIsNeverRelative) {
  const IngressAccess add{.dtype = 9, .dsize = 3, .daddr = 0x10, .data = 0x00000002'00000007};
  const auto encoded = [&](const std::string& settings, const std::string& decoded) {
    Stimulus s = data_encoder("dtype_width_p=4 " + settings);
    s.access(add).access(add);
    EXPECT_THAT(s.decoded_accesses(), ElementsAre(decoded, decoded));
    return s.data_payloads().front();
  };
  EXPECT_EQ(encoded("", "amo-add 0x7 to 0x10, operand 0x2, 4 bytes"), "8e 20 c0 01 01");
  EXPECT_EQ(encoded("no-data=1", "amo-add to 0x10, 4 bytes"), "8e 08");
  EXPECT_EQ(encoded("no-address=1", "amo-add 0x7, operand 0x2, 4 bytes"), "8e 20 70");

  Stimulus failed = data_encoder("dtype_width_p=4 no-data=1");
  EXPECT_THAT(failed.access(word_access(15, 0x10, 0)).decoded_accesses(),
              ElementsAre("failed-store to 0x10, 4 bytes"));
}

// RVET.8.51, RVET.8.52
TEST(DataPackets, OfASplitAtomicHaveTheOperandAndThenWhatWasLoaded) {
  Stimulus s = data_encoder("dtype_width_p=4 split-loads=1");
  s.access({.dtype = 8, .dsize = 2, .daddr = 0x10, .data = 2, .lrid = 1});
  s.access({.dretire = false, .lid = 1, .lresp = 2, .ldata = 7});
  EXPECT_THAT(s.data_payloads(), ElementsAre("86 41 80 00", "2f 07"));
  EXPECT_THAT(s.decoded_accesses(), ElementsAre("amo-swap 0x7 to 0x10, operand 0x2, 4 bytes"));
}

// RVET.4.118, RVET.8.54, RVET.8.60, RVET.8.63 to 8.65
TEST(DataPackets, OfCsrsSplitTheNumberAndHaveNoOperandIfReadOnly) {
  const IngressAccess mstatus{.dtype = 5, .dsize = 3, .daddr = 0x300, .data = 0x00000008'00000009};
  const IngressAccess mhartid{.dtype = 5, .dsize = 3, .daddr = 0xf14, .data = 1};
  Stimulus both = data_encoder("dtype_width_p=3 full-data=1");
  EXPECT_THAT(both.access(mstatus).access(mhartid).data_payloads(),
              ElementsAre("0d 12 18 10", "0d 02 78 0a"));
  EXPECT_THAT(both.decoded_accesses(),
              ElementsAre("csr-set 0x9 to mstatus, operand 0x8", "csr-set 0x1 to mhartid"));

  Stimulus numbers = data_encoder("dtype_width_p=3 no-data=1");
  EXPECT_EQ(numbers.access(mstatus).access(mhartid).data_payloads().front(), "0d 03");
  EXPECT_THAT(numbers.decoded_accesses(), ElementsAre("csr-set to mstatus", "csr-set to mhartid"));
}

// RVET.8.28, RVET.8.30
TEST(DataPackets, AreWholeAgainAfterASyncPacket) {
  Stimulus s("data-tracing=1 type-bits=8");
  s.run("100,load=0x40,data=3 104,load=0x40,data=3 108,irq=7 800,load=0x40,data=3");
  EXPECT_THAT(s.data_payloads(), ElementsAre("08 03 10", "18", "08 03 10"));
}

TEST(DataPackets, AreDroppedFirstWhenTheBufferFillsAndTheLossIsAnnounced) {
  Stimulus s("data-tracing=1 buffer-size=64 drain-cycles=50 trTeDataDropEn=1");
  const std::string packets =
      s.run("100 104,t,store=8*20 104,t -*3000 104,n,store=8 108").packets();
  EXPECT_THAT(packets, testing::EndsWith("data support(dloss) data addr(108,22) ended_rep"));
  EXPECT_THAT(s.decoded_accesses(),
              testing::Contains("the encoder reports that it lost data trace"));
}

TEST(DataPackets, ThatTheParametersCannotHoldAreFaults) {
  Stimulus s = data_encoder("");
  s.access({.dtype = 9, .dsize = 3}).access(word_access(0, 0x100000000, 0));
  EXPECT_THAT(s.messages, ElementsAre(testing::HasSubstr("dtype_width_p=4")));
  EXPECT_EQ(s.encoder.totals().faults, 2U);
}

}  // namespace
}  // namespace hartline::etrace
