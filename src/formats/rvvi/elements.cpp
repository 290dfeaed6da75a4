// The part of ElementReader that reads what follows each key.
#include <fmt/core.h>

#include "formats/rvvi/element_reader.h"

namespace hartline::rvvi {

using trace::RegisterFile;

bool ElementReader::read_element(Key key) {
  uint64_t number = 0;
  switch (key) {
    case Key::ret:
    case Key::trap: return read_retirement(key == Key::trap);
    case Key::x: return read_register(RegisterFile::x);
    case Key::f: return read_register(RegisterFile::f);
    case Key::v: return read_register(RegisterFile::v);
    case Key::c: return read_register(RegisterFile::csr);
    case Key::mode:
    case Key::virt:
    case Key::dm: return read_mode(key);
    case Key::order: return read_order();
    case Key::hart:
      if (!decimal(number, UINT32_MAX, "a hart")) return false;
      hart_ = &harts_[hart_id_ = static_cast<uint32_t>(number)];
      if (slot_->hart != hart_id_) next_index_ = 0;
      if (slot_->hart != hart_id_ || slot_->is_valid) open_slot();
      return true;
    case Key::issue:
      if (!decimal(next_index_, UINT8_MAX, "a slot")) return false;
      if (slot_->is_valid) open_slot();
      return true;
    case Key::cycle:
    case Key::time: return read_delta(key == Key::cycle ? cycles_ : time_);
    case Key::net: return read_net();
    case Key::meta: return read_meta();
    case Key::mem: return read_memory();
    case Key::state: return read_pair("STATE");
    case Key::version:
      return decimal(number, UINT32_MAX, "a version") && decimal(number, UINT32_MAX, "a version");
    case Key::vendor: return read_vendor();
    case Key::params: return read_parameters();
    case Key::unknown: break;
  }
  return true;
}

bool ElementReader::read_retirement(bool is_trap) {
  if (slot_->is_valid) open_slot();
  Slot& slot = open_retirement(is_trap);
  slot.line = lines_.number();
  slot.offset = lines_.offset();
  if (next_index_ > UINT8_MAX) return fail("at most 256 retirements of a hart in an event");
  slot.index = static_cast<uint8_t>(next_index_++);
  trace::Value pc;
  trace::Value bits;
  if (!narrow(pc, "a pc") || !narrow(bits, "instruction bits")) return false;
  slot.pc = pc.known == UINT64_MAX ? std::optional(zero_extended(pc.bits)) : std::nullopt;
  slot.bits = bits.known == UINT64_MAX ? std::optional(bits.bits) : std::nullopt;
  return true;
}

bool ElementReader::read_register(RegisterFile file) {
  uint64_t index = 0;
  if (!(file == RegisterFile::csr ? hex(index, 4095, "a CSR's number")
                                  : decimal(index, 31, "a register's number"))) {
    return false;
  }
  Slot& slot = *slot_;
  trace::Register& write = slot.writes.emplace_back();
  write.file = file;
  write.index = static_cast<uint16_t>(index);
  if (file == RegisterFile::x || file == RegisterFile::csr) {
    if (!narrow(write.value, "a value of 64 bits at most")) return false;
    write.value.bits = zero_extended(write.value.bits);
  } else {
    const size_t first = slot.upper.size();
    if (!more() || !tokens_.value(write.value, slot.upper)) return fail("a value");
    if (slot.upper.size() > first) {
      slot.wide.push_back({slot.writes.size() - 1, first, slot.upper.size() - first});
    }
  }
  write.place = lines_.number();
  if (file == RegisterFile::x && index == 0) slot.writes.pop_back();
  return true;
}

/// Whether only such elements as may lead a retirement lie before the next one.
bool ElementReader::retirement_follows() const {
  for (Tokens probe = tokens_; probe.more() || probe.is_continued();) {
    if (probe.is_continued()) return true;
    const Key key = key_named(probe.word());
    if (key == Key::ret || key == Key::trap || key == Key::issue) return true;
    if (key != Key::mode && key != Key::dm && key != Key::virt && key != Key::order) return false;
    if (probe.more()) probe.word();
  }
  return false;
}

/// Between two retirements, an element is on the side that the line's first such element is on.
bool ElementReader::is_for_open_slot() {
  if (!slot_->is_valid) modes_lead_ = true;
  return slot_->is_valid && !(modes_lead_ && retirement_follows());
}

bool ElementReader::read_mode(Key key) {
  uint64_t number = 0;
  if (!hex(number, key == Key::mode ? 7 : 1, key == Key::mode ? "a mode" : "0 or 1")) return false;
  Latched& latched = hart_->latched;
  if (key == Key::mode) latched.mode = static_cast<uint8_t>(number);
  if (key == Key::virt) latched.is_virtual = number != 0;
  if (key == Key::dm) latched.debug_mode = number != 0;
  if (is_for_open_slot()) slot_->latched = latched;
  return true;
}

/// The specification has it before its retirement, but one that ends a line can only follow it.
bool ElementReader::read_order() {
  if (!decimal(hart_->order, UINT64_MAX, "an order")) return false;
  if (slot_->is_valid && !(more() && retirement_follows())) slot_->order = hart_->order++;
  return true;
}

bool ElementReader::read_delta(std::optional<uint64_t>& sum) {
  uint64_t delta = 0;
  if (!decimal(delta, UINT64_MAX, "a delta")) return false;
  sum = sum.value_or(0) + delta;
  if (&sum == &time_ && cycles_ && slot_->is_valid) {
    slot_->attributes.push_back({"TIME", trace::Value::of(*sum)});
  }
  return true;
}

bool ElementReader::read_net() {
  std::string_view name;
  if (!word(name)) return false;
  Slot::Named& net = slot_->nets.emplace_back();
  net.name = unquoted(name);
  return narrow(net.value, "a value of 64 bits at most");
}

bool ElementReader::read_meta() {
  uint64_t count = 0;
  if (!decimal(count, most_elements, "a count of tokens")) return false;
  std::string& notes = slot_->notes;
  const size_t start = notes.size();
  for (std::string_view token; count > 0; --count) {
    if (!word(token)) return false;
    notes += token;
    if (count > 1) notes += ' ';
  }
  if (is_own_ && take_own(std::string_view(notes).substr(start))) {
    notes.resize(start);
  } else {
    notes += '\n';
  }
  return true;
}

bool ElementReader::take_own(std::string_view note) {
  Tokens tokens(note);
  const std::string_view name = tokens.word();
  const auto number = [&]() -> std::optional<uint64_t> {
    uint64_t value = 0;
    if (tokens.more() && tokens.hex(value)) return value;
    tokens.word();
    return std::nullopt;
  };
  if (name == own::exception || name == own::interrupt) {
    slot_->stated_trap = trace::Trap{number(), name == own::interrupt, number()};
  } else if (name == own::next_pc) {
    slot_->next_pc = number();
  } else if (name == own::load || name == own::store) {
    trace::Access access{
        .hart = hart_id_,
        .type = name == own::load ? trace::AccessType::load : trace::AccessType::store,
        .address = number()};
    const uint64_t size = number().value_or(0);
    std::vector<trace::Value> upper;
    if (size == 0 || size > 8 || !tokens.more() || !tokens.value(access.data, upper) ||
        slot_->accesses.size() > most_elements) {
      return false;
    }
    access.size = static_cast<uint8_t>(size);
    const uint64_t mask = low_mask(8U * access.size);
    access.data = {access.data.bits & mask, access.data.known | ~mask};
    slot_->accesses.push_back(access);
    slot_->is_directed = true;
  } else if (name == own::no_mode) {
    slot_->latched.mode.reset();
  } else if (name == own::no_bits) {
    slot_->bits.reset();
  } else if (name == own::reset) {
    slot_->is_reset = true;
  } else if (name == own::no_pc) {
    slot_->pc.reset();
  } else {
    return name == own::carries;
  }
  return true;
}

/// A pair is an attribute if its value is a number, and else an annotation.
bool ElementReader::read_pair(std::string_view element) {
  std::string_view token;
  if (!word(token)) return false;
  const std::string name(token);
  if (!word(token)) return false;
  Tokens digits(unquoted(token));
  if (uint64_t number = 0; digits.hex(number) && !digits.more()) {
    slot_->attributes.push_back({std::string(unquoted(name)), trace::Value::of(number)});
  } else {
    slot_->notes += fmt::format("{} {} {}\n", element, name, token);
  }
  return true;
}

bool ElementReader::read_memory() {
  std::string_view bus;
  if (!word(bus)) return false;
  const bool is_data = unquoted(bus) != "I";
  uint64_t size = 0;
  uint64_t address = 0;
  uint64_t physical = 0;
  uint64_t count = 0;
  if (!decimal(size, 8192, "a size in bytes") || !hex(address, UINT64_MAX, "an address") ||
      !hex(physical, UINT64_MAX, "an address") || !decimal(count, 256, "a count of pairs")) {
    return false;
  }
  if (slot_->accesses.size() > most_elements) return fail("the end of so long an event");
  if (!is_data) slot_->attributes.push_back({"fetch_paddr", trace::Value::of(physical)});
  for (uint64_t done = 0; is_data && (done == 0 || done < size); done += 8) {
    slot_->accesses.push_back({.hart = hart_id_,
                               .size = static_cast<uint8_t>(std::min<uint64_t>(8, size - done)),
                               .address = zero_extended(address) + done,
                               .physical_address = physical + done,
                               .place = lines_.number() != slot_->line ? lines_.number() : 0});
  }
  for (; count > 0; --count) {
    if (!read_pair("MEM")) return false;
  }
  return true;
}

bool ElementReader::read_vendor() {
  std::string_view name;
  if (!word(name)) return false;
  is_own_ = unquoted(name) == own::vendor;
  uint64_t version = 0;
  if (!hex(version, UINT64_MAX, "a version")) return false;
  if (more()) tokens_.decimal(version);
  return true;
}

/// Their values come from the survey, which is before the first event.
bool ElementReader::read_parameters() {
  uint64_t count = 0;
  if (!decimal(count, 256, "a count of pairs")) return false;
  for (std::string_view token; count > 0; --count) {
    if (!word(token)) return false;
    const bool is_xlen = unquoted(token) == "XLEN";
    if (!word(token)) return false;
    if (is_xlen && parse_number(token) != xlen_) {
      messages_.warn(fmt::format("{}: XLEN is {}, but the trace is read as RV{}", lines_.place(),
                                 excerpt(token), xlen_));
    }
  }
  return true;
}

}  // namespace hartline::rvvi
