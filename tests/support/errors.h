// Matching the errors that hartline throws.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string_view>

#include "hartline/error.h"

namespace hartline::test {

/// Whether `work` throws an Error with this code, and these words in its message.
inline testing::AssertionResult fails(const std::function<void()>& work, ErrorCode code,
                                      std::string_view words) {
  try {
    work();
  } catch (const Error& error) {
    if (error.code() == code && std::string_view(error.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure()
           << "the error has code " << static_cast<int>(error.code()) << ": " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

}  // namespace hartline::test
