// A hart's way to memory: alignment, translation, protection and attributes, and a cache of pages
// for which all of those have passed.
#pragma once

#include "model/paging.h"

namespace hartline::model {

/// Where the bytes of an access are, on one page or two.
struct Placement {
  struct Part {
    uint64_t address = 0;
    uint64_t physical = 0;
    uint8_t size = 0;
    Transfer::Target target = Transfer::Target::ram;
  };

  std::array<Part, 2> parts;  ///< The second may have no bytes.
};

class Mmu {
 public:
  struct CachedPage {
    uint64_t key = 0;
    uint8_t* bytes = nullptr;
    uint64_t physical = 0;
  };

  Mmu(State& state, Memory& memory) : state_(state), memory_(memory) {}

  /// The page, if the access is aligned and can go straight to it. Else null.
  [[nodiscard]] const CachedPage* cached(Intent intent, uint64_t address, unsigned size) const {
    const CachedPage& page = pages_[static_cast<size_t>(intent)][address / page_size % page_count];
    return page.key == key_of(intent, address) && address % size == 0 ? &page : nullptr;
  }

  /// Makes every check, and throws the Exception of the first that fails.
  Placement place(Intent intent, const Bits& address, unsigned size, bool atomic = false);

  Bits read(const Placement& placement, bool implicit = false);
  void write(const Placement& placement, const Bits& data);

  /// `place`, and then one of those.
  [[gnu::noinline]] Bits load(Bits address, unsigned size);
  [[gnu::noinline]] void store(Bits address, unsigned size, Bits data);

  /// After a change of privilege or of `mstatus`.
  void refresh();

  /// Drops all translations.
  void flush();

  /// Changes whenever the same address may come to hold another instruction. Never 0.
  [[nodiscard]] uint64_t fetch_context() const {
    return generation_ << 4 | (fetch_key_ >> 52 & 15);
  }

  [[nodiscard]] Memory& memory() const { return memory_; }

 private:
  static constexpr size_t page_count = 256;

  [[nodiscard]] uint64_t key_of(Intent intent, uint64_t address) const {
    return address / page_size | (intent == Intent::fetch ? fetch_key_ : data_key_);
  }

  /// As far as it is known, without a question.
  [[nodiscard]] Bits likely_privilege(Intent intent) const;
  unsigned decided_privilege(Intent intent);

  uint64_t aligned(Intent intent, uint64_t address, unsigned size, bool atomic);
  Placement::Part place_part(Intent intent, uint64_t address, unsigned size, bool misaligned,
                             bool atomic);
  std::optional<uint64_t> translate(Intent intent, uint64_t address);
  void check_attributes(Intent intent, const Placement::Part& part, bool misaligned, bool atomic);
  void raise_any(Intent intent, const Bits& address);
  void record(const Placement::Part& part, const Bits& data, const Bits& before, bool stores,
              bool implicit, bool continues);

  State& state_;
  Memory& memory_;
  uint64_t fetch_key_ = 0;  // the bits of a key above the page number
  uint64_t data_key_ = 0;
  uint64_t generation_ = 1;
  std::array<std::array<CachedPage, page_count>, 3> pages_{};
};

}  // namespace hartline::model
