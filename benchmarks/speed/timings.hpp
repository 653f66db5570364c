// Times several pieces of work alternately, so that a slow spell of the machine falls on all of them alike.
#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "../common.hpp"

namespace speed {

using Work = std::function<void()>;

/// The best time of each piece of work, in seconds. Each runs once in each round, so all are timed equally often.
inline std::vector<double> best_times(int rounds, const std::vector<Work>& works) {
  std::vector<double> best(works.size(), std::numeric_limits<double>::max());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < works.size(); ++k) {
      experiments::Stopwatch watch;
      works[k]();
      best[k] = std::min(best[k], watch.lap());
    }
  }
  return best;
}

/// Keeps the compiler from dropping the work that made `value`.
template <class Value>
void keep(const Value& value) {
  asm volatile("" : : "r"(&value) : "memory");
}

}  // namespace speed
