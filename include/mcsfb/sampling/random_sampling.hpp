// Random downsampling sets (the paper's Algorithm 4).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/random.hpp"
#include "mcsfb/spectral/density.hpp"
#include "mcsfb/spectral/filtering.hpp"

namespace mcsfb {

struct ProbeOptions {
  int probes = 30;
  std::uint64_t seed = 0;
  ProgressCallback progress{};
};

namespace detail {

inline Matrix<double> sampling_weights(const Operator& op, const Polynomials& filters, const ProbeOptions& options) {
  constexpr std::string_view stage = "weighing the vertices";
  constexpr Index bands_at_once = 6;  // Each takes a block of 64 bytes a row.
  report(options.progress, stage, 0);
  Matrix<double> weights = large_matrix<double>(op.vertices(), filters.cols());
  weights.setZero();
  for_probe_blocks(op, options.probes, options.seed,
                   [&](Recurrence<float>& recurrence, const Load<float>& load, double done) {
                     auto outputs = make_blocks(recurrence, std::min(bands_at_once, filters.cols()));
                     for (Index first = 0; first < filters.cols(); first += bands_at_once) {
                       const Index bands = std::min(bands_at_once, filters.cols() - first);
                       filter_block<float>(recurrence, filters.middleCols(first, bands), load, outputs);
                       parallel_for(op.vertices(), bands * 16, [&](Index vertex) {
                         for (Index k = 0; k < bands * op.parts(); ++k) {
                           const Block<float>& output = outputs[k % bands];
                           const float* row = output.row(op.row_of(vertex, static_cast<int>(k / bands)));
                           const float squares =
                               output.wide() ? (Line<float>::load(row) * Line<float>::load(row)).sum() : *row * *row;
                           weights(vertex, first + k % bands) += static_cast<double>(squares);
                         }
                       });
                     }
                     report(options.progress, stage, done);
                   });
  weights /= options.probes * op.parts();
  return weights;
}

inline void require_weights(const Eigen::Ref<const Vector<double>>& weights) {
  require(weights.allFinite() && (weights.array() >= 0).all(), "weights must be finite and not negative");
}

/// min(1, c w), with the c that makes them sum to `count`. Each pass caps more of them and shares out the rest again.
inline Vector<double> inclusion_chances(const Eigen::Ref<const Vector<double>>& weights, Index count) {
  const double largest = weights.maxCoeff();
  Vector<double> chances = (weights / (largest > 0 ? largest : 1)).cwiseMax(1e-30);
  double factor = 0;
  for (Index capped = -1;;) {
    Index full = 0;
    double rest = 0;
    for (const double weight : chances) {
      const bool is_full = factor * weight >= 1;
      full += is_full ? 1 : 0;
      rest += is_full ? 0 : weight;
    }
    if (full <= capped || full >= count) return (factor * chances).cwiseMin(1);
    capped = full;
    factor = static_cast<double>(count - full) / rest;
  }
}

}  // namespace detail

/// Entry (i, m) estimates ‖h_m(A) δ_i‖², the squared norm of an atom, from random probes.
template <class Scalar>
Matrix<double> sampling_weights(const ChebyshevOperator<Scalar>& op, const std::vector<ChebyshevFilter>& filters,
                                const ProbeOptions& options = {}) {
  const detail::Operator& kernel = detail::kernel_of(op);
  return detail::sampling_weights(kernel, detail::polynomials_of(kernel, filters), options);
}

/// Draws `count` different indices in O(N) time, each with a chance proportional to its weight, as far as a chance can
/// be: none exceeds 1, and indices of weight zero serve only when the others run out. The result is sorted.
///
/// This is Deville and Tillé's pivotal method. Neighbouring indices duel for their combined chance, so a draw has
/// neither the clumps nor the holes of independent draws.
inline std::vector<Index> weighted_sample(const Eigen::Ref<const Vector<double>>& weights, Index count,
                                          std::uint64_t seed = 0) {
  detail::require_weights(weights);
  detail::require_in_range("the number of samples", count, 0, weights.size());
  if (count == 0) return {};
  const Vector<double> chances = detail::inclusion_chances(weights, count);
  detail::Random random(seed);
  std::vector<bool> drawn(weights.size());
  Index holder = 0;
  double held = 0;
  Index missing = count;
  for (Index i = 0; i < weights.size() && missing > 0; ++i) {
    const double both = held + chances[i];
    const double luck = random.uniform();
    if (both >= 1) {
      const bool holder_wins = held > 0 && luck * (2 - both) < 1 - chances[i];
      drawn[holder_wins ? std::exchange(holder, i) : i] = true;
      held = both - 1;
      --missing;
    } else {
      if (luck * both >= held) holder = i;
      held = both;
    }
  }
  if (missing > 0) drawn[holder] = true;  // Rounding left its chance just short of 1.
  std::vector<Index> sample;
  sample.reserve(count);
  for (Index i = 0; i < weights.size(); ++i) {
    if (drawn[i]) sample.push_back(i);
  }
  return sample;
}

/// Splits `total` samples among the bands in proportion to `shares`, with at most `most` in each. As in the paper, what
/// rounding leaves over goes to the lowest bands and what it overspends comes from the highest.
inline std::vector<Index> share_samples(const Eigen::Ref<const Vector<double>>& shares, Index total, Index most) {
  detail::require_weights(shares);
  detail::require_in_range("the number of samples", total, 0, most * shares.size());
  std::vector<Index> counts(shares.size());
  // Full bands drop out one by one, largest first, and the others share what they could not take.
  Vector<double> open = shares;
  Index left = total;
  const auto portion = [&](Index m) { return open[m] > 0 ? open[m] / open.sum() * static_cast<double>(left) : 0.0; };
  for (Index m = 0; open.size() > 0 && open.maxCoeff(&m) > 0 && portion(m) >= static_cast<double>(most);) {
    counts[m] = most;
    left -= most;
    open[m] = 0;
  }
  for (Index m = 0; m < shares.size(); ++m) counts[m] += std::llround(portion(m));
  left = total - std::accumulate(counts.begin(), counts.end(), Index{0});
  for (Index step = 0; step < shares.size(); ++step) {
    Index& count = counts[left > 0 ? step : shares.size() - 1 - step];
    const Index change = std::clamp(left, -count, most - count);
    count += change;
    left -= change;
  }
  return counts;
}

}  // namespace mcsfb
