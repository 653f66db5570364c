// Compression by pursuit: the few polynomial atoms that best describe one signal.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/sampling/basis_search.hpp"
#include "mcsfb/sampling/pursuit.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/transform/joint/joint_bank.hpp"

namespace mcsfb {

/// The settings of `compress`. Give `count` or `fraction`, or `nmse`, or a size and `nmse` to stop at whichever comes
/// first.
struct CompressionOptions {
  std::optional<Index> count{};            ///< The most values to store, the mean included.
  std::optional<double> fraction{};        ///< The same, as a share of N.
  std::optional<double> nmse{};            ///< The error to stop at, ‖f_rec - f‖²/‖f‖².
  std::optional<int> bands{};              ///< By default log₂ q + 4.2, from 2 to 12, with q = N / atoms.
  std::optional<int> order{};              ///< By default 8√q, from 20 to 100.
  std::optional<SpectrumBounds> bounds{};  ///< Estimated if not given.
  std::uint64_t seed = 0;                  ///< Of the random probes.
  ProgressCallback progress{};             ///< Called after each round of the pursuit.
};

/// The result of `compress`.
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
  constexpr double rounding = 1e-9;  // A product that should be whole must not be rounded down.
  return std::max<Index>(static_cast<Index>(*options.fraction * static_cast<double>(vertices) + rounding) - 1, 0);
}

/// Bands and order for about `atoms` atoms. The lowest band must hold far fewer eigenvalues than that, and the fewer
/// the atoms, the farther each has to reach. If `negated`, the smooth end is the top, and the bands narrow towards it.
inline Design pursuit_bands(const Operator& op, const SpectralDensity& density, bool negated, Index atoms,
                            const CompressionOptions& options) {
  constexpr double extra_bands = 4.2;    // Halving each time, the lowest band then holds about a ninth of `atoms`.
  constexpr double order_per_hop = 8;    // On a surface, the atoms lie √ratio hops apart.
  constexpr int most_bands = 12;         // The highest order resolves no more.
  constexpr double least_order = 20;     // A lower one blurs even the highest bands.
  constexpr double highest_order = 100;  // Bounds the time.
  const double ratio = static_cast<double>(op.vertices()) / static_cast<double>(std::max<Index>(atoms, 1));
  const int bands =
      options.bands.value_or(std::clamp(static_cast<int>(std::lround(std::log2(ratio) + extra_bands)), 2, most_bands));
  const int order = options.order.value_or(
      static_cast<int>(std::clamp(order_per_hop * std::sqrt(ratio), least_order, highest_order)));
  std::vector<double> ends = design_bands(density, {.bands = bands, .adjust_ends = false});
  for (int m = 1; m < bands && negated; ++m) ends[m] = density.quantile(1 - std::ldexp(1.0, -m));
  Design design = start_design(op, Method::pursuit, std::move(ends), order, options.seed);
  design.mean_removed = true;
  return design;
}

/// Chooses the atoms of one design, until the budget is spent or the residual's energy is at most the goal.
class AtomChooser {
 public:
  /// Refers to `signal` and `progress`.
  AtomChooser(const Operator& op, const SpectralDensity& density, Design design, const Block<double>& signal,
              Index budget, double goal, const ProgressCallback& progress)
      : design_(std::move(design)),
        dictionary_(op, polynomials_of(op, design_), design_.seed, AtomScaling::rough),
        pursuit_(dictionary_, signal, band_counts(density, design_)),
        start_(pursuit_.residual_energy()),
        budget_(budget),
        goal_(goal),
        progress_(&progress) {
    fill();
  }
  AtomChooser(const AtomChooser&) = delete;
  AtomChooser& operator=(const AtomChooser&) = delete;

  [[nodiscard]] Index atoms() const { return dictionary_.chosen.count(); }

  [[nodiscard]] std::shared_ptr<const Design> design() const {
    auto design = std::make_shared<Design>(design_);
    design->sets = dictionary_.sorted_sets();
    return design;
  }

  /// Removes atoms that are nearly combinations of the others, as those of different bands are on a small component.
  /// The first attempts spend the freed budget again. Later ones remove ever more, so they end with no atoms at worst.
  void prune(int attempt) {
    constexpr int refills = 2;       // Each may bring new dependent atoms.
    constexpr int iterations = 100;  // These resolve singular values down to about a hundredth of the largest.
    BasisSearch search(dictionary_, design_.seed + attempt, *progress_);
    search.announce("removing dependent atoms", 0);
    const double least = std::ldexp(1.0, attempt - refills);
    search.remove(static_cast<Index>(std::ceil(std::max(search.count_redundant_atoms(iterations), least))));
    if (attempt >= refills) return;
    pursuit_.refit(iterations);
    fill();
  }

 private:
  static Vector<double> band_counts(const SpectralDensity& density, const Design& design) {
    Vector<double> counts(design.bands());
    for (int m = 0; m < design.bands(); ++m) counts[m] = density.count(design.band_ends[m], design.band_ends[m + 1]);
    return counts;
  }

