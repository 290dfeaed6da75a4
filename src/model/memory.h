// Sparse physical memory that harts share: its bytes, which of them are known, and its map.
#pragma once

#include <memory>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "model/design.h"

namespace hartline::model {

constexpr uint64_t page_size = 4096;

/// The devices of a machine that runs. A verifier has none: it takes their values from the trace.
class Devices {
 public:
  virtual ~Devices() = default;

  virtual uint64_t load(const cores::Region& region, uint64_t address, unsigned size) = 0;
  virtual void store(const cores::Region& region, uint64_t address, unsigned size,
                     uint64_t value) = 0;
  virtual uint64_t time() = 0;

  /// After a store to a mailbox.
  virtual void notice_store(uint64_t address, unsigned size) = 0;
};

class Memory {
 public:
  explicit Memory(const Design& design);

  /// Puts an image where a loader would. With `constants_only`, leaves out what it may write.
  void load(const program::Image& image, bool constants_only = false);

  /// Whether the core's description has a map. Without one, RAM is each MiB that holds some of the
  /// program or its stack, the rest is devices, and any access may fault.
  [[nodiscard]] bool has_map() const { return !regions_.empty(); }
  void assume_ram(uint64_t address);

  [[nodiscard]] const cores::Region& region_at(uint64_t address) const;

  /// Whether the page of an address has one set of attributes.
  [[nodiscard]] bool is_uniform(uint64_t address) const;

  /// Whether what is stored or learnt there can be relied on.
  [[nodiscard]] bool remembers(uint64_t address) const;

  /// The bytes of an address's page, which never move. If unknowns are tracked, they are followed
  /// by as many bytes that mask what is known.
  /// With `for_stores`, the caller may go on writing them.
  uint8_t* page_of(uint64_t address, bool for_stores = false);

  [[nodiscard]] Bits read(uint64_t address, unsigned size) const;
  void write(uint64_t address, unsigned size, const Bits& bits);

  /// All but the images' code and constants.
  void forget();

  /// The two doublewords through which a program talks to its host, which writes them too.
  void set_mailboxes(uint64_t tohost, uint64_t fromhost);

  /// A store to one must not go straight to its page.
  [[nodiscard]] bool is_in_mailbox(const uint8_t* byte) const {
    const auto place = reinterpret_cast<uintptr_t>(byte);
    return place - mailbox_places_[0] < 8 || place - mailbox_places_[1] < 8;
  }

  [[nodiscard]] bool is_tohost(uint64_t address) const {
    return !mailboxes_.empty() && mailboxes_[0].holds(address);
  }

  Devices* devices = nullptr;
  bool has_mail = false;  ///< A hart has stored to `tohost`.

 private:
  struct Page {
    std::vector<uint8_t> bytes;
    std::vector<uint8_t> constant;  // a mask, or empty if none of it is
    bool is_learnt = false;         // since `forget`
    bool takes_stores = false;      // unseen
  };

  static constexpr unsigned block_bits = 20;

  void copy_in(uint64_t address, std::span<const uint8_t> bytes, bool constant);

  bool tracks_unknowns_;
  std::vector<cores::Region> regions_;
  std::vector<program::AddressRange> mailboxes_;
  std::unordered_set<uint64_t> ram_blocks_;
  std::unordered_map<uint64_t, Page> pages_;
  std::vector<Page*> learnt_;
  std::array<uintptr_t, 2> mailbox_places_{};
};

}  // namespace hartline::model
