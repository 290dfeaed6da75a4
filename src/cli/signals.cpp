#include "cli/signals.h"

#include <unistd.h>

#include <csignal>
#include <string_view>

#include "base/unfinished_file.h"

namespace hartline::cli {
namespace {

extern "C" void end_by_signal(int number) {
  UnfinishedFile::remove_all();
  // Only ELF files are mapped into memory.
  const std::string_view message = number == SIGBUS
                                       ? "hartline: error: an ELF file shrank while it was read\n"
                                       : "\nhartline: interrupted\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  if (number == SIGBUS) _exit(2);
  // The shell must see the signal, or a script's loop would go on.
  static_cast<void>(std::signal(number, SIG_DFL));
  static_cast<void>(std::raise(number));
}

}  // namespace

void handle_signals() {
  // Both then show as a failed write, and the job ends in good order.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGBUS}) {
    // One that is ignored, as under nohup, stays so.
    if (std::signal(number, end_by_signal) == SIG_IGN)
      static_cast<void>(std::signal(number, SIG_IGN));
  }
}

}  // namespace hartline::cli
