#include "base/settings_file.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "support/errors.h"

namespace hartline {
namespace {

/// A line a setting: "origin [section] key <value><value>".
std::string flattened(const std::vector<Setting>& settings) {
  std::string text;
  for (const Setting& setting : settings) {
    text += fmt::format("{} [{}] {} ", setting.origin, setting.section, setting.key);
    for (const std::string& value : setting.values) text += '<' + value + '>';
    text += '\n';
  }
  return text;
}

testing::AssertionResult is_bad_toml(std::string_view text, std::string_view words) {
  return test::fails([&] { parse_toml(text, "f"); }, ErrorCode::bad_file, words);
}

TEST(TomlSettings, ComeInTheOrderOfTheFileWithNumbersInDecimal) {
  EXPECT_EQ(flattened(parse_toml("z = 0x10\n"
                                 "y = 'text' # comment\n"
                                 "[b.c]\n"
                                 "x = true\n"
                                 "[a]\n"
                                 "w = [-1, 0b11,\n 'v']\n",
                                 "f")),
            "f:1 [] z <16>\n"
            "f:2 [] y <text>\n"
            "f:4 [b.c] x <true>\n"
            "f:6 [a] w <-1><3><v>\n");
}

TEST(TomlSettings, NumberTheTablesOfAnArray) {
  EXPECT_EQ(flattened(parse_toml("[[t]]\na = 1\n[[t]]\na = []", "f")),
            "f:2 [t.0] a <1>\n"
            "f:4 [t.1] a \n");
}

TEST(TomlSettings, RefuseOtherTypesAtTheirLine) {
  for (const std::string_view value : {"1.5", "2024-01-02", "[[1]]", "[1, {a = 1}]"}) {
    EXPECT_TRUE(is_bad_toml(fmt::format("\na = {}", value), "f:2: expected a whole number"))
        << value;
  }
}

TEST(TomlSettings, RefuseBadSyntaxAtItsLine) {
  EXPECT_TRUE(is_bad_toml("a = 1\na = 2", "f:2: not valid TOML"));
  EXPECT_TRUE(is_bad_toml("\n\na = word", "f:3: not valid TOML"));
}

TEST(TomlSettings, InALegacyCodePageAreRefusedAtTheLineWithTheRemedy) {
  EXPECT_TRUE(is_bad_toml("a = 1\nb = 2\n# caf\xe9\nc = 3\n", "f:3: not valid TOML"));
  EXPECT_TRUE(is_bad_toml("# caf\xe9\n", "save it as UTF-8"));
}

TEST(IniSettings, AllowCommentsBlanksColonsAndQuotes) {
  EXPECT_EQ(flattened(parse_ini("a=1\n"
                                "; comment\n"
                                "\n"
                                "[ Required Attributes ] # comment\n"
                                "  b-c : 'x y' ; comment\n"
                                "d =\n"
                                "e = p=q",
                                "f\n")),
            "f\\x0a:1 [] a <1>\n"
            "f\\x0a:5 [Required Attributes] b-c <x y>\n"
            "f\\x0a:6 [Required Attributes] d <>\n"
            "f\\x0a:7 [Required Attributes] e <p=q>\n");
}

TEST(IniSettings, RefuseAnyOtherLine) {
  for (const std::string_view line : {"word", "=1", "[open"}) {
    EXPECT_TRUE(test::fails([&] { parse_ini(fmt::format("a=1\n{}", line), "f"); },
                            ErrorCode::bad_file,
                            fmt::format("f:2: expected KEY=VALUE or [SECTION], not '{}'", line)));
  }
}

}  // namespace
}  // namespace hartline
