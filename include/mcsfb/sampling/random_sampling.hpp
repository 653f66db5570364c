// Random downsampling sets (the paper's Algorithm 4).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/random.hpp"
#include "mcsfb/sampling/sample_shares.hpp"
#include "mcsfb/spectral/density.hpp"
#include "mcsfb/spectral/filtering.hpp"

namespace mcsfb {

/// The settings of `sampling_weights`.
struct ProbeOptions {
  int probes = 30;              ///< Random vectors. A weight's relative error is about √(2/probes).
  std::uint64_t seed = 0;       ///< Of the probes.
  ProgressCallback progress{};  ///< Reports the share of the probes done, and may cancel.
};

namespace detail {

inline Matrix<double> sampling_weights(const Operator& op, const Polynomials& filters, const ProbeOptions& options) {
  constexpr std::string_view stage = "weighing the vertices";
  // Each band of a pass takes a block of 64 bytes a row, which on a large graph is the peak of the set-up's memory.
  constexpr Index large_graph = 250'000;
  constexpr Index most_passes = 3;
  constexpr Index most_at_once = 6;
  const Index needed = (filters.cols() + most_passes - 1) / most_passes;
  const Index bands_at_once = op.rows() < large_graph ? most_at_once : std::clamp<Index>(needed, 2, most_at_once);
  report(options.progress, stage, 0);
  if (op.rows() >= large_graph) release_free_memory();
  Matrix<double> weights = large_matrix<double>(op.vertices(), filters.cols());
  std::fill_n(weights.data(), weights.size(), 0.0);
  for_probe_blocks(
      op, options.probes, options.seed, [&](Recurrence<float>& recurrence, const Load<float>& load, double done) {
        auto outputs = make_blocks(recurrence, std::min(bands_at_once, filters.cols()));
        for (Index first = 0; first < filters.cols(); first += bands_at_once) {
          const Index bands = std::min(bands_at_once, filters.cols() - first);
          Polynomials some(filters.rows(), bands);
          std::copy_n(&filters(0, first), some.size(), some.data());
          filter_block<float>(recurrence, some, load, outputs);
          parallel_for(op.vertices(), bands * 16, [&](Index vertex) {
            for (Index k = 0; k < bands * op.parts(); ++k) {
              const Block<float>& output = outputs[k % bands];
              const float* row = output.row(op.row_of(vertex, static_cast<int>(k / bands)));
              const float squares =
                  output.interleaved() ? (Line<float>::load(row) * Line<float>::load(row)).sum() : *row * *row;
              weights(vertex, first + k % bands) += static_cast<double>(squares);
            }
          });
        }
        report(options.progress, stage, done);
      });
  for (Index k = 0; k < weights.size(); ++k) weights.data()[k] /= options.probes * op.parts();
  return weights;
}

/// A weight of zero counts as this share of the largest, so that its index is drawn only when the others run out.
inline constexpr double least_relative_weight = 1e-30;

/// min(1, c w), with the c that makes them sum to `count`. Each pass caps more of them and shares out the rest again.
inline std::vector<double> inclusion_probabilities(const Eigen::Ref<const Vector<double>>& weights, Index count) {
  const double largest = largest_magnitude(weights.data(), weights.size());
  std::vector<double> probabilities(weights.data(), weights.data() + weights.size());
  for (double& weight : probabilities) weight = std::max(weight / (largest > 0 ? largest : 1), least_relative_weight);
  double factor = 0;
  for (Index capped = -1;;) {
    Index full = 0;
    double rest = 0;
    for (const double weight : probabilities) {
      const bool is_full = factor * weight >= 1;
      full += is_full ? 1 : 0;
      rest += is_full ? 0 : weight;
    }
    if (full <= capped || full >= count) break;
    capped = full;
    factor = static_cast<double>(count - full) / rest;
  }
  for (double& weight : probabilities) weight = std::min(factor * weight, 1.0);
  return probabilities;
}

}  // namespace detail

/// Entry (i, m) estimates ‖h_m(A) δ_i‖², the squared norm of an atom, from random probes. Throws `Error` if a filter
/// was made for other bounds.
template <class Scalar>
Matrix<double> sampling_weights(const ChebyshevOperator<Scalar>& op, const std::vector<ChebyshevFilter>& filters,
                                const ProbeOptions& options = {}) {
  const detail::Operator& kernel = detail::kernel_of(op);
  return detail::sampling_weights(kernel, detail::polynomials_of(kernel, filters), options);
}

/// Draws `count` different indices in O(N) time, each with a probability proportional to its weight, but capped at 1.
/// Indices of weight zero serve only when the others run out. The result is sorted. Throws `Error` if a weight is
/// negative or not finite, or if there are fewer than `count`.
///
/// This is Deville and Tillé's pivotal method. One of two neighbouring indices takes their combined probability, so a
/// draw has neither the clumps nor the holes of independent draws.
inline std::vector<Index> weighted_sample(const Eigen::Ref<const Vector<double>>& weights, Index count,
                                          std::uint64_t seed = 0) {
  detail::require_weights(weights);
  detail::require_in_range("the number of samples", count, 0, weights.size());
  if (count == 0) return {};
  const std::vector<double> probabilities = detail::inclusion_probabilities(weights, count);
  detail::Random random(seed);
  std::vector<bool> drawn(weights.size());
  Index pivot = 0;
  double residual = 0;
  Index missing = count;
  for (Index i = 0; i < weights.size() && missing > 0; ++i) {
    const double both = residual + probabilities[i];
    const double uniform = random.uniform();
    if (both >= 1) {
      const bool pivot_drawn = residual > 0 && uniform * (2 - both) < 1 - probabilities[i];
      drawn[pivot_drawn ? std::exchange(pivot, i) : i] = true;
      residual = both - 1;
      --missing;
    } else {
      if (uniform * both >= residual) pivot = i;
      residual = both;
    }
  }
  if (missing > 0) drawn[pivot] = true;  // Rounding left its probability just short of 1.
  std::vector<Index> sample;
  sample.reserve(count);
  for (Index i = 0; i < weights.size(); ++i) {
    if (drawn[i]) sample.push_back(i);
  }
  return sample;
}

}  // namespace mcsfb
