#include "base/sixteen_digits.h"

#include <gmock/gmock.h>

#include <cctype>
#include <string>

namespace hartline::test {
namespace {

void expect_digits_of(const std::string& text, const SixteenDigits& found) {
  unsigned count = 0;
  while (count < 16 && std::isxdigit(static_cast<uint8_t>(text[count])) != 0) ++count;
  ASSERT_EQ(found.leading(), count) << text;
  ASSERT_EQ(found.has(16), count == 16) << text;
  if (count == 0) return;
  ASSERT_TRUE(found.has(count)) << text;
  ASSERT_EQ(found.value(count), std::stoull(text.substr(0, count), nullptr, 16)) << text;
}

TEST(SixteenDigits, AreWhatTheCLibraryReadsWithAnyByteInAnyPlace) {
  for (size_t place = 0; place < 16; ++place) {
    for (unsigned byte = 0; byte < 256; ++byte) {
      std::string text = "9f0A3b7C1d5E8a6F";
      text[place] = static_cast<char>(byte);
      expect_digits_of(text, sixteen_digits(text.data()));
      expect_digits_of(text, plain::sixteen_digits(text.data()));
      const uint32_t commas = byte == ',' ? 1U << place : 0;
      ASSERT_EQ(places_of(',', text.data()), commas);
      ASSERT_EQ(plain::places_of(',', text.data()), commas);
    }
  }
}

}  // namespace
}  // namespace hartline::test
