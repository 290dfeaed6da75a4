#include <gmock/gmock.h>

#include "support/conversion.h"

namespace hartline::test {
namespace {

TEST(AnEmptyTrace, GivesOneWarningInEveryRetirementFormat) {
  for (const std::string format :
       {"bluespec", "cv32e40x", "jsonl", "pcs", "picorv32", "qemu", "rvfi", "rvvi", "spike"}) {
    const Converted result =
        converted("", "listing",
                  {.format = format, .programs = {{.path = project_file("examples/jumps32.elf")}}});
    EXPECT_THAT(result.messages, testing::ElementsAre(testing::EndsWith("the trace is empty")))
        << format;
    EXPECT_EQ(result.faults, 0U);
  }
}

}  // namespace
}  // namespace hartline::test
