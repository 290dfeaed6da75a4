#include "formats/qemu/line.h"

#include "trace/line_scanner.h"

namespace hartline::qemu {
namespace {

using trace::LineScanner;

bool parse_hart(LineScanner& scan, Line& line) {
  uint64_t hart = 0;
  if (!scan.decimal(hart, UINT32_MAX)) return false;
  line.hart = static_cast<uint32_t>(hart);
  return true;
}

/// "0: 0x7f00 [base/pc/flags".
bool parse_entry(LineScanner& scan, Line& line) {
  uint64_t base = 0;
  return parse_hart(scan, line) && scan.take(": ") && scan.hex(line.host) != 0 && scan.take(" [") &&
         scan.hex(base) != 0 && scan.take('/') && (line.pc_digits = scan.hex(line.pc)) != 0 &&
         scan.take('/');
}

bool parse_trap(LineScanner& scan, Line& line) {
  uint64_t async = 0;
  uint64_t cause = 0;
  uint64_t tval = 0;
  if (!(scan.take("hart:") && parse_hart(scan, line) && scan.take(", async:") &&
        scan.decimal(async, 1) && scan.take(", cause:") && scan.hex(cause) != 0 &&
        scan.take(", epc:") && scan.hex(line.pc) != 0 && scan.take(", tval:") &&
        scan.hex(tval) != 0 && scan.take(','))) {
    return false;
  }
  line.trap = {.cause = cause, .interrupt = async != 0};
  if (async == 0) line.trap.tval = tval;
  return true;
}

bool parse_privilege(LineScanner& scan, Line& line) {
  uint64_t level = 0;
  if (!scan.decimal(level, 3)) return false;
  line.privilege = static_cast<isa::Privilege>(scan.take("; Virt: 1") ? level + 5 : level);
  return true;
}

}  // namespace

LineKind Line::parse(std::string_view text) {
  LineScanner scan(text);
  const auto judge = [&](bool good, LineKind kind, std::string_view what) {
    if (!good) fault = scan.expected(what);
    return good ? kind : LineKind::malformed;
  };
  scan.skip_blanks();
  if (scan.take("Trace ")) {
    if (scan.peek() < '0' || scan.peek() > '9') return LineKind::foreign;
    return judge(parse_entry(scan, *this), LineKind::entry, "'Trace CPU: HOST [BASE/PC/FLAGS]'");
  }
  if (scan.at_end() || scan.take("--------")) return LineKind::nothing;
  if (scan.take("IN:")) return LineKind::translation;
  if (scan.take("Priv: ")) {
    return judge(parse_privilege(scan, *this), LineKind::privilege, "a privilege level");
  }
  if (scan.take("riscv_cpu_do_interrupt: ")) {
    return judge(parse_trap(scan, *this), LineKind::trap, "a hart, async, cause, epc and tval");
  }
  if (scan.take("Stopped execution of TB chain before ")) {
    return judge(scan.hex(host) != 0 && scan.take(" ["), LineKind::withdrawn, "a host address");
  }
  if (scan.take("cpu_io_recompile: rewound execution of TB to ")) {
    return judge(scan.hex(pc) != 0, LineKind::rewound, "a pc");
  }
  pc_digits = scan.hex(pc);
  if (pc_digits < 8 || !scan.take(':')) return LineKind::foreign;
  scan.skip_blanks();
  const unsigned digits = scan.hex(bits);
  return judge(digits >= ((bits & 3) == 3 ? 8U : 4U) && scan.at_word_end(), LineKind::instruction,
               "instruction bits");
}

}  // namespace hartline::qemu
