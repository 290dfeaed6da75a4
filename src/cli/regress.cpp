#include <filesystem>

#include "cli/options.h"
#include "jobs/regress/slurm_element.h"

namespace hartline::cli {

Command regress_command(Arguments& arguments) {
  RegressOptions& options = arguments.regress;
  const auto run = [&] {
    if (arguments.slurm_element) {
      jobs::run_slurm_element(options.manifest, *arguments.slurm_element);
      return Outcome{};
    }
    options.command = std::filesystem::read_symlink("/proc/self/exe");
    return regress(options, arguments.output);
  };
  return {
      "regress",
      "Run a manifest's verify, diff, coverage and stats jobs, here or on Slurm",
      "hartline regress nightly.toml --junit junit.xml",
      {text_option("MANIFEST", "FILE", "The jobs, in TOML", options.manifest),
       text_option("--results", "FOLDER",
                   "For saved results and the reports; by default NAME.results beside the manifest",
                   options.results),
       text_option("--junit", "FILE", "Write JUnit XML here and not in that folder", options.junit),
       {"-j,--jobs", "N", "Jobs at a time; by default one a processor",
        [&](Text text) { options.processes = parse_threads(text); }},
       {"--redo-failed", "", "Run jobs that have failed again, though nothing has changed",
        [&](Text) { options.redo_failed = true; }},
       {"--slurm", "", "Run the jobs as a Slurm job array", [&](Text) { options.slurm = true; }},
       {"--sbatch", "OPTION", "An option for it, as in --sbatch=--partition=night; repeatable",
        [&](Text text) { options.slurm_options.push_back(text); }},
       {"--slurm-element", "N", "Only for the script that --slurm submits",
        [&](Text text) { arguments.slurm_element = parse_count("--slurm-element", text); }},
       output_option(arguments.output),
       json_option(arguments.output)},
      run};
}

}  // namespace hartline::cli
