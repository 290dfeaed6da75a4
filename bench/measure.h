// Timing work and whole processes.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace hartline::bench {

using Words = std::vector<std::string>;
using Work = std::function<void()>;

Words operator+(Words first, const Words& second);

double seconds_for(const Work& work);

/// The median time of each. They take turns, so that a change in the machine touches all alike.
std::vector<double> median_seconds(std::span<const Work> rivals, unsigned runs);

/// Runs a command that must succeed, with `copies` of `input` on a pipe. Returns its peak memory.
uint64_t run(Words command, const std::string& output = "/dev/null",
             std::span<const uint8_t> input = {}, uint64_t copies = 0);

double geometric_mean(std::span<const double> values);

}  // namespace hartline::bench
