// The name of a temporary file, where a signal's handler can find it.
#pragma once

#include <unistd.h>

#include <array>
#include <atomic>

namespace hartline {

class UnfinishedFile {
 public:
  /// `path` must outlast it.
  explicit UnfinishedFile(const char* path) {
    for (std::atomic<const char*>& slot : slots) {
      const char* none = nullptr;
      if (!slot.compare_exchange_strong(none, path)) continue;
      slot_ = &slot;
      break;
    }
  }

  UnfinishedFile(const UnfinishedFile&) = delete;
  UnfinishedFile& operator=(const UnfinishedFile&) = delete;

  ~UnfinishedFile() {
    if (slot_ != nullptr) *slot_ = nullptr;
  }

  static void remove_all() {
    for (const std::atomic<const char*>& slot : slots) {
      if (const char* path = slot) unlink(path);
    }
  }

 private:
  static inline std::array<std::atomic<const char*>, 64> slots{};

  std::atomic<const char*>* slot_ = nullptr;
};

}  // namespace hartline
