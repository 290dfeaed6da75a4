#include "formats/spike/line.h"
#include "formats/spike/reader.h"

namespace hartline::spike {

bool recognise(std::span<const uint8_t> head) {
  return survey(head).fields != 0;
}

trace::Description survey(std::span<const uint8_t> head) {
  using namespace trace;
  Description description;
  bool narrow = false;
  bool wide = false;
  bool cva6 = false;
  bool modern = false;
  Line line;
  for_each_line(head, [&](std::string_view text) {
    const LineKind kind = line.parse(text);
    if (kind != LineKind::fetch && kind != LineKind::commit) return;
    // Older versions sign-extend the pcs of RV32, whose boot ROM loads its target with `lw`.
    narrow |= line.pc_digits == 8 || (line.pc == 0x100c && line.bits == 0x0182a283);
    description.fields |= has_instruction;
    if (kind == LineKind::fetch) {
      cva6 |= line.from_cva6;
      description.fields |= trap_fields;
      return;
    }
    narrow |= line.x_digits == 8;
    wide |= line.x_digits == 16;
    modern |= line.hart.has_value();
    description.fields |= has_privilege | has_x_writes | has_f_writes;
    for (const Register& write : line.writes) {
      if (write.file == RegisterFile::csr) description.fields |= has_csr_writes;
      if (write.file == RegisterFile::v) description.fields |= has_v_writes;
    }
    if (!line.accesses.empty()) description.fields |= has_addresses | has_store_data;
  });
  if (modern && !cva6) {
    description.fields |= has_v_writes | has_csr_writes | has_addresses | has_store_data;
  }
  if (cva6) description.fields &= ~(has_interrupts | has_tval);
  if (description.fields != 0) description.xlen = narrow && !wide ? 32 : 64;
  return description;
}

}  // namespace hartline::spike
