// The readers of retirement formats on one thread: speed alone and under `stats`, and memory.

#include <fmt/core.h>

#include <filesystem>

#include "base/output.h"
#include "base/text.h"
#include "bench.h"
#include "jobs/open_trace.h"
#include "measure.h"

namespace hartline::bench {
namespace {

/// How copies of a file make a longer trace.
enum class Joint : uint8_t {
  whole,
  after_first_line,
  after_definitions,  ///< Of a waveform.
};

struct Sample {
  std::string format;
  std::string file;  ///< In the corpus.
  std::string elf = {};
  Joint joint = Joint::whole;
  bool converted = false;  ///< The file is in another format.
  Words settings = {};     ///< For that conversion.
};

std::vector<Sample> format_samples() {
  const std::string kernel = "spike/kernel64.log.zst";
  return {
      {"bluespec", "bluespec/flute_mix.tv.zst"},
      {"bluespec", "bluespec/piccolo_mix.tv.zst"},
      {"spike", kernel},
      {"spike", "spike/jumps64.log.zst"},
      {"rvvi", "public/rvvi-text/vectors.rvvi"},
      {.format = "rvvi", .file = kernel, .converted = true},
      {.format = "rvvi", .file = kernel, .converted = true, .settings = {"rvvi-version=0.5"}},
      {.format = "rvfi", .file = "picorv32/mix.rvfi.csv.zst", .joint = Joint::after_first_line},
      {.format = "rvfi", .file = "cv32e40x/mix.rvfi.csv.zst", .joint = Joint::after_first_line},
      {.format = "vcd", .file = "picorv32/mix.vcd.zst", .joint = Joint::after_definitions},
      {"cv32e40x", "cv32e40x/mix.log.zst", "cv32e40x/mix.elf", Joint::after_first_line},
      {"picorv32", "picorv32/mix.trace", "picorv32/mix.elf"},
      {"qemu", "programs/jumps64.elf"},
      {.format = "spike-csv",
       .file = "programs/kernel64.spike_pc_trace.zst",
       .joint = Joint::after_first_line},
      {.format = "jsonl", .file = kernel, .converted = true},
      {"pcs", "programs/words64.pcs.zst", "programs/words64.elf"},
  };
}

std::string whole_text(const std::string& path) {
  Input input(path);
  std::string text;
  std::vector<uint8_t> chunk(size_t{1} << 20);
  for (size_t got = 0; (got = input.read(chunk)) > 0;) {
    text.append(reinterpret_cast<const char*>(chunk.data()), got);
  }
  return text;
}

/// The start of QEMU's log of a program, which ends in a loop and so never stops by itself.
void record_qemu_log(const std::string& elf, const std::string& path) {
  const std::string script =
      "exec 2>/dev/null; timeout -s KILL 3 qemu-system-riscv64 -M virt -bios none -display none "
      "-serial null -monitor none -nic none -kernel \"$1\" -d in_asm,exec,nochain,int 2>&1 | "
      "head -n 20000";
  run({"sh", "-c", script, "qemu", elf}, path);
}

std::string text_of(const Sample& sample, const Plan& plan) {
  const std::string source = plan.corpus + "/" + sample.file;
  const std::string made = plan.scratch + "/sample";
  if (sample.format == "qemu") {
    record_qemu_log(source, made);
  } else if (sample.converted) {
    convert({.path = source}, {.path = made, .format = sample.format, .settings = sample.settings});
  } else {
    return whole_text(source);
  }
  return whole_text(made);
}

void write_copies(std::string_view text, Joint joint, uint64_t bytes, const std::string& path) {
  size_t head = 0;
  if (joint == Joint::after_first_line) head = text.find('\n') + 1;
  if (joint == Joint::after_definitions) head = text.find('\n', text.find("$enddefinitions")) + 1;
  if (head >= text.size()) throw std::runtime_error("a sample is empty");
  Output file(path, {});
  file.write(text.substr(0, head));
  for (uint64_t done = 0; done < bytes; done += text.size() - head) file.write(text.substr(head));
  file.commit();
}

class StepTally final : public trace::Sink {
 public:
  void take(const trace::Event& event) override {
    steps += std::holds_alternative<trace::Step>(event) ? 1U : 0U;
  }

  uint64_t steps = 0;
};

/// One trace, at one length after another.
class LongTrace {
 public:
  LongTrace(const Sample& sample, const Plan& plan)
      : text_(text_of(sample, plan)),
        joint_(sample.joint),
        report_(plan.scratch + "/peak"),
        options_{.path = plan.scratch + "/long", .format = sample.format},
        command_{HARTLINE_COMMAND, "stats", "-j1", options_.path, "--from", sample.format} {
    if (sample.elf.empty()) return;
    options_.programs = {{.path = plan.corpus + "/" + sample.elf}};
    command_ = command_ + Words{"--elf", options_.programs.front().path};
  }

  /// Returns its true size.
  uint64_t resize(uint64_t bytes) {
    write_copies(text_, joint_, bytes, options_.path);
    return std::filesystem::file_size(options_.path);
  }

  /// Returns the steps.
  [[nodiscard]] uint64_t read() const {
    const jobs::OpenTrace open(options_);
    StepTally tally;
    open.reader->read(tally);
    return tally.steps;
  }

  /// Where one copy meets the next, a reader may see damage, and so give status 1.
  void stats(const Words& under = {}) const {
    run(Words{"sh", "-c", "\"$@\" 2>/dev/null; [ $? -le 1 ]", "stats"} + under + command_);
  }

  /// A child's peak starts from its parent's, so GNU time comes between.
  [[nodiscard]] double peak_mebibytes() const {
    stats({"time", "-q", "-f%M", "-o", report_});
    return std::stod(read_text_file(report_)) / 1024;
  }

 private:
  std::string text_;
  Joint joint_;
  std::string report_;
  TraceOptions options_;
  Words command_;
};

}  // namespace

void measure_formats(const Plan& plan) {
  fmt::print(
      "| Format | From | MB | Reading, MB/s | M steps/s | `stats`, MB/s | M steps/s "
      "| Peak at a quarter, MiB | Peak, MiB |\n|---|---|--:|--:|--:|--:|--:|--:|--:|\n");
  for (const Sample& sample : format_samples()) {
    LongTrace trace(sample, plan);
    trace.resize(plan.megabytes * 1'000'000 / 4);
    const double early_peak = trace.peak_mebibytes();
    const double megabytes = static_cast<double>(trace.resize(plan.megabytes * 1'000'000)) / 1e6;
    uint64_t steps = 0;
    const std::array<Work, 2> ways = {[&] { steps = trace.read(); }, [&] { trace.stats(); }};
    const std::vector<double> times = median_seconds(ways, plan.runs);
    const double millions = static_cast<double>(steps) / 1e6;
    fmt::print("| {} | {}{}{} | {:.0f} | {:.0f} | {:.1f} | {:.0f} | {:.1f} | {:.0f} | {:.0f} |\n",
               sample.format, sample.file, sample.converted ? ", converted" : "",
               sample.settings.empty() ? "" : " with " + sample.settings.front(), megabytes,
               megabytes / times[0], millions / times[0], megabytes / times[1], millions / times[1],
               early_peak, trace.peak_mebibytes());
    std::fflush(stdout);
  }
}

}  // namespace hartline::bench
