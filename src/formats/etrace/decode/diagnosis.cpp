#include "formats/etrace/decode/diagnosis.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "formats/etrace/decode/stream_decoder.h"
#include "formats/etrace/settings.h"
#include "hartline/error.h"

namespace hartline::etrace {
namespace {

using program::Program;

/// Fewer packets than this may fit by chance.
constexpr uint64_t convincing = 8;

/// How a set of parameters fares on the sample.
struct Trial {
  uint64_t fitted = 0;
  uint64_t packets = 0;
  std::vector<trace::Gap> faults;

  /// A fault costs more than it loses, so that fitting by chance after each sync earns nothing.
  [[nodiscard]] int64_t score() const {
    return static_cast<int64_t>(fitted) - 2 * static_cast<int64_t>(faults.size());
  }
};

struct Candidate {
  Parameters parameters;
  std::string_view isa = {};  // empty for the program's own
};

/// Among ways to share out the same number of bits, the least is the likeliest.
size_t oddity(const Parameters& given, const Parameters& other) {
  const auto odd = [](unsigned now, unsigned was, std::initializer_list<unsigned> usual) {
    return now == was || std::find(usual.begin(), usual.end(), now) != usual.end() ? 0U : 6U;
  };
  return 2 * differences(given, other).size() +
         (other.options.time_bits() > given.options.time_bits() ? 1 : 0) +
         odd(other.privilege_width_p, given.privilege_width_p, {2, 3}) +
         odd(other.context_bits(), given.context_bits(), {0, 8, 16, 32, 64}) +
         odd(other.options.time_bits(), given.options.time_bits(), {0, 16, 32, 64});
}

/// One likeliest choice of privilege, time and context widths for each place that a sync packet's
/// address could start at.
std::vector<Parameters> header_variants(const Parameters& given) {
  std::map<unsigned, std::pair<size_t, Parameters>> by_total;
  const auto consider = [&](unsigned privilege, unsigned time, unsigned context) {
    Parameters other = given;
    other.privilege_width_p = privilege;
    if (time != given.options.time_bits()) other.options.notime_p = time == 0;
    if (time != 0) other.options.time_width_p = time;
    if (context != given.context_bits()) other.nocontext_p = context == 0;
    if (context != 0) other.context_width_p = context;
    const std::pair entry(oddity(given, other), other);
    const auto [place, added] = by_total.try_emplace(privilege + time + context, entry);
    if (entry.first < place->second.first) place->second = entry;
  };
  for (const unsigned privilege : std::set{given.privilege_width_p, 1U, 2U, 3U}) {
    for (unsigned width = 0; width <= 64; ++width) {
      for (const unsigned time : std::set{given.options.time_bits(), 0U, 32U, 64U})
        consider(privilege, time, width);
      consider(privilege, width, given.context_bits());
    }
  }
  std::vector<Parameters> variants;
  variants.reserve(by_total.size());
  for (const auto& [total, entry] : by_total) variants.push_back(entry.second);
  return variants;
}

class Doctor {
 public:
  Doctor(std::span<const uint8_t> head, const Parameters& given, const Program& program,
         std::optional<uint32_t> only_source)
      : given_(given), program_(program), only_source_(only_source) {
    MemorySource source(head);
    sample_.fill(source, head.size());
    if (head.size() >= diagnosis_size) sample_.cut(sample_.end() - Window::lookahead);
  }

  std::optional<Diagnosis> diagnose() {
    const Trial first = run({given_});
    if (first.faults.empty()) return std::nullopt;
    best_ = {given_};
    best_trial_ = first;
    search();

    const trace::Gap& fault = first.faults.front();
    const bool cured = best_trial_.faults.size() < first.faults.size() &&
                       std::all_of(best_trial_.faults.begin(), best_trial_.faults.end(),
                                   [](const trace::Gap& gap) { return gap.offset == 0; });
    const bool enough =
        best_trial_.fitted >= convincing ||
        (cured && best_trial_.fitted > 0 && 2 * best_trial_.fitted + 3 >= best_trial_.packets);
    if (enough && (cured || best_trial_.score() > 4 * std::max<int64_t>(first.score(), 1))) {
      return Diagnosis{true, fmt::format("the parameters do not fit this trace (byte {}: {}). It "
                                         "decodes with{}",
                                         fault.offset, cause_of(fault), remedy())};
    }
    if (first.score() >= static_cast<int64_t>(convincing) || first.fitted * 2 > first.packets ||
        !has_entry_points_)
      return std::nullopt;
    return Diagnosis{false,
                     "decoding fails at once, and no other parameters fit: check that the program "
                     "is the very one that ran, and the address at which it was loaded"};
  }

 private:
  /// The message without its remedy, which would mislead here.
  static std::string_view cause_of(const trace::Gap& gap) {
    return std::string_view(gap.message).substr(0, gap.message.find(';'));
  }

  [[nodiscard]] Trial run(const Candidate& candidate) const {
    std::optional<Program> other;
    if (!candidate.isa.empty()) {
      other.emplace(std::vector(program_.images().begin(), program_.images().end()),
                    isa::Isa::parse(candidate.isa));
    }
    StreamDecoder decoder(candidate.parameters, other ? *other : program_, block_walker(),
                          only_source_);
    trace::NullSink sink;
    // Under the wrong parameters, any packet may seem to count billions of branches.
    decoder.run(sample_, sink, [] { return false; });
    decoder.flush(sink, true);
    Findings findings = decoder.take_findings();
    std::erase_if(findings.gaps, [](const trace::Gap& gap) { return !is_fault(gap.reason); });
    uint64_t packets = 0;
    for (const uint64_t count : findings.packets) packets += count;
    return {decoder.fitted(), packets, std::move(findings.gaps)};
  }

