// The encoder's choices for the smooth predictor: each rung's weights, and the codes. No stream depends on how.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "mcsfb/codec/smooth.hpp"

namespace mcsfb::detail {

/// A robust regression of a rung's residuals, on a sample of its rows.
class WeightFit {
 public:
  using Terms = std::array<double, iterates + 1>;
  struct Sample {
    Terms terms;
    double target;
  };

  /// Each sample stands for `stride` rows.
  WeightFit(std::span<const Sample> samples, double stride) : samples_(samples), stride_(stride) {}

  /// `before` is the previous rung's weights, which cost nothing to keep.
  [[gnu::cold]] [[nodiscard]] RungWeights best(const RungWeights& before, bool has_previous) const {
    RungWeights best = before;
    double least = bits(before);
    RungWeights start = before;
    double start_bits = least;
    const auto consider = [&](const RungWeights& weights) {
      double total = bits(weights);
      if (total < start_bits) start = weights;
      start_bits = std::min(start_bits, total);
      for (int k = 0; k <= iterates; ++k) total += 1 + 2.0 * log_size(magnitude_of(weights[k] - before[k])) / log_unit;
      if (total < least) best = weights;
      least = std::min(least, total);
    };
    if (has_previous) {
      for (const std::int64_t alpha : {0, 1 << temporal_bits}) consider({before[0], before[1], before[2], alpha});
    }
    for (int round = 0; round < 3 && samples_.size() > 16; ++round) {
      consider(reweighted(start, std::exp2(start_bits / stride_ / static_cast<double>(samples_.size()))));
    }
    return best;
  }

 private:
  static double residual(const Sample& sample, const RungWeights& weights) {
    double value = sample.target;
    for (int k = 0; k <= iterates; ++k) value -= static_cast<double>(weights[k]) * weight_units[k] * sample.terms[k];
    return value;
  }

  /// An estimate: Σ ½ log₂(1 + (2 r)²), with a double's bits for its logarithm.
  [[gnu::noinline]] [[nodiscard]] double bits(const RungWeights& weights) const {
    double sum = 0;
    for (const Sample& sample : samples_) {
      const double r = residual(sample, weights);
      sum += static_cast<double>(std::bit_cast<std::int64_t>(1 + 4 * r * r) - std::bit_cast<std::int64_t>(1.0));
    }
    return stride_ * sum * 0x1p-53;
  }

  /// One round of iteratively reweighted least squares, for Cauchy's loss at this scale.
  [[gnu::noinline]] [[nodiscard]] RungWeights reweighted(const RungWeights& start, double scale) const {
    constexpr int size = iterates + 1;
    std::array<Terms, size> normal{};
    Terms right{};
    for (const Sample& sample : samples_) {
      const double r = residual(sample, start);
      const double weight = 1 / (r * r + 2 * scale * scale);
      for (int i = 0; i < size; ++i) {
        for (int k = 0; k < size; ++k) normal[i][k] += weight * sample.terms[i] * sample.terms[k];
        right[i] += weight * sample.terms[i] * r;
      }
    }
    // Gauss-Jordan elimination. The iterates are nearly dependent, so a ridge keeps the change small.
    for (int i = 0; i < size; ++i) normal[i][i] += 3e-3 * normal[i][i] + 1e-3;
    for (int pivot = 0; pivot < size; ++pivot) {
      for (int i = 0; i < size; ++i) {
        const double factor = i == pivot ? 0 : normal[i][pivot] / normal[pivot][pivot];
        for (int k = 0; k < size; ++k) normal[i][k] -= factor * normal[pivot][k];
        right[i] -= factor * right[pivot];
      }
    }
    constexpr double largest = 4;  // Larger weights would magnify the drift.
    RungWeights weights{};
    for (int k = 0; k < size; ++k) {
      const double weight = static_cast<double>(start[k]) * weight_units[k] + right[k] / normal[k][k];
      weights[k] = round_to_integer(std::clamp(weight, -largest, largest) / weight_units[k]);
    }
    return weights;
  }

  std::span<const Sample> samples_;
  double stride_;
};

/// Fills in the weights and codes, and returns what the decoder will make of them.
inline Block<double> quantize(const Hierarchy& hierarchy, int effort, std::span<const SmoothTarget> targets,
                              std::span<SmoothCodes> signals, std::vector<std::int64_t>& details,
                              std::optional<SmoothWorkspace>& workspace, bool has_previous,
                              const std::function<void(Index)>& advance) {
  for (SmoothCodes& signal : signals) signal.make_room(hierarchy);
  const auto fit = [&](const RungPrediction& prediction, const PerVector& widths) {
    advance(prediction.rows.first);
    constexpr Index most_samples = 1500;
    const Index stride = ((prediction.rows.last - prediction.rows.first) / most_samples) | 1;
    std::vector<std::int64_t> previous;
    for (Index row = prediction.rows.first; row < prediction.rows.last; row += stride)
      previous.push_back(details.empty() ? 0 : details[row]);
    std::vector<WeightFit::Sample> samples;
    for (int j = 0; j < std::ssize(signals); ++j) {
      samples.clear();
      for (Index i = 0, row = prediction.rows.first; i < std::ssize(previous); ++i, row += stride) {
        if (signals[j].is_free(row)) continue;
        WeightFit::Sample& sample = samples.emplace_back();
        for (int k = 0; k < iterates; ++k) sample.terms[k] = prediction.correction(k, row, j) / widths[j];
        sample.terms.back() = static_cast<double>(previous[i]) / detail_unit;
        sample.target = (targets[j].values[row] * targets[j].scale - prediction.last.row(row)[j]) / widths[j];
      }
      RungWeights& weights = signals[j].weights[prediction.number];
      weights = WeightFit(samples, static_cast<double>(stride))
                    .best(prediction.number > 0 ? signals[j].weights[prediction.number - 1] : RungWeights{},
                          has_previous || j > 0);
      // The next signal's fit needs this one's details on the sample.
      for (Index i = 0, row = prediction.rows.first; i < std::ssize(previous); ++i, row += stride) {
        const std::int64_t carried = carried_detail(weights, previous[i]);
        const std::int64_t code = targets[j].code(
            row, prediction.at(row, j, weights) + widths[j] / detail_unit * static_cast<double>(carried), widths[j]);
        previous[i] = signals[j].is_free(row) ? 0 : detail_of(carried, code);
      }
    }
  };
  return reconstruct(hierarchy, effort, hierarchy.depth(), signals, details, workspace, targets, fit);
}

}  // namespace mcsfb::detail
