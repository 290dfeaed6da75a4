// The DPI-C functions of the E-Trace scoreboard.

#include <fmt/core.h>

#include "capi/checker.h"
#include "capi/dpi.h"
#include "hartline/etrace.h"

using namespace hartline;

struct hartline_scoreboard {
  [[nodiscard]] int state() const {
    return guard.has_failed()    ? HARTLINE_ERROR
           : board->has_failed() ? HARTLINE_FAILED
                                 : HARTLINE_OK;
  }

  capi::Guard guard;
  std::string warnings;
  std::unique_ptr<etrace::Scoreboard> board;
  std::vector<etrace::IngressBlock> blocks;  // of the cycle that is being added
  std::vector<etrace::IngressAccess> accesses;
};

extern "C" {

hartline_scoreboard* hartline_dpi_scoreboard_open(const char* options) {
  return capi::open_handle<hartline_scoreboard>([&](hartline_scoreboard& handle) {
    const jobs::LiveOptions live = capi::options_in(options);
    const TraceOptions& given = live.trace;
    handle.board = std::make_unique<etrace::Scoreboard>(etrace::EncoderOptions{
        .parameter_files = given.parameter_files,
        .settings = given.settings,
        .programs = given.programs,
        .on_message =
            [&handle](Severity, const std::string& message) {
              handle.warnings += fmt::format("hartline: warning: {}\n", message);
            },
        .xlen = live.xlen.value_or(32)});
  });
}

void hartline_dpi_scoreboard_block(hartline_scoreboard* handle, uint64_t iaddr, unsigned iretire,
                                   unsigned itype, unsigned ilastsize, uint8_t sijump,
                                   uint8_t notify) {
  handle->guard.run([&] {
    handle->blocks.push_back({iaddr, iretire, static_cast<etrace::Itype>(itype),
                              static_cast<uint8_t>(ilastsize), sijump != 0, notify != 0});
  });
}

void hartline_dpi_scoreboard_access(hartline_scoreboard* handle, unsigned dtype, unsigned dsize,
                                    uint64_t daddr, uint64_t data, uint64_t data_high) {
  handle->guard.run([&] {
    handle->accesses.push_back({.dtype = static_cast<uint8_t>(dtype),
                                .dsize = static_cast<uint8_t>(dsize),
                                .daddr = daddr,
                                .data = data,
                                .data_high = data_high});
  });
}

/// `flags` is `trigger[1:0]`, and above it `halted` and `reset`.
int hartline_dpi_scoreboard_cycle(hartline_scoreboard* handle, uint64_t cause, uint64_t tval,
                                  uint64_t context, uint64_t time, unsigned priv, unsigned ctype,
                                  unsigned flags) {
  handle->guard.run([&] {
    handle->board->take({.blocks = handle->blocks,
                         .accesses = handle->accesses,
                         .cause = cause,
                         .tval = tval,
                         .context = context,
                         .time = time,
                         .priv = static_cast<uint8_t>(priv),
                         .ctype = static_cast<etrace::Ctype>(ctype),
                         .trace_on = bit(flags, 0),
                         .trace_off = bit(flags, 1),
                         .halted = bit(flags, 2),
                         .reset = bit(flags, 3)});
  });
  handle->blocks.clear();
  handle->accesses.clear();
  return handle->state();
}

int hartline_dpi_scoreboard_byte(hartline_scoreboard* handle, uint8_t byte) {
  handle->guard.run([&] { handle->board->take_bytes({&byte, 1}); });
  return handle->state();
}

int hartline_dpi_scoreboard_finish(hartline_scoreboard* handle, unsigned outstanding) {
  handle->guard.run([&] { handle->board->finish(outstanding); });
  return handle->state();
}

const char* hartline_dpi_scoreboard_text(hartline_scoreboard* handle) {
  return handle->guard.text([&] {
    return handle->warnings + (handle->guard.has_failed()
                                   ? fmt::format("hartline: error: {}\n", handle->guard.message())
                                   : handle->board->text());
  });
}

void hartline_dpi_scoreboard_close(hartline_scoreboard* handle) {
  delete handle;
}

}  // extern "C"
