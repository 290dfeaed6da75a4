// Harts of one design over one memory, which holds a program.
#pragma once

#include <functional>
#include <map>

#include "model/hart.h"

namespace hartline::model {

class System {
 public:
  /// Memory starts with the images' code and constants. Those of one context alone are left out.
  System(DesignOptions options, std::span<const program::Image> images);

  /// Adds the program's variables, with the values that they have before it starts.
  void load_data();

  /// It is made when it is first asked for, and never moves.
  Hart& hart(uint32_t id);

  /// That hart, or what `stand_in` made of it.
  Model& model(uint32_t id);

  [[nodiscard]] std::span<const program::Image> images() const { return images_; }

  /// Makes the model that a verifier is to see in place of a hart.
  std::function<std::unique_ptr<Model>(Hart& hart, uint32_t id)> stand_in;

  const Design design;
  Memory memory;
  std::optional<uint64_t> entry;
  std::optional<uint64_t> tohost;
  std::optional<uint64_t> fromhost;

 private:
  Semantics semantics_;
  std::vector<program::Image> images_;
  std::map<uint32_t, Hart> harts_;
  std::map<uint32_t, std::unique_ptr<Model>> stand_ins_;
};

}  // namespace hartline::model
