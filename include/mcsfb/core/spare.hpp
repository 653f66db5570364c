// Keeps the work space of one call for the next, since fresh memory costs as much in page faults as several passes over
// it.
#pragma once

#include <memory>
#include <mutex>
#include <utility>

namespace mcsfb::detail {

/// Holds at most one `Workspace`. Any number of threads may use it at once: those that find it empty make their own.
template <class Workspace>
class Spare {
 public:
  /// Returns the work space that was kept, or else a new one that is made from `arguments`.
  template <class... Arguments>
  [[nodiscard]] std::unique_ptr<Workspace> take(const Arguments&... arguments) {
    if (const std::lock_guard lock(mutex_); kept_) return std::move(kept_);
    return std::make_unique<Workspace>(arguments...);
  }

  void keep(std::unique_ptr<Workspace> workspace) {
    const std::lock_guard lock(mutex_);
    kept_ = std::move(workspace);
  }

 private:
  std::mutex mutex_;
  std::unique_ptr<Workspace> kept_;
};

}  // namespace mcsfb::detail
