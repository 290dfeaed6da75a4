// The encoder and its scoreboard, as the library offers them.

#include "formats/etrace/decode/packet_comparer.h"
#include "formats/etrace/encode/hart_encoder.h"
#include "formats/etrace/settings.h"
#include "jobs/programs.h"

namespace hartline::etrace {
namespace {

Parameters parameters_from(const EncoderOptions& options, unsigned xlen) {
  Parameters parameters;
  parameters.iaddress_width_p = xlen;
  parameters.transport.framing = Framing::encap;
  apply_all(parameters, options.parameter_files, options.settings, [&](const std::string& message) {
    if (options.on_message) options.on_message(Severity::warning, message);
  });
  return parameters;
}

std::unique_ptr<program::Program> program_from(const EncoderOptions& options) {
  const TraceOptions trace{.programs = options.programs, .on_message = options.on_message};
  return jobs::load_program(trace, options.xlen, jobs::Reporter(trace, {}));
}

}  // namespace

class Encoder::Model {
 public:
  explicit Model(const EncoderOptions& options)
      : program(program_from(options)),
        parameters(parameters_from(options, program->xlen())),
        framer(
            parameters, options.on_bytes ? options.on_bytes : [](std::span<const uint8_t>) {}),
        encoder(parameters, parameters.transport.source_id, framer, options.on_message,
                program.get()) {}

  std::unique_ptr<program::Program> program;
  Parameters parameters;
  Framer framer;
  HartEncoder encoder;
};

Encoder::Encoder(const EncoderOptions& options) : model_(std::make_unique<Model>(options)) {}
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

void Encoder::take(const IngressCycle& cycle) {
  model_->encoder.take(cycle);
}

void Encoder::reconfigure(const std::vector<std::string>& settings) {
  Parameters changed = model_->parameters;
  for (const std::string& setting : settings) apply_assignment(changed, setting);
  if (changed.transport != model_->parameters.transport ||
      (changed.controls.data_tracing && changed.transport.framing != Framing::reference &&
       model_->framer.envelope().type_bits() == 0)) {
    throw Error(ErrorCode::bad_parameter,
                "the transport cannot change within a stream; for data trace that starts later, "
                "set type-bits from the first");
  }
  model_->encoder.reconfigure(changed);
  model_->parameters = changed;
}

void Encoder::finish() {
  model_->encoder.finish();
}

EncoderTotals Encoder::totals() const {
  EncoderTotals totals = model_->encoder.totals();
  totals.bytes = model_->framer.bytes();
  return totals;
}

class Scoreboard::Board {
 public:
  explicit Board(const EncoderOptions& options)
      : parameters(quiet_parameters(options)),
        comparer(parameters, parameters),
        encoder(tapped(options)) {}

  Parameters parameters;
  PacketComparer comparer;
  Encoder encoder;
  bool is_finished = false;

 private:
  /// The encoder reports what is odd about them.
  static Parameters quiet_parameters(EncoderOptions options) {
    options.on_message = {};
    return parameters_from(options, program_from(options)->xlen());
  }

  EncoderOptions tapped(EncoderOptions options) {
    options.on_bytes = [this, theirs = options.on_bytes](std::span<const uint8_t> bytes) {
      comparer.push(PacketComparer::expected, bytes);
      if (theirs) theirs(bytes);
    };
    return options;
  }
};

Scoreboard::Scoreboard(const EncoderOptions& options) : board_(std::make_unique<Board>(options)) {}
Scoreboard::Scoreboard(Scoreboard&&) noexcept = default;
Scoreboard& Scoreboard::operator=(Scoreboard&&) noexcept = default;
Scoreboard::~Scoreboard() = default;

void Scoreboard::take(const IngressCycle& cycle) {
  board_->encoder.take(cycle);
}

void Scoreboard::take_bytes(std::span<const uint8_t> bytes) {
  board_->comparer.push(PacketComparer::seen, bytes);
}

void Scoreboard::finish(uint64_t outstanding) {
  if (std::exchange(board_->is_finished, true)) return;
  board_->encoder.finish();
  board_->comparer.finish({outstanding, 0});
}

bool Scoreboard::has_failed() const {
  return board_->is_finished ? !board_->comparer.passes()
                             : board_->comparer.difference().has_value();
}

std::string Scoreboard::text() const {
  return to_text(board_->comparer, {"hartline's encoder", "the encoder under test"});
}

std::string Scoreboard::json() const {
  return to_json(board_->comparer);
}

}  // namespace hartline::etrace
