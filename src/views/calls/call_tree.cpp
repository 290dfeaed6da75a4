#include "views/calls/call_tree.h"

#include <utility>

namespace hartline::views {

void CallTree::add_edge(uint64_t key, NodeId child) {
  lookup().edge(key) = {key, child};
  if (++edge_count_ * 8 <= edges_.size()) return;
  --shift_;
  for (const Edge& edge : std::exchange(edges_, std::vector<Edge>(2 * edges_.size()))) {
    if (edge.key != 0) lookup().edge(edge.key) = edge;
  }
}

CallTree::NodeId CallTree::child(NodeId parent, FunctionId function) {
  NodeId node = lookup().child(parent, function);
  if (node != Lookup::unknown) return node;
  node = grow(parent, function);
  add_edge(key_of(parent, function), node);
  return node;
}

CallTree::NodeId CallTree::grow(NodeId parent, FunctionId function) {
  const Node above = nodes_[parent];
  bool is_echo = false;
  if (nodes_.size() >= exact_nodes || above.depth >= exact_depth) {
    if (above.function == function) return parent;
    if (above.is_echo) return child(above.parent, function);
    for (NodeId id = parent; id != root_ && !is_echo; id = nodes_[id].parent)
      is_echo = nodes_[id].function == function;
  }
  nodes_.push_back(
      {.function = function, .parent = parent, .depth = above.depth + 1, .is_echo = is_echo});
  return static_cast<NodeId>(nodes_.size() - 1);
}

CallTree::NodeId CallTree::add_caller(FunctionId function) {
  const NodeId caller = std::exchange(root_, static_cast<NodeId>(nodes_.size()));
  nodes_.push_back({.parent = root_});
  nodes_[caller].function = function;
  nodes_[caller].parent = root_;
  add_edge(key_of(root_, function), caller);
  return caller;
}

void CallTree::absorb(const CallTree& other) {
  constexpr NodeId unplaced = UINT32_MAX;
  std::vector<NodeId> places(other.nodes_.size(), unplaced);
  places[other.root_] = root_;
  std::vector<NodeId> path;
  for (NodeId id = 0; id < other.nodes_.size(); ++id) {
    for (NodeId up = id; places[up] == unplaced; up = other.nodes_[up].parent) path.push_back(up);
    for (; !path.empty(); path.pop_back()) {
      const Node& theirs = other.nodes_[path.back()];
      places[path.back()] = child(places[theirs.parent], theirs.function);
    }
    nodes_[places[id]].self += other.nodes_[id].self;
    nodes_[places[id]].calls += other.nodes_[id].calls;
  }
}

}  // namespace hartline::views
