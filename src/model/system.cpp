#include "model/system.h"

namespace hartline::model {
namespace {

std::optional<uint64_t> symbol_in(std::span<const program::Image> images, std::string_view name) {
  for (const program::Image& image : images) {
    if (const auto address = image.elf ? image.elf->address_of(name) : std::nullopt) {
      return (*address + image.offset) & low_mask(image.elf->isa().xlen());
    }
  }
  return std::nullopt;
}

}  // namespace

System::System(DesignOptions options, std::span<const program::Image> images)
    : design(std::move(options)),
      memory(design),
      entry(program::entry_point(images)),
      tohost(symbol_in(images, "tohost")),
      fromhost(symbol_in(images, "fromhost")),
      semantics_(design) {
  if (tohost) memory.set_mailboxes(*tohost, fromhost.value_or(*tohost));
  for (const program::Image& image : images) {
    if (image.context) continue;
    images_.push_back(image);
    memory.load(image, true);
  }
}

void System::load_data() {
  for (const program::Image& image : images_) memory.load(image);
  for (const cores::Rom& rom : design.core.roms) {
    if (entry && rom.entry_at) memory.write(*rom.entry_at, 8, Bits::of(*entry));
  }
}

Model& System::model(uint32_t id) {
  if (!stand_in) return hart(id);
  std::unique_ptr<Model>& made = stand_ins_[id];
  if (!made) made = stand_in(hart(id), id);
  return *made;
}

Hart& System::hart(uint32_t id) {
  return harts_.try_emplace(id, design, semantics_, memory, id).first->second;
}

}  // namespace hartline::model
