// 128-bit integers, which GCC and Clang have on every 64-bit machine.
#pragma once

namespace hartline {

__extension__ using Uint128 = unsigned __int128;

}  // namespace hartline
