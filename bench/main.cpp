#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <set>
#include <span>

#include "bench.h"

namespace hartline::bench {
namespace {

constexpr std::string_view usage =
    "usage: hartline_bench [--instructions N] [--megabytes N] [--runs N] [--peer COMMAND] "
    "[SECTION...]";

struct Section {
  std::string_view name;
  void (*measure)(const Plan&);
};

// Memory comes first: a child's peak starts from its parent's.
constexpr auto sections = std::to_array<Section>({
    {"memory", measure_memory},
    {"decoding", measure_decoding},
    {"modes", measure_modes},
    {"views", measure_views},
    {"encoding", measure_encoding},
    {"formats", measure_formats},
    {"model", measure_model},
    {"lockstep", measure_lockstep},
});

/// Returns the sections that are named.
std::set<std::string_view> read_arguments(std::span<char*> words, Plan& plan) {
  std::set<std::string_view> chosen;
  for (size_t index = 0; index < words.size(); ++index) {
    const std::string_view word = words[index];
    const bool has_value = index + 1 < words.size();
    if (word == "--instructions" && has_value) {
      plan.instructions = std::max(1ULL, std::stoull(words[++index]));
    } else if (word == "--megabytes" && has_value) {
      plan.megabytes = std::max(1ULL, std::stoull(words[++index]));
    } else if (word == "--runs" && has_value) {
      plan.runs = static_cast<unsigned>(std::max(1, std::stoi(words[++index])));
    } else if (word == "--peer" && has_value) {
      plan.peer = words[++index];
    } else if (std::any_of(sections.begin(), sections.end(),
                           [&](const Section& section) { return section.name == word; })) {
      chosen.insert(word);
    } else {
      throw std::runtime_error(std::string(usage));
    }
  }
  return chosen;
}

void measure(std::span<char*> words, Plan& plan) {
  const std::set<std::string_view> chosen = read_arguments(words, plan);
  for (const Section& section : sections) {
    if (!chosen.empty() && !chosen.contains(section.name)) continue;
    fmt::print("\n{}\n\n", section.name);
    section.measure(plan);
  }
}

}  // namespace
}  // namespace hartline::bench

int main(int argc, char** argv) {
  hartline::bench::Plan plan;
  const char* corpus = std::getenv("HARTLINE_CORPUS");
  plan.corpus = corpus != nullptr ? corpus : HARTLINE_SOURCE_DIR "/../shared/corpus";
  std::string scratch = std::filesystem::temp_directory_path() / "hartline-bench-XXXXXX";
  if (mkdtemp(scratch.data()) == nullptr) {
    std::perror(scratch.c_str());
    return 1;
  }
  plan.scratch = scratch;
  int status = 0;
  try {
    hartline::bench::measure({argv + 1, argv + argc}, plan);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    status = 1;
  }
  std::filesystem::remove_all(scratch);
  return status;
}
