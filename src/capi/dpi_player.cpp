// The DPI-C functions of the RVVI-TRACE player.

#include "capi/checker.h"
#include "capi/dpi.h"
#include "jobs/live/player.h"

using namespace hartline;

struct hartline_player {
  capi::Guard guard;
  std::unique_ptr<jobs::Player> player;
  std::vector<jobs::Player::Event> cycle;
  std::string net_name;
};

extern "C" {

hartline_player* hartline_dpi_player_open(const char* path, const char* options, unsigned ilen,
                                          unsigned xlen, unsigned flen, unsigned vlen,
                                          unsigned harts, unsigned slots) {
  return capi::open_handle<hartline_player>([&](hartline_player& handle) {
    jobs::LiveOptions given = capi::options_in(options);
    given.trace.path = path;
    if (given.trace.path.empty())
      throw Error(ErrorCode::usage, "there is no trace to play; give TRACE, or the plusarg for it");
    handle.player = std::make_unique<jobs::Player>(
        std::move(given), jobs::RvviShape{ilen, xlen, flen, vlen, harts, slots});
  });
}

/// How many events the next cycle has: 0 at the end, and after an error.
int hartline_dpi_player_cycle(hartline_player* handle) {
  handle->cycle.clear();
  handle->guard.run([&] { handle->cycle = handle->player->next_cycle(); });
  return static_cast<int>(handle->cycle.size());
}

/// Returns how many writes it has. `flags` is the mode, and above it trap, intr and debug_mode.
int hartline_dpi_player_event(hartline_player* handle, unsigned event, unsigned* hart,
                              unsigned* slot, uint64_t* order, uint64_t* pc, uint64_t* next_pc,
                              unsigned* bits, unsigned* flags) {
  const jobs::Player::Event& from = handle->cycle[event];
  *hart = from.hart;
  *slot = from.slot;
  *order = from.order;
  *pc = from.pc;
  *next_pc = from.next_pc;
  *bits = from.bits;
  *flags = from.mode | (from.trap ? 4U : 0U) | (from.intr ? 8U : 0U) | (from.debug_mode ? 16U : 0U);
  return static_cast<int>(from.writes.size());
}

void hartline_dpi_player_write(hartline_player* handle, unsigned event, unsigned write,
                               unsigned word, unsigned* file, unsigned* index,
                               capi::Logic64* value) {
  const jobs::Player::Event::Write& from = handle->cycle[event].writes[write];
  *file = static_cast<unsigned>(from.file);
  *index = from.index;
  *value = capi::Logic64::of(word < from.words.size() ? from.words[word] : trace::Value::of(0));
}

int hartline_dpi_player_net(hartline_player* handle, const char** name, uint64_t* value) {
  *name = "";
  *value = 0;
  if (!handle->player || handle->player->nets.empty()) return 0;
  handle->net_name.swap(handle->player->nets.front().first);
  *name = handle->net_name.c_str();
  *value = handle->player->nets.front().second;
  handle->player->nets.pop_front();
  return 1;
}

const char* hartline_dpi_player_news(hartline_player* handle) {
  return handle->guard.text([&] { return handle->player ? handle->player->take_news() : ""; });
}

const char* hartline_dpi_player_error(hartline_player* handle) {
  return handle->guard.message();
}

void hartline_dpi_player_close(hartline_player* handle) {
  delete handle;
}

}  // extern "C"
