#include "isa/names.h"

#include <fmt/core.h>

#include <array>
#include <map>

#include "base/text.h"
#include "isa/csr.h"

namespace hartline::isa {
namespace {

using Names = std::array<std::string_view, 32>;

constexpr Names x_registers = {"zero", "ra", "sp", "gp", "tp",  "t0",  "t1", "t2", "s0", "s1", "a0",
                               "a1",   "a2", "a3", "a4", "a5",  "a6",  "a7", "s2", "s3", "s4", "s5",
                               "s6",   "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6"};

constexpr Names f_registers = {"ft0", "ft1", "ft2",  "ft3",  "ft4", "ft5", "ft6",  "ft7",
                               "fs0", "fs1", "fa0",  "fa1",  "fa2", "fa3", "fa4",  "fa5",
                               "fa6", "fa7", "fs2",  "fs3",  "fs4", "fs5", "fs6",  "fs7",
                               "fs8", "fs9", "fs10", "fs11", "ft8", "ft9", "ft10", "ft11"};

/// CSRs with consecutive numbers. A dash holds the place of a number that has no name.
struct CsrRow {
  unsigned first;
  std::string_view names;
};

constexpr auto csr_rows = std::to_array<CsrRow>({
    {0x001, "fflags frm fcsr"},
    {0x008, "vstart vxsat vxrm - - - - vcsr - ssp - - - seed - jvt"},
    {0x100, "sstatus - - - sie stvec scounteren - - - senvcfg"},
    {0x114, "sieh"},
    {0x120, "scountinhibit"},
    {0x140, "sscratch sepc scause stval sip"},
    {0x14d, "stimecmp - - siselect sireg sireg2 sireg3 siph sireg4 sireg5 sireg6"},
    {0x15c, "stopei stimecmph"},
    {0x180, "satp srmcfg"},
    {0x200, "vsstatus - - - vsie vstvec"},
    {0x214, "vsieh"},
    {0x240, "vsscratch vsepc vscause vstval vsip"},
    {0x24d, "vstimecmp - - vsiselect vsireg vsireg2 vsireg3 vsiph vsireg4 vsireg5 vsireg6"},
    {0x25c, "vstopei vstimecmph"},
    {0x280, "vsatp"},
    {0x300, "mstatus misa medeleg mideleg mie mtvec mcounteren mtvt mvien mvip menvcfg"},
    {0x310, "mstatush - medelegh midelegh mieh - - - mvienh mviph menvcfgh"},
    {0x320, "mcountinhibit mcyclecfg minstretcfg"},
    {0x340, "mscratch mepc mcause mtval mip mnxti - mintthresh - - mtinst mtval2"},
    {0x350, "miselect mireg mireg2 mireg3 miph mireg4 mireg5 mireg6"},
    {0x35c, "mtopei"},
    {0x5a8, "scontext"},
    {0x600, "hstatus - hedeleg hideleg hie htimedelta hcounteren hgeie hvien hvictl henvcfg"},
    {0x612, "hedelegh hidelegh - htimedeltah - - hvienh - henvcfgh"},
    {0x643, "htval hip hvip hviprio1 hviprio2 - - htinst"},
    {0x655, "hviph hviprio1h hviprio2h"},
    {0x680, "hgatp"},
    {0x6a8, "hcontext"},
    {0x721, "mcyclecfgh minstretcfgh"},
    {0x740, "mnscratch mnepc mncause - mnstatus - - mseccfg"},
    {0x757, "mseccfgh"},
    {0x7a0, "tselect tdata1 tdata2 tdata3 tinfo tcontrol - - mcontext - mscontext"},
    {0x7b0, "dcsr dpc dscratch0 dscratch1"},
    {0xb00, "mcycle - minstret"},
    {0xb80, "mcycleh - minstreth"},
    {0xc00, "cycle time instret"},
    {0xc20, "vl vtype vlenb"},
    {0xc80, "cycleh timeh instreth"},
    {0xda0, "scountovf"},
    {0xdb0, "stopi"},
    {0xe12, "hgeip"},
    {0xeb0, "vstopi"},
    {0xf11, "mvendorid marchid mimpid mhartid mconfigptr"},
    {0xfb0, "mtopi mintstatus"},
});

/// CSRs named by a stem, an index and a suffix, at `base` plus the index.
struct CsrFamily {
  unsigned base;
  unsigned first;
  unsigned last;
  std::string_view stem;
  std::string_view suffix = {};
};

constexpr auto csr_families = std::to_array<CsrFamily>({
    {0x10c, 0, 3, "sstateen"},
    {0x30c, 0, 3, "mstateen"},
    {0x31c, 0, 3, "mstateen", "h"},
    {0x320, 3, 31, "mhpmevent"},
    {0x3a0, 0, 15, "pmpcfg"},
    {0x3b0, 0, 63, "pmpaddr"},
    {0x60c, 0, 3, "hstateen"},
    {0x61c, 0, 3, "hstateen", "h"},
    {0x720, 3, 31, "mhpmevent", "h"},
    {0xb00, 3, 31, "mhpmcounter"},
    {0xb80, 3, 31, "mhpmcounter", "h"},
    {0xc00, 3, 31, "hpmcounter"},
    {0xc80, 3, 31, "hpmcounter", "h"},
});

constexpr auto exceptions = std::to_array<std::string_view>({
    "instruction address misaligned",
    "instruction access fault",
    "illegal instruction",
    "breakpoint",
    "load address misaligned",
    "load access fault",
    "store/AMO address misaligned",
    "store/AMO access fault",
    "ecall from U mode",
    "ecall from S mode",
    "ecall from VS mode",
    "ecall from M mode",
    "instruction page fault",
    "load page fault",
    "",
    "store/AMO page fault",
    "double trap",
    "",
    "software check",
    "hardware error",
    "instruction guest-page fault",
    "load guest-page fault",
    "virtual instruction",
    "store/AMO guest-page fault",
});

constexpr auto interrupts = std::to_array<std::string_view>({
    "",
    "supervisor software",
    "virtual supervisor software",
    "machine software",
    "",
    "supervisor timer",
    "virtual supervisor timer",
    "machine timer",
    "",
    "supervisor external",
    "virtual supervisor external",
    "machine external",
    "supervisor guest external",
    "counter overflow",
});

/// The word at `index` among those that spaces part, or nothing.
std::string_view word_at(std::string_view words, unsigned index) {
  for (; index > 0; --index) {
    const size_t space = words.find(' ');
    if (space == std::string_view::npos) return {};
    words.remove_prefix(space + 1);
  }
  return words.substr(0, words.find(' '));
}

}  // namespace

std::string privilege_name(Privilege privilege) {
  switch (privilege) {
    case Privilege::user: return "U";
    case Privilege::supervisor: return "S";
    case Privilege::machine: return "M";
    case Privilege::debug: return "D";
    case Privilege::virtual_user: return "VU";
    case Privilege::virtual_supervisor: return "VS";
  }
  return std::to_string(static_cast<unsigned>(privilege));
}

std::string_view x_register_name(unsigned index) {
  return x_registers.at(index);
}

std::string_view f_register_name(unsigned index) {
  return f_registers.at(index);
}

std::string csr_name(unsigned number) {
  for (const CsrFamily& family : csr_families) {
    if (number >= family.base + family.first && number <= family.base + family.last) {
      return fmt::format("{}{}{}", family.stem, number - family.base, family.suffix);
    }
  }
  for (const CsrRow& row : csr_rows) {
    if (number < row.first) break;
    const std::string_view name = word_at(row.names, number - row.first);
    if (name.size() > 1) return std::string(name);
  }
  return fmt::format("{:#x}", number);
}

std::optional<uint16_t> csr_number(std::string_view name) {
  static const auto numbers = [] {
    std::map<std::string, uint16_t, std::less<>> all;
    for (uint16_t number = 0; number < csr::count; ++number) {
      if (std::string each = csr_name(number); !each.starts_with("0x"))
        all.emplace(std::move(each), number);
    }
    return all;
  }();
  if (const auto found = numbers.find(name); found != numbers.end()) return found->second;
  const uint64_t number =
      name.starts_with("0x") ? parse_number(name).value_or(csr::count) : csr::count;
  return number < csr::count ? std::optional(static_cast<uint16_t>(number)) : std::nullopt;
}

std::string cause_name(uint64_t cause, bool interrupt) {
  if (interrupt) {
    return cause < interrupts.size() && !interrupts[cause].empty()
               ? fmt::format("{} interrupt", interrupts[cause])
               : fmt::format("interrupt {}", cause);
  }
  return cause < exceptions.size() && !exceptions[cause].empty()
             ? std::string(exceptions[cause])
             : fmt::format("exception {}", cause);
}

}  // namespace hartline::isa
