#include <fmt/core.h>
#include <gmock/gmock.h>

#include "formats/logs/recording.h"
#include "formats/qemu/reader.h"
#include "support/assembled.h"
#include "support/conversion.h"
#include "support/errors.h"
#include "support/samples.h"

namespace hartline::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A store to the test device of the `virt` board ends QEMU.
const std::string power_off = "li t0, 0x100000; li t1, 0x5555; off: sw t1, 0(t0)";

std::string qemu_log(unsigned xlen, const std::string& program, const Words& options = {}) {
  const TemporaryFolder folder;
  output_of(qemu_command(xlen, program, 120) +
            Words{"-serial", "null", "-d", "in_asm,exec,nochain,int", "-D", folder.path("log")} +
            options);
  return contents_of(folder.path("log"));
}

std::string flat_image(const std::string& elf) {
  const TemporaryFolder folder;
  output_of({"riscv64-unknown-elf-objcopy", "-O", "binary", elf, folder.path("image")});
  return contents_of(folder.path("image"));
}

TEST(QemuLive, GivesThePathThatSpikeTookThroughTheSameProgram) {
  const std::string elf = project_file("examples/jumps32.elf");
  const std::string symbols = output_of({"riscv64-unknown-elf-nm", elf});
  const std::string exit = symbols.substr(symbols.find(" T _exit\n") - 8, 8);
  const std::string patch = flat_image(Assembled(power_off).elf());
  std::string image = flat_image(elf);
  image.replace(std::stoull(exit, nullptr, 16) - 0x80000000, patch.size(), patch);

  const TemporaryFolder folder;
  const Converted path = converted(qemu_log(32, folder.write("image", image)), "pcs");
  const auto until_exit = [&](const std::string& pcs) {
    const size_t start = pcs.find("80000000\n");
    return pcs.substr(start, pcs.find(exit) - start);
  };
  EXPECT_THAT(path.messages, testing::IsEmpty());
  EXPECT_TRUE(same_lines(until_exit(path.text), until_exit(sample_truth("jumps32"))));
}

TEST(QemuLive, StopsABlockAtItsTrapOrWfi) {
  const std::string source = R"(
    la t0, handler; csrw mtvec, t0; li a0, 0x2000000; li a1, 1; li a2, 8
    a: nop; load: lw t1, 0(zero); b: nop; call: ecall; bad: .word 0
    c: csrw mie, a2; d: sw a1, 0(a0); wait: wfi; e: nop; enable: csrsi mstatus, 8
    after: j end
    handler: csrr t2, mcause; bltz t2, end; csrr t2, mepc; addi t2, t2, 4; csrw mepc, t2; mret
    end: )" + power_off;
  for (const unsigned xlen : {32U, 64U}) {
    const Assembled program(source, fmt::format("rv{}i_zicsr", xlen));
    for (const Words& options : {Words{}, Words{"-icount", "0"}, Words{"-singlestep"}}) {
      const std::string log = qemu_log(xlen, program.elf(), options);
      EXPECT_EQ(qemu::survey(bytes_of(log)).xlen, xlen);
      std::string story;
      for (const std::string& event : recorded(qemu::read, log, xlen).events) {
        ASSERT_TRUE(event.starts_with("h0 M ")) << event;
        const std::string label = program.label(std::stoull(event.substr(5), nullptr, 16));
        if (std::isdigit(label[0]) != 0 || label[0] == '_') continue;
        story += label + event.substr(std::min(event.find('!'), event.size())) + ", ";
      }
      EXPECT_EQ(
          story,
          "a, load!load access fault tval=0, handler, b, call!ecall from M mode tval=0, handler, "
          "bad!illegal instruction tval=0, handler, c, d, wait, e, enable, "
          "after!machine software interrupt, handler, end, off, ");
    }
  }
}

const std::string listed_block = "IN: \n0x80000000:  0001  nop\n0x80000002:  bffd  j -2\n\n";

std::string entry(unsigned hart, std::string_view pc = "80000000") {
  return fmt::format("Trace {}: 0x7f00 [00000000/{}/00000000/ff000000] \n", hart, pc);
}

TEST(QemuLog, FollowsEachHartAndLeavesOutABlockThatNeverStarted) {
  EXPECT_THAT(recorded(qemu::read,
                       listed_block + entry(0) + entry(1) +
                           "Stopped execution of TB chain before 0x7f00 [80000000] \n" + entry(1),
                       32)
                  .events,
              ElementsAre("h0 - 80000000 1", "h0 - 80000002 bffd", "h1 - 80000000 1",
                          "h1 - 80000002 bffd"));
}

TEST(QemuLog, MarksAPathThatSkipsBlocksAndALineCutShort) {
  EXPECT_THAT(
      recorded(qemu::read, listed_block + entry(0) + entry(0, "80000100") + "Trace 0: 0x7f", 32)
          .events,
      ElementsAre(HasSubstr("cannot lead to 0x80000100"), HasSubstr("gap line 7 column 14")));
}

TEST(QemuLog, NamesTheOptionsThatALogLacks) {
  EXPECT_TRUE(fails([] { converted(listed_block, "pcs"); }, ErrorCode::bad_file, "in_asm,exec"));
  EXPECT_TRUE(fails([] { converted(entry(0), "pcs"); }, ErrorCode::bad_file, "in_asm,exec"));
}

}  // namespace
}  // namespace hartline::test
