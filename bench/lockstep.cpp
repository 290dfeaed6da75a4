// Checking in lockstep: steps through the C API, and the share of a simulation that it takes.

#include <fmt/core.h>

#include <filesystem>

#include "bench.h"
#include "hartline/hartline.h"
#include "jobs/open_trace.h"
#include "measure.h"

namespace hartline::bench {
namespace {

/// A trace in memory, as a test bench would give it.
class CSteps final : public trace::Sink {
 public:
  struct Entry {
    uint32_t pc, instruction;
    uint64_t value, data;
    uint32_t address;
    uint8_t rd, size, is_store;
  };

  void take(const trace::Event& event) override {
    const auto* step = std::get_if<trace::Step>(&event);
    if (step == nullptr || !step->pc || !step->instruction) return;
    Entry entry{static_cast<uint32_t>(*step->pc), step->instruction->bits, 0, 0, 0, 0, 0, 0};
    for (const trace::Register& write : step->writes) {
      if (write.file != trace::RegisterFile::x) continue;
      entry.rd = static_cast<uint8_t>(write.index);
      entry.value = write.value.bits;
    }
    for (const trace::Access& access : step->accesses) {
      entry.address = static_cast<uint32_t>(access.address.value_or(0));
      entry.data = access.data.bits;
      entry.size = static_cast<uint8_t>(access.size);
      entry.is_store = access.type == trace::AccessType::store ? 1 : 0;
    }
    entries.push_back(entry);
  }

  void check(const std::string& elf) const {
    const std::string program = "elf=" + elf;
    const std::array<const char*, 3> options{program.c_str(), "core=spike", nullptr};
    hartline_checker* checker =
        hartline_open(HARTLINE_HAS_INSTRUCTION | HARTLINE_HAS_EXCEPTIONS | HARTLINE_HAS_X_WRITES |
                          HARTLINE_HAS_ACCESSES | HARTLINE_HAS_LOAD_DATA | HARTLINE_HAS_STORE_DATA,
                      options.data());
    hartline_register write{};
    hartline_access access{};
    hartline_step step{};
    step.writes = &write;
    step.accesses = &access;
    for (const Entry& entry : entries) {
      step.pc = entry.pc;
      step.instruction = entry.instruction;
      write = {entry.rd, entry.value, 0};
      step.write_count = entry.rd != 0 ? 1 : 0;
      access = {entry.address, entry.data, 0, entry.size, entry.is_store};
      step.access_count = entry.size != 0 ? 1 : 0;
      hartline_retire(checker, &step);
    }
    const bool passes = hartline_finish(checker) == HARTLINE_OK;
    const std::string text = hartline_text(checker);
    hartline_close(checker);
    if (!passes) throw std::runtime_error(text);
  }

  std::vector<Entry> entries;
};

void measure_c_api(const Plan& plan) {
  fmt::print("| Program | M steps | M steps/s |\n|---|--:|--:|\n");
  for (const std::string name : {"words64-long", "jumps32-long"}) {
    const std::string elf = fmt::format("{}/programs/{}.elf", plan.corpus, name);
    const TraceOptions options{
        .path = plan.scratch + "/long.jsonl.zst", .programs = {{.path = elf}}, .core = "spike"};
    run_program(options, {}, {.path = options.path});
    CSteps steps;
    jobs::OpenTrace(options).reader->read(steps);
    std::filesystem::remove(options.path);

    const Work work = [&] { steps.check(elf); };
    const double millions = static_cast<double>(steps.entries.size()) / 1e6;
    fmt::print("| {} | {:.1f} | {:.1f} |\n", name, millions,
               millions / median_seconds({&work, 1}, plan.runs).front());
  }
}

void measure_simulation(const Plan& plan) {
  const std::string example = HARTLINE_SOURCE_DIR "/examples/lockstep";
  const std::string out = plan.scratch + "/lockstep";
  const std::string build = std::filesystem::path(HARTLINE_COMMAND).parent_path();
  run({"env", "PKG_CONFIG_PATH=" + build, "make", "-s", "-C", example, "OUT=" + out, "all",
       out + "/unchecked/Vbench"});
  const Words plusargs{"+image=" + out + "/program.hex", "+rounds=1000",
                       "+hartline_elf=" + out + "/program.elf",
                       "+hartline_core=" + example + "/core.toml"};
  const std::array<Work, 3> rivals{
      [&] { run(Words{out + "/unchecked/Vbench"} + plusargs); },
      [&] {
        run(Words{out + "/checked/Vbench", "+hartline_off"} + plusargs);
      },
      [&] { run(Words{out + "/checked/Vbench"} + plusargs); }};
  const std::vector<double> seconds = median_seconds(rivals, plan.runs);
  fmt::print("\n| Simulation | Seconds | Share that checking adds |\n|---|--:|--:|\n");
  fmt::print("| Checked | {:.2f} | |\n", seconds[2]);
  fmt::print("| With the checker off | {:.2f} | {:.0f}% |\n", seconds[1],
             100 * (1 - seconds[1] / seconds[2]));
  fmt::print("| With no checker, so that RVFI is optimised away | {:.2f} | {:.0f}% |\n", seconds[0],
             100 * (1 - seconds[0] / seconds[2]));
}

}  // namespace

void measure_lockstep(const Plan& plan) {
  measure_c_api(plan);
  measure_simulation(plan);
}

}  // namespace hartline::bench
