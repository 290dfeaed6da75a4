#include "program/image.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/input.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline::program {

Image elf_image(const std::string& path, uint64_t offset) {
  Image image;
  image.name = printable(path);
  image.elf = std::make_shared<ElfFile>(path);
  image.offset = offset;
  for (Segment segment : image.elf->segments()) {
    segment.address = (segment.address + offset) & low_mask(image.elf->isa().xlen());
    image.segments.push_back(segment);
  }
  return image;
}

Image raw_image(std::string name, std::vector<uint8_t> bytes, uint64_t address) {
  Image image;
  image.name = std::move(name);
  image.bytes = std::make_shared<std::vector<uint8_t>>(std::move(bytes));
  image.segments.push_back({address, *image.bytes, true});
  return image;
}

Image binary_image(const std::string& path, uint64_t address) {
  constexpr size_t limit = size_t{4} << 30;
  std::vector<uint8_t> bytes = read_file(path, limit);
  if (bytes.empty()) {
    throw Error(ErrorCode::bad_file, fmt::format("{}: the file is empty", printable(path)));
  }
  if (bytes.size() >= 4 && load<uint32_t>(bytes.data()) == 0x464c457f) {
    throw Error(
        ErrorCode::bad_file,
        fmt::format("{}: an ELF file, not a raw image; give it with --elf", printable(path)));
  }
  return raw_image(printable(path), std::move(bytes), address);
}

std::optional<uint64_t> entry_point(std::span<const Image> images) {
  for (const Image& image : images) {
    if (image.elf) return (image.elf->entry() + image.offset) & low_mask(image.elf->isa().xlen());
  }
  return std::nullopt;
}

}  // namespace hartline::program
