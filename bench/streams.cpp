#include "streams.h"

#include <fmt/core.h>

#include "base/input.h"
#include "base/output.h"
#include "base/text.h"
#include "program/image.h"

namespace hartline::bench {

TraceOptions Stream::options() const {
  return {.path = trace,
          .programs = {{.path = elf}},
          .parameter_files = {parameters},
          .settings = settings};
}

Words Stream::command(const Words& first_words) const {
  Words words = Words{HARTLINE_COMMAND} + first_words +
                Words{trace, "--elf", elf, "--params", parameters, "--framing", "reference"};
  for (const std::string& setting : settings) words = words + Words{"--set", setting};
  return words;
}

std::vector<Stream> long_streams(const Plan& plan) {
  const std::string folder = plan.corpus + "/etrace/long/";
  const std::string table = read_text_file(folder + "truth.tsv");
  std::vector<Stream> streams;
  for (const std::string_view row : split(table, '\n')) {
    const std::vector<std::string_view> cells = split(row, '\t');
    const auto instructions = cells.size() > 1 ? parse_number(cells[1]) : std::nullopt;
    if (!instructions) continue;
    const std::string name(cells[0]);
    const std::string elf = fmt::format("{}/programs/{}.elf", plan.corpus, name);
    streams.push_back({name, folder + name + ".te_inst_raw", elf,
                       fmt::format("{}rv{}.scf", folder, program::ElfFile(elf).isa().xlen()),
                       *instructions});
  }
  return streams;
}

Stream lengthened(const Stream& stream, const Plan& plan, const std::string& name) {
  Stream longer = stream;
  longer.trace = fmt::format("{}/{}.te_inst_raw", plan.scratch, name);
  const std::vector<uint8_t> bytes = bytes_of(stream);
  Output file(longer.trace, {});
  for (longer.instructions = 0; longer.instructions < plan.instructions;
       longer.instructions += stream.instructions) {
    file.write({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
  }
  file.commit();
  if (count(longer.options()).instructions != longer.instructions) {
    throw std::runtime_error(stream.name + " decodes to the wrong number of instructions");
  }
  return longer;
}

std::vector<uint8_t> bytes_of(const Stream& stream) {
  return read_file(stream.trace, size_t{1} << 30);
}

}  // namespace hartline::bench
