// What the decoder believes, and what it does when a packet cannot be right.
//
// E-Trace has no checksum: the only test of a packet is that it fits the program, and a damaged one
// may fit by chance. So the last few packets before a fault are withdrawn, and a path taken up
// after a fault is on probation, to be withdrawn whole unless it goes on fitting.

#include <fmt/core.h>

#include <utility>

#include "formats/etrace/decode/decoder.h"

namespace hartline::etrace {
namespace {

constexpr uint64_t spike_reset_vector = 0x1000;

}  // namespace

void Decoder::begin_packet(Stamp stamp) {
  stamp_ = stamp;
  if (state_.probation == 0) {
    backlog_.begin_packet(backlog_.mark());
  } else {
    --state_.probation;
  }
}

void Decoder::count_fit() {
  ++fitted_;
  if (state_.mode_probation > 0 && --state_.mode_probation == 0) state_.other_options = {};
}

void Decoder::confirm() {
  backlog_.confirm();
  state_.probation = 0;
}

void Decoder::begin_probation() {
  if (state_.probation == 0) state_.probation = probation_packets;
}

void Decoder::take_damage(std::string_view why, uint64_t offset) {
  settle(Cause::unknown);
  begin_packet({offset});
  fail(std::string(why));
}

void Decoder::take_truncation(std::string_view why, uint64_t offset) {
  settle(Cause::unknown);
  end_path();
  state_.stopped_at.reset();
  if (backlog_.ends_with_fault()) return;
  add_gap(trace::GapReason::damaged, offset, std::string(why));
}

void Decoder::fail(const std::string& why) {
  if (state_.phase == Phase::lost) return;
  // A capture that starts within a packet may seem to start with a support packet.
  if (state_.phase == Phase::idle && !has_begun_ && state_.options != parameters_.options) {
    state_.other_options = parameters_.options;
    state_.mode_probation = mode_probation_packets;
  }
  backlog_.withdraw();
  if (parameters_.transport.wrap && !has_begun_) {
    add_gap(trace::GapReason::lost, stamp_.offset,
            "the buffer has wrapped over the trace before this");
  } else if (!backlog_.ends_with_fault()) {
    add_gap(trace::GapReason::damaged, stamp_.offset, why);
  }
  confirm();
  drop_path(Phase::lost);
  state_.stopped_at.reset();
  if (state_.mode_probation == 0) return;
  std::swap(state_.options, state_.other_options);
  tables_ = Tables(state_.options, parameters_.iaddress_lsb_p);
}

void Decoder::fail_walk(Stop stop, const Goal& goal) {
  const Position& at = state_.position;
  std::string why;
  switch (stop) {
    case Stop::unexpected_jump: why = fmt::format("no address for the jump at {:#x}", at.pc); break;
    case Stop::unreported_branch:
      why = fmt::format("no outcome for the branch at {:#x}", at.pc);
      break;
    case Stop::endless: why = "the path is caught in a loop that has no way out"; break;
    default:
      why = at.outcomes() == 0
                ? fmt::format("no outcome for the branch at {:#x}", goal.address)
                : fmt::format("branch outcomes are left over after the jump at {:#x}",
                              backlog_.back().back().pc);
  }
  fail("the packet does not fit the program: " + why);
}

void Decoder::leave_images(uint64_t pc) {
  std::string message = fmt::format("address {:#x} is in no image", pc);
  if (state_.mode_probation > 0) return fail(message);
  if (program_.has_contexts() && state_.scope.context) {
    message += fmt::format(" of context {:#x}", *state_.scope.context);
  }
  message += pc == spike_reset_vector ? "; if this is Spike's boot ROM, add --core spike"
                                      : "; add the code there with --elf or --bin";
  add_gap(trace::GapReason::no_image, stamp_.offset, std::move(message));
  drop_path(Phase::blind);
  begin_probation();  // The address itself may be damaged.
}

void Decoder::add_gap(trace::GapReason reason, uint64_t offset, std::string message) {
  state_.stopped_at.reset();
  backlog_.add(trace::Gap{hart_, reason, offset, std::move(message)});
}

void Decoder::drop_path(Phase phase) {
  state_.phase = phase;
  state_.position = {};
  state_.adjoins = false;
  state_.loose_context.reset();
}

}  // namespace hartline::etrace
