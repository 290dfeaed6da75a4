#include "jobs/programs.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "base/text.h"
#include "jobs/registry.h"

namespace hartline {
namespace {

bool exists(std::string_view path) {
  return access(std::string(path).c_str(), F_OK) == 0;
}

std::optional<uint64_t> parse_offset(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::optional<uint64_t> magnitude = parse_number(text);
  return magnitude && negative ? 0 - *magnitude : magnitude;
}

}  // namespace

ProgramFile parse_program_file(std::string_view text, ProgramFile::Kind kind) {
  const std::string_view whole = text;
  const auto malformed = [&](std::string_view why) {
    return Error(ErrorCode::usage, fmt::format("'{}': {}", printable(whole), why));
  };
  ProgramFile file{.kind = kind};

  // A file's own name may hold either mark.
  constexpr std::string_view context_mark = ",context=";
  if (const size_t mark = text.rfind(context_mark);
      mark != std::string_view::npos && !exists(text)) {
    file.context = parse_number(text.substr(mark + context_mark.size()));
    if (!file.context) throw malformed("expected a number after context=, and nothing after that");
    text = text.substr(0, mark);
  }
  std::optional<uint64_t> offset;
  if (const size_t mark = text.rfind('@'); mark != std::string_view::npos && !exists(text)) {
    offset = parse_offset(text.substr(mark + 1));
    if (!offset && exists(text.substr(0, mark))) {
      throw malformed("expected a number after @, such as 0x80000000");
    }
    if (offset) text = text.substr(0, mark);
  }
  if (!offset && kind == ProgramFile::Kind::binary) {
    throw malformed("a raw image needs its address, as in FILE@0x80000000");
  }
  file.path = text;
  file.offset = offset.value_or(0);
  return file;
}

namespace jobs {

std::unique_ptr<program::Program> load_program(const TraceOptions& options, unsigned default_xlen,
                                               const Reporter& reporter) {
  const cores::Core core = core_of(options);
  const std::optional<isa::Isa> isa = options.isa.empty() ? core.isa : isa::Isa::parse(options.isa);

  std::vector<program::Image> images;
  unsigned xlen = 0;
  for (const ProgramFile& file : options.programs) {
    program::Image image = file.kind == ProgramFile::Kind::elf
                               ? program::elf_image(file.path, file.offset)
                               : program::binary_image(file.path, file.offset);
    image.context = file.context;
    if (image.elf) xlen = std::max(xlen, image.elf->isa().xlen());
    images.push_back(std::move(image));
  }
  if (isa && xlen != 0 && xlen != isa->xlen()) {
    throw Error(ErrorCode::usage,
                fmt::format("the program is RV{}, but {} is RV{}", xlen,
                            options.isa.empty() ? "the core" : "--isa", isa->xlen()));
  }
  if (xlen == 0) xlen = isa ? isa->xlen() : default_xlen;

  const std::vector<program::Image> roms = cores::rom_images(core, xlen);
  images.insert(images.begin(), roms.begin(), roms.end());
  auto program = std::make_unique<program::Program>(std::move(images), isa, xlen);
  for (const std::string& conflict : program->conflicts()) reporter.warn(conflict);
  return program;
}

cores::Core core_of(const TraceOptions& options) {
  return options.core.empty() ? cores::Core{} : cores::load_core(options.core);
}

std::optional<isa::Isa> stated_isa(const TraceOptions& options, const program::Program& program) {
  if (!options.isa.empty()) return isa::Isa::parse(options.isa);
  if (std::optional<isa::Isa> isa = core_of(options).isa) return isa;
  for (const program::Image& image : program.images()) {
    if (image.elf) return image.elf->isa();
  }
  return std::nullopt;
}

std::vector<std::string> input_paths(const TraceOptions& options) {
  std::vector<std::string> paths = options.parameter_files;
  paths.push_back(options.path);
  paths.push_back(options.core);
  paths.push_back(setting_of(options.settings, "itb").value_or(""));
  for (const ProgramFile& file : options.programs) paths.push_back(file.path);
  return paths;
}

}  // namespace jobs
}  // namespace hartline
