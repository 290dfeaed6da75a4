// A stream group by group: offset, bytes and items. It needs no program.
#pragma once

#include <functional>

#include "base/stream.h"
#include "formats/bluespec/wire.h"
#include "trace/event.h"

namespace hartline::bluespec {

enum class ListingStyle : uint8_t { text, jsonl };

void list_groups(ByteSource& source, const Widths& widths, ListingStyle style, ByteSink& output,
                 const std::function<void(const trace::Gap&)>& on_damage);

}  // namespace hartline::bluespec
