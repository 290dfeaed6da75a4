#include "views/profile/profile.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/text.h"

namespace hartline::views {
namespace {

std::vector<Profile::Stack> stacks_of(const CallTree& tree, const Functions& functions) {
  const std::vector<CallTree::Node>& nodes = tree.nodes();
  std::vector<Cost> totals(nodes.size());
  std::vector<std::vector<CallTree::NodeId>> children(nodes.size());
  for (auto id = static_cast<CallTree::NodeId>(nodes.size()); --id > 0;) {
    totals[nodes[id].parent] += totals[id] += nodes[id].self;
    children[nodes[id].parent].push_back(id);
  }

  std::vector<Profile::Stack> stacks;
  std::vector<CallTree::NodeId> waiting{tree.root()};
  std::vector<FunctionId> path;
  std::vector<uint32_t> on_path(functions.size());
  while (!waiting.empty()) {
    const CallTree::NodeId id = waiting.back();
    const CallTree::Node& node = nodes[id];
    waiting.pop_back();
    std::sort(children[id].begin(), children[id].end(),
              [&](CallTree::NodeId a, CallTree::NodeId b) {
                return functions[nodes[a].function].name > functions[nodes[b].function].name;
              });
    waiting.insert(waiting.end(), children[id].begin(), children[id].end());
    if (id == tree.root()) continue;

    for (; path.size() >= node.depth; path.pop_back()) --on_path[path.back()];
    stacks.push_back({node.function, nodes[node.parent].function, node.depth - 1, node.self,
                      totals[id], node.calls, on_path[node.function]++ > 0});
    path.push_back(node.function);
  }
  return stacks;
}

}  // namespace

Profile::Profile(const CallTree& tree, Functions& names)
    : functions(names), stacks(stacks_of(tree, names)), rows(names.size()) {
  for (const Stack& stack : stacks) {
    FunctionCost& row = rows[stack.function];
    row.function = stack.function;
    row.self += stack.self;
    row.calls += stack.calls;
    if (!stack.is_recursive) row.total += stack.total;
    whole += stack.self;
  }
  std::erase_if(rows, [](const FunctionCost& row) { return row.total.instructions == 0; });
  std::sort(rows.begin(), rows.end(), [&](const FunctionCost& a, const FunctionCost& b) {
    return std::tie(b.self.instructions, name(a.function)) <
           std::tie(a.self.instructions, name(b.function));
  });
}

std::string to_table(const Profile& profile, size_t most_rows) {
  const auto cells = [](uint64_t self, uint64_t total, uint64_t whole) {
    return fmt::format("{:>15} {:5.1f}% {:>15} {:5.1f}% ", with_commas(self), percent(self, whole),
                       with_commas(total), percent(total, whole));
  };
  std::string text = fmt::format("{:>15} {:>22} {:6} ", "self", "total", "");
  if (profile.has_time()) text += fmt::format("{:>15} {:>22} {:6} ", "self time", "total time", "");
  text += fmt::format("{:>13}  function\n", "calls");
  const size_t shown = std::min(most_rows, profile.rows.size());
  for (const FunctionCost& row : std::span(profile.rows).first(shown)) {
    text += cells(row.self.instructions, row.total.instructions, profile.whole.instructions);
    if (profile.has_time()) text += cells(row.self.time, row.total.time, profile.whole.time);
    text += fmt::format("{:>13}  {}\n", with_commas(row.calls), profile.name(row.function));
  }
  return text + fmt::format("\n{} in {}{}\n", counted(profile.whole.instructions, "instruction"),
                            counted(profile.rows.size(), "function"),
                            shown < profile.rows.size()
                                ? fmt::format(", of which {} are shown", shown)
                                : "");
}

std::string to_json(const Profile& profile) {
  using Json = nlohmann::ordered_json;
  Json object{{"instructions", profile.whole.instructions}, {"functions", Json::array()}};
  if (profile.has_time()) object["time"] = profile.whole.time;
  for (const FunctionCost& row : profile.rows) {
    Json function{{"name", profile.name(row.function)},
                  {"self", row.self.instructions},
                  {"total", row.total.instructions},
                  {"calls", row.calls}};
    if (profile.has_time())
      function.update({{"self_time", row.self.time}, {"total_time", row.total.time}});
    object["functions"].push_back(std::move(function));
  }
  return object.dump(2) + '\n';
}

void write_folded(const Profile& profile, ByteSink& output) {
  std::string line;
  std::vector<size_t> ends{0};  // in `line`, of each depth's callers
  std::string text;
  for (const Profile::Stack& stack : profile.stacks) {
    ends.resize(stack.depth + 1);
    line.resize(ends.back());
    std::string name = profile.name(stack.function);
    std::replace(name.begin(), name.end(), ';', ':');
    line += (stack.depth > 0 ? ";" : "") + name;
    ends.push_back(line.size());
    if (stack.self.instructions > 0) text += fmt::format("{} {}\n", line, stack.self.instructions);
    if (text.size() > size_t{1} << 16) output.write(std::exchange(text, {}));
  }
  output.write(text);
}

}  // namespace hartline::views
