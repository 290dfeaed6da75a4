#include "base/output.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include <csignal>
#include <filesystem>
#include <random>

#include "base/compression.h"
#include "base/file_descriptor.h"
#include "base/text.h"
#include "base/unfinished_file.h"
#include "hartline/error.h"

namespace hartline {
namespace {

namespace fs = std::filesystem;

constexpr mode_t new_file_mode = 0666;

bool status_of(const std::string& path, int standard_stream, struct stat& status) {
  return (path == "-" ? fstat(standard_stream, &status) : stat(path.c_str(), &status)) == 0;
}

/// Names such as /dev/stdout stand for a descriptor, and the file behind it must not be replaced.
bool names_a_descriptor(const std::string& path) {
  return path == "/dev/stdout" || path == "/dev/stderr" || path.starts_with("/dev/fd/") ||
         path.starts_with("/proc/self/fd/");
}

/// Where `path` leads through symbolic links, even if nothing is there yet.
fs::path destination_of(const std::string& path, std::error_code& error) {
  constexpr int most_links = 40;  // as Linux has it
  fs::path place = fs::absolute(path, error);
  for (int links = 0; !error; ++links) {
    const fs::path link = fs::read_symlink(place, error);
    if (error == std::errc::invalid_argument || error == std::errc::no_such_file_or_directory) {
      error.clear();  // It is not a link.
      break;
    }
    if (links == most_links) error = std::make_error_code(std::errc::too_many_symbolic_link_levels);
    place = place.parent_path() / link;
  }
  return place;
}

/// A closed pipe must be an error, and not the end of a program that uses the library.
ssize_t write_without_signal(int fd, std::string_view bytes) {
  sigset_t pipe_signal;
  sigset_t before;
  sigemptyset(&pipe_signal);
  sigaddset(&pipe_signal, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &pipe_signal, &before);
  const ssize_t size = ::write(fd, bytes.data(), bytes.size());
  const int error = errno;
  const timespec no_wait{};
  if (size != std::ssize(bytes) && sigismember(&before, SIGPIPE) == 0)
    sigtimedwait(&pipe_signal, nullptr, &no_wait);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  errno = error;
  return size;
}

}  // namespace

void refuse_to_overwrite(const std::string& output_path, std::span<const std::string> inputs) {
  struct stat output {};
  if (!status_of(output_path, STDOUT_FILENO, output) || !S_ISREG(output.st_mode)) return;
  for (const std::string& path : inputs) {
    struct stat input {};
    if (status_of(path, STDIN_FILENO, input) && input.st_dev == output.st_dev &&
        input.st_ino == output.st_ino) {
      throw Error(ErrorCode::usage,
                  fmt::format("{}: the output is also an input; choose another name for it",
                              printable(path)));
    }
  }
}

bool is_one_file(const std::string& a, const std::string& b) {
  std::error_code error;
  if (a.empty() || b.empty() || a == "-" || b == "-" || fs::is_other(a, error)) return false;
  const auto place = [&](const std::string& path) {
    return fs::weakly_canonical(destination_of(path, error), error);
  };
  return place(a) == place(b) && !error;
}

class Output::File final : public ByteSink {
 public:
  File(const std::string& path, std::span<const std::string> inputs)
      : name_(path == "-" ? "standard output" : printable(path)) {
    struct stat status {};
    const bool exists = status_of(path, STDOUT_FILENO, status);
    is_pipe_ = exists && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
    refuse_to_overwrite(path, inputs);

    if (path == "-") {
      fd_ = FileDescriptor(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
    } else if (exists && (!S_ISREG(status.st_mode) || names_a_descriptor(path))) {
      fd_ = FileDescriptor(open(path.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    } else {
      open_temporary(path);
      if (exists && fd_.is_open()) fchmod(fd_.get(), status.st_mode & ACCESSPERMS);
    }
    if (!fd_.is_open()) fail("cannot create");
  }

  ~File() override {
    if (named_) unlink(temporary_.c_str());
  }

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const ssize_t size = is_pipe_ ? write_without_signal(fd_.get(), bytes)
                                    : ::write(fd_.get(), bytes.data(), bytes.size());
      if (size >= 0) {
        bytes.remove_prefix(static_cast<size_t>(size));
      } else if (errno != EINTR) {
        fail("cannot write");
      }
    }
  }

  void commit() {
    if (target_.empty()) return;
    if (!named_) {
      named_ = linkat(AT_FDCWD, descriptor_path().c_str(), AT_FDCWD, temporary_.c_str(),
                      AT_SYMLINK_FOLLOW) == 0;
    }
    if (!named_ || !fd_.close() || rename(temporary_.c_str(), target_.c_str()) != 0) {
      fail("cannot write");
    }
    named_ = false;
  }

  [[nodiscard]] bool is_terminal() const { return isatty(fd_.get()) != 0; }

 private:
  /// Where the file system allows it the file has no name at all until it is whole, so that not
  /// even a killed process leaves one behind.
  void open_temporary(const std::string& path) {
    std::error_code error;
    target_ = destination_of(path, error);
    if (error) {
      errno = error.value();
      return;
    }
    const fs::path folder = target_.parent_path();
    temporary_ = folder / fmt::format(".hartline-{:08x}.part", std::random_device()());
    unfinished_.emplace(temporary_.c_str());
    fd_ = FileDescriptor(open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, new_file_mode));
    if (fd_.is_open() && access(descriptor_path().c_str(), F_OK) == 0) return;
    fd_ = FileDescriptor(
        open(temporary_.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, new_file_mode));
    named_ = fd_.is_open();
  }

  [[nodiscard]] std::string descriptor_path() const {
    return fmt::format("/proc/self/fd/{}", fd_.get());
  }

  [[noreturn]] void fail(std::string_view what) const {
    const ErrorCode code = errno == EPIPE ? ErrorCode::closed_pipe : ErrorCode::write_failed;
    throw Error(code, fmt::format("{}: {}: {}", name_, what, system_reason()));
  }

  std::string name_;
  FileDescriptor fd_;
  fs::path target_;  // empty when written directly
  fs::path temporary_;
  std::optional<UnfinishedFile> unfinished_;
  bool is_pipe_ = false;
  bool named_ = false;  // `temporary_` exists
};

Output::Output(const std::string& path, std::span<const std::string> inputs)
    : file_(std::make_unique<File>(path, inputs)),
      compressor_(compress(compression_of_name(path), *file_)) {}

Output::~Output() = default;

void Output::write(std::string_view bytes) {
  if (compressor_) {
    compressor_->write(bytes);
  } else {
    file_->write(bytes);
  }
}

void Output::commit() {
  if (compressor_) compressor_->finish();
  file_->commit();
}

void Output::conclude(std::string_view bytes) {
  try {
    write(bytes);
    commit();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::closed_pipe) throw;
  }
}

bool Output::is_terminal() const {
  return file_->is_terminal();
}

}  // namespace hartline