  void consider(const Candidate& candidate) {
    Trial trial;
    try {
      trial = run(candidate);
    } catch (const Error&) {
      return;  // Under these parameters the stream is past some limit.
    }
    if (trial.score() > best_trial_.score() ||
        (trial.score() == best_trial_.score() && best_.isa.empty() && candidate.isa.empty() &&
         oddity(given_, candidate.parameters) < oddity(given_, best_.parameters))) {
      best_ = candidate;
      best_trial_ = std::move(trial);
    }
  }

  /// The layout of a sync packet first, since nothing decodes without it; then one at a time the
  /// things that only other packets show.
  void search() {
    for (const Framing framing :
         std::set{given_.transport.framing, Framing::reference, Framing::encap, Framing::siemens}) {
      // The standard encapsulation reads all that the reference flow writes.
      if (framing == Framing::reference && given_.transport.framing == Framing::encap) continue;
      const std::vector<PayloadView> syncs = sync_payloads(framing);
      has_entry_points_ |= framing == given_.transport.framing && !syncs.empty();
      for (Parameters other : header_variants(given_)) {
        other.transport.framing = framing;
        for (const unsigned width : std::set{given_.iaddress_width_p, 32U, program_.xlen()}) {
          other.iaddress_width_p = width;
          for (other.iaddress_lsb_p = 0; other.iaddress_lsb_p <= 2; ++other.iaddress_lsb_p) {
            if (!finds_code(syncs, other)) continue;
            consider({other});
            Parameters flipped = other;
            flipped.options.full_address = !other.options.full_address;
            consider({flipped});
          }
        }
      }
    }
    vary(&Parameters::ecause_width_p, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 31, 32, 63, 64});
    vary(&Parameters::iaddress_width_p, {32, 34, 39, 40, 41, 48, 56, 57, 64});
    vary_modes();
    for (const std::string_view isa :
         {"rv32gc", "rv64gc", "rv32imc_zcmp_zcmt", "rv64imc_zcmp_zcmt"}) {
      if (!best_trial_.faults.empty()) consider({best_.parameters, isa});
    }
  }

  /// What a support packet need not announce.
  void vary_modes() {
    for (const auto flag : {&Options::sijump, &Options::irets}) {
      Parameters other = best_.parameters;
      other.options.*flag = !(other.options.*flag);
      if (!best_trial_.faults.empty()) consider({other});
    }
    for (const auto size : {&Options::f0s_width_p, &Options::cache_size_p, &Options::bpred_size_p,
                            &Options::return_stack_size_p, &Options::call_counter_size_p}) {
      Parameters other = best_.parameters;
      if (other.options.*size == 0 && size != &Options::f0s_width_p) continue;
      for (other.options.*size = 0; other.options.*size <= 12; ++(other.options.*size)) {
        if (!best_trial_.faults.empty()) consider({other});
      }
    }
  }

  void vary(unsigned Parameters::*member, std::initializer_list<unsigned> values) {
    Parameters other = best_.parameters;
    for (const unsigned value : values) {
      other.*member = value;
      if (!best_trial_.faults.empty()) consider({other});
    }
  }

  /// The first few. They are found under the widest parameters, which refuse the fewest packets.
  [[nodiscard]] std::vector<PayloadView> sync_payloads(Framing framing) const {
    Parameters widest = given_;
    widest.transport.framing = framing;
    widest.nocontext_p = widest.options.notime_p = false;
    widest.context_width_p = widest.options.time_width_p = widest.iaddress_width_p = 64;
    Scanner scanner(widest, [&](uint32_t) -> const Options& { return widest.options; });
    std::vector<PayloadView> payloads;
    while (payloads.size() < convincing) {
      const std::optional<Frame> frame = scanner.next(sample_);
      if (!frame) break;
      if (frame->type == Frame::Type::packet && frame->packet.kind() == Kind::sync) {
        payloads.push_back(frame->payload);
      }
    }
    return payloads;
  }

  [[nodiscard]] bool finds_code(std::span<const PayloadView> syncs,
                                const Parameters& parameters) const {
    const AddressRule rule(parameters, program_.needs_sign_extension(parameters.iaddress_width_p));
    return std::any_of(syncs.begin(), syncs.end(), [&](PayloadView payload) {
      const std::optional<Packet> sync = read_packet(payload, parameters, parameters.options);
      return sync && program_.space(sync->context)
                         .holds(rule.pc(sync->address << parameters.iaddress_lsb_p));
    });
  }

  [[nodiscard]] std::string remedy() const {
    std::string flags;
    for (const std::string& assignment : differences(given_, best_.parameters)) {
      flags += " --set " + assignment;
    }
    if (best_.parameters.transport.framing != given_.transport.framing) {
      flags += fmt::format(" --framing {}", framing_name(best_.parameters.transport.framing));
    }
    if (!best_.isa.empty()) flags += fmt::format(" --isa {}", best_.isa);
    return flags;
  }

  const Parameters& given_;
  const Program& program_;
  std::optional<uint32_t> only_source_;
  Window sample_;
  Candidate best_;
  Trial best_trial_;
  bool has_entry_points_ = false;
};

}  // namespace

std::optional<Diagnosis> diagnose(std::span<const uint8_t> head, const Parameters& parameters,
                                  const Program& program, std::optional<uint32_t> only_source) {
  return Doctor(head, parameters, program, only_source).diagnose();
}

}  // namespace hartline::etrace
