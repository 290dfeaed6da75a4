#include "base/line_reader.h"

#include <fmt/core.h>

#include <cstring>

#include "base/text.h"
#include "hartline/error.h"

namespace hartline {
namespace {

constexpr size_t line_head_size = 4096;
constexpr size_t line_chunk_size = size_t{128} << 10;  // stays in the second-level cache
constexpr std::string_view utf8_mark = "\xef\xbb\xbf";

}  // namespace

std::string excerpt(std::string_view text) {
  constexpr size_t longest = 40;
  return fmt::format("'{}{}'", printable(text.substr(0, longest)),
                     text.size() > longest ? "..." : "");
}

LineReader::LineReader(ByteSource& source, std::string name)
    : source_(source), name_(std::move(name)), buffer_(2 * line_chunk_size) {
  last_ = next_ = whole_ = buffer_.data();
}

std::string_view LineReader::without_marks(std::string_view line) {
  while (line.ends_with('\r')) line.remove_suffix(1);
  // Files that were joined have a mark each.
  while (line.starts_with(utf8_mark)) line.remove_prefix(utf8_mark.size());
  return line;
}

std::string LineReader::place() const {
  return fmt::format("{}:{}", name_, number_);
}

void LineReader::skip(std::string_view line) {
  if (skipped_++ > 0) return;
  first_skipped_number_ = number_;
  first_skipped_ = excerpt(line);
}

void LineReader::report_if_empty(const Warn& warn) const {
  if (number_ == 0) warn(fmt::format("{}: the trace is empty", name_));
}

void LineReader::report_skipped(const Warn& warn) const {
  if (skipped_ == 0) return;
  warn(fmt::format(
      "{}:{}: skipped {}, which is no record{}", name_, first_skipped_number_, first_skipped_,
      skipped_ == 1 ? ""
                    : fmt::format(", and {} more such line{}", with_commas(skipped_ - 1),
                                  skipped_ == 2 ? "" : "s")));
}

/// Moves the start of a line to the front, and reads until there is a whole one.
bool LineReader::refill() {
  const auto used = static_cast<size_t>(whole_ - buffer_.data());
  std::memmove(buffer_.data(), whole_, size_ -= used);
  passed_ += used;

  size_t end = 0;
  while (end == 0 && !ended_) {
    const size_t searched = size_;
    read_more();
    const std::string_view more(buffer_.data() + searched, size_ - searched);
    if (searched + std::min(more.find('\n'), more.size()) > line_limit) {
      throw Error(ErrorCode::limit,
                  fmt::format("{}:{}: the line is longer than {} MiB, the limit; is this text?",
                              name_, number_ + 1, line_limit >> 20));
    }
    if (const size_t last = more.rfind('\n'); last != std::string_view::npos) {
      end = searched + last + 1;
    }
  }
  if (end == 0) {
    if (size_ > 0 && buffer_[size_ - 1] == '\x1a') --size_;  // the DOS end-of-file mark
    if (size_ > 0) {
      *room_for(1) = '\n';
      end = ++size_;
      unterminated_ = true;
    }
  }
  last_ = next_ = buffer_.data();
  whole_ = next_ + end;
  return end > 0;
}

char* LineReader::room_for(size_t size) {
  if (buffer_.size() < size_ + size + slack) buffer_.resize(size_ + size + slack);
  return buffer_.data() + size_;
}

size_t LineReader::read_source(std::span<uint8_t> into) {
  const size_t got = source_.read(into);
  bytes_read_ += got;
  ended_ = got == 0;
  return got;
}

void LineReader::read_more() {
  const size_t before = size_;
  if (encoding_ == Encoding::unknown) {
    read_head();
  } else if (encoding_ == Encoding::utf8) {
    size_ += read_source({reinterpret_cast<uint8_t*>(room_for(line_chunk_size)), line_chunk_size});
  } else {
    const size_t kept = undecoded_.size();
    undecoded_.resize(kept + line_chunk_size);
    undecoded_.resize(kept + read_source(std::span(undecoded_).subspan(kept)));
    append_utf16();
  }
  if (ends_lines_in_cr_) std::replace(buffer_.data() + before, buffer_.data() + size_, '\r', '\n');
}

void LineReader::read_head() {
  std::vector<uint8_t> head(line_head_size);
  // No more than a line is waited for: the writer of a pipe may have paused.
  size_t filled = 0;
  while (filled < head.size() &&
         (filled < 2 || std::memchr(head.data(), '\n', filled) == nullptr)) {
    const size_t got = source_.read(std::span(head).subspan(filled));
    if (got == 0) break;
    filled += got;
  }
  head.resize(filled);
  bytes_read_ = filled;

  // Without a mark, UTF-16 shows by the zero half of its first character.
  encoding_ = Encoding::utf8;
  if (head.size() >= 2) {
    const auto opens = [](uint8_t low, uint8_t high) {
      return (low == 0xff && high == 0xfe) || (low != 0 && high == 0);
    };
    if (opens(head[0], head[1])) encoding_ = Encoding::utf16_little;
    if (opens(head[1], head[0])) encoding_ = Encoding::utf16_big;
  }
  if (encoding_ != Encoding::utf8) {
    undecoded_ = std::move(head);
    return append_utf16();
  }
  std::copy(head.begin(), head.end(), room_for(head.size()));
  size_ = head.size();
  const std::string_view text(buffer_.data(), size_);
  ends_lines_in_cr_ = text.find('\n') == std::string_view::npos &&
                      text.find('\r') < size_ - 1;  // one at the end may be half of CRLF
}

/// Keeps back what the next bytes may complete: half a unit, half a surrogate pair, or a CR.
void LineReader::append_utf16() {
  const bool big = encoding_ == Encoding::utf16_big;
  size_t whole = undecoded_.size() & ~size_t{1};
  if (whole > 0 && !ended_) {
    const uint8_t high = undecoded_[whole - (big ? 2 : 1)];
    const uint8_t low = undecoded_[whole - (big ? 1 : 2)];
    if ((high & 0xfc) == 0xd8 || (high == 0 && low == '\r')) whole -= 2;
  }
  const auto rest = undecoded_.begin() + static_cast<ptrdiff_t>(whole);
  std::vector<uint8_t> marked(2 + whole);
  marked[big ? 1 : 0] = 0xff;
  marked[big ? 0 : 1] = 0xfe;
  std::copy(undecoded_.begin(), rest, marked.begin() + 2);
  undecoded_.erase(undecoded_.begin(), rest);
  const std::string text = normalise_text(marked);
  std::copy(text.begin(), text.end(), room_for(text.size()));
  size_ += text.size();
}

}  // namespace hartline
