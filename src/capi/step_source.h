// From the C API's structures to events.
#pragma once

#include "hartline/hartline.h"
#include "jobs/live/check.h"
#include "trace/log_reading.h"

namespace hartline::capi {

/// Throws at a bit that this release does not know.
trace::Description description_of(uint32_t carries);

/// Each function throws if what it is given is malformed.
class StepSource {
 public:
  StepSource(uint32_t carries, jobs::LiveCheck& check);

  void retire(const hartline_step* step);
  void trap(const hartline_step* step, bool is_interrupt, uint64_t cause, uint64_t tval);
  void change(uint32_t hart, const hartline_register* writes, size_t write_count,
              const hartline_access* stores, size_t store_count);

 private:
  [[nodiscard]] bool has(uint32_t bits) const { return (carries_ & bits) != 0; }
  void fill(const hartline_step* from);
  void send();
  std::span<const trace::Register> convert(const hartline_register* from, size_t count,
                                           std::vector<trace::Register>& to) const;
  std::span<const trace::Access> convert(uint32_t hart, const hartline_access* from, size_t count,
                                         uint32_t data);

  uint32_t carries_;
  jobs::LiveCheck& check_;
  uint64_t xlen_mask_;
  isa::DecodeCache instructions_;
  trace::HartStates<trace::ScopeAnnouncer> scopes_;
  trace::Event event_;
  trace::Step& step_;
  // They only grow.
  std::vector<trace::Register> reads_;
  std::vector<trace::Register> writes_;
  std::vector<trace::Access> accesses_;
};

}  // namespace hartline::capi
