// Recovers band-limited signals from their samples: (κ Mᵀ Ω⁻¹ M + φ(A)) z = κ Mᵀ Ω⁻¹ y.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/solve/conjugate_gradient.hpp"
#include "mcsfb/solve/options.hpp"
#include "mcsfb/solve/penalty.hpp"
#include "mcsfb/spectral/filtering.hpp"

namespace mcsfb {

/// The samples of one band, or of any signal that `penalty` describes.
template <class Scalar = double>
struct BandSamples {
  ChebyshevFilter penalty{};            ///< φ, which is small where the signal's spectrum lies. See `penalty_filter`.
  std::vector<Index> vertices{};        ///< Where the samples were taken, with no repeats.
  std::vector<double> probabilities{};  ///< ω, for each of `vertices`.
  Matrix<Scalar> values{};              ///< One row for each of `vertices`, and one column per signal.
};

/// The result of `interpolate`.
template <class Scalar = double>
struct Interpolation {
  Matrix<Scalar> signal{};           ///< The sum of the bands' interpolants.
  std::vector<SolveReport> bands{};  ///< For each band, the worst of its signals.
};

namespace detail {

template <class Scalar>
void require_valid(const BandSamples<Scalar>& band, Index vertices, Index signals) {
  require_signals(band.values, std::ssize(band.vertices), "the array of samples");
  require(band.values.cols() == signals, "the bands differ in their number of signals");
  require(band.probabilities.size() == band.vertices.size(), "each sample needs a probability");
  for (const double probability : band.probabilities) require_positive("a sample's probability", probability);
  std::vector<bool> seen(vertices);
  for (const Index vertex : band.vertices) {
    require_in_range("a sampled vertex", vertex, 0, vertices - 1);
    require(!seen[vertex], "vertex ", vertex, " is sampled twice in one band");
    seen[vertex] = true;
  }
}

/// The most that κ/ω counts in the norm of the right-hand side. It grows as N, while the residual away from the samples
/// does not, so with no cap a large graph would meet the tolerance before its gaps were filled.
inline constexpr double heaviest_in_norm = 1e5;

/// The most that κ/ω counts at all. It holds a sample to rounding error, and keeps squares finite in single precision.
inline constexpr double heaviest_sample = 1e16;

/// One band of one signal.
template <class Real>
struct InterpolationTask {
  Index band = 0;
  Index signal = 0;
  std::span<const Index> vertices;
  std::span<const double> probabilities;
  const Real* values = nullptr;
  double unit = 0;  ///< The largest value. The solver works in these units.
};

/// Solves one task in each vector of a block, and adds the interpolants to `sum`.
template <class Real>
std::vector<SolveReport> interpolate_block(const Operator& op, const Polynomials& all_penalties,
                                           std::span<const InterpolationTask<Real>> tasks,
                                           const InterpolationOptions& options,
                                           const std::function<void(int)>& after_iteration, RealView<Real> sum) {
  const auto vectors = static_cast<int>(tasks.size());
  Recurrence<Real> recurrence(op, vectors);
  Block<Real> solution = recurrence.make_block();
  Block<Real> stiffness = recurrence.make_block();  // κ/ω on the samples.
  Polynomials penalties(all_penalties.rows(), vectors);
  LinearSystem<Real> system;
  for (int j = 0; j < vectors; ++j) {
    const InterpolationTask<Real>& task = tasks[j];
    penalties.col(j) = all_penalties.col(task.band);
    double squares = 0;
    for (Index s = 0; s < std::ssize(task.vertices) * op.parts(); ++s) {
      const Index row = op.row_of(task.vertices[s / op.parts()], static_cast<int>(s % op.parts()));
      const double weight = std::min(options.kappa / task.probabilities[s / op.parts()], heaviest_sample);
      const double value = static_cast<double>(task.values[s]) / task.unit;
      solution.row(row)[j] = static_cast<Real>(value);
      stiffness.row(row)[j] = static_cast<Real>(weight);
      squares += std::pow(std::min(weight, heaviest_in_norm) * value, 2);
    }
    system.right_hand_norms[j] = std::sqrt(squares);
  }
  system.multiply = [&](const Block<Real>& x, Block<Real>& y) {
    filter_each(recurrence, penalties, x, y);
    y.for_tiles([&](Tiles tiles) {
      y.for_lines(tiles, [&](Index at) { y.set_line(at, y.line(at) + stiffness.line(at) * x.line(at)); });
    });
  };
  system.precondition = [&](const Block<Real>& r, Block<Real>& z) {
    const Line<Real> ones = z.spread(for_all_vectors(1));
    z.for_tiles([&](Tiles tiles) {
      z.for_lines(tiles, [&](Index at) { z.set_line(at, r.line(at) / (ones + stiffness.line(at))); });
    });
  };
  // The start z_0 = Mᵀy fits the samples, so its residual is just -φ z_0, with no cancellation.
  Block<Real> residual = recurrence.make_block();
  filter_each<Real>(recurrence, -penalties, solution, residual);
  auto reports =
      conjugate_gradient(system, solution, residual, options.tolerance, options.max_iterations, after_iteration);
  parallel_for(op.rows(), vectors, [&](Index r) {
    const Real* values = solution.row(op.layout().position[r]);
    for (int j = 0; j < vectors; ++j) sum(r, tasks[j].signal) += static_cast<Real>(tasks[j].unit) * values[j];
  });
  return reports;
}

template <class Scalar>
Interpolation<Scalar> interpolate(const Operator& op, const std::vector<BandSamples<Scalar>>& bands,
                                  const InterpolationOptions& options, const ProgressCallback& progress) {
  using Real = RealOf<Scalar>;
  require_valid(options);
  std::vector<ChebyshevFilter> penalties;
  std::vector<InterpolationTask<Real>> tasks;
  for (const BandSamples<Scalar>& band : bands) {
    require_valid(band, op.vertices(), bands[0].values.cols());
    const auto values = read_parts(band.values);
    for (Index j = 0; j < values.cols() && values.rows() > 0; ++j) {
      const auto unit = static_cast<double>(values.col(j).cwiseAbs().maxCoeff());
      if (unit > 0) {
        tasks.push_back({std::ssize(penalties), j, band.vertices, band.probabilities, values.col(j).data(), unit});
      }
    }
    penalties.push_back(band.penalty);
  }
  const Polynomials table = polynomials_of(op, penalties);
  Interpolation<Scalar> result{Matrix<Scalar>::Zero(op.vertices(), bands[0].values.cols()),
                               std::vector<SolveReport>(bands.size())};
  for_groups<Real>(std::ssize(tasks), [&](Index first, int count) {
    const auto after_iteration = [&](int iterations) {
      const double done = static_cast<double>(first) + static_cast<double>(count) * iterations / options.max_iterations;
      report(progress, "interpolating", done / static_cast<double>(tasks.size()));
    };
    const auto reports = interpolate_block<Real>(op, table, std::span(tasks).subspan(first, count), options,
                                                 after_iteration, write_parts(result.signal));
    for (int j = 0; j < count; ++j) keep_worst(result.bands[tasks[first + j].band], reports[j]);
  });
  report(progress, "interpolating", 1);
  require_no_overflow(result.signal);
  return result;
}

}  // namespace detail

/// Solves (κ Mᵀ Ω⁻¹ M + φ(A)) z = κ Mᵀ Ω⁻¹ y for each band, and sums the z. Throws `Error` for invalid samples or
/// options. All bands and signals advance together, a cache line of them to each pass over the matrix. Each band brings
/// its own penalty, so `options.penalty` is not read.
template <class Scalar>
Interpolation<Scalar> interpolate(const ChebyshevOperator<Scalar>& op, const std::vector<BandSamples<Scalar>>& bands,
                                  const InterpolationOptions& options = {}, const ProgressCallback& progress = {}) {
  return detail::interpolate(detail::kernel_of(op), bands, options, progress);
}

}  // namespace mcsfb
