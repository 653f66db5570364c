// Notices when other programs hold the cores, so that work stays on the calling thread for a while. A team whose
// members keep losing their cores waits a time slice at every barrier, and is many times slower than one thread.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <ctime>

namespace mcsfb::detail {

using Nanoseconds = std::int64_t;
inline constexpr Nanoseconds microsecond = 1'000;
inline constexpr Nanoseconds millisecond = 1'000'000;

inline Nanoseconds read_clock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return Nanoseconds{time.tv_sec} * 1000 * millisecond + time.tv_nsec;
}

inline Nanoseconds wall_time() {
  return read_clock(CLOCK_MONOTONIC);
}

inline Nanoseconds thread_cpu_time() {
  return read_clock(CLOCK_THREAD_CPUTIME_ID);
}

/// Suspends teams, with exponential backoff, once their members have been without a core for over a third of the time.
/// Callers on several threads may overwrite each other's updates, which only delays a decision.
class ContentionControl {
 public:
  /// Tests turn this off, to get the team that they ask for.
  std::atomic<bool> enabled = true;

  [[nodiscard]] bool allows_team(Nanoseconds now) const { return !enabled || now >= limited_until_; }

  /// A team ran from `start` to `end`, and one of its threads was ready but had no core for `stalled`.
  void record(Nanoseconds start, Nanoseconds end, Nanoseconds stalled) {
    constexpr auto relaxed = std::memory_order_relaxed;
    const Nanoseconds credit = std::min(credit_ + (end - start) / 3 - stalled, most_credit);
    credit_.store(credit < 0 ? first_credit : credit, relaxed);
    if (credit == most_credit && end >= limited_until_) backoff_.store(least_backoff, relaxed);
    if (credit >= 0) return;
    // Eight times the loss keeps the cost of the next attempt near a tenth of the time.
    const Nanoseconds backoff = std::min(std::max(backoff_.load(), -8 * credit), most_backoff);
    limited_until_ = end + backoff;
    backoff_ = 4 * backoff;
  }

 private:
  static constexpr Nanoseconds first_credit = 2 * millisecond;     ///< Pays for starting or waking the threads.
  static constexpr Nanoseconds most_credit = 20 * millisecond;     ///< A few time slices lost to a daemon are forgiven.
  static constexpr Nanoseconds least_backoff = 20 * millisecond;   ///< A false alarm costs little.
  static constexpr Nanoseconds most_backoff = 3000 * millisecond;  ///< Cores that come free are soon used again.

  std::atomic<Nanoseconds> credit_ = first_credit;
  std::atomic<Nanoseconds> backoff_ = least_backoff;
  std::atomic<Nanoseconds> limited_until_ = 0;
};

inline ContentionControl contention_control;

}  // namespace mcsfb::detail
