// Progress reports and cancellation.
#pragma once

#include <functional>
#include <string_view>

#include "mcsfb/core/error.hpp"

namespace mcsfb {

/// What a `ProgressCallback` receives.
struct Progress {
  std::string_view stage;  ///< What is being done, in a few words.
  double fraction = 0;     ///< Of this stage, from 0 to 1.
};

/// Called on the thread that called the library. Returning false cancels the work, which throws `Cancelled`.
using ProgressCallback = std::function<bool(const Progress&)>;

namespace detail {

inline void report(const ProgressCallback& callback, std::string_view stage, double fraction) {
  if (callback && !callback({stage, fraction})) throw Cancelled(concatenate("cancelled while ", stage));
}

}  // namespace detail
}  // namespace mcsfb
