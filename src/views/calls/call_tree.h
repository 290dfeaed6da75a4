// Costs by call stack.
#pragma once

#include <vector>

#include "views/calls/functions.h"

namespace hartline::views {

struct Cost {
  uint64_t instructions = 0;
  uint64_t time = 0;

  Cost& operator+=(const Cost& other) {
    instructions += other.instructions;
    time += other.time;
    return *this;
  }
};

/// Recursion can make as many stacks as a trace has calls. So past `exact_nodes` or `exact_depth`,
/// a new stack names each function once, and then the innermost. Self and total costs stay exact.
class CallTree {
 public:
  using NodeId = uint32_t;

  static constexpr size_t exact_nodes = size_t{1} << 16;
  static constexpr size_t exact_depth = 1024;

  struct Node {
    Cost self = {};
    uint64_t calls = 0;
    FunctionId function = Functions::unnamed;
    NodeId parent = 0;  ///< The root is its own.
    uint32_t depth = 0;
    bool is_echo = false;  ///< Folded recursion: what it calls goes to its parent.
  };

  [[nodiscard]] NodeId root() const { return root_; }
  Node& operator[](NodeId id) { return nodes_[id]; }

  /// Each comes after its parent, unless `add_caller` has been used.
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

  NodeId child(NodeId parent, FunctionId function);

  struct Edge {
    uint64_t key = 0;  ///< Of none, since no node is `unnamed`.
    NodeId child = UINT32_MAX;
  };

  /// For a hot loop. It is good until the tree grows.
  struct Lookup {
    static constexpr NodeId unknown = UINT32_MAX;

    /// That of the child, or else the free place for it.
    [[nodiscard]] Edge& edge(uint64_t key) const {
      size_t index = (key * 0x9e3779b97f4a7c15) >> shift;
      while (edges[index].key != key && edges[index].key != 0)
        [[unlikely]] index = (index + 1) & (UINT64_MAX >> shift);
      return edges[index];
    }

    [[nodiscard]] NodeId child(NodeId parent, FunctionId function) const {
      return edge(key_of(parent, function)).child;
    }

    Node* nodes;
    Edge* edges;
    unsigned shift;
  };

  Lookup lookup() { return {nodes_.data(), edges_.data(), shift_}; }

  /// All that is in the tree turns out to have been called by this function. Returns its node.
  NodeId add_caller(FunctionId function);

  void absorb(const CallTree& other);

 private:
  static uint64_t key_of(NodeId parent, FunctionId function) {
    return uint64_t{parent} << 32 | function;
  }
  NodeId grow(NodeId parent, FunctionId function);
  void add_edge(uint64_t key, NodeId child);

  std::vector<Node> nodes_{1};
  NodeId root_ = 0;
  std::vector<Edge> edges_{16};  // open addressing, at most an eighth full
  unsigned shift_ = 60;
  size_t edge_count_ = 0;
};

}  // namespace hartline::views
