#include "model/state.h"

namespace hartline::model {

bool State::choose(Unknown why) {
  constexpr unsigned most = 32;
  if (!design.tracks_unknowns || inputs == nullptr || effects.choices == most) return false;
  note(why);
  return bit(inputs->choices, effects.choices++);
}

bool State::may_raise(bool usually) {
  if (!design.tracks_unknowns || inputs == nullptr) return usually;
  return !inputs->retires && choose();
}

bool State::option(std::optional<bool> stated, bool usual, const char* setting) {
  if (!stated) return usual != choose();
  if (inputs == nullptr || !inputs->explain || effects.setting != nullptr || !choose())
    return *stated;
  effects.setting = setting;
  return !*stated;
}

bool State::raises(std::optional<bool> stated, bool usual, const char* setting) {
  return stated ? option(stated, usual, setting) : may_raise(usual);
}

bool State::decide(Location location, uint64_t mask) {
  const Bits bits = registers_[location];
  const bool likely = (bits.value & mask) != 0;
  if (bits.is_known(mask)) return likely;
  const bool is_set = likely != choose(Unknown::uninitialised);
  set(location, bits.with(mask, Bits::of(is_set ? mask : 0)), true);
  return is_set;
}

unsigned State::decide_level(Location location, unsigned shift) {
  const Bits bits = registers_[location];
  const Bits level = bits >> shift & 3;
  if (level.is_known()) return static_cast<unsigned>(level.value);

  const auto can_be = [&](unsigned candidate, Feature feature) {
    return level.admits(Bits::of(candidate)) &&
           (registers_[location::features].zeros() & feature) == 0;
  };
  const bool supervisor = can_be(supervisor_level, has_supervisor);
  const bool user = can_be(user_level, has_user);
  unsigned decided = machine_level;
  if (!level.admits(Bits::of(machine_level)) ||
      ((supervisor || user) && choose(Unknown::uninitialised))) {
    decided =
        supervisor && (!user || choose(Unknown::uninitialised)) ? supervisor_level : user_level;
  }
  set(location, bits.with(uint64_t{3} << shift, Bits::of(uint64_t{decided} << shift)), true);
  return decided;
}

bool State::passes(Location location, uint64_t mask, bool wanted) {
  const Bits bits = registers_[location];
  if (((wanted ? bits.zeros() : bits.ones()) & mask) != 0) return false;
  if (bits.is_known(mask)) return true;
  if (may_raise()) return false;
  set(location, bits.with(mask, Bits::of(wanted ? mask : 0)), true);
  return true;
}

}  // namespace hartline::model
