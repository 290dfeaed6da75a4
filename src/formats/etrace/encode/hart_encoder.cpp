#include "formats/etrace/encode/hart_encoder.h"

#include <fmt/core.h>

#include <utility>

#include "formats/etrace/settings.h"
#include "program/program.h"

namespace hartline::etrace {
namespace {

constexpr uint32_t most_halfwords = 1U << 16;
constexpr unsigned most_pushed = 13;  // registers, by one instruction

}  // namespace

HartEncoder::HartEncoder(const Parameters& parameters, uint32_t source, Framer& framer,
                         Notices::Listener listener, const program::Program* program)
    : parameters_(parameters),
      program_(program != nullptr && !program->images().empty() ? program : nullptr),
      notices_(std::move(listener), totals_),
      outlet_(parameters_, source, framer, totals_),
      packer_(parameters_, outlet_, notices_),
      tracer_(parameters_, packer_, outlet_, notices_),
      data_(parameters_, packer_, outlet_, notices_),
      qualifier_(parameters.controls) {
  configure();
}

void HartEncoder::configure() {
  Options& options = parameters_.options;
  const Controls& controls = parameters_.controls;
  const auto refuse = [](const std::string& why) { throw Error(ErrorCode::bad_parameter, why); };
  if (const auto why = lacking(options)) refuse(*why);
  if (options.implicit_return && parameters_.port.itype_width_p < 4) {
    refuse("implicit return needs itype_width_p=4");  // RVET.4.41
  }
  if (controls.buffer_size > 0 && controls.buffer_size < 2 * 32) {
    refuse("buffer-size must be 0, or 64 or more");
  }
  if (parameters_.data.split_loads && parameters_.has_reference_data()) {
    refuse("the reference flow's data packets have no split loads; set reference-data=0");
  }
  if (parameters_.support.standard)
    options.resync_disabled |= controls.resync_mode == ResyncMode::off;

  timed_ |= !options.notime_p;
  constexpr uint32_t valid_without_trap = 0xff79;
  plain_itypes_ = valid_without_trap & ~(options.implicit_return ? 1U << 6 : 0);
  packer_.configure();
  data_.restart();
  enabled_ = controls.active && controls.enable;
  if (enabled_) packer_.send_support(QualStatus::no_change);
}

void HartEncoder::reconfigure(const Parameters& parameters) {
  Qualifier qualifier(parameters.controls);
  finish();
  parameters_ = parameters;
  qualifier_ = qualifier;
  configure();
}

void HartEncoder::finish() {
  if (!std::exchange(enabled_, false)) return;
  outlet_.set_bounded(false);
  flush_part();
  if (!now_.accesses.empty()) send_accesses();
  data_.finish();
  // The reference flow's data streams just stop.
  const bool only_data = !parameters_.controls.inst_tracing && !now_.retired.qualified;
  if (!only_data || !parameters_.has_reference_data()) tracer_.close(now_.retired);
  now_.retired = {};
  is_plain_ = false;
  outlet_.set_bounded(true);
}

void HartEncoder::take_any(const IngressCycle& cycle) {
  take_blocks(cycle);
  ++totals_.cycles;
  const Retired& now = now_.retired;
  is_plain_ = now.qualified && now.retires() && !now.notify && now.ctype == Ctype::unreported &&
              ctype_ == Ctype::unreported && now_.accesses.empty() && !part_ && repeats_ == 0 &&
              qualifier_.is_steady() && parameters_.port.retires_p == 1;
}

void HartEncoder::take_blocks(const IngressCycle& cycle) {
  if (!enabled_) return;
  qualifier_.begin_cycle(cycle);
  timed_ |= cycle.time != 0;
  time_ = timed_ ? cycle.time : totals_.cycles;
  if (cycle.halted || cycle.reset) [[unlikely]]
    return pause();

  size_t blocks = 0;
  for (const IngressBlock& block : cycle.blocks) {
    if (block.iretire == 0 && block.itype == Itype::none) break;  // RVET.4.35, RVET.4.48
    take_block(cycle, blocks++);
  }
  if (blocks > 0 || cycle.accesses.empty()) return;
  gather(cycle, 0, 0);
  const bool answers = std::none_of(gathered_.begin(), gathered_.end(),
                                    [](const IngressAccess& access) { return access.dretire; });
  // What comes with no instruction must not overtake the accesses of those that wait.
  constexpr size_t most_waiting = 64;
  if (part_ && (!answers || part_->accesses.size() >= most_waiting)) flush_part();
  std::vector<IngressAccess>& waiting = part_ ? part_->accesses : now_.accesses;
  waiting.insert(waiting.end(), gathered_.begin(), gathered_.end());
  gathered_.clear();
  if (!part_) send_accesses();
}

void HartEncoder::take_block(const IngressCycle& cycle, size_t index) {
  const IngressBlock& block = cycle.blocks[index];
  if (block.itype != Itype::none || block.iretire != 1 || block.ilastsize > 1) check(cycle, index);
  const uint32_t last_size = block.iretire == 0 ? 0 : 2U << block.ilastsize;
  const uint32_t bytes = parameters_.port.retires_p > 1 ? 2 * block.iretire : last_size;
  const uint64_t last = block.iaddr + bytes - last_size;
  halfwords_ += bytes / 2;

  const ResyncMode mode = parameters_.controls.resync_mode;
  const Qualifier::Verdict verdict = qualifier_.judge(cycle, block, last);
  Retired retired{.address = last,
                  .context = cycle.context,
                  .time = time_,
                  .clock = mode == ResyncMode::cycles      ? totals_.cycles
                           : mode == ResyncMode::halfwords ? halfwords_ - last_size / 2
                                                           : 0,
                  .cause = cycle.cause,
                  .tval = cycle.tval,
                  .size = last_size,
                  .itype = block.itype,
                  .priv = parameters_.privilege_width_p > 0 ? cycle.priv : uint8_t{3},
                  .ctype = cycle.ctype != ctype_ || cycle.context != context_
                               ? change_of_context(cycle)
                               : Ctype::unreported,
                  .qualified = verdict.qualified,
                  .sijump = block.sijump,
                  .notify = block.notify || verdict.notify};
  if (last != block.iaddr) {
    take_leading(retired, block.iaddr);
    retired.ctype = Ctype::unreported;
  }
  if (cycle.accesses.empty() && !part_) return push(retired);
  gather(cycle, index, last);
  push_whole(retired);
}

/// The instructions of a block before its last. Without the program only the first is known, which
/// is enough but for a resync that falls between the two (RVET.9.28).
void HartEncoder::take_leading(const Retired& last, uint64_t first) {
  Retired leading = last;
  leading.itype = Itype::none;
  leading.sijump = leading.notify = false;
  for (leading.address = first; leading.address != last.address; leading.address += leading.size) {
    const auto rest = static_cast<uint32_t>(last.address - leading.address);
    const program::Block* code =
        program_ != nullptr ? program_->space(last.context).block_at(leading.address) : nullptr;
    leading.size = code != nullptr ? std::min<uint32_t>(code->front().length, rest) : rest;
    leading.hides_others = code == nullptr && rest > 2;
    if (parameters_.controls.resync_mode == ResyncMode::halfwords) {
      leading.clock = last.clock - rest / 2;
    }
    push_whole(leading);
    leading.ctype = Ctype::unreported;
  }
}

/// The accesses of a block, or of a cycle that has none.
void HartEncoder::gather(const IngressCycle& cycle, size_t index, uint64_t last) {
  const uint64_t first = index < cycle.blocks.size() ? cycle.blocks[index].iaddr : last;
  const auto used = static_cast<size_t>(std::count_if(
      cycle.blocks.begin(), cycle.blocks.end(),
      [](const IngressBlock& block) { return block.iretire != 0 || block.itype != Itype::none; }));
  for (IngressAccess access : cycle.accesses) {
    if (used > 0 && std::min<size_t>(access.dblock, used - 1) != index) continue;
    // RVET.4.127: with enough of its low bits, the instruction within the block is known.
    const uint64_t mask = low_mask(parameters_.data.iaddr_lsbs_width_p);
    const uint64_t pc = first + ((access.iaddr_lsbs - first) & mask);
    const bool exact = used > 0 && last - first <= mask && pc <= last;
    access.dretire =
        access.dretire &&
        qualifier_.admits(cycle, access, exact ? pc : std::min(first, last), exact ? pc : last);
    gathered_.push_back(access);
  }
}

void HartEncoder::check(const IngressCycle& cycle, size_t index) const {
  const IngressBlock& block = cycle.blocks[index];
  const auto itype = static_cast<unsigned>(block.itype);
  const auto refuse = [&](std::string_view why) {
    throw Error(ErrorCode::bad_file, fmt::format("cycle {}, at address {:#x}: {}",
                                                 totals_.cycles + 1, block.iaddr, why));
  };
  if (itype == 7 || itype > 15) refuse(fmt::format("itype {} is reserved", itype));
  if (block.itype == Itype::uninferable && parameters_.options.implicit_return) {
    refuse("itype 6 does not tell calls from returns, which implicit return needs");
  }
  if (block.iretire == 0 && !is_trap(block.itype)) refuse("only a trap may retire nothing");
  if (block.iretire > 0 && block.ilastsize > 3) refuse("ilastsize is more than 3");
  if (parameters_.port.retires_p == 1) {
    if (block.iretire > 1) refuse("iretire is more than 1; set retires_p");
  } else if (block.iretire > most_halfwords ||
             (block.iretire > 0 && block.iretire < 1U << block.ilastsize)) {
    refuse("iretire, in half-words, cannot be that of a block with this ilastsize");
  }
  if (is_trap(block.itype) && index + 1 < cycle.blocks.size()) {  // RVET.4.47
    const IngressBlock& later = cycle.blocks[index + 1];
    if (later.iretire != 0 || later.itype != Itype::none) refuse("a block follows a trap");
  }
}

/// A pulse of `ctype` with the same context asks for the time (RVET.4.57).
Ctype HartEncoder::change_of_context(const IngressCycle& cycle) {
  const bool changed = std::exchange(context_, cycle.context) != cycle.context;
  ctype_ = cycle.ctype;
  const bool reportable =
      (changed && parameters_.context_bits() > 0) || parameters_.options.time_bits() > 0;
  return reportable || (changed && cycle.ctype == Ctype::discontinuity) ? cycle.ctype
                                                                        : Ctype::unreported;
}

/// Makes one instruction of the repeats of a push or pop, and none of one that traps part way.
void HartEncoder::push_whole(const Retired& next) {
  Stage stage{next, std::exchange(gathered_, {})};
  const bool may_repeat = !stage.accesses.empty() && next.size == 2 && next.itype == Itype::none;
  if (part_ && part_->retired.address == next.address && next.ctype == Ctype::unreported) {
    stage.accesses.insert(stage.accesses.begin(), part_->accesses.begin(), part_->accesses.end());
    stage.retired.ctype = part_->retired.ctype;
    stage.retired.notify |= part_->retired.notify;
    part_.reset();
  }
  flush_part();
  constexpr size_t most_parts = 64;
  if (may_repeat && stage.accesses.size() < most_parts) {
    part_ = std::move(stage);
  } else {
    push(stage.retired);
    now_.accesses = std::move(stage.accesses);
  }
}

void HartEncoder::flush_part() {
  if (!part_) return;
  push(part_->retired);
  now_.accesses = std::move(part_->accesses);
  part_.reset();
}

void HartEncoder::push(const Retired& next) {
  Retired& now = now_.retired;
  // With 4 bits of `itype` this cannot be a jump to itself, and so is a repeat (RVET.4.96).
  if (next.address == now.address && now.size == 2 && now.itype == Itype::none && next.retires() &&
      next.ctype == Ctype::unreported && parameters_.port.itype_width_p == 4 &&
      now_.accesses.empty()) [[unlikely]] {
    now.itype = next.itype;
    now.cause = next.cause;
    now.tval = next.tval;
    if (++repeats_ > most_pushed) tracer_.warn_of_loop(now.address);
    return;
  }
  repeats_ = 0;
  if (!now_.accesses.empty()) send_accesses();
  tracer_.step(now, next);
  now = next;
}

void HartEncoder::send_accesses() {
  tracer_.enter(now_.retired);
  if (!now_.retired.qualified) outlet_.set_time(time_);
  for (const IngressAccess& access : now_.accesses) data_.take(access);
  now_.accesses.clear();
  tracer_.check_outlet();
}

/// A hart that is halted or in reset is as one whose instructions do not qualify (RVET.9.11).
void HartEncoder::pause() {
  flush_part();
  push({});
}

}  // namespace hartline::etrace
