// The search for the step at which a measure, the NMSE or the size, is just within its target.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/codec/smooth_block.hpp"

namespace mcsfb::detail {

/// The secant method on log₂ of the step, with the slope kept near the one that theory gives for small steps.
class StepSearch {
 public:
  StepSearch(double start, double slope, double least, double most)
      : at_(std::clamp(start, least, most)), slope_(slope), least_(least), most_(most), before_(at_) {}

  [[nodiscard]] double at() const { return at_; }

  /// `excess` is how far the measure at `at()` lies above the aim, on a scale on which it is about linear.
  void observe(double excess) {
    double slope = slope_;
    if (before_ != at_) slope *= std::clamp((excess - excess_before_) / (at_ - before_) / slope_, 0.25, 2.0);
    before_ = at_;
    excess_before_ = excess;
    constexpr double longest_move = 12;
    at_ = std::clamp(at_ - std::clamp(excess / slope, -longest_move, longest_move), least_, most_);
  }

  /// No move can bring the measure nearer from this side.
  [[nodiscard]] bool stuck(double excess) const { return at_ == (excess / slope_ > 0 ? least_ : most_); }

 private:
  double at_;
  double slope_;
  double least_;
  double most_;
  double before_;  ///< The previous point, or `at_` at first.
  double excess_before_ = 0;
};

/// Sets a signal's bound to 2^power half ranges.
inline void set_bound(SmoothSignal& signal, double power) {
  const Quantizer& range = signal.source.range();
  const Index size = signal.source.size();
  signal.quantizer = range.within(std::max(std::exp2(power) * range.half_range(), range.least_bound(size)), size);
}

inline double least_power(const SmoothSignal& signal) {
  return std::min(
      1.0, std::log2(signal.source.range().least_bound(signal.source.size()) / signal.source.range().half_range()));
}

/// A search ends once it is within 2% of its target. From the fourth pass on, it aims lower each time, and takes the
/// best that it has had within the target.
inline constexpr double close_enough = 0.98;
inline constexpr int usual_search_passes = 5;
inline constexpr int most_search_passes = 40;
inline double search_aim(int number) {
  return std::pow(0.99, 1 + std::pow(std::max(number - 2, 0), 2));
}

/// Each signal has its own step. Returns nothing if the smallest step is too large.
[[gnu::cold]] inline std::optional<SmoothPass> search_nmse(SmoothBlock& block, double target) {
  std::vector<SmoothSignal>& signals = block.signals;
  std::vector<StepSearch> searches;
  std::vector<double> allowed;
  for (const SmoothSignal& signal : signals) {
    searches.emplace_back(std::log2(signal.quantizer.step / 2 / signal.quantizer.half_range()), 1.6,
                          least_power(signal), 1);
    allowed.push_back(0.999 * target * signal.source.energy());  // The rest is left for the drift.
  }
  std::optional<SmoothPass> best;
  double best_sum = -1;
  for (int number = 0; number < most_search_passes && (number < usual_search_passes || !best); ++number) {
    for (std::size_t j = 0; j < signals.size(); ++j) set_bound(signals[j], searches[j].at());
    SmoothPass pass = block.run();
    bool within = true;
    bool close = true;
    double sum = 0;
    for (int j = 0; j < std::ssize(signals); ++j) {
      const double ratio = signals[j].source.squared_error(signals[j].quantizer, pass.decoded.value(), j) / allowed[j];
      const double excess = std::log2(ratio / search_aim(number) + 1e-9);
      if (ratio > 1 && searches[j].stuck(excess)) return best;
      within = within && ratio <= 1;
      close = close && (ratio >= close_enough || searches[j].stuck(excess));
      sum += ratio;
      searches[j].observe(excess);
    }
    if (within && sum > best_sum) {
      best = std::move(pass);
      best_sum = sum;
    }
    if (within && close) break;
  }
  return best;
}

inline double exact_size(const std::vector<SmoothSignal>& signals) {
  double size = 0;
  for (const SmoothSignal& signal : signals) size += stored_size(signal.source.piecewise(signal.source.range()));
  return size;
}

/// All signals get the same step, as a share of their ranges. Returns nothing if the exact values fit.
[[gnu::cold]] inline std::optional<SmoothPass> search_bits(SmoothBlock& block, double budget) {
  std::vector<SmoothSignal>& signals = block.signals;
  const double values = static_cast<double>(block.hierarchy.vertices()) * static_cast<double>(signals.size());
  // A bit more for each value halves the step, and so does a doubling of the bits while they are few.
  const auto scale = [&](double bytes) { return std::log2(std::exp2(std::clamp(8 * bytes / values, 1e-9, 99.0)) - 1); };
  double least = 1;
  for (const SmoothSignal& signal : signals) least = std::min(least, least_power(signal));
  StepSearch search(-4 - scale(budget), -1, least, 1);
  std::optional<SmoothPass> best;
  double best_size = 0;
  for (int number = 0; number < usual_search_passes || !best; ++number) {
    for (SmoothSignal& signal : signals) set_bound(signal, number < most_search_passes ? search.at() : 1);
    SmoothPass pass = block.run();
    block.code(pass);
    double size = 0;
    for (const Channel& channel : pass.channels) size += stored_size(channel);
    const double excess = scale(size) - scale(search_aim(number) * budget);
    const bool stuck = search.stuck(excess) || number >= most_search_passes;
    if (stuck && size < budget && exact_size(signals) <= budget) return {};
    if (size <= budget ? size > best_size : stuck && !best) {
      best = std::move(pass);
      best_size = size;
    }
    if (stuck || (size <= budget && size >= close_enough * budget)) break;
    search.observe(excess);
  }
  return best;
}

}  // namespace mcsfb::detail
