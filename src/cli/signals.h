// What the command does when a signal comes.
#pragma once

namespace hartline::cli {

/// One that ends it leaves a message, and no half-written file.
void handle_signals();

}  // namespace hartline::cli
