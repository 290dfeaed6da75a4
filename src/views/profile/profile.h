// What a call tree says of each function, and the ways to write it.
#pragma once

#include "base/stream.h"
#include "views/calls/call_tree.h"
#include "views/execution_counts.h"

namespace hartline::views {

struct FunctionCost {
  FunctionId function = Functions::unnamed;
  Cost self = {};
  Cost total = {};  ///< While it was anywhere on the stack. Recursion counts once.
  uint64_t calls = 0;
};

class Profile {
 public:
  struct Stack {
    FunctionId function;
    FunctionId caller;  ///< `unnamed` at the bottom.
    uint32_t depth;     ///< From 0.
    Cost self;
    Cost total;
    uint64_t calls;
    bool is_recursive;  ///< Its function is further down too.
  };

  /// `names` must outlast it.
  Profile(const CallTree& tree, Functions& names);

  Functions& functions;
  Cost whole;
  std::vector<Stack> stacks;  ///< Each before those that it calls, which are in the order of names.
  std::vector<FunctionCost> rows;  ///< The greatest self count first.

  /// Calls `place` with each stack, and the instructions to its left in a flame graph.
  template <class Place>
  void lay_out(Place place) const {
    std::vector<uint64_t> starts{0};  // of the next stack at each depth
    for (const Stack& stack : stacks) {
      starts.resize(stack.depth + 1);
      const uint64_t start = starts.back();
      starts.back() += stack.total.instructions;
      starts.push_back(start);
      place(stack, start);
    }
  }

  [[nodiscard]] bool has_time() const { return whole.time > 0; }
  [[nodiscard]] const std::string& name(FunctionId id) const { return functions[id].name; }
};

/// At most `most_rows` functions.
std::string to_table(const Profile& profile, size_t most_rows);
std::string to_json(const Profile& profile);

/// A line for each stack, as flamegraph.pl and speedscope read them.
void write_folded(const Profile& profile, ByteSink& output);

void write_callgrind(const Profile& profile, std::span<const Site> sites, ByteSink& output);

/// A flame graph.
std::string to_svg(const Profile& profile, std::string_view title);

/// A function's instructions and lines with their counts, as text or JSON. Throws if none of that
/// name ran.
std::string annotate(const Profile& profile, std::span<const Site> sites, std::string_view name,
                     bool as_json);

}  // namespace hartline::views
