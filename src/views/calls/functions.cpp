#include "views/calls/functions.h"

#include <fmt/core.h>

#include "base/text.h"

namespace hartline::views {

FunctionId Functions::intern(Function function) {
  if (const auto known = by_name_.find(function.name); known != by_name_.end())
    return known->second;
  const auto id = static_cast<FunctionId>(functions_.size());
  return by_name_[functions_.emplace_back(std::move(function)).name] = id;
}

Functions::Place Functions::locate(const program::AddressSpace* space, uint64_t pc) {
  const auto symbol = space != nullptr ? space->symbol_at(pc) : std::nullopt;
  if (!symbol) return {};
  return {intern({printable(symbol->name), space, pc - symbol->offset, true}), symbol->offset == 0};
}

[[gnu::noinline]] FunctionId Functions::at_address(const program::AddressSpace* space,
                                                   uint64_t pc) {
  const auto [entry, is_new] = by_address_.try_emplace(pc);
  if (is_new) entry->second = intern({fmt::format("{:#x}", pc), space, pc, false});
  return entry->second;
}

FunctionId Functions::holding(const program::AddressSpace* space, uint64_t pc) {
  if (const FunctionId named = locate(space, pc).function; named != unnamed) return named;
  const auto after = by_address_.upper_bound(pc);
  return after != by_address_.begin() ? std::prev(after)->second : at_address(space, pc);
}

}  // namespace hartline::views
