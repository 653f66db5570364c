// Fills in missing values with the smoothest signal that has the known ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/apps/neighbour_means.hpp"
#include "mcsfb/apps/operations.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/solve/dirichlet.hpp"
#include "mcsfb/solve/weak_clusters.hpp"

namespace mcsfb {

/// What `inpaint` does with a missing value that has no path to a known one.
enum class Unreachable {
  refuse,  ///< Throws `Error`.
  keep,    ///< Leaves it NaN, and fills in the others.
};

/// The settings of `inpaint`.
struct InpaintOptions {
  /// p in the energy fᴴ L (D⁻¹ L + τ)ᵖ⁻¹ f, where D is the diagonal of L, from 1 to 4. With 1, each value is the mean
  /// of its neighbours, and a wide hole takes fewer iterations. With 2, slopes carry on into a hole.
  int smoothness = 2;
  /// τ. With less, slopes carry farther. With none, a group that hangs by a weak edge can get any value, however large.
  double tension = 0.5;
  /// On the residual, relative to that of the first guess. Also on the correction that any one vertex, or any group
  /// that hangs by weak edges, still needs, relative to the range of the known values.
  double tolerance = 1e-8;
  int max_iterations = 20'000;                    ///< Of conjugate gradients, for each signal.
  ProgressCallback progress{};                    ///< Called after each iteration.
  Unreachable unreachable = Unreachable::refuse;  ///< For a component of the graph with no known value.
};

/// The result of `inpaint`. With several signals, the report is that of the worst.
template <class Scalar = double>
struct Inpainted : SolveReport {
  Matrix<Scalar> signal{};           ///< The known values are unchanged.
  Index missing = 0;                 ///< How many values were filled in, over all signals.
  Index unreachable = 0;             ///< How many were left NaN by `Unreachable::keep`.
  std::vector<std::string> notes{};  ///< Warnings for the user.
};

namespace detail {

/// A flag for each vertex and signal.
using SignalFlags = Eigen::ArrayXX<bool>;

/// The first guess: breadth first from the known values, each vertex takes the mean of its neighbours that have one.
/// Returns the vertices that have a value in the end.
template <class Scalar>
Eigen::ArrayX<bool> spread_known_values(const RowMajorSparse<double>& means, Eigen::ArrayX<bool> has_value,
                                        Eigen::Ref<Vector<Scalar>> signal) {
  Eigen::ArrayX<bool> queued = has_value;
  std::vector<Index> queue;
  for (Index i = 0; i < signal.size(); ++i) {
    if (queued[i]) queue.push_back(i);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Index i = queue[next];
    Scalar sum = 0;
    double total = 0;
    for (RowMajorSparse<double>::InnerIterator entry(means, i); entry; ++entry) {
      if (!std::exchange(queued[entry.col()], true)) queue.push_back(entry.col());
      if (!has_value[entry.col()]) continue;
      sum += entry.value() * signal[entry.col()];
      total += entry.value();
    }
    if (!std::exchange(has_value[i], true)) signal[i] = total > 0 ? sum / total : sum;
  }
  return has_value;
}

/// The system for `matrix`, whose first rows are those of the graph's vertices.
template <class Scalar>
DirichletSystem dirichlet_system(const RowMajorSparse<Scalar>& matrix, const GroundedGraph& graph,
                                 const InpaintOptions& options) {
  const Vector<double> diagonal = matrix.diagonal().real();
  require(diagonal.minCoeff() >= 0, "inpainting needs a Laplacian, but the matrix has a negative diagonal entry");
  const double largest = diagonal.maxCoeff() > 0 ? diagonal.maxCoeff() : 1;
  const Vector<double> roots = (diagonal.array() > 0).select(diagonal, largest).cwiseSqrt();
  const Vector<Scalar> inverse_roots = roots.cwiseInverse();
  const RowMajorSparse<Scalar> scaled = inverse_roots.asDiagonal() * matrix * inverse_roots.asDiagonal();
  const Operator op = graph.dominant ? Operator(layout_of(scaled), DirichletSystem::bounds) : kernel_for(scaled);
  constexpr double bounds_margin = 0.2;  // Estimated bounds may reach below zero by this share of their width.
  require(graph.dominant || op.bounds().lower > -bounds_margin * op.bounds().width(),
          "inpainting needs a Laplacian, but the matrix is indefinite");
  return {op.with_bounds(DirichletSystem::bounds), graph.weights.rows(), options.smoothness, options.tension,
          roots / roots.maxCoeff()};
}

/// A Laplacian's clusters become nodes of the system. For another operator the constant is not the smoothest signal on
/// a cluster, so the residual on its vertices must be that much smaller instead, or the solver says that it failed.
template <class Scalar>
DirichletSystem clustered_system(const DirichletSystem& plain, const GroundedGraph& graph, const ClusterForest& forest,
                                 const InpaintOptions& options) {
  DirichletSystem system =
      graph.is_laplacian
          ? dirichlet_system<Scalar>(hierarchical_laplacian(graph, forest).cast<Scalar>(), graph, options)
          : plain;
  for (Index k = 0; k < system.roots.size(); ++k) {
    if (graph.is_laplacian) {
      system.pinned[k] = forest.nodes[k].pinned;
      if (k >= system.vertices) system.stiffness[k] = system.stiffness_at(forest.nodes[k].conductance());
      continue;
    }
    for (Index above = forest.nodes[k].parent; above != ClusterForest::none; above = forest.nodes[above].parent) {
      const double lambda = forest.nodes[above].conductance();
      system.stiffness[k] = std::min(system.stiffness[k], system.stiffness_at(lambda) * lambda / weak_conductance);
    }
  }
  return system;
}

/// Solves for the signals of one block, and returns their values on all nodes.
template <class Scalar>
Matrix<Scalar> solve_dirichlet(const DirichletSystem& system, const Matrix<Scalar>& signals, const SignalFlags& unknown,
                               const InpaintOptions& options, const std::function<void(int)>& after_iteration,
                               SolveReport& worst) {
  const auto count = static_cast<int>(signals.cols());
  Block<double> values(system.op.rows(), count);
  Block<double> mask(system.op.rows(), count);
  const auto parts = read_parts(signals);
  for (Index row = 0; row < values.rows(); ++row) {
    const Index node = system.node_of(row);
    const bool is_vertex = node < system.vertices;
    for (int j = 0; j < count; ++j) {
      values.row(row)[j] = is_vertex ? system.roots[node] * parts(system.op.layout().source[row], j) : 0;
      mask.row(row)[j] = !is_vertex || unknown(node, j) ? 1 : 0;
    }
  }
  keep_worst(worst,
             DirichletSolver(system, values, mask, options.tolerance).solve(options.max_iterations, after_iteration));
  Matrix<Scalar> result(system.roots.size(), count);
  store_rows(values, system.op.layout().position, write_parts(result), 0);
  return system.roots.cwiseInverse().template cast<Scalar>().asDiagonal() * result;
}

/// Improves the first guesses in `signals`. Those with no weak cluster share a system and go through it in blocks.
template <class Scalar>
SolveReport minimize_energy(const RowMajorSparse<Scalar>& laplacian, double epsilon, const SignalFlags& unknown,
                            const InpaintOptions& options, Matrix<Scalar>& signals) {
  constexpr std::string_view stage = "filling in the missing values";
  const GroundedGraph graph = grounded_graph(laplacian, epsilon);
  const DirichletSystem plain = dirichlet_system(laplacian, graph, options);
  SolveReport worst;
  double done = 0;
  const auto solve = [&](const DirichletSystem& system, const std::vector<Index>& columns) {
    const auto count = static_cast<double>(columns.size());
    const auto after_iteration = [&](int iterations) {
      const double share = static_cast<double>(iterations) / options.max_iterations;
      report(options.progress, stage, (done + count * share) / static_cast<double>(signals.cols()));
    };
    Matrix<Scalar> nodes =
        solve_dirichlet<Scalar>(system, signals(Eigen::indexing::all, columns), unknown(Eigen::indexing::all, columns),
                                options, after_iteration, worst);
    done += count;
    return nodes;
  };
  std::vector<Index> others;
  for (Index j = 0; j < signals.cols(); ++j) {
    const ClusterForest forest = weak_clusters(graph, unknown.col(j));
    if (forest.size() == signals.rows()) {
      others.push_back(j);
      continue;
    }
    Matrix<Scalar> nodes = solve(clustered_system<Scalar>(plain, graph, forest, options), {j});
    for (Index k = nodes.rows() - 1; k >= 0; --k) {
      if (forest.nodes[k].parent < nodes.rows()) nodes(k) += nodes(forest.nodes[k].parent);
    }
    signals.col(j) = nodes.topRows(signals.rows());
  }
  for_groups<double>(std::ssize(others), [&](Index first, int count) {
    const std::vector<Index> columns(others.begin() + first, others.begin() + first + count);
    signals(Eigen::indexing::all, columns) = solve(plain, columns);
  });
  report(options.progress, stage, 1);
  return worst;
}

}  // namespace detail

/// Replaces each NaN so that the energy of `InpaintOptions::smoothness` is least. Each signal may miss its own values.
/// The Laplacian may have either sign, and the solver works in double precision. `converged` is false if a value may be
/// off, as where a group hangs by very weak edges and the operator is not a combinatorial Laplacian.
/// Throws `Error` for an indefinite matrix, an infinite value, or a component with no known value (see `Unreachable`).
template <SparseOperator Sparse>
Inpainted<typename Sparse::Scalar> inpaint(const Sparse& laplacian, const Signals<typename Sparse::Scalar>& signals,
                                           const InpaintOptions& options = {}) {
  using namespace detail;
  using Scalar = typename Sparse::Scalar;
  using Double = DoubleOf<Scalar>;
  constexpr int most_smoothness = 4;  // The condition number is that of L to this power.
  require_in_range("smoothness", options.smoothness, 1, most_smoothness);
  constexpr double most_tension = 1000;  // The result is then that of smoothness 1.
  require_in_range("tension", options.tension, 0, most_tension);
  require_valid(InterpolationOptions{.tolerance = options.tolerance, .max_iterations = options.max_iterations});
  RowMajorSparse<Double> matrix = hermitian_part<Scalar>(laplacian).template cast<Double>();
  if (is_negated_laplacian(matrix)) matrix *= -1;

  SignalFlags unknown = signals.unaryExpr([](const Scalar& value) { return is_nan(value); });
  Matrix<Double> values = unknown.select(Scalar(0), signals).template cast<Double>();
  require_signals(values, matrix.rows());
  const auto units = normalize_columns(values);
  const RowMajorSparse<double> means = neighbour_means(matrix);
  Inpainted<Scalar> result{{}, signals};
  for (Index j = 0; j < values.cols(); ++j) {
    const Eigen::ArrayX<bool> reached = spread_known_values<Double>(means, !unknown.col(j), values.col(j));
    const Index lost = std::ranges::find(reached.begin(), reached.end(), false) - reached.begin();
    if (options.unreachable == Unreachable::refuse) {
      constexpr std::string_view advice = "; to leave such values NaN, set unreachable to keep (--unreachable keep)";
      require(reached.any(), "every value of signal ", j, " is missing", advice);
      require(reached.all(), "vertex ", lost, " (counting from 0) has no path to a known value of signal ", j, advice);
    }
    result.unreachable += reached.size() - reached.count();
    unknown.col(j) = unknown.col(j) && reached;
  }
  result.missing = unknown.count();
  if (result.unreachable > 0) {
    result.notes.push_back(concatenate(result.unreachable, result.unreachable == 1 ? " value has" : " values have",
                                       " no path to a known value, and stayed NaN"));
  }
  const auto epsilon = static_cast<double>(std::numeric_limits<RealOf<Scalar>>::epsilon());
  keep_worst(result, minimize_energy(matrix, epsilon, unknown, options, values));
  restore_columns(values, units);
  const Matrix<Scalar> filled = values.template cast<Scalar>();
  require_no_overflow(filled);
  result.signal = unknown.select(filled, result.signal);
  return result;
}

}  // namespace mcsfb
