#include "cores/core.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "support/assembled.h"
#include "support/errors.h"

namespace hartline::cores {
namespace {

std::string bytes_in(const program::Image& image) {
  return {image.segments.at(0).bytes.begin(), image.segments.at(0).bytes.end()};
}

testing::AssertionResult is_refused(std::string_view toml, std::string_view words) {
  return test::fails([&] { parse_core(toml, "my.toml"); }, ErrorCode::bad_file, words);
}

TEST(BuiltInCores, EachFileInTheFolderIsOne) {
  for (const auto& file : std::filesystem::directory_iterator(test::project_file("cores"))) {
    if (file.path().extension() != ".toml") continue;
    EXPECT_EQ(load_core(file.path().stem()).roms.size(), load_core(file.path()).roms.size());
  }
}

TEST(BuiltInCores, SpikeHasItsBootRomAtEachXlen) {
  for (const unsigned xlen : {32U, 64U}) {
    const test::Assembled boot(
        fmt::format("auipc t0,0; addi a1,t0,32; csrr a0,mhartid; {} t0,24(t0); jr t0",
                    xlen == 32 ? "lw" : "ld"),
        fmt::format("rv{}i_zicsr", xlen));
    const std::vector<program::Image> images = rom_images(load_core("Spike"), xlen);
    ASSERT_EQ(images.size(), 1);
    EXPECT_EQ(images[0].segments[0].address, 0x1000);
    EXPECT_EQ(bytes_in(images[0]), bytes_in(program::elf_image(boot.elf())));
  }
}

TEST(BuiltInCores, AMistypedNameGetsTheNearest) {
  EXPECT_TRUE(test::fails([] { load_core("spkie"); }, ErrorCode::usage, "did you mean 'spike'?"));
}

TEST(CoreFile, GivesItsIsaAndRomsAsWindowsSavesIt) {
  test::TemporaryFolder folder;
  const Core core = load_core(folder.write("my.toml",
                                           "\xef\xbb\xbfisa = 'RV64IMC'\r\n[[rom]]\r\n"
                                           "address = '0xffffffff80000000'\r\n"
                                           "words = [0x64636261, 0xffffffff]\r\n"));
  EXPECT_EQ(core.isa.value_or(isa::Isa::general(32)).xlen(), 64);
  for (const unsigned xlen : {32U, 64U}) {
    const std::vector<program::Image> images = rom_images(core, xlen);
    ASSERT_EQ(images.size(), 1);
    EXPECT_EQ(images[0].segments[0].address, 0xffffffff80000000);
    EXPECT_EQ(bytes_in(images[0]), "abcd\xff\xff\xff\xff");
  }
}

TEST(CoreFile, KeepsManyRomsInTheirOrder) {
  std::string toml;
  for (int index = 0; index < 12; ++index) {
    toml += fmt::format("[[rom]]\naddress = {}\nwords = [1]\n", 4 * index);
  }
  const Core core = parse_core(toml, "many");
  ASSERT_EQ(core.roms.size(), 12);
  for (size_t index = 0; index < 12; ++index) EXPECT_EQ(core.roms[index].address, 4 * index);
}

TEST(CoreFile, ThatIsMissingIsNotTakenForAName) {
  EXPECT_TRUE(test::fails([] { load_core("spkie.toml"); }, ErrorCode::read_failed,
                          "spkie.toml: cannot open"));
}

TEST(CoreFile, AMistypedKeyOrTableGetsItsLineAndTheNearest) {
  EXPECT_TRUE(is_refused("\nias = 'rv32i'", "my.toml:2: unknown key 'ias'; did you mean 'isa'?"));
  EXPECT_TRUE(is_refused("[[rom]]\nadress = 0", "my.toml:2: unknown key 'adress'; did you mean"));
  EXPECT_TRUE(is_refused("[[roms]]\naddress = 0", "unknown table 'roms'; did you mean 'rom'?"));
}

TEST(CoreFile, ABadValueGetsItsLineAndWhatIsWanted) {
  EXPECT_TRUE(is_refused("isa = 'arm'", "my.toml:1: ISA string 'arm'"));
  EXPECT_TRUE(is_refused("isa = ['rv32i', 'rv64i']", "my.toml:1: isa takes one value"));
  EXPECT_TRUE(is_refused("[[rom]]\naddress = []", "my.toml:2: address takes one value"));
  EXPECT_TRUE(is_refused("[[rom]]\naddress = -4", "my.toml:2: address takes a number"));
  EXPECT_TRUE(is_refused("[[rom]]\nwords = [0x100000000]", "from 0 to 0xffffffff"));
  EXPECT_TRUE(is_refused("[[rom]]\nxlen = 16", "my.toml:2: xlen must be 32 or 64"));
  EXPECT_TRUE(is_refused("reset-pc = 3", "my.toml:1: reset-pc must be even"));
  EXPECT_TRUE(is_refused("flen = 34", "my.toml:1: flen must be 0, 32 or 64"));
  EXPECT_TRUE(is_refused("mlen = 0", "my.toml:1: mlen must be 32, 34 or 64"));
  EXPECT_TRUE(is_refused("isa = rv32i", "my.toml:1: not valid TOML"));
}

TEST(CoreFile, TakesWhatItDoesNotSayFromItsBase) {
  const Core core = parse_core(
      "base = 'flute'\nreset-pc = 0x100\n[csr.mie]\nreset = 2\n[[memory]]\naddress = 0\nsize = 8",
      "my");
  EXPECT_EQ(core.reset_pc, 0x100);
  EXPECT_EQ(core.flen, 64);
  EXPECT_EQ(core.csrs.at(0x304).reset, 2);
  EXPECT_EQ(core.csrs.at(0x304).writable, 0xaaa);
  EXPECT_EQ(core.memory.size(), 1);
}

TEST(CoreFile, AMistakeInAMapACsrOrAWaiverIsNamed) {
  EXPECT_TRUE(is_refused("[[memory]]\naddress = 0", "needs an address and a size"));
  EXPECT_TRUE(is_refused("[[memory]]\nkind = 'devise'", "did you mean 'device'?"));
  EXPECT_TRUE(is_refused("[csr.mstatsu]\nreset = 0", "did you mean 'mstatus'?"));
  EXPECT_TRUE(is_refused("optional-csrs = ['0x7c3..0x7c0']", "runs backwards"));
  EXPECT_TRUE(is_refused("[[waiver]]\nname = 'all'", "needs a name, and instructions"));
  EXPECT_TRUE(is_refused("[[waiver]]\nfields = ['x5', 'next pc']", "did you mean 'next-pc'?"));
  EXPECT_TRUE(is_refused("base = 'flut'", "my.toml:1: unknown core 'flut'"));
}

TEST(CoreFile, ARomNeedsAnAddressAndWords) {
  for (const std::string_view keys : {"address = 0", "words = [1]", "address = 0\nwords = []"}) {
    EXPECT_TRUE(is_refused(fmt::format("[[rom]]\n{}", keys), "needs an address and words")) << keys;
  }
}

}  // namespace
}  // namespace hartline::cores
