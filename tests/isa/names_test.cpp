// The names of registers and CSRs are checked against objdump in disassembler_test.cpp.
#include "isa/names.h"

#include <gtest/gtest.h>

#include <map>

namespace hartline::isa {
namespace {

TEST(Names, PrivilegesAreNumberedAsInETrace) {
  std::string names;
  for (uint8_t level = 0; level < 8; ++level) names += privilege_name(Privilege{level}) + ' ';
  EXPECT_EQ(names, "U S 2 M D VU VS 7 ");
}

TEST(Names, ExceptionsAreNumberedAsInThePrivilegedManual) {
  const std::map<uint64_t, std::string_view> names = {{0, "instruction address misaligned"},
                                                      {2, "illegal instruction"},
                                                      {3, "breakpoint"},
                                                      {7, "store/AMO access fault"},
                                                      {8, "ecall from U mode"},
                                                      {10, "ecall from VS mode"},
                                                      {11, "ecall from M mode"},
                                                      {13, "load page fault"},
                                                      {15, "store/AMO page fault"},
                                                      {16, "double trap"},
                                                      {18, "software check"},
                                                      {20, "instruction guest-page fault"},
                                                      {23, "store/AMO guest-page fault"}};
  for (const auto& [cause, name] : names) EXPECT_EQ(cause_name(cause, false), name);
}

TEST(Names, InterruptsAreNumberedAsInThePrivilegedManual) {
  EXPECT_EQ(cause_name(1, true), "supervisor software interrupt");
  EXPECT_EQ(cause_name(7, true), "machine timer interrupt");
  EXPECT_EQ(cause_name(11, true), "machine external interrupt");
  EXPECT_EQ(cause_name(13, true), "counter overflow interrupt");
}

TEST(Names, ACauseWithNoNameShowsItsNumber) {
  EXPECT_EQ(cause_name(14, false), "exception 14");
  EXPECT_EQ(cause_name(24, false), "exception 24");
  EXPECT_EQ(cause_name(0, true), "interrupt 0");
  EXPECT_EQ(cause_name(uint64_t{1} << 32, true), "interrupt 4294967296");
}

TEST(Names, EcallHasFourCausesAndEbreakOne) {
  for (uint64_t cause = 0; cause < 32; ++cause) {
    EXPECT_EQ(is_ecall_cause(cause), cause_name(cause, false).starts_with("ecall")) << cause;
    EXPECT_EQ(is_ebreak_cause(cause), cause_name(cause, false) == "breakpoint") << cause;
  }
}

}  // namespace
}  // namespace hartline::isa
