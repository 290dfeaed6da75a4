// A RISC-V ELF file: its loadable bytes, its ISA, and on first use its symbols and source lines.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "base/file_descriptor.h"
#include "isa/isa.h"
#include "program/source_lines.h"
#include "program/symbols.h"

struct Elf;

namespace hartline::program {

struct Segment {
  uint64_t address = 0;
  std::span<const uint8_t> bytes;
  bool executable = false;
  uint64_t load_offset = 0;  ///< From `address` to where a loader puts the bytes.
};

struct AddressRange {
  uint64_t first = 0;
  uint64_t size = 0;

  [[nodiscard]] bool holds(uint64_t address) const { return address - first < size; }
};

/// Safe to use from several threads.
class ElfFile {
 public:
  explicit ElfFile(const std::string& path);

  [[nodiscard]] const std::string& path() const { return path_; }

  /// At their virtual addresses. Data is here too, since code may be copied to RAM along with it.
  [[nodiscard]] std::span<const Segment> segments() const { return segments_; }

  /// From the file's attributes, or else the likeliest for its class and ABI.
  [[nodiscard]] const isa::Isa& isa() const { return isa_; }

  [[nodiscard]] uint64_t entry() const { return entry_; }

  /// The sections that the program cannot write: its code and constants.
  [[nodiscard]] std::vector<AddressRange> constant_ranges() const;

  /// Of any symbol, for data as well as code.
  [[nodiscard]] std::optional<uint64_t> address_of(std::string_view name) const;

  [[nodiscard]] const Symbols& symbols() const;
  [[nodiscard]] const SourceLines& source_lines() const;

 private:
  const Symbols& symbols_under_lock() const;

  std::string path_;
  std::vector<uint8_t> bytes_;  // only of a file that cannot be mapped
  FileDescriptor fd_;
  std::unique_ptr<Elf, int (*)(Elf*)> elf_;
  std::vector<Segment> segments_;
  isa::Isa isa_;
  uint64_t entry_ = 0;

  mutable std::mutex mutex_;  // libelf is not thread-safe
  mutable std::unique_ptr<Symbols> symbols_;
  mutable std::unique_ptr<SourceLines> source_lines_;
};

}  // namespace hartline::program
