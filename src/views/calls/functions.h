// The functions that a trace runs through, numbered.
#pragma once

#include <deque>
#include <map>

#include "program/address_space.h"

namespace hartline::views {

using FunctionId = uint32_t;

/// A function is its name: namesakes, and one program at two addresses, count as one.
class Functions {
 public:
  /// Of code that no symbol covers. Only a call stack can tell which function that is.
  static constexpr FunctionId unnamed = 0;

  struct Place {
    FunctionId function = unnamed;
    bool is_entry = false;
  };

  struct Function {
    std::string name;  ///< Safe to print.
    const program::AddressSpace* space = nullptr;
    uint64_t address = 0;
    bool has_symbol = false;
  };

  Place locate(const program::AddressSpace* space, uint64_t pc);

  /// For code with no symbol: the function that is named by this address.
  FunctionId at_address(const program::AddressSpace* space, uint64_t pc);

  /// That of the symbol, or else the nearest at or below that is named by its address.
  FunctionId holding(const program::AddressSpace* space, uint64_t pc);

  const Function& operator[](FunctionId id) const { return functions_[id]; }
  [[nodiscard]] size_t size() const { return functions_.size(); }

 private:
  FunctionId intern(Function function);

  std::deque<Function> functions_{1};
  std::map<std::string_view, FunctionId> by_name_;
  std::map<uint64_t, FunctionId> by_address_;
};

}  // namespace hartline::views
