// What a comparison is told to pass over.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "trace/event.h"

namespace hartline::verify {

class Ignored {
 public:
  /// Each name, of several with commas between, is a register, a CSR, a range "LOW..HIGH" of data
  /// addresses, or a kind of field. Throws if it is none.
  explicit Ignored(const std::vector<std::string>& names);

  [[nodiscard]] uint32_t fields() const { return fields_; }

  [[nodiscard]] bool has(trace::RegisterFile file, unsigned index) const {
    return !registers_.empty() && registers_.contains({file, index});
  }

  [[nodiscard]] bool has(const trace::Access& access) const;

  /// Whether the step's result comes from a CSR or an address that is passed over.
  [[nodiscard]] bool taints(const trace::Step& step) const;

 private:
  void add(std::string_view name);

  uint32_t fields_ = 0;
  std::set<std::pair<trace::RegisterFile, unsigned>> registers_;
  std::vector<std::pair<uint64_t, uint64_t>> ranges_;
};

}  // namespace hartline::verify
