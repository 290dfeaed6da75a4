// Coverage of C that is compiled here, in the ways that firmware is.

#include <gmock/gmock.h>

#include <filesystem>

#include "views/profiles.h"

namespace hartline::test {
namespace {

class Firmware : public testing::Test {
 protected:
  /// Returns the object file.
  std::string compile(const std::string& place, const std::string& file, std::string_view source,
                      const std::string& dwarf) const {
    std::filesystem::create_directories(folder.path(place + "/src"));
    folder.write(place + "/" + file, source);
    output_of({"env", "-C", folder.path(place), "clang", "--target=riscv32", "-march=rv32imc",
               "-mno-relax", "-ffunction-sections", "-gdwarf-" + dwarf, "-c", file, "-o", "a.o"});
    return folder.path(place + "/a.o");
  }

  /// The files, functions and lines of a run from `reset`, at address 0.
  [[nodiscard]] std::string coverage(const std::string& linker, const Words& objects) const {
    const std::string elf = folder.path("a.elf");
    const std::string script =
        folder.write("a.ld", "SECTIONS { .text 0 : { KEEP(*(.text.reset)) *(.text*) } }");
    output_of(Words{linker, "-m", "elf32lriscv", "--gc-sections", "-e", "reset", "-T", script, "-o",
                    elf} +
              objects);
    const std::string trace = folder.path("a.pcs");
    output_of({HARTLINE_COMMAND, "run", elf, "--max-steps", "60", "-o", trace});
    const std::string lcov = view_of("coverage", {trace, "--elf", elf, "--to", "lcov"});
    std::string gist;
    for (const std::string_view line : lines_of(lcov)) {
      if (line.starts_with("SF:"))
        gist += std::string(line.substr(3 + folder.path("").size())) + ' ';
      if (line.starts_with("FN:")) gist += std::string(line.substr(3)) + ' ';
      if (line.starts_with("DA:"))
        gist +=
            std::string(line.substr(3, line.find(',') - 3)) + (line.ends_with(",0") ? "- " : "+ ");
    }
    return gist;
  }

  TemporaryFolder folder;
};

TEST_F(Firmware, WhatTheLinkerDiscardedIsNotTakenForTheCodeAtAddressZero) {
  constexpr std::string_view source = R"(int reset_unused(int a) {
    for (int i = 0; i < a; ++i) a ^= i * 3;
    return a;
  }
  void tiny(void) {}
  void used(void) {}
  void reset(void) {
    used();
    for (;;) {}
  })";
  for (const char* linker : {"ld.lld", "riscv64-unknown-elf-ld"}) {
    for (const char* dwarf : {"4", "5"}) {
      EXPECT_EQ(coverage(linker, {compile("a", "a.c", source, dwarf)}),
                "a/a.c 7,reset 6,used 6+ 7+ 8+ 9+ ")
          << linker << dwarf;
    }
  }
}

TEST_F(Firmware, FilesOfOneNameInSeveralFoldersStayApart) {
  for (const char* dwarf : {"4", "5"}) {
    EXPECT_EQ(
        coverage(
            "ld.lld",
            {compile("a", "src/a.c",
                     "void b(void); void reset(void) { for (volatile int i = 0;;) if (i) b(); }",
                     dwarf),
             compile("b", "src/a.c", "void b(void) {}", dwarf)}),
        "a/src/a.c 1,reset 1+ b/src/a.c 1,b 1- ");
  }
}

}  // namespace
}  // namespace hartline::test
