// One page of HTML that shows a trace. Its size has a bound, whatever the trace's.
#pragma once

#include "hartline/statistics.h"
#include "views/profile/profile.h"

namespace hartline::views {

/// The sink that notes where traps were taken, and the first gaps.
class Incidents final : public trace::Sink {
 public:
  struct Place {
    std::string cause;
    const program::AddressSpace* space;
    std::optional<uint64_t> epc;

    bool operator<(const Place& other) const {
      return std::tie(cause, epc, space) < std::tie(other.cause, other.epc, other.space);
    }
  };

  void take(const trace::Event& event) override;

  std::map<Place, uint64_t> traps;
  std::vector<trace::Gap> gaps;
};

struct VerdictText {
  bool passes = false;
  std::string summary;
  std::vector<std::string> mismatches;
};

/// `title` is safe to print.
std::string report_page(const std::string& title, const Statistics& statistics,
                        const Profile& profile, const Incidents& incidents,
                        const std::optional<VerdictText>& verdict);

}  // namespace hartline::views
