#include "cli/options.h"

namespace hartline::cli {

Command merge_command(Arguments& arguments) {
  return {"merge",
          "Add up saved statistics or coverage, as of a trace's shards",
          "hartline merge part1.counts part2.counts --to lcov",
          {{"RESULT...", "FILE", "What 'stats --json' or 'coverage --to counts' wrote",
            [&](Text text) { arguments.paths.push_back(text); }},
           output_option(arguments.output),
           text_option("--to", "FORMAT", "text or json; for coverage, also lcov or counts",
                       arguments.output.format),
           include_option(arguments.coverage),
           json_option(arguments.output)},
          [&] { return merge(arguments.paths, arguments.coverage, arguments.output); }};
}

}  // namespace hartline::cli
