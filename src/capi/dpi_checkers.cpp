// The DPI-C functions of the RVFI and RVVI-TRACE checkers. The handles are those of hartline.h.

#include <fmt/core.h>

#include <cstring>

#include "capi/checker.h"
#include "capi/dpi.h"

using namespace hartline;
using capi::Logic64;

extern "C" {

hartline_checker* hartline_dpi_rvfi_open(const char* options, unsigned xlen, unsigned nret,
                                         unsigned nmem, unsigned first_hart, uint8_t is_cv32e40x,
                                         unsigned ncsr, const char* csrs, const char* absent) {
  return capi::open_handle<hartline_checker>([&](hartline_checker& checker) {
    const jobs::RvfiProbe::Shape shape{xlen,
                                       nret,
                                       nmem,
                                       first_hart,
                                       is_cv32e40x != 0,
                                       capi::words_in(csrs),
                                       capi::words_in(absent)};
    if (shape.csrs.size() != ncsr) {
      throw Error(ErrorCode::usage, fmt::format("NCSR is {}, but CSRS has {}", ncsr,
                                                counted(shape.csrs.size(), "name")));
    }
    checker.rvfi = std::make_unique<jobs::RvfiProbe>(capi::options_in(options), shape);
    jobs::LiveCheck& check = checker.rvfi->check();
    checker.annotator = std::make_unique<jobs::Annotator>(check.isa(), check.space());
    checker.check = &check;
  });
}

void hartline_dpi_rvfi_csr(hartline_checker* checker, unsigned index, const Logic64* rmask,
                           const Logic64* wmask, const Logic64* rdata, const Logic64* wdata) {
  checker->guard.run([&] {
    checker->rvfi->set_csr(index, {rmask->word(), wmask->word(), rdata->word(), wdata->word()});
  });
}

void hartline_dpi_rvfi_register(hartline_checker* checker, uint8_t is_write, unsigned index,
                                const Logic64* value) {
  checker->guard.run([&] { checker->rvfi->set_register(is_write != 0, index, value->word()); });
}

void hartline_dpi_rvfi_access(hartline_checker* checker, unsigned operation, const Logic64* ports) {
  checker->guard.run([&] {
    checker->rvfi->set_access(operation, {ports[5].word(), ports[4].word(), ports[3].word(),
                                          ports[2].word(), ports[1].word(), ports[0].word()});
  });
}

/// `ports` is a concatenation, so the first of them is last.
int hartline_dpi_rvfi_step(hartline_checker* checker, unsigned hart, unsigned slot, uint64_t time,
                           const Logic64* ports) {
  constexpr size_t last = jobs::RvfiProbe::port_names.size() - 1;
  return checker->step([&] {
    checker->rvfi->take(hart, static_cast<uint8_t>(slot), time,
                        [&](size_t index) { return ports[last - index].word(); });
  });
}

/// `fields` has a byte each for, from the lowest: the slot, the mode, the three registers and the
/// two masks.
int hartline_dpi_rvfi_plain(hartline_checker* checker, unsigned hart, uint64_t time, uint64_t order,
                            uint32_t insn, uint64_t fields, uint64_t pc_rdata, uint64_t pc_wdata,
                            uint64_t rs1_rdata, uint64_t rs2_rdata, uint64_t rd_wdata,
                            uint64_t mem_addr, uint64_t mem_rdata, uint64_t mem_wdata) {
  const auto byte = [&](unsigned index) { return static_cast<uint8_t>(fields >> 8 * index); };
  return checker->step([&] {
    checker->rvfi->take_plain(
        hart, byte(0), time,
        {order, pc_rdata, pc_wdata, rs1_rdata, rs2_rdata, rd_wdata, mem_addr, mem_rdata, mem_wdata,
         insn, byte(1), byte(2), byte(3), byte(4), byte(5), byte(6)});
  });
}

int hartline_dpi_rvfi_unknown_valid(hartline_checker* checker, unsigned hart) {
  return checker->step([&] { checker->rvfi->refuse_unknown(hart, "valid"); });
}

int hartline_dpi_rvfi_reset(hartline_checker* checker) {
  return checker->step([&] { checker->rvfi->reset(); });
}

void hartline_dpi_annotate(hartline_checker* checker, uint64_t pc, uint32_t bits,
                           uint32_t* disassembly, uint32_t* function) {
  checker->guard.run([&] {
    const jobs::Annotator::Note& note = checker->annotator->note(pc, bits);
    std::memcpy(disassembly, note.disassembly.data(), sizeof note.disassembly);
    std::memcpy(function, note.function.data(), sizeof note.function);
  });
}

hartline_checker* hartline_dpi_rvvi_open(const char* options, unsigned ilen, unsigned flen,
                                         unsigned vlen, unsigned slots, const char* absent) {
  return capi::open_handle<hartline_checker>([&](hartline_checker& checker) {
    checker.rvvi = std::make_unique<jobs::RvviProbe>(
        capi::options_in(options),
        jobs::RvviShape{.ilen = ilen, .flen = flen, .vlen = vlen, .slots = slots},
        capi::words_in(absent));
    checker.check = &checker.rvvi->check();
  });
}

void hartline_dpi_rvvi_event(hartline_checker* checker, unsigned hart, unsigned slot,
                             const Logic64* signals) {
  checker->guard.run([&] {
    checker->rvvi->add({hart, static_cast<uint8_t>(slot), signals[6].value(), signals[5].value(),
                        signals[4].value(), signals[3].value(), signals[2].value(),
                        signals[1].value(), signals[0].value()});
  });
}

void hartline_dpi_rvvi_write(hartline_checker* checker, unsigned file, unsigned index,
                             unsigned word, const Logic64* value) {
  checker->guard.run([&] {
    checker->rvvi->add_write(static_cast<trace::RegisterFile>(file), static_cast<uint16_t>(index),
                             word, value->value());
  });
}

void hartline_dpi_rvvi_net(hartline_checker* checker, const char* name, uint64_t value) {
  checker->guard.run([&] { checker->rvvi->set_net(name, value); });
}

int hartline_dpi_rvvi_cycle(hartline_checker* checker, uint64_t time) {
  return checker->step([&] { checker->rvvi->end_cycle(time); });
}

}  // extern "C"