  void fill() {
    constexpr Index full_rounds = 32;    // More rounds choose better atoms, and each costs a fit.
    constexpr Index first_round = 1000;  // The budget over the first round, whose atoms matter most.
    constexpr int fit_iterations = 12;   // Each fit goes on from the last, so it need not converge.
    constexpr double overshoot = 0.98;   // Aiming just past the goal avoids ever smaller rounds.
    double energy = pursuit_.residual_energy();
    for (Index kept = atoms(); kept < budget_ && energy > goal_;) {
      report(*progress_, "choosing atoms",
             std::max(static_cast<double>(kept) / static_cast<double>(budget_),
                      std::log(start_ / energy) / std::log(start_ / goal_)));
      const Index round = std::min(budget_ / full_rounds + 1, kept / 2 + budget_ / first_round + 1);
      // An atom takes out up to twice what it promises, once all are fitted together.
      const Index added = pursuit_.add(std::min(round, budget_ - kept), (energy - overshoot * goal_) / 2);
      if (added == 0) break;
      kept += added;
      pursuit_.project(fit_iterations);
      energy = pursuit_.residual_energy();
    }
  }

  Design design_;
  Dictionary dictionary_;
  Pursuit pursuit_;
  double start_;
  Index budget_;
  double goal_;
  const ProgressCallback* progress_;
};

template <class Scalar>
Compression<Scalar> compress(const Operator& op, bool negated, const Signals<Scalar>& signal, Index budget,
                             const CompressionOptions& options) {
  const Vector<Scalar> mean = column_means<Scalar>(signal);
  // The pursuit runs in double precision, on the centred signal in units of the signal's norm.
  const auto norm = std::max(read_parts(signal).template cast<double>().blueNorm(), std::numeric_limits<double>::min());
  const Matrix<Scalar> centred = signal.array() - mean[0];
  require_no_overflow(centred);
  const Matrix<double> target = read_parts(centred).template cast<double>() / norm;
  Block<double> block(op.rows(), 1);
  load_rows(read_parts(target), 0, op.layout().source, block);
  constexpr double goal_margin = 0.99;  // For the rounding of the coefficients and the tolerance of the synthesis.
  const double goal = std::max(goal_margin * options.nmse.value_or(0), std::pow(lossless_tolerance<RealOf<Scalar>>, 2));
  constexpr int density_order = 100;  // The lowest bands are narrow, and need a finer density than a bank's.
  const SpectralDensity density = estimate_density(
      op, {.order = density_order, .points = 10 * density_order, .seed = options.seed, .progress = options.progress});
  const auto choose = [&](Index atoms) {
    return std::make_unique<AtomChooser>(op, density, pursuit_bands(op, density, negated, atoms, options), block,
                                         budget, goal, options.progress);
  };

  constexpr Index usual_ratio = 10;  // The first guess of N / atoms for an error, which is revised if it is far off.
  const Index expected = options.nmse ? std::min(budget, op.vertices() / usual_ratio + 1) : budget;
  auto chooser = choose(expected);
  if (const Index atoms = chooser->atoms(); atoms > 0 && (atoms < expected / 2 || atoms > 2 * expected)) {
    if (auto refitted = choose(atoms); refitted->atoms() <= atoms) chooser = std::move(refitted);
  }

  // Another processor's rounding must not push the synthesis over its limit.
  const SynthesisOptions with_reserve{.max_iterations = least_iteration_limit * 2 / 3};
  Compression<Scalar> result;
  Synthesis<Scalar> back;
  for (int attempt = 0;; ++attempt) {
    const JointBank bank(op, chooser->design());
    result.coefficients = bank.analyze<Scalar>(signal);
    back = bank.invert(result.coefficients.values, with_reserve, options.progress);
    if (back.converged || chooser->atoms() == 0) break;
    chooser->prune(attempt);
  }
  add_means(result.coefficients, back.signal);
  back.signal -= signal;
  result.nmse = (read_parts(back.signal).template cast<double>() / norm).squaredNorm();
  result.reached = back.converged && result.nmse <= options.nmse.value_or(result.nmse);
  return result;
}

}  // namespace detail

/// Chooses the atoms h_m(A) δ_i that best describe one signal, by stagewise pursuit, and returns their coefficients.
/// Atoms that would keep the synthesis from converging are dropped, so a little of the budget may be left. A Laplacian
/// may have either sign. Throws `Error` for an invalid matrix, signal or option.
template <SparseOperator Sparse, class Scalar = typename Sparse::Scalar>
Compression<Scalar> compress(const Sparse& op, const Signals<Scalar>& signal, const CompressionOptions& options) {
  detail::require_signals(signal, op.rows());
  detail::require(signal.cols() == 1, "compression takes one signal, but was given ", signal.cols());
  const Index budget = detail::atom_budget(options, op.rows());
  const detail::Operator kernel = detail::prepare(op, options.bounds);
  return detail::compress<Scalar>(kernel, is_negated_laplacian(op), signal, budget, options);
}

}  // namespace mcsfb
