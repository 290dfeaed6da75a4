#include "formats/etrace/encode/tracer.h"

#include <fmt/core.h>

#include <utility>

namespace hartline::etrace {
namespace {

constexpr uint8_t debug_mode = 4;

bool is_uninferable(Itype itype) {
  return itype == Itype::trap_return || itype == Itype::function_return ||
         (itype >= Itype::uninferable && static_cast<unsigned>(itype) % 2 == 0);
}

/// RVET.4.25 has `sijump` ignored for a return.
bool is_sequential(const Retired& jump, const Options& options) {
  return options.sijump && jump.sijump && is_uninferable(jump.itype) &&
         jump.itype != Itype::trap_return && jump.itype != Itype::function_return;
}

}  // namespace

Tracer::Tracer(const Parameters& parameters, Packer& packer, Outlet& outlet, Notices& notices)
    : parameters_(parameters),
      options_(parameters.options),
      packer_(packer),
      outlet_(outlet),
      notices_(notices) {}

void Tracer::enter(const Retired& now) {
  if (!entered_) entered_ = is_traced(now) && now.retires() && send_entry(now);
}

void Tracer::step(const Retired& now, const Retired& next) {
  calm_ = false;
  if (!is_traced(now)) return;
  if (!now.retires()) {
    take_trap(now);
    if (!next.qualified) stop(now, Sent::nothing);
    return;
  }

  const bool synced = std::exchange(entered_, false) || send_entry(now);
  if (!synced && is_branch(now.itype)) packer_.add_branch(now.address, now.outcome());
  const Sequel sequel = sequel_of(now, next, synced);
  const Sent sent = synced ? Sent::sync : report(now, next, sequel);
  advance(now, next.address, sequel, next.ctype == Ctype::discontinuity);
  if (sequel == Sequel::stop) return stop(now, sent);

  calm_ = sequel == Sequel::plain && !context_due_ &&
          parameters_.controls.resync_mode <= ResyncMode::packets && is_settled();
}

bool Tracer::is_settled() const {
  return !(after_implicit_return_ && options_.irets) && !stretch_.is_full() &&
         !outlet_.has_lost() && !is_resync_due({});
}

[[gnu::flatten]] bool Tracer::pass_eventful(const Retired& now, uint64_t next_address) {
  const bool branches = is_branch(now.itype);
  if (is_trap(now.itype) ||
      (branches ? packer_.is_nearly_full() : hides_failed_return(now, next_address))) {
    return false;
  }
  if (branches) packer_.add_branch(now.address, now.outcome());
  if (jump_) {
    outlet_.set_time(now.time);
    report_jump(now, false, Sequel::plain);
  }
  advance(now, next_address, Sequel::plain);
  calm_ = is_settled();
  return true;
}

bool Tracer::is_traced(const Retired& now) {
  outlet_.set_time(now.time);
  if (outlet_.has_lost()) {
    tracing_ = entered_ = calm_ = false;
    if (outlet_.recover()) {
      packer_.send_support(QualStatus::trace_lost, parameters_.controls.data_tracing);
    }
  }
  if (now.qualified && !outlet_.has_lost()) return true;
  // Should its handler be traced, that begins with a trap packet (RVET.7.26).
  trap_ = is_trap(now.itype) ? std::optional(now) : std::nullopt;
  return false;
}

/// A trap that retires nothing. Its packet waits for the handler, unless the EPC would be lost.
void Tracer::take_trap(const Retired& now) {
  if (tracing_ && trap_) {
    packer_.send_trap(*trap_, now, false, false);
  } else if (!tracing_ || jump_) {  // RVET.7.37
    packer_.send_trap(now, now, false, !tracing_);
    tracing_ = sync_due_ = true;
    jump_.reset();
    trap_.reset();
    return;
  }
  trap_ = now;
}

/// The packet with a whole address, if one is due.
bool Tracer::send_entry(const Retired& now) {
  if (tracing_ && !trap_ && !sync_due_) {
    context_due_ |= now.ctype == Ctype::imprecise;
    return false;
  }
  if (!tracing_ || trap_) after_traced_ = false;
  if (!trap_) {
    packer_.send_sync(now, !tracing_);
  } else if (packer_.can_lead_to(*trap_, now)) {
    packer_.send_trap(*trap_, now, true, !tracing_);
  } else {
    if (tracing_) packer_.send_trap(*trap_, *trap_, false, false);
    packer_.send_sync(now, !tracing_);
  }
  tracing_ = true;
  sync_due_ = context_due_ = false;
  trap_.reset();
  synced_at_ = now.clock;
  note_packet(now);
  return true;
}

Tracer::Sequel Tracer::sequel_of(const Retired& now, const Retired& next, bool synced) const {
  if (!next.qualified) return Sequel::stop;
  if (is_trap(now.itype) || !next.retires()) return Sequel::trap;

  // Where a decoder could not follow to a sync packet, the trace ends and starts again.
  const bool halts = next.priv == debug_mode && now.priv != debug_mode;
  if (next.priv != now.priv && !halts && !is_uninferable(now.itype)) return Sequel::stop;
  if (next.ctype == Ctype::discontinuity && (synced || next.context == packer_.last_context())) {
    return Sequel::stop;
  }
  if (next.priv == now.priv && next.ctype < Ctype::precise) {
    return wants_resync(now, next) ? Sequel::sync : Sequel::plain;
  }
  const bool seems_implicit =
      now.itype == Itype::function_return && packer_.tables.returns.depth() > 0;
  return synced && seems_implicit ? Sequel::stop : Sequel::sync;
}

/// By the count of packets, a sync comes only after one more packet (RVET.9.25).
bool Tracer::wants_resync(const Retired& now, const Retired& next) const {
  // A decoder that began at a sequentially inferable jump could not infer it.
  if (!is_resync_due(next) || is_sequential(next, options_)) return false;
  if (now.hides_others && (!jump_ || next.context != packer_.last_context())) return false;
  return parameters_.controls.resync_mode != ResyncMode::packets || jump_ || now.notify ||
         context_due_ || packer_.has_branches();
}

Tracer::Sent Tracer::report(const Retired& now, const Retired& next, Sequel sequel) {
  const bool asked = now.notify || stretch_.is_full() || hides_failed_return(now, next.address);
  const bool last = sequel == Sequel::trap || sequel == Sequel::stop ||
                    (sequel == Sequel::sync && must_precede_sync(now, next));
  const bool wanted = asked || last || packer_.is_count_full();
  if (after_implicit_return_ && options_.irets) {
    if (wanted) {
      jump_ = Jump{stretch_.returns() - 1, true};
    } else if (options_.jump_target_cache) {
      packer_.tables.cache.put(now.address);
    }
  }

  if (jump_) {
    const bool precedes_format_3 = sequel == Sequel::sync || is_trap(next.itype) ||
                                   next.priv != now.priv ||
                                   (sequel == Sequel::trap && is_resync_due(next));
    report_jump(now, sequel != Sequel::stop && precedes_format_3, sequel);
    return Sent::jump;
  }
  if (wanted) {
    report_arrival(now, asked, sequel);
    return Sent::arrival;
  }
  if (packer_.is_map_full()) {
    packer_.send_branches();
    note_packet(now);
  } else if (context_due_ && sequel == Sequel::plain) {
    packer_.send_context(now);
    context_due_ = could_seem_arrival_ = false;
  }
  return Sent::nothing;
}

/// A sync packet has no outcomes and no flags, so the way to it must be plain (RVET.9.24).
bool Tracer::must_precede_sync(const Retired& now, const Retired& next) const {
  if (packer_.has_branches() || next.ctype == Ctype::discontinuity) return true;
  if (stretch_.returns() > 0 || flags_.returns) return true;
  if (now.itype == Itype::function_return && options_.implicit_return) return true;
  if (next.priv != now.priv) return next.priv == debug_mode;
  return stretch_.has_passed(next.address, now.address) ||
         (could_seem_arrival_ && next.context != packer_.last_context());
}

/// `irdepth` names the first return from its depth, which this one may not be.
bool Tracer::hides_failed_return(const Retired& now, uint64_t target) const {
  const ReturnStack& stack = packer_.tables.returns;
  return now.itype == Itype::function_return && !options_.irets && stack.depth() > 0 &&
         stack.top() != target && stretch_.has_returned_from(depth());
}

void Tracer::report_jump(const Retired& now, bool updiscon, Sequel sequel) {
  const bool revisits = stretch_.visits(now.address) > 0;
  Flags flags{false, updiscon, jump_->returns};
  flags.updiscon |= is_trap(now.itype) && (revisits || flags.returns);

  const bool cached = options_.jump_target_cache && !jump_->foretold;
  // An index has no `updiscon`, which also tells that a sync packet adjoins.
  // By the draft returns fill the cache, so its entry could not show which return is meant.
  packer_.send_address(now.address, flags,
                       cached && sequel != Sequel::sync && !(options_.irets && flags.returns));
  if (cached) packer_.tables.cache.put(now.address);
  note_packet(now);
  flags_ = flags;
  could_seem_arrival_ = revisits;
}

/// Reports an instruction that is not the target of an uninferable jump. If the path has been there
/// before, other than in an idle loop, a packet for each such time leads the decoder on.
void Tracer::report_arrival(const Retired& now, bool asked, Sequel sequel) {
  const bool recurs = !is_branch(now.itype) && (stretch_.uses_stack() || is_uninferable(now.itype));
  // Only a packet with no `notify` tells that a sync packet adjoins. And with none, the last of the
  // trace might seem only to give an address again.
  Flags flags{.notify = sequel == Sequel::plain ? asked : now.notify && sequel != Sequel::sync};
  flags.notify |= sequel == Sequel::stop && recurs && now.address == packer_.last_address();
  if (options_.irets) {
    if (stretch_.returns() > 0) flags.returns = stretch_.returns();
  } else if (recurs && options_.implicit_return) {
    const bool by_rule =
        stretch_.returns() > 0 &&
        (after_implicit_return_ ? depth() > 0 : returned_since_call_);  // RVET.7.87
    if (by_rule || stretch_.visits(now.address) > 0) {
      flags.returns = depth();
    }
  }
  for (size_t earlier = recurs ? stretch_.visits(now.address, level()) : 0; earlier > 0;
       --earlier) {
    packer_.send_address(now.address, {true, false, flags.returns});
    if (options_.irets) flags.returns = 0;
  }
  packer_.send_address(now.address, flags);
  note_packet(now);
}

/// Does to the tables what the instruction does, and notes what it asks of the next.
void Tracer::advance(const Retired& now, uint64_t next_address, Sequel sequel, bool leaps) {
  const bool sequential = std::exchange(after_traced_, true) && is_sequential(now, options_);
  const uint32_t level_before = level();
  jump_.reset();
  sync_due_ = sequel == Sequel::sync;
  after_implicit_return_ = now.itype == Itype::function_return && take_return(next_address, sequel);
  if (after_implicit_return_) {
    returned_since_call_ = true;
  } else if (is_uninferable(now.itype) && !sequential && !jump_) {
    jump_ = Jump{};
  }
  if (is_trap(now.itype)) trap_ = now;
  const bool pushes = options_.implicit_return &&
                      (now.itype == Itype::inferable_call || now.itype == Itype::uninferable_call);
  if (pushes) {
    packer_.tables.returns.push(now.address + now.size);
    returned_since_call_ = false;
  }

  if (is_branch(now.itype)) {
    stretch_.restart(next_address);
    returned_since_call_ = false;
  } else if (sequel <= Sequel::sync && !closing_ &&
             (now.itype != Itype::none || next_address != now.address + now.size)) {
    using Turn = Stretch::Turn;
    const Turn turn = after_implicit_return_ ? Turn::pop
                      : jump_ || leaps       ? Turn::reported
                      : pushes               ? Turn::push
                                             : Turn::inferred;
    if (stretch_.jump(now.address, level_before, next_address, turn)) warn_of_loop(next_address);
  }
}

void Tracer::warn_of_loop(uint64_t address) {
  notices_.tell(Severity::warning, "idle", [&] {
    return fmt::format("the loop at {:#x} has no branch, so E-Trace cannot count its turns",
                       address);
  });
}

/// True if the decoder can infer where it goes.
bool Tracer::take_return(uint64_t target, Sequel sequel) {
  ReturnStack& stack = packer_.tables.returns;
  const uint32_t returns = stretch_.returns();
  if (stack.depth() == 0) {
    if (options_.irets && returns > 0) jump_ = Jump{returns};
    return false;
  }
  if (sequel != Sequel::plain) {  // A format 3 packet will give the address.
    stack.pop();
    return false;
  }
  const bool foretold = stack.top() == target;
  if (foretold && !(options_.irets && returns == most_irets)) {
    stack.pop();
    return true;
  }
  jump_ = Jump{options_.irets ? returns : depth(), foretold};
  if (options_.irets) stack.pop();  // Version 2.0 leaves the entry there.
  if (!foretold && options_.return_stack_size_p == 0) {
    notices_.tell(Severity::warning, "counter", [&] {
      return fmt::format(
          "a return to {:#x} is not to its caller, which a call counter cannot see; each such is "
          "reported as a return stack would report it",
          target);
    });
  }
  return false;
}

void Tracer::stop(const Retired& now, Sent sent) {
  if (trap_) packer_.send_trap(*trap_, now, false, false);
  const bool for_jump = sent == Sent::jump && !trap_;  // RVET.7.61
  packer_.send_support(for_jump ? QualStatus::ended_ntr : QualStatus::ended_rep, false, !closing_);
  tracing_ = false;
  trap_.reset();
  jump_.reset();
}

void Tracer::close(const Retired& last) {
  closing_ = true;
  if (!is_traced(last)) {
    packer_.send_support(QualStatus::no_change, false, false);
  } else if (options_.uses_tables() || options_.sijump || is_trap(last.itype) || last.notify) {
    step(last, {});
  } else {
    // The reference flow treats the last instruction as any other, and then reports it regardless.
    const uint64_t before = packer_.packets();
    Retired again = last;
    again.ctype = Ctype::unreported;
    const bool jumped = jump_.has_value();
    step(last, again);
    const bool arrived =
        !jumped && !is_branch(last.itype) && sync_due_ && packer_.packets() > before;
    if (!arrived) packer_.send_address(last.address, jumped ? flags_ : Flags{});
    stop(last, Sent::arrival);
  }
  closing_ = calm_ = false;
}

void Tracer::note_packet(const Retired& now) {
  stretch_.restart(now.address + 1);
  flags_ = {};
  could_seem_arrival_ = false;
}

/// As `irdepth` holds it. A full call counter does not fit, and reads as 0.
uint32_t Tracer::depth() const {
  return static_cast<uint32_t>(packer_.tables.returns.depth() & low_mask(options_.irdepth_bits()));
}

}  // namespace hartline::etrace
