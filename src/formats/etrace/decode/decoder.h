// From packets to events: what each packet says about the path, and what to do when it cannot be
// so.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "formats/etrace/decode/walker.h"
#include "program/program.h"

namespace hartline::etrace {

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

  /// All that later packets depend on: decoders in equal states do the same from there on.
  struct State {
    Phase phase = Phase::idle;
    Options options;
    trace::Scope scope;
    Position position;
    uint64_t address = 0;  ///< The last one reported, which differences are relative to.
    uint64_t newest = 0;   ///< The pc of the last instruction known to have retired.

    /// The path came to the reported address without a jump. It may yet come to it again with one,
    /// and the next packet tells which of the two was meant (RVET.7.79).
    bool tentative = false;
    /// The last packet gave `newest` again, and has not been followed: encoders do that to mark
    /// the end of the trace, and the next packet tells if this is so.
    bool restated = false;
    /// The packet before that one was tentative or restated too.
    bool looping = false;
    std::optional<LooseContext> loose_context;
    std::optional<uint64_t> stopped_at;  ///< The offset of the packet that ended tracing.

    /// How many more packets must fit before the path since a fault is believed.
    unsigned probation = 0;
    /// The same for a change of mode in mid-stream, which damage can counterfeit. Until then each
    /// fault swaps the options with `other_options`.
    unsigned mode_probation = 0;
    Options other_options;

    bool operator==(const State&) const = default;
  };

  Decoder(const Parameters& parameters, const program::Program& program, const Walker& walker);

  void take(const Packet& packet, uint64_t offset);

  /// Consecutive packets, whose offsets count from `offset`.
  void take(std::span<const Brief> briefs, uint64_t offset);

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

 private:
  // Packets (decoder.cpp)
  void take_ordinary(const Brief& brief, Flags flags);
  void take_while_blind(const Brief& brief);
  void take_sync(const Packet& packet);
  void take_trap(const Packet& packet);
  void take_context(const Packet& packet);
  void take_support(const Packet& packet);
  void change_mode(const Options& options);
  bool follow_to_sync(const Packet& packet);
  trace::Step locate_trap(const Packet& packet, const trace::Trap& trap);

  // The path (decoder_path.cpp)
  void start_at(const Packet& packet);
  void enter(const trace::Scope& scope, std::optional<uint64_t> time, bool continues);
  void apply_loose_context();
  void follow_reported(Flags flags);
  bool conclude(Stop stop, const Goal& goal);
  void follow_restated();
  void end_at_restated();
  bool go_round();
  bool mark_idle_loop();
  const program::PlacedInstruction* release();
  void end_path();
  void note_newest();
  [[nodiscard]] Goal goal_at(Goal::Type type, uint64_t address, std::optional<uint64_t> context);
  [[nodiscard]] program::BlockFinder& finder_for(std::optional<uint64_t> context);
  [[nodiscard]] Stop walk(const Goal& goal);
  [[nodiscard]] trace::Scope scope_of(const Packet& packet) const;
  [[nodiscard]] std::optional<uint64_t> time_of(const Packet& packet) const;
  [[nodiscard]] uint64_t address_of(const Packet& packet) const;

  // Faults (decoder_faults.cpp)
  void begin_packet();
  void count_fit();
  void confirm();
  void begin_probation();
  void fail(const std::string& why);
  void fail_walk(Stop stop, const Goal& goal);
  void leave_images(uint64_t pc);
  void add_gap(trace::GapReason reason, uint64_t offset, std::string message);
  void drop_path(Phase phase);

  Parameters parameters_;
  const program::Program& program_;
  const Walker& walker_;
  AddressRule rule_;
  std::unordered_map<const program::AddressSpace*, program::BlockFinder> finders_;
  program::BlockFinder* finder_ = nullptr;  // for the state's context
  State state_;
  Backlog backlog_;
  uint64_t offset_ = 0;  // of the packet in hand
  uint64_t fitted_ = 0;
};

}  // namespace hartline::etrace
