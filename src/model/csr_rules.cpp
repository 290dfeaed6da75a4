// Which CSRs a core has and what their bits do: what the ISA allows, narrowed by its description.

#include "model/design.h"

namespace hartline::model {
namespace {

using Presence = CsrRule::Presence;
namespace csr = isa::csr;
namespace status = isa::mstatus;

constexpr uint64_t every_bit = ~uint64_t{0};

constexpr uint64_t letter(char extension) {
  return uint64_t{1} << (extension - 'a');
}

class RuleMaker {
 public:
  explicit RuleMaker(const Design& design)
      : design_(design),
        core_(design.core),
        top_bit_(uint64_t{1} << (design.xlen - 1)),
        extended_(!design.isa_is_closed || design.has_custom || design.has_unmodelled),
        rules_(csr::count, CsrRule{.presence = Presence::optional, .changing = every_bit}) {}

  std::vector<CsrRule> make() {
    add_status();
    add_identity();
    add_trap_handling();
    add_counters();
    add_protection();
    add_debug();
    const uint32_t floats = design_.has_zfinx ? 0U : has_f;
    add(csr::fflags, {.needs = floats, .writable = 0x1f});
    add(csr::frm, {.needs = floats, .writable = 7});
    add(csr::fcsr, {.needs = floats, .writable = 0xff});
    add(csr::jvt, {.needs = has_zcmt, .open = ~uint64_t{0x3f}});
    for (uint16_t number = 0; number < csr::count; ++number) finish(number, rules_[number]);
    return std::move(rules_);
  }

 private:
  void add(unsigned number, CsrRule rule, Presence presence = Presence::present) {
    rule.presence = presence;
    rule.modelled = true;
    rules_[number] = rule;
  }

  void add_optional(unsigned number, const CsrRule& rule) { add(number, rule, Presence::optional); }

  void add_upper_half(unsigned number, const CsrRule& rule) {
    add(number, rule, design_.xlen == 32 ? Presence::optional : Presence::absent);
  }

  /// Bits that are writable if the core has a feature, and 0 if not.
  void give(CsrRule& rule, Feature feature, uint64_t bits) const {
    if (design_.may_have(feature))
      (design_.surely_has(feature) ? rule.writable : rule.optional) |= bits;
  }

  void add_status() {
    CsrRule rule{.writable = status::mie | status::mpie | status::mpp};
    give(rule, has_user, status::mprv | status::tw);
    give(rule, has_supervisor,
         status::sie | status::spie | status::spp | status::mxr | status::tsr);
    give(rule, has_f, status::fs);
    const bool pages = core_.paging && !core_.paging->empty();
    if (design_.may_have(has_supervisor)) {
      (pages ? rule.writable : rule.optional) |= status::sum | status::tvm;
    }
    if (design_.has_vectors) rule.writable |= status::vs;

    // The model is little-endian and has one XLEN, so a run leaves these as they are.
    uint64_t others = 0;
    if (design_.may_have(has_user)) others |= status::ube;
    if (design_.may_have(has_supervisor)) others |= status::fs | status::vs | uint64_t{1} << 36;
    if (extended_) others |= status::vs | 3 << 23 | uint64_t{0x1f} << 38;
    if (design_.tracks_unknowns) rule.optional |= (others | uint64_t{1} << 37) & ~rule.writable;
    if (extended_ && design_.tracks_unknowns) rule.changing = design_.has_custom ? status::xs : 0;

    if (design_.xlen == 64) {
      for (const auto& [mode, xl] :
           {std::pair{has_user, status::uxl}, {has_supervisor, status::sxl}}) {
        if (!design_.may_have(mode)) continue;
        const Bits rv64 = Bits::of(0xa'0000'0000);
        rule.always = rule.always.with(xl, design_.surely_has(mode) ? rv64 : rv64.doubting(xl));
      }
    }
    rule.always.known &= ~top_bit_;
    rule.at_reset = {0, status::mie | status::mprv};
    add(csr::mstatus, rule);
    add(csr::sstatus, {.needs = has_supervisor});
    add_upper_half(csr::mstatush, {.optional = design_.tracks_unknowns ? 0x7f0U : 0U});
  }

  void add_identity() {
    uint64_t letters = design_.isa.has("e") ? letter('e') : letter('i');
    for (const auto& [feature, name] : {std::pair{has_divide, 'm'},
                                        {has_amos, 'a'},
                                        {has_f, 'f'},
                                        {has_d, 'd'},
                                        {has_zca, 'c'},
                                        {has_user, 'u'},
                                        {has_supervisor, 's'}}) {
      if (design_.may_have(feature)) letters |= letter(name);
    }
    const uint64_t base = design_.xlen == 32 ? top_bit_ >> 1 : top_bit_;
    // It may read as 0, so nothing of it is sure.
    add(csr::misa, {.open = design_.tracks_unknowns ? low_mask(26) : 0,
                    .always = {base | letters, ~(3 * (top_bit_ >> 1) | low_mask(26))}});
    for (const uint16_t number : {csr::mvendorid, csr::marchid, csr::mimpid, csr::mconfigptr}) {
      add_optional(number, {.always = {}});
    }
    add(csr::mhartid, {.always = {}});
  }

