// The one place that calls OpenMP. Without OpenMP everything runs on the calling thread.
#pragma once

#include <algorithm>
#include <atomic>
#include <exception>

#ifdef _OPENMP
#include <omp.h>

#include <condition_variable>
#include <mutex>

#include "mcsfb/core/contention.hpp"
#endif

#include "mcsfb/core/function_ref.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// How many threads pay off for `work` multiply-adds between two barriers. Teams do not nest.
inline int threads_for([[maybe_unused]] Index work) {
#ifdef _OPENMP
  constexpr Index work_per_thread = 32'000;  // About 10 µs, or several times the cost of starting a team.
  if (omp_in_parallel() != 0) return 1;
  return static_cast<int>(std::clamp<Index>(work / work_per_thread, 1, omp_get_max_threads()));
#else
  return 1;
#endif
}

#ifdef _OPENMP
/// Spins briefly and then sleeps. OpenMP's own barrier spins for milliseconds, on a core that the late thread may need.
class Barrier {
 public:
  /// Returns how long this thread slept before the last one arrived.
  Nanoseconds wait(int threads) {
    const unsigned phase = phase_.load(std::memory_order_relaxed);
    if (arrived_.fetch_add(1) + 1 == threads) {
      release(phase);
      return 0;
    }
    const Nanoseconds bedtime = wall_time() + longest_spin;
    do {
      for (int spin = 0; spin < spins_per_clock_read; ++spin) {
        if (phase_.load(std::memory_order_acquire) != phase) return 0;
#ifdef __SSE2__
        __builtin_ia32_pause();
#endif
      }
    } while (wall_time() < bedtime);
    std::unique_lock lock(mutex_);
    ++sleepers_;
    while (phase_ == phase) released_.wait(lock);
    --sleepers_;
    return std::max<Nanoseconds>(release_time_ - bedtime, 0);
  }

 private:
  static constexpr Nanoseconds longest_spin = 400 * microsecond;  ///< Ten wake-ups, and far less than a time slice.
  static constexpr int spins_per_clock_read = 64;

  void release(unsigned phase) {
    arrived_.store(0, std::memory_order_relaxed);
    phase_ = phase + 1;
    if (sleepers_ == 0) return;
    const std::lock_guard lock(mutex_);
    release_time_ = wall_time();
    released_.notify_all();
  }

  alignas(64) std::atomic<int> arrived_ = 0;
  std::atomic<unsigned> phase_ = 0;
  std::atomic<int> sleepers_ = 0;
  std::mutex mutex_;
  std::condition_variable released_;
  Nanoseconds release_time_ = 0;
};
#endif

/// One of the threads that `run_team` started.
struct TeamMember {
  int rank = 0;
  int size = 1;
#ifdef _OPENMP
  Barrier* team_barrier = nullptr;
  Nanoseconds* slept = nullptr;  ///< This thread's total.
#endif

  /// Returns when all members have called it.
  void barrier() const {
#ifdef _OPENMP
    if (size > 1) *slept += team_barrier->wait(size);
#endif
  }
};

/// Calls `body(TeamMember)` on at most `threads` threads, and on the calling thread alone while the machine is busy. A
/// body that has a barrier must not throw.
///
/// OpenMP always starts its full team, and the threads beyond `threads` do nothing. For a smaller team libgomp would
/// end the spare threads, and the host program would lose their `threadprivate` data.
inline void run_team([[maybe_unused]] int threads, FunctionRef<void(TeamMember)> body) {
#ifdef _OPENMP
  const Nanoseconds start = threads > 1 ? wall_time() : 0;
  if (threads > 1 && contention_control.allows_team(start)) {
    constexpr Nanoseconds negligible = 200 * microsecond;  // A shorter run saves itself a system call.
    Barrier barrier;
    std::mutex mutex;
    std::exception_ptr failure;
    Nanoseconds stalled = 0;
#pragma omp parallel
    {
      const Nanoseconds cpu_start = thread_cpu_time();
      Nanoseconds slept = 0;
      try {
        const TeamMember member{omp_get_thread_num(), std::min(threads, omp_get_num_threads()), &barrier, &slept};
        if (member.rank < member.size) body(member);
      } catch (...) {
        const std::lock_guard lock(mutex);
        failure = std::current_exception();
      }
      if (const Nanoseconds elapsed = wall_time() - start; elapsed > negligible) {
        const Nanoseconds running = thread_cpu_time() - cpu_start;
        const std::lock_guard lock(mutex);
        stalled = std::max(stalled, elapsed - slept - running);
      }
    }
    contention_control.record(start, wall_time(), stalled);
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  body(TeamMember{});
}

/// While it lives, this thread starts no team. It guards Eigen's matrix products, which size their teams by the work.
#ifdef _OPENMP
class SerialScope {
 public:
  SerialScope() { omp_set_num_threads(1); }
  SerialScope(const SerialScope&) = delete;
  SerialScope& operator=(const SerialScope&) = delete;
  ~SerialScope() { omp_set_num_threads(threads_); }

 private:
  int threads_ = omp_get_max_threads();
};
#else
struct [[maybe_unused]] SerialScope {};
#endif

/// Calls `body(i)` for 0 <= i < count, where each call costs about `cost` multiply-adds. An exception reaches the
/// caller.
template <class Body>
void parallel_for(Index count, Index cost, const Body& body) {
  // With one call there is no team, so that the body can start its own.
  run_team(static_cast<int>(std::min<Index>(threads_for(count * cost), count)), [&](TeamMember thread) {
    const Index end = count * (thread.rank + 1) / thread.size;
    for (Index i = count * thread.rank / thread.size; i < end; ++i) body(i);
  });
}

}  // namespace mcsfb::detail
