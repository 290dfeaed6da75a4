#include "jobs/live/rvfi_probe.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "jobs/programs.h"

namespace hartline::jobs {
namespace {

void deposit_word(trace::Signal& port, size_t index, unsigned width, const RvfiProbe::Word& word) {
  if (port.present) port.deposit(index * width, width, {.low = word, .high = {}});
}

}  // namespace

void check_absent_ports(std::span<const std::string> absent,
                        std::span<const std::string_view> names) {
  for (const std::string& name : absent) {
    if (std::find(names.begin(), names.end(), name) == names.end())
      throw Error(ErrorCode::usage, "ABSENT: " + unknown_name("optional port", name, names));
  }
}

RvfiProbe::RvfiProbe(const LiveOptions& options, const Shape& shape) : shape_(shape) {
  if (shape.nret > trace::RvfiDecoder::channel_limit ||
      shape.nmem > trace::RvfiDecoder::operation_limit) {
    throw Error(ErrorCode::limit, fmt::format("NRET is at most {}, and NMEM at most {}",
                                              trace::RvfiDecoder::channel_limit,
                                              trace::RvfiDecoder::operation_limit));
  }
  bind_ports();
  check_ = std::make_unique<LiveCheck>(
      options, "rvfi",
      trace::Description{.fields = ports_.fields() | trace::has_time, .slots = shape.nret});
  decoders_.resize(options.harts);
  start_decoders();
}

void RvfiProbe::bind_ports() {
  constexpr size_t standard_count = 19;
  std::vector<std::string_view> optional(port_names.begin(), port_names.end());
  optional.insert(optional.end(), {"gpr_rdata", "gpr_wdata"});
  std::erase(optional, "insn");
  std::erase(optional, "pc_rdata");
  for (std::string& name : shape_.absent) {
    if (name.starts_with("rvfi_")) name.erase(0, name.find('_') + 1);
  }
  check_absent_ports(shape_.absent, optional);

  const auto bind = [&](std::string_view name) {
    const bool is_absent =
        std::find(shape_.absent.begin(), shape_.absent.end(), name) != shape_.absent.end();
    return is_absent ? nullptr : ports_.bind(name);
  };
  for (size_t index = 0; index < (shape_.is_cv32e40x ? port_names.size() : standard_count);
       ++index) {
    if (trace::Signal* signal = bind(port_names.at(index))) bound_.emplace_back(index, signal);
  }
  if (shape_.is_cv32e40x) {
    for (const std::string_view name : {"gpr_rmask", "gpr_rdata", "gpr_wmask", "gpr_wdata"})
      bind(name);
    ports_.trap.width = trace::rvfi_bits::trap_width;
  }
  for (const std::string& name : shape_.csrs) {
    const size_t before = ports_.csrs.size();
    const std::string stem = "csr_" + lower_case(name);
    for (const char* part : {"_rmask", "_wmask", "_rdata", "_wdata"}) {
      if (isa::csr_number(lower_case(name))) ports_.bind(stem + part)->width = shape_.xlen;
    }
    if (ports_.csrs.size() == before)
      throw Error(ErrorCode::usage,
                  fmt::format("CSRS: {} is no CSR, or is there twice", excerpt(name)));
  }
}

void RvfiProbe::start_decoders() {
  trace::RvfiOptions options{stated_isa(check_->options(), check_->program())
                                 .value_or(likely_rvfi_isa(ports_, shape_.xlen)),
                             1, shape_.nmem, shape_.first_hart};
  for (std::unique_ptr<trace::RvfiDecoder>& decoder : decoders_) {
    decoder = std::make_unique<trace::RvfiDecoder>(
        ports_, options, check_->space(), *check_,
        [this](const trace::Gap& gap) { check_->report(gap); });
    ++options.hart;
  }
}

void RvfiProbe::set_csr(size_t index, const std::array<Word, 4>& rmask_wmask_rdata_wdata) {
  trace::RvfiPorts::Csr& csr = ports_.csrs.at(index);
  const auto& [rmask, wmask, rdata, wdata] = rmask_wmask_rdata_wdata;
  csr.rmask.low = rmask;
  csr.wmask.low = wmask;
  csr.rdata.low = rdata;
  csr.wdata.low = wdata;
  has_extras_ = true;
}

void RvfiProbe::set_register(bool is_write, unsigned index, const Word& value) {
  deposit_word(is_write ? ports_.gpr_wmask : ports_.gpr_rmask, index, 1, {1, 0});
  deposit_word(is_write ? ports_.gpr_wdata : ports_.gpr_rdata, index, shape_.xlen, value);
  has_extras_ = true;
}

void RvfiProbe::set_access(unsigned operation, const std::array<Word, 6>& addr_masks_data_err) {
  accesses_.emplace_back(operation, addr_masks_data_err);
  has_extras_ = true;
}

void RvfiProbe::take_with_extras(unsigned hart, uint8_t slot, uint64_t time) {
  const unsigned xlen = shape_.xlen;
  const std::array<std::pair<trace::Signal*, unsigned>, 6> memory{{{&ports_.mem_addr, xlen},
                                                                   {&ports_.mem_rmask, xlen / 8},
                                                                   {&ports_.mem_wmask, xlen / 8},
                                                                   {&ports_.mem_rdata, xlen},
                                                                   {&ports_.mem_wdata, xlen},
                                                                   {&ports_.mem_err, 1}}};
  for (const auto& [operation, words] : accesses_) {
    for (size_t part = 0; part < memory.size(); ++part)
      deposit_word(*memory.at(part).first, operation, memory.at(part).second, words.at(part));
  }
  decoders_.at(hart)->take({.time = time, .first_slot = slot});

  for (const auto& [port, width] : memory) port->set(0);
  for (trace::RvfiPorts::Csr& csr : ports_.csrs) csr.rmask.low = csr.wmask.low = {};
  ports_.gpr_rmask.low = ports_.gpr_wmask.low = {};
  accesses_.clear();
  has_extras_ = false;
}

/// In a file, an x in one of these is a value that was not traced. From a core it is a fault.
const char* RvfiProbe::unknown_port() const {
  if (ports_.trap.low.bits != 0 || ports_.halt.low.bits != 0) return nullptr;
  const auto has_x = [](const trace::Signal& port, unsigned width) {
    return port.present && !is_whole(port.slice(0, width));
  };
  if (has_x(ports_.insn, (ports_.insn.low.bits & 3) == 3 ? 32 : 16)) return "insn";
  if (has_x(ports_.pc_wdata, shape_.xlen)) return "pc_wdata";
  return has_x(ports_.mode, 2) ? "mode" : nullptr;
}

void RvfiProbe::refuse_unknown(unsigned hart, std::string_view port) {
  decoders_.at(hart)->gap({}, fmt::format("rvfi_{} has x or z", port));
}

void RvfiProbe::reset() {
  for (uint32_t hart = 0; hart < decoders_.size(); ++hart) {
    check_->take(trace::StateChange{.hart = shape_.first_hart + hart,
                                    .cause = trace::StateChange::Cause::reset});
  }
  start_decoders();
}

}  // namespace hartline::jobs
