// Times several pieces of work alternately, so that a slow spell of the machine falls on all of them alike.
#pragma once

#include <algorithm>
#include <functional>
#include <limits>
#include <vector>

#include "../common.hpp"

namespace speed {

using Work = std::function<void()>;

/// The best time of each piece of work, in seconds.
inline std::vector<double> best_times(int rounds, const std::vector<Work>& works) {
  constexpr double least_seconds = 0.15;  // Short work is repeated for this long in each round.
  std::vector<double> best(works.size(), std::numeric_limits<double>::max());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < works.size(); ++k) {
      for (double spent = 0; spent < least_seconds;) {
        experiments::Stopwatch watch;
        works[k]();
        const double seconds = watch.lap();
        best[k] = std::min(best[k], seconds);
        spent += seconds;
      }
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
