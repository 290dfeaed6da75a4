// Ports with x or z, which Verilator cannot give, and what else the way without DPI must do.

#include <gmock/gmock.h>

#include "jobs/live/rvfi_probe.h"
#include "verify/tandem/verdicts.h"

namespace hartline::test {
namespace {

class IcarusWriter : public testing::Test {
 protected:
  IcarusWriter() {
    output_of({"iverilog", "-g2005", "-I", project_file("rtl"), "-o", folder.path("bench"),
               project_file("tests/rtl/four_states.v"),
               project_file("rtl/hartline_rvvi_writer.v")});
  }

  [[nodiscard]] std::string trace(const std::string& plusarg) const {
    return output_of({"vvp", "-n", folder.path("bench"), "+" + plusarg});
  }

  TemporaryFolder folder;
};

TEST_F(IcarusWriter, AResetIsFollowedAndAnUnknownBitFails) {
  EXPECT_EQ(gist_of(verdict_of({"-"}, trace("none"))), "pass");
  for (const char* port : {"trap", "intr", "insn", "pc_rdata", "pc_wdata"})
    EXPECT_EQ(gist_of(verdict_of({"-"}, trace(port))), "fail") << port;
}

TEST_F(IcarusWriter, AFaultIsReportedThoughTheCoreThenHangs) {
  const std::string script =
      R"(mkfifo "$1"; exec 3<> "$1"; cat >&3; timeout 60 "$0" verify "$1" --max-errors 1)";
  EXPECT_EQ(run({"sh", "-c", script, HARTLINE_COMMAND, folder.path("pipe")}, trace("wrong")).status,
            1);
}

TEST(RvfiProbe, AnUnknownBitInAPortThatIsThereFails) {
  using Word = jobs::RvfiProbe::Word;
  const auto passes = [](std::string_view unknown, const Words& absent) {
    const std::map<std::string_view, uint64_t> values{{"insn", 0x13}, {"pc_wdata", 4}, {"mode", 3}};
    jobs::RvfiProbe probe({.xlen = 32}, {.absent = absent});
    probe.take(0, 0, 0, [&](size_t index) {
      const std::string_view name = jobs::RvfiProbe::port_names.at(index);
      return name == unknown ? Word{0, 2} : Word{values.contains(name) ? values.at(name) : 0, 0};
    });
    probe.check().finish();
    return probe.check().passes();
  };
  EXPECT_TRUE(passes("", {}));
  EXPECT_TRUE(passes("mode", {"mode"}));
  for (const char* port : {"insn", "pc_wdata", "mode"}) EXPECT_FALSE(passes(port, {})) << port;
}

}  // namespace
}  // namespace hartline::test
