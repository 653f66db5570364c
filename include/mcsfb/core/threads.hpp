// The one place that speaks to OpenMP. Without OpenMP everything runs on the calling thread.
#pragma once

#include <algorithm>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// How many threads pay off for `work` multiply-adds between two barriers. Teams do not nest.
inline int threads_for([[maybe_unused]] Index work) {
#ifdef _OPENMP
  constexpr Index work_per_thread = 32'000;
  if (omp_in_parallel() != 0) return 1;
  return static_cast<int>(std::clamp<Index>(work / work_per_thread, 1, omp_get_max_threads()));
#else
  return 1;
#endif
}

/// One of the threads that `run_team` started.
struct TeamMember {
  int rank = 0;
  int size = 1;

  void barrier() const {
    if (size == 1) return;
#ifdef _OPENMP
#pragma omp barrier
#endif
  }
};

/// Calls `body(TeamMember)` on at most `threads` threads. A body that has a barrier must not throw.
template <class Body>
void run_team([[maybe_unused]] int threads, const Body& body) {
#ifdef _OPENMP
  if (threads > 1) {
    std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
    try {
      body(TeamMember{omp_get_thread_num(), omp_get_num_threads()});
    } catch (...) {
#pragma omp critical(mcsfb_failure)
      failure = std::current_exception();
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  body(TeamMember{});
}

/// Calls `body(i)` for 0 <= i < count, where each call costs about `cost` multiply-adds. An exception reaches the
/// caller.
template <class Body>
void parallel_for(Index count, Index cost, const Body& body) {
  run_team(threads_for(count * cost), [&](TeamMember thread) {
    const Index end = count * (thread.rank + 1) / thread.size;
    for (Index i = count * thread.rank / thread.size; i < end; ++i) body(i);
  });
}

}  // namespace mcsfb::detail
