#include "formats/bluespec/feeder.h"

#include <fmt/core.h>

#include "formats/bluespec/group_reader.h"
#include "formats/bluespec/stream.h"

namespace hartline::bluespec {

class Feeder::Stream {
 public:
  Stream(ReadOptions options, trace::Sink& sink, trace::Messages messages)
      : options_(std::move(options)),
        messages_(std::move(messages)),
        reader_(options_, sink, messages_),
        grammar_(options_.widths) {}

  void push(std::span<const uint8_t> bytes, bool is_last) {
    if (is_damaged) return;
    held_.insert(held_.end(), bytes.begin(), bytes.end());
    const size_t size = held_.size();
    held_.resize(size + item_room);
    const size_t used = take_items(held_.data(), held_.data() + size, is_last);
    held_.resize(size);
    held_.erase(held_.begin(), held_.begin() + static_cast<ptrdiff_t>(used));
    passed_ += used;
    if (is_last && !is_damaged && (!held_.empty() || !grammar_.finish(reader_)))
      fail(cut_gap(passed_));
  }

  bool is_damaged = false;

 private:
  /// Returns how many bytes it took.
  size_t take_items(const uint8_t* first, const uint8_t* end, bool is_last) {
    const auto offset_of = [&](const uint8_t* at) {
      return passed_ + static_cast<uint64_t>(at - first);
    };
    const auto is_near_end = [&](const uint8_t* at) {
      return static_cast<size_t>(end - at) <= item_room;
    };
    const uint8_t* at = first;
    while (at < end) {
      if (grammar_.is_between_groups() && !is_near_end(at))
        at = reader_.skim(at, end - item_room, offset_of(at));
      if (is_near_end(at)) {
        // An item that is not all here may look wrong for that alone.
        ItemVisitor nobody;
        const uint8_t* next = Grammar(grammar_).read(at, nobody);
        if (next == nullptr ? !is_last : next > end) break;
      }
      reader_.at(offset_of(at), at);
      const uint8_t* next = grammar_.read(at, reader_);
      if (next == nullptr) {
        fail({.offset = offset_of(at),
              .message =
                  fmt::format("byte {}: opcode {}: {}", offset_of(at), *at, grammar_.fault())});
        break;
      }
      at = next;
    }
    return static_cast<size_t>(at - first);
  }

  void fail(const trace::Gap& gap) {
    is_damaged = true;
    reader_.damage(gap);
  }

  ReadOptions options_;
  trace::Messages messages_;
  GroupReader reader_;
  Grammar grammar_;
  std::vector<uint8_t> held_;
  uint64_t passed_ = 0;
};

Feeder::Feeder(const ReadOptions& options, trace::Sink& sink, const trace::Messages& messages)
    : stream_(std::make_unique<Stream>(options, sink, messages)) {}

Feeder::~Feeder() = default;

void Feeder::push(std::span<const uint8_t> bytes) {
  stream_->push(bytes, false);
}

void Feeder::finish() {
  stream_->push({}, true);
}

bool Feeder::is_damaged() const {
  return stream_->is_damaged;
}

}  // namespace hartline::bluespec
