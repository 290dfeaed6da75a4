// The exception that hartline throws when a job cannot be done. A trace that is merely wrong
// (damaged, say) is a result and not an error.
#pragma once

#include <stdexcept>
#include <string>

namespace hartline {

enum class ErrorCode {
  usage,             ///< An option is missing, unknown or malformed.
  read_failed,       ///< An input cannot be opened or read.
  write_failed,      ///< The output cannot be created or written.
  closed_pipe,       ///< The reader of the output has gone away.
  bad_file,          ///< A program, parameter or core file is not what it should be.
  bad_parameter,     ///< A parameter is unknown or its value is out of range.
  wrong_parameters,  ///< The parameters are valid, but the trace was made with others.
  unsupported,       ///< The input uses a feature that hartline lacks.
  limit,             ///< The input is past a stated limit.
};

/// `what()` names the file, the place in it, the cause and, where there is one, the remedy.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

  [[nodiscard]] ErrorCode code() const { return code_; }

 private:
  ErrorCode code_;
};

}  // namespace hartline
