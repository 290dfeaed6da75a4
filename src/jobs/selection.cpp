#include "jobs/selection.h"

#include <fmt/core.h>

#include "base/bits.h"
#include "base/text.h"
#include "trace/selector.h"

namespace hartline::jobs {
namespace {

/// A symbol is wherever its file has been placed.
std::vector<uint64_t> addresses_of(const std::string& place, const program::Program& program) {
  std::vector<uint64_t> addresses;
  if (place.empty()) return addresses;
  if (const std::optional<uint64_t> number = parse_number(place); number && place.starts_with('0'))
    return {*number};
  std::vector<std::string> names;
  for (const program::Image& image : program.images()) {
    if (!image.elf) continue;
    for (auto& [name, address] : image.elf->symbols().all()) {
      if (name == place || name.starts_with(place + '(')) {
        addresses.push_back((address + image.offset) & low_mask(image.elf->isa().xlen()));
      }
      names.push_back(std::move(name));
    }
  }
  if (!addresses.empty()) return addresses;
  throw Error(
      ErrorCode::usage,
      names.empty()
          ? fmt::format("no symbol '{}': give the program with --elf, or an address with 0x",
                        printable(place))
          : unknown_name("symbol", place,
                         std::vector<std::string_view>(names.begin(), names.end())));
}

class SelectingReader final : public Reader {
 public:
  SelectingReader(std::unique_ptr<Reader> whole, const TraceOptions& options,
                  const Reporter& reporter)
      : whole_(std::move(whole)),
        reporter_(reporter),
        selection_{options.hart,
                   options.first_step,
                   options.end_step.value_or(UINT64_MAX),
                   addresses_of(options.since, whole_->program()),
                   addresses_of(options.until, whole_->program()),
                   options.last_steps} {}

  /// The size of the file says nothing of a part.
  ReadSummary read(trace::Sink& sink) override {
    trace::Selector selector(selection_, sink);
    try {
      whole_->read(selector);
      if (!selector.has_started()) {
        reporter_.warn(
            fmt::format("nothing is selected, of {} steps{}", with_commas(selector.steps()),
                        selection_.hart ? fmt::format(" of hart {}", *selection_.hart) : ""));
      } else if (!selection_.until.empty()) {
        reporter_.warn("the trace ends before it comes to the place given with --until");
      }
    } catch (const trace::Selector::Complete&) {
    }
    selector.finish();
    return {};
  }

  [[nodiscard]] const program::Program& program() const override { return whole_->program(); }

  [[nodiscard]] trace::Description description() const override {
    trace::Description description = whole_->description();
    if (selection_.hart) description.harts.reset();
    return description;
  }

 private:
  std::unique_ptr<Reader> whole_;
  const Reporter& reporter_;
  trace::Selection selection_;
};

}  // namespace

bool selects_steps(const TraceOptions& options) {
  return options.first_step > 0 || options.end_step || options.last_steps ||
         !options.since.empty() || !options.until.empty();
}

std::unique_ptr<Reader> select(std::unique_ptr<Reader> whole, const TraceOptions& options,
                               const Reporter& reporter) {
  if (!selects_steps(options) && (!options.hart || whole->selects_hart())) return whole;
  return std::make_unique<SelectingReader>(std::move(whole), options, reporter);
}

}  // namespace hartline::jobs
