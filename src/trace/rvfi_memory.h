// Between a step's accesses and registers, and the ports in which RVFI and its logs report them.
#pragma once

#include <vector>

#include "trace/event.h"

namespace hartline::trace {

/// Builds the entry in place, which in a reader's loop is much faster than copying it there.
inline void add_register(std::vector<Register>& list, RegisterFile file, uint64_t index,
                         Value value) {
  Register& added = list.emplace_back();
  added.file = file;
  added.index = static_cast<uint16_t>(index);
  added.value = value;
}

/// One memory operation, with its data and masks starting at `address`.
struct RvfiOperation {
  std::optional<uint64_t> address = {};
  uint8_t rmask = 0;
  uint8_t wmask = 0;
  Value rdata = {};
  Value wdata = {};
  bool error = false;
};

/// Adds a load, then a store, for each run of bytes in the masks. `instruction` may be null.
void add_accesses_of(const RvfiOperation& operation, unsigned xlen,
                     const isa::Instruction* instruction, std::vector<Access>& accesses);

/// Cores leave a sign extension, or more of a register, beside the bytes that a mask names. This
/// keeps them as an attribute, so that a log can be written as the core would write it.
void keep_unmasked_bytes(const RvfiOperation& operation, unsigned xlen,
                         std::vector<Attribute>& attributes);

/// The step's memory operations, each at its exact address and of XLEN at most. False if an access
/// of unknown size was given XLEN's.
bool operations_of(const Step& step, unsigned xlen, std::vector<RvfiOperation>& operations);

/// The write that the `rd` ports show, if any: the last, but that a Zcmp pop shows the stack
/// pointer, and one that returns or traps shows none.
const Register* rvfi_destination(const Step& step, const isa::Instruction* instruction);

std::optional<Value> attribute_of(const Step& step, std::string_view name);

}  // namespace hartline::trace
