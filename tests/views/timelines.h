// Running `hartline timeline`, and decoding it with protoc.
#pragma once

#include "views/profiles.h"

namespace hartline::test {

inline std::string timeline_text(const Words& arguments) {
  return output_of(
      {"protoc", "-I", project_file("tests/views"), "--decode=Trace", "perfetto.proto"},
      view_of("timeline", arguments));
}

}  // namespace hartline::test
