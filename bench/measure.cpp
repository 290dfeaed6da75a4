#include "measure.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <stdexcept>

#include "base/file_descriptor.h"

namespace hartline::bench {

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

double seconds_for(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

std::vector<double> median_seconds(std::span<const Work> rivals, unsigned runs) {
  std::vector<std::vector<double>> times(rivals.size());
  for (unsigned round = 0; round < runs; ++round) {
    for (size_t index = 0; index < rivals.size(); ++index) {
      times[index].push_back(seconds_for(rivals[index]));
    }
  }
  std::vector<double> medians;
  for (std::vector<double>& each : times) {
    std::sort(each.begin(), each.end());
    medians.push_back(each[runs / 2]);
  }
  return medians;
}

uint64_t run(Words command, const std::string& output, std::span<const uint8_t> input,
             uint64_t copies) {
  std::vector<char*> argv;
  for (std::string& word : command) argv.push_back(word.data());
  argv.push_back(nullptr);
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw std::runtime_error(system_reason());
  FileDescriptor reading(ends[0]);
  FileDescriptor writing(ends[1]);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, reading.get(), STDIN_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0600);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot run " + command.front());
  reading.close();
  for (uint64_t copy = 0; copy < copies; ++copy) {
    if (write(writing.get(), input.data(), input.size()) != std::ssize(input)) {
      throw std::runtime_error(system_reason());
    }
  }
  writing.close();

  int status = 0;
  rusage used{};
  wait4(child, &status, 0, &used);
  if (status != 0) throw std::runtime_error(command.front() + " failed");
  return static_cast<uint64_t>(used.ru_maxrss) << 10;
}

double geometric_mean(std::span<const double> values) {
  double sum = 0;
  for (const double value : values) sum += std::log(value);
  return std::exp(sum / static_cast<double>(values.size()));
}

}  // namespace hartline::bench
