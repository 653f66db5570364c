// Monotone piecewise cubic interpolation (Fritsch and Carlson) of values at evenly spaced points.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace mcsfb::detail {

class MonotoneCubic {
 public:
  /// At least two values that never decrease, at points from 0 to 1.
  explicit MonotoneCubic(std::vector<double> values) : values_(std::move(values)), slopes_(values_.size()) {
    const std::size_t last = values_.size() - 1;
    slopes_[0] = values_[1] - values_[0];
    slopes_[last] = values_[last] - values_[last - 1];
    // The harmonic mean of two secants is at most twice either, which keeps every piece monotone.
    for (std::size_t i = 1; i < last; ++i) {
      const double left = values_[i] - values_[i - 1];
      const double right = values_[i + 1] - values_[i];
      slopes_[i] = left > 0 && right > 0 ? 2 * left * right / (left + right) : 0;
    }
  }

  /// Constant outside [0, 1].
  [[nodiscard]] double operator()(double x) const {
    const double place = std::clamp(x, 0.0, 1.0) * static_cast<double>(values_.size() - 1);
    const std::size_t i = std::min(static_cast<std::size_t>(place), values_.size() - 2);
    const double t = place - static_cast<double>(i);
    return values_[i] + (values_[i + 1] - values_[i]) * t * t * (3 - 2 * t) +
           t * (1 - t) * (slopes_[i] * (1 - t) - slopes_[i + 1] * t);
  }

  /// The least x at which the curve reaches y, by bisection.
  [[nodiscard]] double inverse(double y) const {
    if (y <= values_.front()) return 0;
    double low = 0;
    double high = 1;
    constexpr int halvings = 60;  // More than a double has bits.
    for (int halving = 0; halving < halvings; ++halving) {
      const double middle = (low + high) / 2;
      ((*this)(middle) < y ? low : high) = middle;
    }
    return high;
  }

 private:
  std::vector<double> values_;
  std::vector<double> slopes_;
};

}  // namespace mcsfb::detail
