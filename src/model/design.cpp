#include "model/design.h"

#include <algorithm>

#include "base/text.h"

namespace hartline::model {
namespace {

struct Extension {
  std::string_view name;
  uint32_t features;
};

constexpr auto modelled_extensions = std::to_array<Extension>({
    {"i", has_upper_registers},
    {"m", has_multiply | has_divide},
    {"zmmul", has_multiply},
    {"a", has_amos | has_reservations},
    {"zaamo", has_amos},
    {"zalrsc", has_reservations},
    {"f", has_f},
    {"d", has_d},
    {"zca", has_zca},
    {"zcb", has_zcb},
    {"zcd", has_zca | has_d},
    {"zcf", has_zca | has_f},
    {"zcmp", has_zcmp},
    {"zcmt", has_zcmt},
    {"zicsr", has_zicsr},
    {"zifencei", has_zifencei},
    {"zba", has_zba},
    {"zbb", has_zbb},
    {"zbc", has_zbc},
    {"zbs", has_zbs},
    {"zicond", has_zicond},
    {"s", has_supervisor},
});

uint32_t features_of(std::string_view extension) {
  const auto* found = std::find_if(modelled_extensions.begin(), modelled_extensions.end(),
                                   [&](const Extension& each) { return each.name == extension; });
  return found != modelled_extensions.end() ? found->features : 0;
}

bool is_vector_extension(std::string_view name) {
  return name == "v" || name.starts_with("zv");
}

/// Groups of others, hints, and what only adds CSRs or promises behaviour.
bool adds_no_instruction(std::string_view name) {
  const std::vector<std::string_view> names =
      split("e g b c u zce zicntr zihpm zihintpause zihintntl zicbop zkt zkr ztso zic64b", ' ');
  const bool privileged = name.starts_with('s') && name != "svinval" && name != "smrnmi";
  return privileged || name.starts_with("zicc") || name.starts_with("za64") ||
         std::find(names.begin(), names.end(), name) != names.end();
}

Bits stating(Bits features, Feature feature, std::optional<bool> stated) {
  return features.with(feature,
                       stated ? Bits::of(*stated ? uint64_t{feature} : 0) : Bits{feature, 0});
}

bool names_upper_register(const isa::Instruction& instruction) {
  const std::string_view syntax = instruction.base->syntax;
  const auto is_upper = [&](char letter, unsigned index) {
    return syntax.find(letter) != std::string_view::npos && index >= 16;
  };
  const bool saves_s2 = syntax.starts_with('l') && field(instruction.bits, 7, 4) > 6;
  return is_upper('d', instruction.rd) || is_upper('s', instruction.rs1) ||
         is_upper('t', instruction.rs2) || saves_s2;
}

}  // namespace

Design::Design(DesignOptions options)
    : core(std::move(options.core)),
      isa(std::move(options.isa)),
      decoder(isa),
      tracks_unknowns(options.tracks_unknowns),
      xlen(isa.xlen()),
      xlen_mask(low_mask(xlen)),
      isa_is_closed(options.isa_is_stated),
      has_vectors(options.has_vectors) {
  uint64_t named = 0;
  for (const std::string& extension : isa.extensions()) {
    named |= features_of(extension);
    has_vectors |= is_vector_extension(extension);
    has_custom |= extension.starts_with('x');
    has_unmodelled |= features_of(extension) == 0 && !adds_no_instruction(extension) &&
                      !is_vector_extension(extension) && !extension.starts_with('x');
  }
  has_zfinx = isa.has("zfinx") || isa.has("zdinx");
  if (!isa_is_closed) named = 0;

  // Older ISA strings leave out Zicsr and Zifencei, and other extensions borrow instructions.
  const uint64_t unsaid = isa_is_closed && !has_unmodelled ? has_zicsr | has_zifencei : UINT32_MAX;
  features = {named | unsaid, named | ~unsaid};
  if (has_zfinx || options.flen.value_or(64) == 0 || core.flen.value_or(64) == 0) {
    features = features.completed_by({0, has_f | has_d});
  }
  features = stating(features, has_user, core.user_mode);
  features = stating(features, has_supervisor, core.supervisor_mode);
  if (!tracks_unknowns) features = Bits::of(features.value);

  const bool only_single = !may_have(has_d) || core.flen == 32U || options.flen == 32U;
  flen = only_single && !surely_has(has_d) ? 32 : 64;
  csrs = make_csr_rules(*this);
}

uint32_t Design::needs(const isa::Instruction& instruction) {
  const std::string_view name = instruction.base->name;
  uint32_t features =
      features_of(instruction.opcode->extension) | features_of(instruction.base->extension);
  if (instruction.length == 2) features |= has_zca;
  if (name.starts_with("mul")) features &= ~has_divide;
  if (instruction.base->group == isa::Group::atomic) {
    features = name.starts_with("amo") ? has_amos : has_reservations;
  }
  return names_upper_register(instruction) ? features | has_upper_registers
                                           : features & ~has_upper_registers;
}

bool Design::may_have(const isa::Instruction& instruction) const {
  if (is_vector(instruction.bits)) return has_vectors;
  const bool always_illegal = instruction.bits == 0 || instruction.bits == UINT32_MAX;
  // A vendor may put its instructions outside the space that is set aside for them.
  return (has_custom || has_unmodelled) && !always_illegal;
}

bool is_vector(uint32_t bits) {
  const uint32_t major = field(bits, 6, 0);
  const uint32_t width = field(bits, 14, 12);
  const bool transfers = major == 0x07 || major == 0x27;
  return major == 0x57 || major == 0x77 || (transfers && (width == 0 || width >= 5));
}

}  // namespace hartline::model
