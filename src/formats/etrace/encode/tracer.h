// The branch trace algorithm of chapter 9: which instructions are reported, and with what flags.
//
// It sends what the reference algorithm sends, but for traps that retire nothing, each of which it
// reports exactly once; and for a few more packets where a decoder could otherwise go wrong.
#pragma once

#include "formats/etrace/encode/packer.h"
#include "formats/etrace/encode/stretch.h"

namespace hartline::etrace {

class Tracer {
 public:
  Tracer(const Parameters& parameters, Packer& packer, Outlet& outlet, Notices& notices);

  /// Sends the sync or trap packet for `now`, if it has one, ahead of `step`: its data packets
  /// belong between the two.
  void enter(const Retired& now);

  /// Sends the packets for `now`. If `next` is not qualified, tracing stops between them.
  void step(const Retired& now, const Retired& next);

  /// A short cut for `step`, where both instructions retire and are traced, have one privilege, and
  /// raise no other signal. False, with nothing done, if there is more to it.
  bool pass(const Retired& now, uint64_t next_address) {
    if (!calm_) return false;
    if (jump_) return pass_eventful(now, next_address);
    if (is_branch(now.itype) && !packer_.is_nearly_full()) {
      packer_.add_branch(now.address, now.outcome());
      stretch_.restart(next_address);
      returned_since_call_ = false;
    } else if (now.itype != Itype::none || next_address != now.address + now.size) {
      return pass_eventful(now, next_address);
    }
    after_implicit_return_ = false;
    return true;
  }

  /// `last` ends the trace, and the encoder is disabled.
  void close(const Retired& last);

  void warn_of_loop(uint64_t address);

  /// A packet that was not the tracer's may have been lost.
  void check_outlet() { calm_ &= !outlet_.has_lost(); }

 private:
  /// Why the next instruction must be reported.
  struct Jump {
    std::optional<uint32_t> returns = {};  ///< For `irreport`.
    bool foretold = false;                 ///< It is a return that went where the stack said.
  };

  /// What follows the instruction in hand.
  enum class Sequel : uint8_t { plain, sync, trap, stop };

  enum class Sent : uint8_t { nothing, sync, jump, arrival };

  bool pass_eventful(const Retired& now, uint64_t next_address);
  [[nodiscard]] bool is_settled() const;
  bool is_traced(const Retired& now);
  void take_trap(const Retired& now);
  bool send_entry(const Retired& now);
  [[nodiscard]] Sequel sequel_of(const Retired& now, const Retired& next, bool synced) const;
  [[nodiscard]] bool wants_resync(const Retired& now, const Retired& next) const;
  Sent report(const Retired& now, const Retired& next, Sequel sequel);
  [[nodiscard]] bool must_precede_sync(const Retired& now, const Retired& next) const;
  [[nodiscard]] bool hides_failed_return(const Retired& now, uint64_t target) const;
  void report_jump(const Retired& now, bool updiscon, Sequel sequel);
  void report_arrival(const Retired& now, bool asked, Sequel sequel);
  void advance(const Retired& now, uint64_t next_address, Sequel sequel, bool leaps = false);
  bool take_return(uint64_t target, Sequel sequel);
  void stop(const Retired& now, Sent sent);
  void note_packet(const Retired& now);
  [[nodiscard]] uint32_t depth() const;
  [[nodiscard]] uint32_t level() const { return options_.irets ? stretch_.returns() : depth(); }

  [[nodiscard]] bool is_resync_due(const Retired& next) const {
    const Controls& controls = parameters_.controls;
    const uint64_t count =
        controls.resync_mode == ResyncMode::packets ? packer_.packets() : next.clock - synced_at_;
    return count >> controls.resync_max >> 4 != 0;
  }

  const Parameters& parameters_;
  const Options& options_;
  Packer& packer_;
  Outlet& outlet_;
  Notices& notices_;

  bool calm_ = false;  // nothing but `jump_` asks for a packet
  bool tracing_ = false;
  bool closing_ = false;
  bool entered_ = false;
  bool sync_due_ = false;
  bool context_due_ = false;
  std::optional<Retired> trap_;  // not yet reported
  std::optional<Jump> jump_;
  bool after_implicit_return_ = false;
  bool after_traced_ = false;  // the instruction before retired, and the decoder will know it
  uint64_t synced_at_ = 0;

  Stretch stretch_;
  bool returned_since_call_ = false;
  // Of the last packet with an address
  Flags flags_;
  bool could_seem_arrival_ = false;
};

}  // namespace hartline::etrace
