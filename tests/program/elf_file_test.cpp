#include "program/elf_file.h"

#include <gtest/gtest.h>

#include <array>

#include "support/assembled.h"
#include "support/errors.h"
#include "support/process.h"

namespace hartline::program {
namespace {

class ElfLoading : public testing::Test {
 protected:
  static testing::AssertionResult is_refused(const std::string& path, std::string_view words,
                                             ErrorCode code = ErrorCode::bad_file) {
    return test::fails([&] { const ElfFile file(path); }, code, words);
  }

  static std::string bytes_in(const Segment& segment) {
    return {segment.bytes.begin(), segment.bytes.end()};
  }

  /// Of `addi a0,zero,1` and a word of data.
  std::string object(const test::Words& options) {
    using test::operator+;
    test::output_of(test::Words{"riscv64-unknown-elf-as", "-o", folder.path("a.o")} + options,
                    ".globl _start; _start: addi a0,zero,1; .data; .word 7\n");
    return folder.path("a.o");
  }

  std::string linked(const std::string& object_file, const std::string& emulation) {
    test::output_of(
        {"riscv64-unknown-elf-ld", "-m", emulation, "-o", folder.path("a.elf"), object_file});
    return folder.path("a.elf");
  }

  std::string copied(const std::string& path, const std::string& option) {
    test::output_of({"riscv64-unknown-elf-objcopy", option, path, folder.path("copy")});
    return folder.path("copy");
  }

  test::TemporaryFolder folder;
  const std::string sample = test::project_file("examples/kernel64.elf");
};

TEST_F(ElfLoading, GivesTheBytesThatObjcopyDoesAtTheirVirtualAddresses) {
  const ElfFile file(sample);
  ASSERT_EQ(file.segments().size(), 2);  // The third has no bytes in the file.
  const Segment& code = file.segments()[0];
  const Segment& data = file.segments()[1];
  EXPECT_EQ(code.address, 0x80000000);
  EXPECT_EQ(data.address, 0x80100000);  // It is loaded at 0x80001f10, just after the code.
  EXPECT_TRUE(code.executable);
  EXPECT_FALSE(data.executable);
  EXPECT_TRUE(bytes_in(code) + bytes_in(data) == test::contents_of(copied(sample, "-Obinary")));
}

TEST_F(ElfLoading, TakesTheIsaFromTheAttributes) {
  const test::Assembled program("nop", "rv32imc_zba");
  const ElfFile file(program.elf());
  EXPECT_EQ(file.isa().xlen(), 32);
  EXPECT_TRUE(file.isa().has("zba"));
  EXPECT_FALSE(file.isa().has("a"));
}

TEST_F(ElfLoading, WithoutAttributesTakesTheIsaFromTheClassAndAbi) {
  const auto isa_of = [&](const std::string& isa) {
    return ElfFile(copied(test::Assembled("nop", isa).elf(), "-R.riscv.attributes")).isa();
  };
  EXPECT_EQ(isa_of("rv64imac").xlen(), 64);
  EXPECT_EQ(isa_of("rv32imac").xlen(), 32);
  EXPECT_TRUE(isa_of("rv32imac").has_push_pop());
  EXPECT_FALSE(isa_of("rv32gc").has_push_pop());
}

TEST_F(ElfLoading, AStrippedFileKeepsItsCode) {
  const ElfFile stripped(copied(sample, "--strip-all"));
  EXPECT_TRUE(bytes_in(stripped.segments()[0]) == bytes_in(ElfFile(sample).segments()[0]));
  EXPECT_FALSE(stripped.symbols().find(0x80000000));
  EXPECT_TRUE(stripped.source_lines().empty());
}

TEST_F(ElfLoading, ABigEndianFileHasLittleEndianInstructions) {
  const ElfFile file(linked(object({"-march=rv32im", "-mbig-endian"}), "elf32briscv"));
  const Segment& code = file.segments()[0];
  EXPECT_TRUE(bytes_in(code).ends_with(test::from_hex("13 05 10 00")));
  EXPECT_FALSE(file.isa().has("c"));
  EXPECT_EQ(file.symbols().find(code.address + code.bytes.size() - 4).value_or(SymbolOffset{}).name,
            "_start");
}

TEST_F(ElfLoading, ReadsFromAPipe) {
  const std::string bytes = test::contents_of(test::Assembled(".word 0x64636261").elf());
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  const FileDescriptor reading(ends[0]);
  FileDescriptor writing(ends[1]);
  ASSERT_EQ(write(writing.get(), bytes.data(), bytes.size()), bytes.size());
  writing.close();
  const ElfFile file("/dev/fd/" + std::to_string(reading.get()));
  EXPECT_EQ(bytes_in(file.segments()[0]), "abcd");
}

TEST_F(ElfLoading, RefusesWhatIsNotElf) {
  EXPECT_TRUE(is_refused(folder.write("text", std::string(200, 'a')), "text: not an ELF file"));
  EXPECT_TRUE(is_refused(folder.write("empty", ""), "--bin"));
  EXPECT_TRUE(is_refused(folder.write("archive", "!<arch>\n"), "not an ELF file"));
  EXPECT_TRUE(is_refused(folder.path("missing"), "No such file", ErrorCode::read_failed));
  EXPECT_TRUE(is_refused(folder.path(), "Is a directory", ErrorCode::read_failed));
}

TEST_F(ElfLoading, RefusesAnotherMachine) {
  std::string bytes = test::contents_of(sample);
  bytes[18] = 62;  // e_machine is EM_X86_64
  EXPECT_TRUE(is_refused(folder.write("x86", bytes), "not for RISC-V"));
}

TEST_F(ElfLoading, RefusesAnObjectFile) {
  EXPECT_TRUE(is_refused(object({"-march=rv64i"}), "give the linked program"));
}

TEST_F(ElfLoading, RefusesAFileOfDebuggingInformation) {
  EXPECT_TRUE(is_refused(copied(sample, "--only-keep-debug"), "holds no code"));
  // Here the first segment still has bytes: the file's own headers.
  const std::string program = linked(object({"-march=rv64i"}), "elf64lriscv");
  EXPECT_TRUE(is_refused(copied(program, "--only-keep-debug"), "holds no code"));
}

TEST_F(ElfLoading, RefusesAFileCutBeforeTheEndOfItsSegments) {
  const std::string bytes = test::contents_of(sample);
  for (const size_t size : {20U, 64U, 100U, 0x1000U, 0x2000U, 0x3027U}) {
    EXPECT_TRUE(is_refused(folder.write("part", bytes.substr(0, size)), "cut short")) << size;
  }
}

TEST_F(ElfLoading, AFileCutAfterItsSegmentsStillGivesThem) {
  const ElfFile file(folder.write("part", test::contents_of(sample).substr(0, 0x3028)));
  EXPECT_EQ(file.segments().size(), 2);
  EXPECT_FALSE(file.symbols().find(0x80000000));
  EXPECT_TRUE(file.source_lines().empty());
}

}  // namespace
}  // namespace hartline::program
