// One piece of a program, placed in memory: an ELF file at an offset, or raw bytes at an address.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "program/elf_file.h"

namespace hartline::program {

/// Cheap to copy: the bytes are shared.
struct Image {
  std::string name;                 ///< For messages: safe to print.
  std::vector<Segment> segments;    ///< With the offset added.
  std::optional<uint64_t> context;  ///< If set, the image is there only while this context runs.

  std::shared_ptr<const ElfFile> elf;                 ///< Null for raw bytes.
  uint64_t offset = 0;                                ///< What was added to the addresses of `elf`.
  std::shared_ptr<const std::vector<uint8_t>> bytes;  ///< Null for an ELF file.
};

/// The sum of an address and `offset` wraps at the file's XLEN, so an offset may be negative.
Image elf_image(const std::string& path, uint64_t offset = 0);

Image raw_image(std::string name, std::vector<uint8_t> bytes, uint64_t address);

/// The image in a file of raw bytes.
Image binary_image(const std::string& path, uint64_t address);

/// That of the first ELF file, with its offset added.
std::optional<uint64_t> entry_point(std::span<const Image> images);

}  // namespace hartline::program
