#include "model/gdb/remote_hart.h"

#include <fmt/core.h>

#include <algorithm>

namespace hartline::model::gdb {
namespace {

namespace csr = isa::csr;

/// Those that steer instructions, and do not change by themselves.
std::vector<Location> shared_registers() {
  std::vector<Location> all;
  for (Location each = location::x(1); each <= location::privilege; ++each) all.push_back(each);
  for (const uint16_t number :
       {csr::fflags, csr::frm, csr::stvec, csr::scounteren, csr::sscratch, csr::sepc, csr::scause,
        csr::stval, csr::satp, csr::mstatus, csr::medeleg, csr::mideleg, csr::mie, csr::mtvec,
        csr::mcounteren, csr::mscratch, csr::mepc, csr::mcause, csr::mtval}) {
    all.push_back(location::csr(number));
  }
  for (unsigned index = 0; index < 16; ++index) all.push_back(location::csr(csr::pmpaddr0 + index));
  for (unsigned index = 0; index < 4; ++index) all.push_back(location::csr(csr::pmpcfg0 + index));
  return all;
}

/// It is the built-in model's own, and no simulator shows it.
bool is_bookkeeping(Location location) {
  return location >= location::reservation && location < location::csr0;
}

const Change* change_of(const Effects& effects, Location location) {
  const Change* last = nullptr;
  for (const Change& change : effects.changes) {
    if (change.location == location && !change.assumed) last = &change;
  }
  return last;
}

}  // namespace

RemoteHart::RemoteHart(Target& target, Hart& local, const System& system)
    : target_(target), local_(local) {
  for (const Location location : shared_registers()) {
    if (const auto value = target.has(location) ? target.read(location) : std::nullopt)
      held_[location] = *value;
  }
  for (const program::Image& image : system.images()) {
    for (const program::Segment& segment : image.segments) {
      const uint64_t address = segment.address + segment.load_offset;
      if (segment.bytes.empty()) continue;
      if (is_ram(address) && is_ram(address + segment.bytes.size() - 1)) {
        target.write_memory(address, segment.bytes);
      } else if (image.elf) {
        target.fail(
            fmt::format("the simulator has no RAM at {:#x}, where {} lies", address, image.name));
      }
    }
  }
}

bool RemoteHart::is_ram(uint64_t address) {
  const auto [page, is_new] = is_ram_.try_emplace(address / page_size, false);
  if (!is_new || !local_.mmu.memory().remembers(address)) return page->second;
  const std::optional<uint64_t> byte = target_.read_memory(address, 1);
  if (!byte) return false;
  const auto put = [&](uint64_t value) {
    const auto narrow = static_cast<uint8_t>(value);
    target_.write_memory(address, {&narrow, 1});
  };
  put(~*byte);
  page->second = target_.read_memory(address, 1) == (~*byte & 0xff);
  put(*byte);
  return page->second;
}

void RemoteHart::send_memory(uint64_t address, unsigned size, uint64_t value) {
  std::array<uint8_t, 8> bytes{};
  for (unsigned byte = 0; byte < size; ++byte)
    bytes.at(byte) = static_cast<uint8_t>(value >> 8 * byte);
  if (is_ram(address)) target_.write_memory(address, std::span(bytes).first(size));
}

void RemoteHart::write_memory(uint64_t address, unsigned size, const Bits& bits) {
  local_.write_memory(address, size, bits);
  send_memory(address, size, bits.value);
}

/// `outline` is what the built-in hart made of the step.
bool RemoteHart::suits_target(const Inputs& inputs, const Effects& outline, bool translates) {
  const isa::Instruction* instruction = outline.instruction;
  const bool is_plain_kind =
      outline.kind == Effects::Kind::retired || outline.kind == Effects::Kind::exception;
  if (inputs.event != Inputs::Event::none || inputs.instruction_wins || inputs.loads_win ||
      inputs.explain || !is_plain_kind || outline.choices != 0 || outline.objection != nullptr ||
      instruction == nullptr || !outline.pc.is_known() || !outline.next_pc.is_known() ||
      local_.read(location::debug_mode) != Bits::of(0) ||
      (translates ? !target_.is_physical() : !is_ram(outline.pc.value))) {
    return false;
  }
  // The simulator's memory map is not the core's.
  const uint64_t cause = outline.kind == Effects::Kind::exception ? outline.cause.value_or(0) : 0;
  if (cause == isa::cause::load_access || cause == isa::cause::store_access) return false;
  if (const isa::Opcode* base = instruction->base) {
    // A wait would never end, and a reservation cannot be read or set.
    if (base->name == "wfi" || base->name.starts_with("sc.")) return false;
    if (base->group == isa::Group::csr) {
      for (const Location home : local_.homes(static_cast<unsigned>(instruction->imm))) {
        if (!held_.contains(home) || !local_.read(home).is_known()) return false;
      }
    }
  }
  const auto is_plain_read = [](const Use& use) {
    return use.location >= location::pc || use.bits.is_known();
  };
  const auto is_plain_change = [&](const Change& change) {
    return !change.assumed && (held_.contains(change.location) || is_bookkeeping(change.location));
  };
  const auto is_plain_transfer = [&](const Transfer& transfer) {
    return transfer.target == Transfer::Target::ram && !transfer.implicit &&
           transfer.data.is_known() &&
           (transfer.stores || local_.read_memory(transfer.physical, transfer.size).is_known()) &&
           is_ram(transfer.physical);
  };
  return outline.unknown <= Unknown::open &&
         std::all_of(outline.reads.begin(), outline.reads.end(), is_plain_read) &&
         std::all_of(outline.changes.begin(), outline.changes.end(), is_plain_change) &&
         std::all_of(outline.transfers.begin(), outline.transfers.end(), is_plain_transfer);
}

void RemoteHart::undo(const Effects& outline) {
  for (size_t index = outline.changes.size(); index-- > 0;)
    local_.write(outline.changes[index].location, outline.changes[index].before);
  for (size_t index = outline.transfers.size(); index-- > 0;) {
    const Transfer& transfer = outline.transfers[index];
    if (transfer.stores) local_.write_memory(transfer.physical, transfer.size, transfer.before);
  }
  local_.write(location::pc, outline.pc);
}

/// A bit that is not known keeps whatever the target has.
void RemoteHart::send_registers() {
  const auto send = [&](Location location, bool anyway) {
    uint64_t& held = held_.at(location);
    const uint64_t wanted = local_.read(location).completed_by(Bits::of(held)).value;
    if (wanted == held && !anyway) return false;
    target_.write(location, held = wanted);
    return true;
  };
  bool sent_flags = false;  // which may have marked the floating-point unit as dirty
  for (const auto& [location, held] : held_) {
    const bool is_pmpcfg =
        location >= location::csr(csr::pmpcfg0) && location < location::csr(csr::pmpaddr0);
    const bool sent =
        !is_pmpcfg && send(location, location == location::csr(csr::mstatus) && sent_flags);
    sent_flags |= sent && location >= location::csr0 && location <= location::csr(csr::fcsr);
  }
  // Last, since an entry that is locked keeps its address.
  for (unsigned index = 0; index < 4; ++index) {
    if (held_.contains(location::csr(csr::pmpcfg0 + index)))
      send(location::csr(csr::pmpcfg0 + index), false);
  }
}

void RemoteHart::read_back(bool all) {
  const bool is_float = instruction_.base != nullptr &&
                        (instruction_.base->group == isa::Group::floating ||
                         instruction_.base->syntax.find('D') != std::string_view::npos);
  for (auto& [location, held] : held_) {
    const bool may_change = location < location::f0 || location == location::pc ? false
                            : location < location::pc
                                ? is_float && location == location::f(instruction_.rd)
                                : all || (is_float && (location == location::csr(csr::fflags) ||
                                                       location == location::csr(csr::mstatus)));
    if (may_change) held = target_.read(location).value_or(held);
  }
}

/// No reply says that a step trapped. It did if it went to a trap vector whose EPC names it.
void RemoteHart::note_trap(uint64_t pc) {
  const auto held = [&](uint16_t number) {
    const auto found = held_.find(location::csr(number));
    return found != held_.end() ? found->second : UINT64_MAX;
  };
  const bool is_machine = held_.at(location::privilege) == machine_level;
  const uint64_t cause = held(is_machine ? csr::mcause : csr::scause);
  if (held_.at(location::pc) != (held(is_machine ? csr::mtvec : csr::stvec) & ~uint64_t{3}) ||
      held(is_machine ? csr::mepc : csr::sepc) != pc || bit(cause, local_.state.design.xlen - 1)) {
    return;
  }
  effects_.kind = Effects::Kind::exception;
  effects_.cause = cause;
  effects_.tval = Bits::of(held(is_machine ? csr::mtval : csr::stval));
}

/// Takes the target's values into the effects and the state. What the ISA leaves open stays
/// unknown.
void RemoteHart::collect(const Effects& outline) {
  const bool goes_alike = effects_.kind == outline.kind;
  if (goes_alike && outline.kind == Effects::Kind::exception)
    effects_.tval.known = outline.tval.known;
  for (const auto& [location, held] : held_) {
    const Bits before = local_.read(location);
    const Change* expected = goes_alike ? change_of(outline, location) : nullptr;
    if (location == location::pc || (expected == nullptr && before.admits(Bits::of(held))))
      continue;
    const uint64_t known = expected != nullptr         ? expected->after.known
                           : location < location::csr0 ? UINT64_MAX
                                                       : before.known;
    effects_.changes.push_back({location, false, before, {held, known}});
  }
  for (const Change& change : outline.changes) {
    if (goes_alike && is_bookkeeping(change.location)) effects_.changes.push_back(change);
  }
  for (const Change& change : effects_.changes) local_.write(change.location, change.after);

  for (Transfer transfer : outline.transfers) {
    if (!goes_alike) break;
    if (transfer.stores) {
      transfer.data = Bits::of(target_.read_memory(transfer.physical, transfer.size).value_or(0));
      local_.write_memory(transfer.physical, transfer.size, transfer.data);
    }
    effects_.transfers.push_back(transfer);
  }
  effects_.next_pc = Bits::of(held_.at(location::pc));
  local_.write(location::pc, effects_.next_pc);
}

const Effects& RemoteHart::step(const Inputs& inputs) {
  const bool translates =
      virtual_width(local_.read(location::csr(csr::satp)).value, local_.state.design.xlen) != 0U;
  const Effects& outline = local_.step(inputs);
  if (!suits_target(inputs, outline, translates)) {
    for (const Transfer& transfer : outline.transfers) {
      if (transfer.stores && transfer.target == Transfer::Target::ram)
        send_memory(transfer.physical, transfer.size, transfer.data.value);
    }
    return outline;
  }

  instruction_ = *outline.instruction;
  undo(outline);
  send_registers();
  target_.step();
  const std::array<uint64_t, 33> general = target_.read_general();
  for (unsigned index = 1; index < 32; ++index) held_.at(location::x(index)) = general.at(index);
  held_.at(location::pc) = general.back();

  const isa::Opcode* base = instruction_.base;
  const bool is_privileged = base == nullptr || base->group == isa::Group::csr ||
                             base->group == isa::Group::system ||
                             instruction_.flow >= isa::Flow::trap_return;
  const bool may_have_trapped =
      outline.kind == Effects::Kind::exception || general.back() != outline.next_pc.value;
  read_back(is_privileged || may_have_trapped);

  effects_ = outline;
  effects_.kind = Effects::Kind::retired;
  effects_.is_remote = true;
  effects_.instruction = &instruction_;
  effects_.cause.reset();
  effects_.changes.clear();
  effects_.transfers.clear();
  if (may_have_trapped) note_trap(outline.pc.value);
  collect(outline);
  return effects_;
}

}  // namespace hartline::model::gdb
