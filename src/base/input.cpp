#include "base/input.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <exception>
#include <utility>

#include "base/compression.h"
#include "base/file_descriptor.h"
#include "base/text.h"
#include "hartline/error.h"

namespace hartline {

/// Not local to this file, since `Input::File` derives from it.
class PlainFile : public ByteSource {
 public:
  explicit PlainFile(const std::string& path)
      : name_(path == "-" ? "standard input" : printable(path)),
        fd_(path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                        : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
    struct stat status {};
    if (!fd_.is_open() || fstat(fd_.get(), &status) != 0) fail("cannot open");
    if (S_ISREG(status.st_mode)) size_ = static_cast<uint64_t>(status.st_size);
  }

  size_t read(std::span<uint8_t> into) override {
    for (;;) {
      const ssize_t size = ::read(fd_.get(), into.data(), into.size());
      if (size == 0) refuse_if_shrunk();
      if (size >= 0) return static_cast<size_t>(size);
      if (errno != EINTR) fail("cannot read");
    }
  }

  void seek(uint64_t offset) {
    if (lseek(fd_.get(), static_cast<off_t>(offset), SEEK_SET) < 0) fail("cannot read");
  }

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::optional<uint64_t> size() const { return size_; }

 private:
  void refuse_if_shrunk() const {
    struct stat status {};
    if (fstat(fd_.get(), &status) == 0 && static_cast<uint64_t>(status.st_size) < size_.value_or(0))
      throw Error(ErrorCode::read_failed, name_ + ": the file shrank while it was read");
  }

  [[noreturn]] void fail(std::string_view what) const {
    throw Error(ErrorCode::read_failed, fmt::format("{}: {}: {}", name_, what, system_reason()));
  }

  std::string name_;
  FileDescriptor fd_;
  std::optional<uint64_t> size_;
};

class Input::File final : public PlainFile {
 public:
  File(const std::string& path, Progress progress)
      : PlainFile(path), progress_(std::move(progress)) {}

  size_t read(std::span<uint8_t> into) override {
    const size_t got = PlainFile::read(into);
    done_ += got;
    if (progress_) progress_(done_, got == 0 ? done_ : size());
    return got;
  }

 private:
  Progress progress_;
  uint64_t done_ = 0;
};

class Input::Lookahead final : public ByteSource {
 public:
  explicit Lookahead(ByteSource& source) : source_(source) {}

  size_t read(std::span<uint8_t> into) override {
    if (into.empty()) return 0;
    if (used_ == held_.size()) {
      if (fault_) std::rethrow_exception(fault_);
      return source_.read(into);
    }
    const size_t size = MemorySource(std::span(held_).subspan(used_)).read(into);
    used_ += size;
    return size;
  }

  std::span<const uint8_t> peek(size_t size) {
    if (held_.size() - used_ < size && !fault_) fill(size);
    if (used_ == held_.size() && fault_) std::rethrow_exception(fault_);
    return std::span(held_).subspan(used_, std::min(size, held_.size() - used_));
  }

 private:
  void fill(size_t size) {
    held_.erase(held_.begin(), held_.begin() + static_cast<ptrdiff_t>(std::exchange(used_, 0)));
    size_t filled = held_.size();
    held_.resize(size);
    try {
      for (size_t got = 1; got > 0 && filled < size; filled += got) {
        got = source_.read(std::span(held_).subspan(filled));
      }
    } catch (const Error&) {
      fault_ = std::current_exception();
    }
    held_.resize(filled);
  }

  ByteSource& source_;
  std::vector<uint8_t> held_;
  size_t used_ = 0;
  std::exception_ptr fault_;  // met while looking ahead, and thrown once `held_` is delivered
};

Input::Input(const std::string& path, Progress progress)
    : file_(std::make_unique<File>(path, std::move(progress))),
      raw_(std::make_unique<Lookahead>(*file_)) {
  name_ = file_->name();
  decompressor_ = decompress(compression_of_content(raw_->peek(4)), *raw_, name_);
  content_ = std::make_unique<Lookahead>(decompressor_ ? *decompressor_ : *raw_);
}

Input::~Input() = default;

size_t Input::read(std::span<uint8_t> into) {
  return content_->read(into);
}

std::span<const uint8_t> Input::peek(size_t size) {
  return content_->peek(size);
}

std::optional<uint64_t> Input::plain_size() const {
  return decompressor_ ? std::nullopt : file_->size();
}

std::unique_ptr<ByteSource> open_file_at(const std::string& path, uint64_t offset) {
  auto file = std::make_unique<PlainFile>(path);
  file->seek(offset);
  return file;
}

std::vector<uint8_t> read_file(const std::string& path, size_t limit) {
  PlainFile file(path);
  std::vector<uint8_t> bytes;
  size_t size = 0;
  // One byte more than the file should have shows that it has ended.
  for (uint64_t room = file.size().value_or(0) + 1; room <= limit + 1;) {
    bytes.resize(room);
    size += read_fully(file, std::span(bytes).subspan(size));
    if (size < room) {
      bytes.resize(size);
      return bytes;
    }
    room = size > limit ? room + 1 : std::min<uint64_t>(2 * room + 4096, limit + 1);
  }
  throw Error(ErrorCode::limit,
              fmt::format("{}: larger than {} MiB, the limit for this kind of file", file.name(),
                          limit >> 20));
}

}  // namespace hartline
