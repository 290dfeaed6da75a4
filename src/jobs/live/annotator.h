// An instruction's disassembly and function, as the text that a waveform viewer shows of a vector.
#pragma once

#include <array>
#include <vector>

#include "program/address_space.h"

namespace hartline::jobs {

class Annotator {
 public:
  /// Verilog's way: the last character is in the lowest byte of the first word.
  using Text = std::array<uint32_t, 12>;

  struct Note {
    uint64_t pc = 1;  // at which there is no instruction
    uint32_t bits = 0;
    Text disassembly{};
    Text function{};
  };

  /// `space` may be null.
  Annotator(const isa::Isa& isa, const program::AddressSpace* space)
      : decoder_(isa), space_(space) {}

  const Note& note(uint64_t pc, uint32_t bits) {
    Note& note = notes_[pc / 2 % note_count];
    if (note.pc != pc || note.bits != bits) note = make(pc, bits);
    return note;
  }

 private:
  static constexpr size_t note_count = 8192;

  [[nodiscard]] Note make(uint64_t pc, uint32_t bits) const;

  isa::Decoder decoder_;
  const program::AddressSpace* space_;
  std::vector<Note> notes_ = std::vector<Note>(note_count);
};

}  // namespace hartline::jobs