  void add_trap_handling() {
    const uint64_t supervisor_interrupts = design_.may_have(has_supervisor) ? 0x222 : 0;
    const uint64_t more = design_.tracks_unknowns ? ~low_mask(12) | (extended_ ? 0x444 : 0) : 0;
    const uint64_t interrupts = 0x888 | supervisor_interrupts | more;
    add(csr::mie, {.optional = interrupts});
    add(csr::mip, {.optional = supervisor_interrupts, .changing = interrupts});
    add(csr::sie, {.needs = has_supervisor});
    add(csr::sip, {.needs = has_supervisor, .changing = interrupts});
    add(csr::medeleg, {.needs = has_supervisor, .optional = ~(uint64_t{1} << 11)});
    add(csr::mideleg, {.needs = has_supervisor,
                       .optional = design_.tracks_unknowns ? every_bit : supervisor_interrupts,
                       .open = extended_ && design_.tracks_unknowns ? 0x1444U : 0U});

    for (const auto& [scratch, needs] :
         {std::pair{csr::mscratch, 0U}, {csr::sscratch, has_supervisor}}) {
      const unsigned base = scratch & 0xf00U;
      add(base + 0x05, {.needs = needs, .open = every_bit});  // tvec
      add(base + 0x06,
          {.needs = needs != 0 ? needs : has_user, .optional = UINT32_MAX});  // counteren
      add(scratch, {.needs = needs, .writable = every_bit});
      add(scratch + 1U, {.needs = needs, .writable = ~uint64_t{1}});      // epc
      add(scratch + 2U, {.needs = needs, .open = every_bit});             // cause
      add(scratch + 3U, {.needs = needs, .writable = every_bit});         // tval
      add_optional(base + 0x0a, {.needs = needs != 0 ? needs : has_user,  // envcfg
                                 .optional = design_.tracks_unknowns ? every_bit : 1});
    }
    add_upper_half(csr::menvcfgh,
                   {.needs = has_user, .optional = design_.tracks_unknowns ? every_bit : 0});
    // Older versions of the manual have these without their mode, and no `mcounteren` at all.
    for (const uint16_t number : {csr::medeleg, csr::mideleg, csr::mcounteren}) {
      CsrRule& rule = rules_[number];
      if (!design_.tracks_unknowns) continue;
      if (number == csr::mcounteren || !design_.surely_has(has_supervisor))
        rule.presence = Presence::optional;
      rule.needs = 0;
    }
  }

  void add_counters() {
    add_optional(csr::mcountinhibit, {.optional = 5, .open = UINT32_MAX & ~7U});
    for (unsigned index = 0; index < 32; ++index) {
      const CsrRule counter{.changing = every_bit};
      const bool named = design_.isa.has(index < 3 ? "zicntr" : "zihpm") && index != 1;
      for (const unsigned base : {csr::mcycle, csr::cycle}) {
        if (base == csr::mcycle && index == 1) continue;
        add(base + index, counter, named ? Presence::present : Presence::optional);
        add_upper_half(base + index + csr::upper_half, counter);
        if (named && design_.xlen == 32)
          rules_[base + index + csr::upper_half] = rules_[base + index];
      }
      if (index >= 3) {
        add(csr::mcountinhibit + index, {.open = design_.tracks_unknowns ? every_bit : 0},
            named ? Presence::present : Presence::optional);
      }
    }
  }

