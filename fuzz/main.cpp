// libFuzzer's way in. $HARTLINE_FUZZ_TARGET names the target; scripts/fuzz sets it.

#include <cstdlib>

#include "fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  static const char* const target = std::getenv("HARTLINE_FUZZ_TARGET");
  hartline::test::feed_target(target != nullptr ? target : "decoder", {bytes, size});
  return 0;
}
