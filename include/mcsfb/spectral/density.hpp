// Estimates the distribution of the eigenvalues by the kernel polynomial method (the paper's Algorithm 2).
#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/spectral/chebyshev_operator.hpp"
#include "mcsfb/spectral/spectral_density.hpp"

namespace mcsfb {
namespace detail {

/// Calls `body(recurrence, load, share_done)` for each block of random probes. A seed always gives the same probes, so
/// they need not be kept.
template <class Body>
void for_probe_blocks(const Operator& op, int probes, std::uint64_t seed, const Body& body) {
  require_in_range("probes", probes, 1, limits::probes);
  for_groups<float>(probes, [&](Index first, int count) {
    Recurrence<float> recurrence(op, count);
    const Random random = Random(seed).fork(first);
    body(
        recurrence, [&](Block<float>& block, Tiles tiles) { fill_probes(op, block, tiles, random); },
        static_cast<double>(first + count) / probes);
  });
}

/// tr T_k(A) for k up to the order, by Hutchinson's estimator.
inline std::vector<double> trace_moments(const Operator& op, const DensityOptions& options) {
  constexpr std::string_view stage = "estimating the spectrum";
  report(options.progress, stage, 0);
  std::vector<double> moments(options.order + 1);
  for_probe_blocks(op, options.probes, options.seed,
                   [&](Recurrence<float>& recurrence, const Load<float>& load, double done) {
                     const Vector<double> more = chebyshev_moments(recurrence, (options.order + 1) / 2, load);
                     for (int k = 0; k <= options.order; ++k) moments[k] += more[k];
                     report(options.progress, stage, done);
                   });
  return traces_from_sums(std::move(moments), op.vertices());
}

inline SpectralDensity estimate_density(const Operator& op, const DensityOptions& options) {
  require_order(op, options.order);
  return {op.bounds(), trace_moments(op, options), options.points};
}

}  // namespace detail

/// The distribution of the eigenvalues of `op`, from probes × order / 2 products with it. Throws `Error` for an option
/// out of range.
template <class Scalar>
SpectralDensity estimate_density(const ChebyshevOperator<Scalar>& op, const DensityOptions& options = {}) {
  return detail::estimate_density(detail::kernel_of(op), options);
}

}  // namespace mcsfb