  void add_protection() {
    // A core holds at least the page numbers of the memory that it has.
    const uint64_t low_pages = low_mask(20);
    add(csr::satp, {.needs = has_supervisor,
                    .writable = low_pages | (design_.xlen == 32 ? top_bit_ : ~low_mask(60)),
                    .optional = ~low_pages});

    const unsigned entries = core_.pmp_entries.value_or(design_.tracks_unknowns ? 64 : 16);
    for (unsigned entry = 0; entry < 64; ++entry) {
      const bool sure = core_.pmp_entries && entry < entries;
      const uint64_t address = entry < entries ? low_mask(54) : 0;
      add(csr::pmpaddr0 + entry,
          {.writable = sure ? address & low_mask(30) : 0,
           .optional = sure ? address : 0,
           .open = sure ? 0 : address},
          sure ? Presence::present : Presence::optional);
      if (entry % 4 != 0) continue;

      CsrRule config;
      for (unsigned byte = 0; byte < design_.xlen / 8 && entry + byte < entries; ++byte) {
        (sure ? config.writable : config.open) |= uint64_t{0x9f} << 8 * byte;
      }
      config.at_reset = {0, 0x9898'9898'9898'9898};  // unlocked and off
      const bool odd_on_rv64 = design_.xlen == 64 && entry % 8 != 0;
      add(csr::pmpcfg0 + entry / 4, config,
          odd_on_rv64 ? Presence::absent : rules_[csr::pmpaddr0 + entry].presence);
    }
  }

  void add_debug() {
    const Presence triggers =
        core_.triggers.value_or(0) > 0 ? Presence::present : Presence::optional;
    for (const uint16_t number : {csr::tselect, csr::tdata1, csr::tdata2}) {
      add(number, {.open = core_.triggers == 0U ? 0 : every_bit}, triggers);
    }
    namespace dcsr = isa::dcsr;
    CsrRule control{.writable = dcsr::step | dcsr::ebreakm | dcsr::prv,
                    .open = dcsr::stepie | 3 << 9 | dcsr::mprven | 1 << 5 | 0xf << 16,
                    .changing = dcsr::nmip,
                    .always = {4U << 28, ~(uint64_t{0xf} << 28 | 7 << 24 | dcsr::cause)},
                    .at_reset = {dcsr::prv, dcsr::prv | dcsr::step | 0xf << 12 | dcsr::cause}};
    give(control, has_user, dcsr::ebreaku);
    give(control, has_supervisor, dcsr::ebreaks);
    add(csr::dcsr, control);
    add(csr::dpc, {.writable = ~uint64_t{1}});
    add_optional(csr::dscratch0, {.writable = every_bit});
    add_optional(csr::dscratch1, {.writable = every_bit});
  }

  void narrow(CsrRule& rule, const cores::CsrTraits& traits) const {
    if (!rule.modelled) {
      rule = {.modelled = true, .open = every_bit};
    }
    rule.presence = Presence::present;
    rule.needs = 0;
    if (traits.writable) {
      const uint64_t fixed = ~*traits.writable;
      rule.always = rule.always.with((rule.writable | rule.optional) & fixed, Bits::of(0));
      rule.always = rule.always.doubting(traits.reset ? 0 : rule.open & fixed);
      rule.writable = *traits.writable;
      rule.optional = rule.open = 0;
    }
    rule.changing |= traits.changing;
  }

  void finish(uint16_t number, CsrRule& rule) const {
    if (rule.presence == Presence::optional) {
      if (core_.optional_csrs) {
        rule.presence =
            core_.optional_csrs->contains(number) ? Presence::present : Presence::absent;
      } else if (!design_.tracks_unknowns) {
        rule.presence = rule.modelled ? Presence::present : Presence::absent;
      }
    }
    if (core_.irq_pc && !csr::is_counter(number)) rule.presence = Presence::absent;

    const auto traits = core_.csrs.find(number);
    const bool described = traits != core_.csrs.end();
    if (described) narrow(rule, traits->second);
    const uint64_t set_by_hardware = number == csr::mstatus ? top_bit_ | status::mpp
                                     : number == csr::dcsr  ? isa::dcsr::cause | isa::dcsr::prv
                                                            : 0;
    if (described && traits->second.reset) {
      rule.at_reset = Bits::of(*traits->second.reset);
      rule.always = rule.at_reset;
    } else if (rule.at_reset == Bits::of(0)) {
      rule.at_reset = {};
    }
    const bool holds_trap = (number & 0xcfc) == 0x040 && (number & 3) != 0;
    rule.always = rule.always.doubting(rule.writable | rule.optional | rule.open | set_by_hardware |
                                       rule.changing | (holds_trap ? ~uint64_t{0} : 0));
    rule.at_reset = rule.always.completed_by(rule.at_reset).doubting(rule.changing);

    for (uint64_t* mask : {&rule.writable, &rule.optional, &rule.open, &rule.changing}) {
      *mask &= design_.xlen_mask;
    }
    rule.optional &= ~rule.writable & ~rule.open;
    for (Bits* bits : {&rule.always, &rule.at_reset}) {
      *bits = (design_.tracks_unknowns ? *bits : Bits::of(bits->value)) & design_.xlen_mask;
    }
  }

  const Design& design_;
  const cores::Core& core_;
  uint64_t top_bit_;
  bool extended_;  // the core may have fields that the model does not know
  std::vector<CsrRule> rules_;
};

}  // namespace

std::vector<CsrRule> make_csr_rules(const Design& design) {
  return RuleMaker(design).make();
}

}  // namespace hartline::model
