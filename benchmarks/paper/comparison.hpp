// The library beside the paper's two baselines: Table I's rows for them, and the error against the coefficients kept.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <initializer_list>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "../common.hpp"
#include "diffusion_wavelets.hpp"
#include "graph_qmf.hpp"
#include "mcsfb/apps/compression.hpp"
#include "mcsfb/apps/sparse_coding.hpp"
#include "mcsfb/transform/exact.hpp"
#include "mcsfb/transform/iterated.hpp"

namespace experiments {

/// W of D - W.
inline Sparse weights_of(const Sparse& laplacian) {
  Sparse weights = -laplacian;
  weights.prune([](Index i, Index j, double) { return i != j; });
  return weights;
}

/// The paper's settings: order 50.
inline GraphQmf graph_qmf(const Sparse& laplacian) {
  return {weights_of(laplacian), 50};
}

/// The paper's settings: five scales, and a precision of 1e-4.
inline DiffusionWavelets diffusion_wavelets(const Sparse& laplacian) {
  return {normalized_adjacency(weights_of(laplacian)).toDense(), 5, 1e-4};
}

/// `IteratedMcsfb` on plain vectors, like the baselines.
class IteratedBank {
 public:
  explicit IteratedBank(const Sparse& laplacian)
      : bank_(laplacian), design_(std::make_shared<const mcsfb::Design>(bank_.design())) {}

  [[nodiscard]] Eigen::VectorXd analyze(const Eigen::VectorXd& x) const { return bank_.analyze(x).values; }
  [[nodiscard]] Eigen::VectorXd synthesize(const Eigen::VectorXd& y) const {
    return bank_.synthesize({.design = design_, .values = y}).signal;
  }

 private:
  mcsfb::IteratedMcsfb<> bank_;
  std::shared_ptr<const mcsfb::Design> design_;
};

/// All but the `count` largest magnitudes become zero.
inline Eigen::VectorXd largest(Eigen::VectorXd values, Index count) {
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::nth_element(order, order.begin() + count, {}, [&](Index i) { return -std::abs(values[i]); });
  for (Index k = count; k < values.size(); ++k) values[order[k]] = 0;
  return values;
}

/// Rows of Table I, in which analysis includes the set-up. Throws if a round trip's NMSE is above `most_nmse`.
template <class Make>
void print_round_trips(const Folder& data, const std::string& title, std::initializer_list<const char*> graphs,
                       double most_nmse, const Make& make) {
  print_head("Table I, " + title, {"graph", "analysis (s)", "synthesis (s)", "NMSE", "with the largest 10%"});
  for (const std::string name : graphs) {
    const Problem problem = load(data, name);
    const Eigen::VectorXd& f = problem.signal;
    Stopwatch watch;
    const auto transform = make(problem.laplacian);
    const Eigen::VectorXd coefficients = transform.analyze(f);
    const double analysis = watch.lap();
    const double error = nmse(transform.synthesize(coefficients), f);
    const double synthesis = watch.lap();
    print_row({name, figure(analysis, 2), figure(synthesis, 2), figure(error, 2),
               figure(nmse(transform.synthesize(largest(coefficients, f.size() / 10)), f), 2)});
    if (std::isnan(error) || error > most_nmse) throw std::runtime_error("the round trip of " + title + " failed");
  }
}

inline void qmf_table(const Folder& data) {
  // The polynomials only approximate Meyer's kernels. The paper's errors are up to 6e-8.
  print_round_trips(data, "graph-QMF", {"sensor", "bunny", "net25", "community", "alaska"}, 1e-6, graph_qmf);
}

/// The time grows as N³, so that net25 would take 55 times as long as bunny.
inline void diffusion_table(const Folder& data) {
  print_round_trips(data, "diffusion wavelets", {"sensor", "bunny"}, 1e-26, diffusion_wavelets);
}

inline void iterated_table(const Folder& data) {
  print_round_trips(data, "the iterated bank", {"sensor", "bunny", "net25", "community", "alaska"}, 1e-26,
                    [](const Sparse& laplacian) { return IteratedBank(laplacian); });
}

/// The paper's compression figure, on bunny. In an orthonormal basis the largest coefficients are the best choice, and
/// are what matching pursuit would take. draw_kept.py draws this table.
inline void kept_table(const Folder& data) {
  constexpr std::array percents{1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50};
  const Problem bunny = load(data, "bunny");
  const Eigen::VectorXd& f = bunny.signal;
  Row head{"transform"};
  for (const int percent : percents) head.push_back(std::to_string(percent) + '%');
  print_head("NMSE by the share of the coefficients that is kept, on bunny", head);
  const auto print_curve = [&](const std::string& name, const std::function<double(Index)>& error) {
    Row row{name};
    for (const int percent : percents) row.push_back(figure(error(f.size() * percent / 100), 2));
    print_row(row);
  };
  const auto print_largest = [&](const std::string& name, const auto& transform) {
    const Eigen::VectorXd coefficients = transform.analyze(f);
    print_curve(name, [&](Index count) { return nmse(transform.synthesize(largest(coefficients, count)), f); });
  };

  print_largest("graph-QMF", graph_qmf(bunny.laplacian));
  print_largest("diffusion wavelets", diffusion_wavelets(bunny.laplacian));
  const auto eigen = mcsfb::eigendecompose(bunny.laplacian);
  const Eigen::VectorXd spectrum = eigen.vectors.transpose() * f;
  print_curve("Fourier", [&](Index count) { return nmse(largest(spectrum, count), spectrum); });
  const Eigen::MatrixXd atoms = mcsfb::ExactMcsfb(bunny.laplacian, eigen).dictionary();
  const std::vector<double> errors = mcsfb::sparse_code(atoms, f, {.count = f.size() * percents.back() / 100}).nmse;
  print_curve("exact M-CSFB, by pursuit", [&](Index count) { return errors.at(count); });
  print_largest("iterated M-CSFB", IteratedBank(bunny.laplacian));
  print_curve("compress, by pursuit",
              [&](Index count) { return mcsfb::compress(bunny.laplacian, f, {.count = count}).nmse; });
}

}  // namespace experiments
