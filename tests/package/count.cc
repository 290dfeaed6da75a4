#include <hartline/hartline.h>
#include <hartline/jobs.h>

#include <iostream>

int main(int /*argc*/, char** argv) {
  const hartline::Statistics statistics = hartline::count(
      {.path = argv[1], .programs = {{.path = argv[2]}}, .parameter_files = {argv[3]}});
  std::cout << statistics.instructions << (hartline::version() == hartline_version() ? "\n" : "?");
}
