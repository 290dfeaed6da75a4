// All the images that a trace may run through, arranged as one address space a context.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "program/address_space.h"

namespace hartline::program {

class Program {
 public:
  /// With `isa`, every image is decoded by it. Without, an ELF file is decoded by its own ISA, and
  /// raw bytes by that of the first ELF file, or failing that as `default_xlen` GC.
  explicit Program(std::vector<Image> images, const std::optional<isa::Isa>& isa = {},
                   unsigned default_xlen = 32);

  /// The images of this context, over those that have none.
  [[nodiscard]] const AddressSpace& space(std::optional<uint64_t> context = {}) const;

  [[nodiscard]] std::span<const Image> images() const { return images_; }
  [[nodiscard]] bool has_contexts() const { return !by_context_.empty(); }

  /// The widest of the images'.
  [[nodiscard]] unsigned xlen() const { return xlen_; }

  /// Whether an image lies where only addresses of `width` bits, sign-extended, could reach it.
  [[nodiscard]] bool needs_sign_extension(unsigned width) const;

  /// One message for each pair of images that put different code at one address.
  [[nodiscard]] std::vector<std::string> conflicts() const;

 private:
  [[nodiscard]] std::vector<AddressSpace::Region> regions(std::optional<uint64_t> context) const;

  std::vector<Image> images_;
  std::vector<isa::Decoder> decoders_;  // one an image
  unsigned xlen_ = 0;
  std::atomic<uint32_t> block_count_ = 0;
  std::deque<AddressSpace> spaces_;  // the first has no context
  std::map<uint64_t, const AddressSpace*> by_context_;
};

}  // namespace hartline::program
