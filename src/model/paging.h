// Address translation: Sv32, Sv39, Sv48 and Sv57.
#pragma once

#include "model/memory.h"
#include "model/pmp.h"

namespace hartline::model {

enum class Intent : uint8_t { fetch, load, store };

/// The exceptions of an access, with its address as `tval`.
Exception misaligned_fault(Intent intent, const Bits& address);
Exception access_fault(Intent intent, const Bits& address);
Exception page_fault(Intent intent, const Bits& address);

/// The bits of a virtual address under this `satp`: 0 if it does not translate, and absent if its
/// mode is reserved.
std::optional<unsigned> virtual_width(uint64_t satp, unsigned xlen);

/// For U or S mode, with translation on. Absent if the page table is not known. Throws an
/// Exception.
std::optional<uint64_t> walk_page_table(State& state, Memory& memory, uint64_t address,
                                        Intent intent, unsigned privilege);

}  // namespace hartline::model
