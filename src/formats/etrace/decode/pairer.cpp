#include "formats/etrace/decode/pairer.h"

#include <algorithm>

#include "base/bits.h"

namespace hartline::etrace {
namespace {

using trace::Access;

/// Data packets may overtake a sync packet, so stretches that do not add up are joined, so many.
constexpr unsigned most_joined = 8;

/// A stretch is cut when it holds so many things.
constexpr size_t most_held = size_t{1} << 16;

/// The accesses that an instruction makes.
struct Need {
  enum class Type : uint8_t { none, load, store, conditional_store, atomic, csr };

  Type type = Type::none;
  unsigned size = 0;
  unsigned count = 1;

  [[nodiscard]] bool is_met_by(const Access& access) const {
    const bool sized = access.size == size;
    const bool stores = sized && access.type == trace::AccessType::store;
    switch (type) {
      case Type::load: return sized && access.type == trace::AccessType::load;
      case Type::store: return stores;
      case Type::conditional_store: return stores || access.type == trace::AccessType::failed_store;
      case Type::atomic: return sized && is_atomic(access.type);
      default: return is_csr(access.type);
    }
  }
};

Need need_of(const isa::Instruction& instruction) {
  using Type = Need::Type;
  if (instruction.base == nullptr) return {};
  const isa::Opcode& opcode = *instruction.base;
  const isa::Layout layout = opcode.encoding.layout;
  if (layout == isa::Layout::c_push || layout == isa::Layout::c_pop) {
    const uint32_t list = field(instruction.bits, 7, 4);
    return {layout == isa::Layout::c_push ? Type::store : Type::load, instruction.xlen / 8U,
            list == 15 ? 13 : list - 3};
  }
  const unsigned size = 1U << field(opcode.encoding.match, 13, 12);
  switch (opcode.group) {
    case isa::Group::load: return {Type::load, size};
    case isa::Group::store: return {Type::store, size};
    case isa::Group::csr: return {Type::csr};
    case isa::Group::atomic:
      return {opcode.name.starts_with("lr.")   ? Type::load
              : opcode.name.starts_with("sc.") ? Type::conditional_store
                                               : Type::atomic,
              size};
    default: return {};
  }
}

}  // namespace

void Pairer::take(const trace::Event& event, trace::Sink& sink) {
  if (const auto* access = std::get_if<Access>(&event)) return take_access(*access, sink);
  if (const auto* gap = std::get_if<trace::Gap>(&event)) {
    flush(sink, gap->reason != trace::GapReason::stopped && !gap->data_only);
    return sink.take(event);
  }

  const auto* status = std::get_if<trace::Status>(&event);
  if (status != nullptr && is_anchor(*status)) return close_stretch(sink);
  if (const auto* runs = std::get_if<trace::Runs>(&event)) {
    blocks_.insert(blocks_.end(), runs->blocks.begin(), runs->blocks.end());
  }
  events_.push_back({event, blocks_.size()});

  if (blocks_.size() + events_.size() < most_held) return;
  const Fit found = fit();
  const bool paired = found == Fit::exact || found == Fit::accesses_left;
  emit(sink, paired);
  if (!paired) emit_accesses(sink);
}

void Pairer::close_stretch(trace::Sink& sink) {
  if (!requests_.empty() && !blocks_.empty() && ++uneven_stretches_ < most_joined) return;
  const Fit found = fit();
  if (found == Fit::exact || found == Fit::none || blocks_.empty() ||
      ++uneven_stretches_ >= most_joined) {
    emit(sink, found == Fit::exact);
    emit_accesses(sink);
  }
}

void Pairer::take_access(const Access& access, trace::Sink& sink) {
  const auto request = requests_.find(access.tag);
  if (access.part == Access::Part::response && request != requests_.end()) {
    Access& whole = accesses_[request->second - first_access_];
    whole.part = Access::Part::whole;
    whole.tag = 0;
    whole.data = access.data;
    whole.error = access.error;
    requests_.erase(request);
  } else if (access.part == Access::Part::response) {
    return sink.take(access);
  } else {
    if (access.part == Access::Part::request)
      requests_[access.tag] = first_access_ + accesses_.size();
    accesses_.push_back(access);
  }
  if (accesses_.size() >= 4 * most_held) flush(sink, false);
}

Pairer::Fit Pairer::fit() {
  shares_.clear();
  if (!pairs_) return Fit::none;
  // Atomic and CSR accesses are traced or not, as the hardware has it (RVET.4.88).
  const auto any = [&](bool (*is)(trace::AccessType)) {
    return std::any_of(accesses_.begin(), accesses_.end(),
                       [&](const Access& access) { return is(access.type); });
  };
  const bool has_csrs = any(trace::is_csr);
  const bool has_atomics = any(trace::is_atomic);

  auto next = accesses_.begin();
  for (const program::Block* block : blocks_) {
    for (const program::PlacedInstruction* instruction : block->instructions()) {
      Need need = need_of(*instruction);
      const bool meets_next = next != accesses_.end() && need.is_met_by(*next);
      if (need.type == Need::Type::none || (need.type == Need::Type::csr && !has_csrs) ||
          (need.type == Need::Type::atomic && !has_atomics) ||
          (need.type == Need::Type::conditional_store && !meets_next)) {
        need.count = 0;
      }
      shares_.push_back(static_cast<uint8_t>(need.count));
      for (unsigned taken = 0; taken < need.count; ++taken, ++next) {
        if (next == accesses_.end()) return Fit::too_few_accesses;
        if (!need.is_met_by(*next)) return Fit::none;
      }
    }
  }
  return next == accesses_.end() ? Fit::exact : Fit::accesses_left;
}

void Pairer::emit(trace::Sink& sink, bool paired) {
  size_t begin = 0;
  auto share = shares_.begin();
  std::vector<Access> own;
  for (const auto& [event, end] : events_) {
    const std::span<const program::Block* const> blocks(blocks_.data() + begin, end - begin);
    begin = end;
    const auto* runs = std::get_if<trace::Runs>(&event);
    if (runs == nullptr || !paired) {
      sink.take(runs != nullptr ? trace::Runs{runs->scope, blocks} : event);
      continue;
    }
    for (const program::Block* block : blocks) {
      for (const program::PlacedInstruction* instruction : block->instructions()) {
        own.assign(accesses_.begin(), accesses_.begin() + *share);
        for (unsigned count = *share++; count > 0; --count) drop_first_access();
        sink.take(trace::Step{.scope = runs->scope,
                              .pc = instruction->pc,
                              .instruction = *instruction,
                              .space = instruction->space,
                              .length = instruction->length,
                              .accesses = own});
      }
    }
  }
  events_.clear();
  blocks_.clear();
  uneven_stretches_ = 0;
}

void Pairer::emit_accesses(trace::Sink& sink) {
  for (; !accesses_.empty(); drop_first_access()) sink.take(accesses_.front());
}

void Pairer::drop_first_access() {
  const Access& access = accesses_.front();
  const auto request = requests_.find(access.tag);
  if (request != requests_.end() && request->second == first_access_) requests_.erase(request);
  accesses_.pop_front();
  ++first_access_;
}

void Pairer::flush(trace::Sink& sink, bool cut_short) {
  const Fit found = fit();
  emit(sink, found == Fit::exact || (found == Fit::accesses_left && cut_short));
  emit_accesses(sink);
}

}  // namespace hartline::etrace
