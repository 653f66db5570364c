// Compression by pursuit: the few polynomial atoms that best describe one signal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <utility>

#include "mcsfb/sampling/pursuit.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/transform/joint_bank.hpp"

namespace mcsfb {

/// Give `count` or `fraction`, or `nmse`, or a size and `nmse` to stop at whichever comes first.
struct CompressionOptions {
  std::optional<Index> count{};      ///< The most values to store, the mean included.
  std::optional<double> fraction{};  ///< The same, as a share of N.
  std::optional<double> nmse{};      ///< The error to stop at.
  std::optional<int> bands{};        ///< Chosen to suit the budget if not given.
  std::optional<int> order{};        ///< Likewise.
  std::optional<SpectrumBounds> bounds{};
  std::uint64_t seed = 0;
  ProgressCallback progress{};
};

template <class Scalar = double>
struct Compression {
  Coefficients<Scalar> coefficients{};  ///< For `LosslessMcsfb::synthesize`.
  double nmse = 0;                      ///< Of that synthesis, measured.
  /// That synthesis converges, and the error is within `CompressionOptions::nmse` if one was given.
  bool reached = false;
};

namespace detail {

/// The most atoms that may be kept beside the mean.
inline Index atom_budget(const CompressionOptions& options, Index vertices) {
  require(options.count || options.fraction || options.nmse, "compression needs a count, a fraction or an nmse");
  require(!options.count || !options.fraction, "give a count or a fraction, not both");
  if (options.nmse) require_positive("nmse", *options.nmse);
  if (options.bands) require_in_range("bands", *options.bands, 1, limits::bands);
  if (options.order) require_in_range("order", *options.order, 1, limits::order);
  if (options.count) require_in_range("count", *options.count, 1, vertices);
  if (!options.fraction) return options.count.value_or(vertices) - 1;
  require(*options.fraction > 0 && *options.fraction <= 1, "fraction must be above 0 and at most 1, but is ",
          *options.fraction);
  return std::max<Index>(static_cast<Index>(*options.fraction * static_cast<double>(vertices) + 1e-9) - 1, 0);
}

/// Bands and order for about `atoms` atoms. The lowest band must hold far fewer eigenvalues than that, and the fewer
/// the atoms, the farther each has to reach.
inline Design pursuit_bands(const Operator& op, const SpectralDensity& density, Index atoms,
                            const CompressionOptions& options) {
  const double ratio = static_cast<double>(op.vertices()) / static_cast<double>(std::max<Index>(atoms, 1));
  const int bands = options.bands.value_or(std::clamp(static_cast<int>(std::lround(std::log2(ratio) + 4.2)), 2, 12));
  const int order = options.order.value_or(static_cast<int>(std::clamp(8 * std::sqrt(ratio), 20.0, 100.0)));
  Design design = start_design(op, Method::pursuit, design_bands(density, {.bands = bands, .adjust_ends = false}),
                               order, options.seed);
  design.mean_removed = true;
  return design;
}

/// Fills in the design's sets, until the budget is spent or the residual's energy is at most `goal`.
inline void pursue(const Operator& op, const SpectralDensity& density, const Matrix<double>& signal, Index budget,
                   double goal, const ProgressCallback& progress, Design& design) {
  Dictionary dictionary(op, polynomials_of(op, design), design.seed);
  Vector<double> eigenvalues(design.bands());
  for (int m = 0; m < design.bands(); ++m) eigenvalues[m] = density.count(design.band_ends[m], design.band_ends[m + 1]);
  Block<double> block(op.rows(), 1);
  load_rows(read_parts(signal), 0, op.layout().source, block);
  Pursuit pursuit(dictionary, std::move(block), eigenvalues);
  const double start = pursuit.residual_energy();
  double energy = start;
  for (Index kept = 0; kept < budget && energy > goal;) {
    report(progress, "choosing atoms",
           std::max(static_cast<double>(kept) / static_cast<double>(budget),
                    std::log(start / energy) / std::log(start / goal)));
    const Index round = std::min(budget / 32 + 1, kept / 2 + budget / 1000 + 1);
    // An atom takes out more than it promises, once all are fitted together.
    const Index added = pursuit.add(std::min(round, budget - kept), (energy - 0.98 * goal) / 2);
    if (added == 0) break;
    kept += added;
    pursuit.project(12);
    energy = pursuit.residual_energy();
  }
  design.sets = dictionary.sorted_sets();
}

template <class Scalar>
Compression<Scalar> compress(const Operator& op, const Signals<Scalar>& signal, Index budget,
                             const CompressionOptions& options) {
  const Vector<Scalar> mean = column_means<Scalar>(signal);
  // The pursuit runs in double precision, on the centred signal in units of the signal's norm.
  const auto norm = std::max(read_parts(signal).template cast<double>().blueNorm(), std::numeric_limits<double>::min());
  const Matrix<Scalar> centred = signal.array() - mean[0];
  require_no_overflow(centred);
  const Matrix<double> target = read_parts(centred).template cast<double>() / norm;
  const double goal = std::max(0.99 * options.nmse.value_or(0), std::pow(lossless_tolerance<RealOf<Scalar>>, 2));
  const SpectralDensity density =
      estimate_density(op, {.order = 100, .points = 1000, .seed = options.seed, .progress = options.progress});

  const Index expected = options.nmse ? std::min(budget, op.vertices() / 10 + 1) : budget;
  Design design = pursuit_bands(op, density, expected, options);
  pursue(op, density, target, budget, goal, options.progress, design);
  if (design.atoms() > 0 && (design.atoms() < expected / 2 || design.atoms() > 2 * expected)) {
    Design refitted = pursuit_bands(op, density, design.atoms(), options);
    pursue(op, density, target, budget, goal, options.progress, refitted);
    if (refitted.atoms() <= design.atoms()) design = std::move(refitted);
  }

  const JointBank bank(op, std::make_shared<const Design>(std::move(design)));
  Compression<Scalar> result{bank.analyze<Scalar>(signal)};
  Synthesis<Scalar> back = bank.invert(result.coefficients.values, {}, options.progress);
  add_means(result.coefficients, back.signal);
  back.signal -= signal;
  result.nmse = (read_parts(back.signal).template cast<double>() / norm).squaredNorm();
  result.reached = back.converged && result.nmse <= options.nmse.value_or(result.nmse);
  return result;
}

}  // namespace detail

/// Compresses one signal.
template <SparseOperator Sparse, class Scalar = typename Sparse::Scalar>
Compression<Scalar> compress(const Sparse& op, const Signals<Scalar>& signal, const CompressionOptions& options) {
  detail::require_signals(signal, op.rows());
  detail::require(signal.cols() == 1, "compression takes one signal, but was given ", signal.cols());
  const Index budget = detail::atom_budget(options, op.rows());
  return detail::compress<Scalar>(detail::prepare(op, options.bounds), signal, budget, options);
}

}  // namespace mcsfb
