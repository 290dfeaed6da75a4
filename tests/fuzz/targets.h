// What the fuzzer feeds: each parser of ours, and the decoder. See docs/architecture.md.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace hartline::test {

/// False if the input is refused with an error. Anything else that goes wrong is a finding.
bool feed_target(std::string_view target, std::span<const uint8_t> input);

}  // namespace hartline::test
