// From packets to events: what each packet says about the path, and what to do when it cannot be
// so.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <unordered_map>

#include "formats/etrace/decode/walker.h"
#include "program/program.h"

namespace hartline::etrace {

/// Where a packet is in its stream.
struct Stamp {
  uint64_t offset = 0;
  std::optional<uint64_t> time = {};  ///< Its transport's timestamp.

  bool operator==(const Stamp&) const = default;
};

/// The instruction trace of one hart.
class Decoder {
 public:
  enum class Phase : uint8_t {
    idle,       ///< Tracing has not begun, or has ended.
    following,  ///< The position is known.
    trapped,    ///< A trap has been reported and its handler has not.
    blind,      ///< The path is in no image, but reported addresses still add up.
    lost,       ///< After damage, until a packet gives a whole address.
  };

  /// A context packet, which does not say where on the path it applies.
  struct LooseContext {
    std::optional<uint64_t> context;
    std::optional<uint64_t> time;

    bool operator==(const LooseContext&) const = default;
  };

  /// A packet of format 0, 1 or 2.
  struct Report {
    Brief brief;  ///< With the whole address.
    Flags flags;
    Stamp stamp;

    bool operator==(const Report&) const = default;
  };

  /// With the tables, all that later packets depend on. The tables are empty after a sync packet,
  /// so decoders in equal states there do the same from there on.
  struct State {
    Phase phase = Phase::idle;
    Options options = {};
    trace::Scope scope = {};
    Position position = {};
    uint64_t address = 0;  ///< The last one reported, which differences are relative to.
    uint64_t newest = 0;   ///< The pc of the last instruction known to have retired.

    /// The path may come to a reported address first without a jump and then with one. The next
    /// packet tells which of the two was meant (RVET.7.79), so until then a report is held.
    std::optional<Report> held = {};
    /// It gives the same address again, as encoders do to mark the end of the trace.
    std::optional<Report> repeat = {};
    /// The instruction reported is the last before the next packet, if that is of format 3.
    bool adjoins = false;
    std::optional<LooseContext> loose_context = {};
    std::optional<uint64_t> stopped_at = {};  ///< The offset of the packet that ended tracing.

    /// How many more packets must fit before the path since a fault is believed.
    unsigned probation = 0;
    /// The same for a change of mode, which damage can counterfeit. Until then each fault swaps
    /// the options with `other_options`.
    unsigned mode_probation = 0;
    Options other_options = {};
    bool has_data = false;  ///< The hart's stream has had a data packet.

    bool operator==(const State&) const = default;
  };

  Decoder(const Parameters& parameters, const program::Program& program, const Walker& walker,
          uint32_t hart = 0);

  void take(const Packet& packet, Stamp stamp);

  /// Consecutive packets, whose offsets count from `offset`.
  void take(std::span<const Brief> briefs, uint64_t offset);

  /// What a data packet says, which keeps its place among the other events.
  void take_data(const trace::Event& event);

  /// The bytes at `offset` are no packet.
  void take_damage(std::string_view why, uint64_t offset);

  /// The stream ends within the packet at `offset`.
  void take_truncation(std::string_view why, uint64_t offset);

  /// The stream has ended, and all that is held is believed.
  void finish();

  /// Forgets everything, as at the start of a stream.
  void reset(const Options& options);

  [[nodiscard]] const State& state() const { return state_; }
  [[nodiscard]] Backlog& backlog() { return backlog_; }

  /// How many packets have led along the program with no fault.
  [[nodiscard]] uint64_t fitted() const { return fitted_; }

  /// Called within a very long packet, to deliver the backlog.
  std::function<void()> drain = {};

 private:
  static constexpr unsigned probation_packets = 16;
  static constexpr unsigned mode_probation_packets = 4;

  /// What the packet after a report shows it to have been sent for.
  enum class Cause : uint8_t {
    jump,
    last,     ///< It is the last instruction before a trap or the end, unless a jump comes first.
    sync,     ///< The same before a sync packet, which need not adjoin it.
    repeat,   ///< A jump, unless it is an instruction that traps.
    unknown,  ///< The next packet is gone.
  };

  // Format 0, 1 and 2 packets (decoder_reports.cpp)
  void take_report(Report report);
  [[nodiscard]] bool repeats_held(const Brief& brief) const;
  void settle(Cause cause, const Packet* sync = nullptr);
  void settle_at_end();
  void follow(const Report& report, Cause cause, const Packet* sync = nullptr);
  void follow_rest(const Report& report, Cause cause, const Packet* sync = nullptr);
  bool use_outcomes(uint64_t keep);
  [[nodiscard]] bool is_arrival(const Goal& goal, Cause cause, const Packet* sync);
  [[nodiscard]] bool leads_to(const Packet& sync);
  void take_while_blind(const Brief& brief);

  // Format 3 packets (decoder.cpp)
  void take_sync(const Packet& packet);
  void take_trap(const Packet& packet);
  void take_context(const Packet& packet);
  void take_support(const Packet& packet);
  void change_mode(const Options& options);
  bool follow_to_sync(const Packet& packet);
  trace::Step locate_trap(const Packet& packet, const trace::Trap& trap);

  // The path (decoder_path.cpp)
  void start_at(const Packet& packet, uint64_t address);
  void anchor();
  void enter(const trace::Scope& scope, std::optional<uint64_t> time, bool continues);
  void apply_loose_context();
  bool conclude(Stop stop, const Goal& goal);
  bool mark_idle_loop();
  struct Released {
    const program::PlacedInstruction* instruction = nullptr;
    bool inferred = true;  ///< The position's pc is now that of the next instruction.
  };
  Released release();
  void end_path();
  void note_newest();
  [[nodiscard]] Goal goal_at(Goal::Type type, uint64_t address, std::optional<uint64_t> context);
  [[nodiscard]] program::BlockFinder& finder_for(std::optional<uint64_t> context);
  [[nodiscard]] Track track();
  Stop walk(Goal& goal) { return walker_.walk(track(), goal); }
  [[nodiscard]] trace::Scope scope_of(const Packet& packet) const;
  [[nodiscard]] std::optional<uint64_t> time_of(const Packet& packet) const;
  [[nodiscard]] uint64_t address_of(const Packet& packet) const;
  [[nodiscard]] std::optional<uint64_t> latest_context() const {
    return state_.loose_context ? state_.loose_context->context : state_.scope.context;
  }
  [[nodiscard]] bool can_resume() const;

  // Faults (decoder_faults.cpp)
  void begin_packet(Stamp stamp);
  void count_fit();
  void confirm();
  void begin_probation();
  void fail(const std::string& why);
  void fail_walk(Stop stop, const Goal& goal);
  void leave_images(uint64_t pc);
  void add_gap(trace::GapReason reason, uint64_t offset, std::string message);
  void drop_path(Phase phase);

  const Parameters& parameters_;
  const program::Program& program_;
  const Walker& walker_;
  uint32_t hart_;
  AddressRule rule_;
  std::unordered_map<const program::AddressSpace*, program::BlockFinder> finders_;
  program::BlockFinder* finder_ = nullptr;  // for the state's context
  State state_;
  Tables tables_;
  Backlog backlog_;
  Stamp stamp_;  // of the packet in hand
  uint64_t fitted_ = 0;
  bool has_begun_ = false;  // a path has been started
};

}  // namespace hartline::etrace
