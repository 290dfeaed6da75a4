// Text for the tests of streams.
#pragma once

#include <cstddef>
#include <random>
#include <string>

namespace hartline {

/// Lines of random numbers, which compress to about half. The default is then still larger than
/// any buffer on the way.
inline std::string sample_text(size_t size = 400'000) {
  std::minstd_rand random(1);
  std::string text;
  while (text.size() < size) text += std::to_string(random()) + '\n';
  text.resize(size);
  return text;
}

}  // namespace hartline
