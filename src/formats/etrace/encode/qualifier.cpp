#include "formats/etrace/encode/qualifier.h"

#include <fmt/core.h>

#include <utility>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

bool is_member(const std::optional<uint64_t>& set, uint64_t value) {
  return !set || (value < 64 && bit(*set, static_cast<unsigned>(value)));
}

bool holds(const Condition& condition, uint64_t value) {
  using Relation = Condition::Relation;
  value &= condition.mask;
  switch (condition.relation) {
    case Relation::equal: return value == condition.match;
    case Relation::unequal: return value != condition.match;
    case Relation::less: return value < condition.match;
    case Relation::at_most: return value <= condition.match;
    case Relation::greater: return value > condition.match;
    case Relation::at_least: break;
  }
  return value >= condition.match;
}

[[noreturn]] void undefined(std::string_view kind, size_t index) {
  throw Error(ErrorCode::bad_parameter, fmt::format("{}{} is used, and is not set", kind, index));
}

}  // namespace

Qualifier::Qualifier(const Controls& controls)
    : rules_(controls.filters),
      inst_trigger_(controls.inst_trigger),
      data_trigger_(controls.data_trigger && controls.data_tracing),
      instructions_(controls.inst_tracing),
      may_trace_data_(controls.data_tracing),
      data_(controls.data_tracing) {
  unsigned defined = 0;
  for (unsigned index = 0; index < rules_.filters.size(); ++index) {
    const std::optional<Filter>& filter = rules_.filters.at(index);
    if (filter) defined |= 1U << index;
    if (!filter && bit(rules_.for_instructions.value_or(0) | rules_.for_data, index)) {
      undefined("filter", index);
    }
    for (unsigned unit = 0; filter && unit < rules_.comparators.size(); ++unit) {
      if (bit(filter->comparators, unit) && !rules_.comparators.at(unit)) {
        undefined("comparator", unit);
      }
    }
  }
  for_instructions_ = rules_.for_instructions.value_or(defined & ~rules_.for_data);
  filtered_ = defined != 0 || std::any_of(rules_.comparators.begin(), rules_.comparators.end(),
                                          [](const auto& unit) { return unit.has_value(); });
}

void Qualifier::take_triggers(const IngressCycle& cycle) {
  if (std::exchange(stopping_, cycle.trace_off) || cycle.trace_on) {
    if (inst_trigger_) instructions_ = cycle.trace_on;
    if (data_trigger_) data_ = cycle.trace_on;
  }
}

Qualifier::Verdict Qualifier::filter(const IngressCycle& cycle, const IngressBlock& block,
                                     uint64_t last_address) {
  if (block.itype == Itype::exception) tval_ = cycle.tval;
  const Sample sample{cycle, block.iaddr, last_address, nullptr};
  Verdict verdict{};
  for (size_t index = 0; index < rules_.comparators.size(); ++index) {
    if (!rules_.comparators.at(index)) continue;
    const auto& [primary, secondary, mode] = *rules_.comparators.at(index);
    const bool sets = meets(primary, sample);
    const bool clears = meets(secondary, sample);
    verdict.notify |= (primary.notify && sets) || (secondary.notify && clears);
    latched_.at(index) = sets || (latched_.at(index) && !unlatching_.at(index));
    unlatching_.at(index) = clears;
  }
  verdict.qualified = instructions_ && matches_any(for_instructions_, sample);
  follow_traps(cycle, block.itype);
  return verdict;
}

bool Qualifier::admits(const IngressCycle& cycle, const IngressAccess& access, uint64_t first_pc,
                       uint64_t last_pc) const {
  return data_ && matches_any(rules_.for_data, {cycle, first_pc, last_pc, &access});
}

bool Qualifier::meets(const Condition& condition, const Sample& sample) const {
  switch (condition.input) {
    case Condition::Input::context: return holds(condition, sample.cycle.context);
    case Condition::Input::tval: return holds(condition, tval_);
    case Condition::Input::time: return holds(condition, sample.cycle.time);
    case Condition::Input::daddr:
      return sample.access != nullptr && holds(condition, sample.access->daddr);
    case Condition::Input::iaddr: break;
  }
  for (uint64_t offset = 0; offset <= sample.last - sample.first; offset += 2) {
    if (holds(condition, sample.first + offset)) return true;
  }
  return false;
}

bool Qualifier::is_asserted(size_t comparator, const Sample& sample) const {
  const auto& [primary, secondary, mode] = *rules_.comparators.at(comparator);
  if (mode == Comparator::Mode::latch) return latched_.at(comparator);
  if (mode == Comparator::Mode::primary) return meets(primary, sample);
  for (uint64_t offset = 0; offset <= sample.last - sample.first; offset += 2) {
    const Sample one{sample.cycle, sample.first + offset, sample.first + offset, sample.access};
    const bool both = meets(primary, one) && meets(secondary, one);
    if (both == (mode == Comparator::Mode::both)) return true;
  }
  return false;
}

bool Qualifier::matches_any(unsigned filters, const Sample& sample) const {
  for (unsigned rest = filters; rest != 0; rest &= rest - 1) {
    const auto index = static_cast<size_t>(std::countr_zero(rest));
    const Filter& filter = *rules_.filters.at(index);
    bool matches = is_member(filter.privileges, sample.cycle.priv) &&
                   ((sample.cycle.impdef ^ filter.impdef) & filter.impdef_mask) == 0 &&
                   (nesting_.at(index) > 0 || (!filter.causes && !filter.interrupt));
    if (sample.access != nullptr) {
      matches = matches && is_member(filter.dtypes, sample.access->dtype) &&
                is_member(filter.dsizes, sample.access->dsize);
    }
    for (uint64_t units = filter.comparators; matches && units != 0; units &= units - 1) {
      matches = is_asserted(static_cast<size_t>(std::countr_zero(units)), sample);
    }
    if (matches) return true;
  }
  return filters == 0;
}

void Qualifier::follow_traps(const IngressCycle& cycle, Itype itype) {
  if (!is_trap(itype) && itype != Itype::trap_return) return;
  const bool interrupt = itype == Itype::interrupt;
  for (size_t index = 0; index < rules_.filters.size(); ++index) {
    const std::optional<Filter>& filter = rules_.filters.at(index);
    uint64_t& nesting = nesting_.at(index);
    if (itype == Itype::trap_return) {
      if (nesting > 0) --nesting;
    } else if (nesting > 0 || (filter && is_member(filter->causes, cycle.cause) &&
                               filter->interrupt.value_or(interrupt) == interrupt)) {
      ++nesting;
    }
  }
}

}  // namespace hartline::etrace
