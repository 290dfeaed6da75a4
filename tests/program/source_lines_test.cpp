#include "program/source_lines.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <map>
#include <sstream>

#include "program/elf_file.h"
#include "program/samples.h"
#include "support/assembled.h"

namespace hartline::program {
namespace {

/// Without the folder, as objdump shows it.
std::string source_text(const ElfFile& file, uint64_t address) {
  const std::optional<SourceLine> source = file.source_lines().find(address);
  if (!source) return "none";
  return fmt::format("{}:{}", source->file.substr(source->file.rfind('/') + 1), source->line);
}

/// The file of each row of the line tables. addr2line 2.40 has these wrong under DWARF 5 wherever a
/// sequence has not yet named one, since it starts from file 0 and not from file 1.
std::map<uint64_t, std::string> files_by_objdump(const std::string& path) {
  const std::string table =
      test::output_of({"riscv64-unknown-elf-objdump", "--dwarf=decodedline", "--wide", path});
  std::map<uint64_t, std::string> files;
  for (const std::string_view row : test::lines_of(table)) {
    std::istringstream words{std::string(row)};
    std::string file;
    unsigned line = 0;
    uint64_t address = 0;
    if (words >> file >> line >> std::hex >> address) files[address] = file;
  }
  return files;
}

void expect_lines_as_binutils(const std::string& path, const std::set<uint64_t>& pcs) {
  std::string question;
  for (const uint64_t pc : pcs) question += fmt::format("{:x}\n", pc);
  const std::string answer =
      test::output_of({"riscv64-unknown-elf-addr2line", "--basenames", "-e", path}, question);
  const std::vector<std::string_view> lines = test::lines_of(answer);
  ASSERT_EQ(lines.size(), pcs.size());
  ASSERT_GT(pcs.size(), 100);

  const ElfFile file(path);
  const std::map<uint64_t, std::string> files = files_by_objdump(path);
  auto line = lines.begin();
  for (const uint64_t pc : pcs) {
    const int number = std::atoi(std::string(line->substr(line->find(':') + 1)).c_str());
    const std::string expected =
        number == 0 ? "none"
                    : fmt::format("{}:{}", std::prev(files.upper_bound(pc))->second, number);
    ASSERT_EQ(source_text(file, pc), expected) << path << " " << std::hex << pc;
    ++line;
  }
}

TEST(SourceLookup, AgreesWithAddr2lineAndObjdumpAtEveryPcOfTheSamples) {
  for (const std::string_view sample : samples) {
    expect_lines_as_binutils(sample_file(sample, ".elf"), sample_pcs(sample));
  }
}

TEST(SourceLookup, ReadsCompressedDebuggingSections) {
  const test::TemporaryFolder folder;
  const test::Assembled code(".rept 200\nnop\n.endr\nret");
  test::output_of({"riscv64-unknown-elf-objcopy", "--compress-debug-sections=zlib", code.elf(),
                   folder.path("packed")});
  EXPECT_EQ(source_text(ElfFile(folder.path("packed")), 0x80000000 + 400), "program.s:4");
}

TEST(SourceLookup, CoversTheCodeAndNoMore) {
  const test::Assembled code("nop\n\nlui a0,0x12345\nend:");
  const ElfFile file(code.elf());
  EXPECT_EQ(source_text(file, 0x7ffffffe), "none");
  EXPECT_EQ(source_text(file, 0x80000000), "program.s:1");
  EXPECT_EQ(source_text(file, 0x80000004), "program.s:3");
  EXPECT_EQ(source_text(file, code.address("end")), "none");
}

}  // namespace
}  // namespace hartline::program
