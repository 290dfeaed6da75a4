#include "base/text.h"

#include <gtest/gtest.h>

#include <array>

#include "support/files.h"
#include "support/process.h"

namespace hartline {
namespace {

std::string normalised(std::string_view bytes) {
  return normalise_text(test::bytes_of(bytes));
}

TEST(SavedText, IsTheSameInEachUnicodeEncodingWithOrWithoutAMark) {
  const std::string text = "a = 'é € 𝄞'\n";
  for (const std::string encoding : {"UTF-8", "UTF-16LE", "UTF-16BE"}) {
    for (const std::string mark : {"", "\xef\xbb\xbf"}) {
      EXPECT_EQ(normalised(test::output_of({"iconv", "-f", "UTF-8", "-t", encoding}, mark + text)),
                text)
          << encoding;
    }
  }
}

TEST(SavedText, HasOneKindOfLineEnd) {
  EXPECT_EQ(normalised("a\r\nb\rc\n\r\nd\r"), "a\nb\nc\n\nd\n");
  EXPECT_EQ(normalised("a\r\n\x1a"), "a\n");
  EXPECT_EQ(normalised(""), "");
}

TEST(SavedText, CutInsideAUtf16CharacterKeepsWhatCameBefore) {
  EXPECT_EQ(normalised(test::from_hex("ff fe 61 00 62")), "a");
  EXPECT_TRUE(normalised(test::from_hex("ff fe 61 00 34 d8 1e")).starts_with("a"));
}

TEST(Words, AreTrimmedSplitAndJoinedWithEmptyOnesKept) {
  EXPECT_EQ(trim(" \t a b\r\n"), "a b");
  EXPECT_EQ(trim("  "), "");
  EXPECT_EQ(lower_case("@AZ[É"), "@az[É");
  EXPECT_EQ(split(",a,,b", ','), (std::vector<std::string_view>{"", "a", "", "b"}));
  EXPECT_EQ(join(split(",a,", ','), "; "), "; a; ");
}

TEST(Numbers, AreDecimalOrHexadecimalUpTo64Bits) {
  EXPECT_EQ(parse_number("010"), 10);
  EXPECT_EQ(parse_number("0XaB"), 0xab);
  EXPECT_EQ(parse_number("0x8000_0000"), 0x80000000);
  EXPECT_EQ(parse_number("18446744073709551615"), UINT64_MAX);
  for (const std::string_view text : {"", "0x", "ff", "-1", "0x-1", "1.0", "1 ", "_1", "1_",
                                      "0x0x1", "18446744073709551616", "0x10000000000000000"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
}

TEST(Numbers, AreShownInThousands) {
  EXPECT_EQ(with_commas(0), "0");
  EXPECT_EQ(with_commas(999), "999");
  EXPECT_EQ(with_commas(1000), "1,000");
  EXPECT_EQ(with_commas(123456), "123,456");
  EXPECT_EQ(with_commas(UINT64_MAX), "18,446,744,073,709,551,615");
}

TEST(Numbers, MakeTheirNounPluralUnlessTheyAreOne) {
  EXPECT_EQ(counted(0, "step"), "0 steps");
  EXPECT_EQ(counted(1, "step"), "1 step");
  EXPECT_EQ(counted(1001, "step"), "1,001 steps");
}

TEST(Flags, HaveFourSpellingsInEitherCase) {
  for (const std::string_view text : {"True", "YES", "on", "1"}) EXPECT_EQ(parse_bool(text), true);
  for (const std::string_view text : {"False", "no", "OFF", "0"})
    EXPECT_EQ(parse_bool(text), false);
  for (const std::string_view text : {"", "2", "t"}) EXPECT_EQ(parse_bool(text), std::nullopt);
}

TEST(PrintableText, KeepsOrdinaryCharactersOfAnyLength) {
  EXPECT_EQ(printable("a ~ é € 𝄞"), "a ~ é € 𝄞");
}

TEST(PrintableText, EscapesWhatCouldSteerATerminal) {
  EXPECT_EQ(printable(test::from_hex("00 0a 1b 7f")), R"(\x00\x0a\x1b\x7f)");
  EXPECT_EQ(printable(test::from_hex("c2 9b")), R"(\xc2\x9b)");         // the one-character CSI
  EXPECT_EQ(printable(test::from_hex("e2 80 ae")), R"(\xe2\x80\xae)");  // right-to-left override
}

TEST(PrintableText, EscapesWhatIsNotUtf8) {
  EXPECT_EQ(printable("caf\xe9!"), R"(caf\xe9!)");
  EXPECT_EQ(printable("\xe2\x82"), R"(\xe2\x82)");                  // cut short
  EXPECT_EQ(printable("\xe0\x9f\xbf"), R"(\xe0\x9f\xbf)");          // overlong
  EXPECT_EQ(printable("\xed\xa0\x80"), R"(\xed\xa0\x80)");          // a surrogate
  EXPECT_EQ(printable("\xf4\x90\x80\x80"), R"(\xf4\x90\x80\x80)");  // past U+10FFFF
}

constexpr auto slip_names = std::to_array<std::string_view>({"decode", "encode", "pcs", "XLEN"});

TEST(Slips, FindTheNearestName) {
  for (const std::string_view slip : {"decde", "deccode", "dexode", "decdoe", "DECODE"}) {
    EXPECT_EQ(nearest(slip, slip_names), "decode") << slip;
  }
  EXPECT_EQ(nearest("encod", slip_names), "encode");
  EXPECT_EQ(nearest("psc", slip_names), "pcs");
  EXPECT_EQ(nearest("XLEM", slip_names), "XLEN");
}

TEST(Slips, FindNothingWhenNothingIsClose) {
  for (const std::string_view word : {"", "p", "verify"}) {
    EXPECT_EQ(nearest(word, slip_names), std::nullopt) << word;
  }
}

TEST(Slips, AreAnsweredWithTheNearestNameOrElseAFewChoices) {
  EXPECT_EQ(unknown_name("key", "psc", slip_names), "unknown key 'psc'; did you mean 'pcs'?");
  EXPECT_EQ(unknown_name("key", "a\n", slip_names),
            "unknown key 'a\\x0a'; the choices are decode, encode, pcs, XLEN");
  const std::vector<std::string_view> many(100, "name");
  EXPECT_EQ(unknown_name("key", std::string(1000, 'x'), many),
            "unknown key '" + std::string(80, 'x') + "'");
}

}  // namespace
}  // namespace hartline
