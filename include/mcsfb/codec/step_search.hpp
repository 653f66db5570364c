// The search for the step at which a measure, the NMSE or the size, is just within its target.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace mcsfb::detail {

/// The secant method on log₂ of the step, with the slope kept near the one that theory gives for small steps.
class StepSearch {
 public:
  StepSearch(double start, double slope, double least, double most)
      : at_(std::clamp(start, least, most)), slope_(slope), least_(least), most_(most) {}

  [[nodiscard]] double at() const { return at_; }

  /// `excess` is how far the measure at `at()` lies above the aim, on a scale on which it is about linear.
  void observe(double excess) {
    double slope = slope_;
    if (before_ && before_->at != at_)
      slope *= std::clamp((excess - before_->excess) / (at_ - before_->at) / slope_, 0.25, 2.0);
    before_ = {at_, excess};
    constexpr double longest_move = 12;
    at_ = std::clamp(at_ - std::clamp(excess / slope, -longest_move, longest_move), least_, most_);
  }

  /// No move can bring the measure nearer from this side.
  [[nodiscard]] bool stuck(double excess) const { return at_ == (excess / slope_ > 0 ? least_ : most_); }

 private:
  struct Point {
    double at;
    double excess;
  };

  double at_;
  double slope_;
  double least_;
  double most_;
  std::optional<Point> before_;
};

}  // namespace mcsfb::detail
