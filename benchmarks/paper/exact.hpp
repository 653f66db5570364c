// The experiments that need an eigendecomposition.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "../common.hpp"
#include "mcsfb/apps/fourier.hpp"
#include "mcsfb/apps/sparse_coding.hpp"
#include "mcsfb/transform/exact.hpp"

namespace experiments {

inline double worst_condition(const mcsfb::ExactMcsfb<>& bank) {
  double worst = 0;
  for (int m = 0; m < bank.design().bands(); ++m) worst = std::max(worst, bank.condition_number(m));
  return worst;
}

/// Table I's first two rows. Analysis includes the set-up, as in the paper.
inline void exact_table(const Folder& data) {
  print_head("Table I, exact transforms", {"graph", "transform", "analysis (s)", "synthesis (s)", "NMSE", "condition"});
  for (const std::string name : {"sensor", "bunny", "minnesota"}) {
    const auto [laplacian, f] = load(data, name);
    Stopwatch watch;
    const auto eigen = mcsfb::eigendecompose(laplacian);
    const Eigen::VectorXd spectrum = eigen.vectors.transpose() * f;
    double analysis = watch.lap();
    Eigen::VectorXd back = eigen.vectors * spectrum;
    print_row({name, "Fourier", figure(analysis), figure(watch.lap(), 2), figure(nmse(back, f), 2), "1"});
    watch.lap();
    const mcsfb::ExactMcsfb bank(laplacian);
    const auto coefficients = bank.analyze(f);
    analysis = watch.lap();
    back = bank.synthesize(coefficients).signal;
    print_row({name, "exact M-CSFB", figure(analysis), figure(watch.lap(), 2), figure(nmse(back, f), 2),
               figure(worst_condition(bank))});
  }
}

inline void set_up_ratio(const Folder& data) {
  print_head("The exact set-up on bunny, best of 3", {"eigendecomposition (s)", "whole set-up (s)", "ratio"});
  const Sparse laplacian = load(data, "bunny").laplacian;
  double alone = HUGE_VAL;
  double whole = HUGE_VAL;
  for (int run = 0; run < 3; ++run) {
    Stopwatch watch;
    mcsfb::eigendecompose(laplacian);
    alone = std::min(alone, watch.lap());
    const mcsfb::ExactMcsfb bank(laplacian);
    whole = std::min(whole, watch.lap());
  }
  print_row({figure(alone), figure(whole), figure(whole / alone)});
}

/// Symmetric graphs, whose repeated eigenvalues and tied pivots are the partition's hard case.
inline void symmetric_graphs(const Folder& /*data*/) {
  print_head("The exact transform of noise on symmetric graphs", {"graph", "NMSE", "condition"});
  for (const auto& [name, graph] : {std::pair{"ring of 1,024", mcsfb::ring_graph(1024)},
                                    {"ring of 1,501", mcsfb::ring_graph(1501)},
                                    {"path of 1,500", mcsfb::path_graph(1500)},
                                    {"star of 1,000", mcsfb::star_graph(1000)},
                                    {"complete, 500", mcsfb::complete_graph(500)},
                                    {"40 × 40 grid", mcsfb::grid_graph(40, 40)},
                                    {"11 × 11 × 11 grid", mcsfb::grid_graph_3d(11, 11, 11)}}) {
    const mcsfb::ExactMcsfb bank(mcsfb::laplacian(graph));
    const Eigen::VectorXd f = white_noise(graph.rows(), 0);
    print_row({name, figure(nmse(bank.synthesize(bank.analyze(f)).signal, f), 2), figure(worst_condition(bank))});
  }
}

inline void sparse_coding(const Folder& data) {
  print_head("Sparse coding: NMSE by the share of the atoms", {"graph", "dictionary", "5%", "10%", "20%", "40%"});
  for (const std::string name : {"sensor", "bunny"}) {
    const Problem problem = load(data, name);
    const Index size = problem.signal.size();
    const auto run = [&](const std::string& title, const Eigen::MatrixXd& dictionary) {
      const auto errors = mcsfb::sparse_code(dictionary, problem.signal, {.count = size * 40 / 100}).nmse;
      Row row{name, title};
      for (const Index percent : {5, 10, 20, 40}) {
        row.push_back(figure(errors[std::min(size * percent / 100, std::ssize(errors) - 1)], 2));
      }
      print_row(row);
    };
    const auto eigen = mcsfb::eigendecompose(problem.laplacian);
    run("exact M-CSFB", mcsfb::ExactMcsfb(problem.laplacian, eigen).dictionary());
    run("Fourier", eigen.vectors);
    run("deltas", Eigen::MatrixXd::Identity(size, size));
  }
}

/// The paper's signal is not available. This one has two bumps in its spectrum, with random signs.
inline void approximate_fourier(const Folder& data) {
  using Options = mcsfb::FourierOptions;
  print_head("The approximate Fourier transform on minnesota",
             {"design", "NMSE of the magnitudes", "NMSE of the band energies", "time (s)"});
  const Sparse laplacian = load(data, "minnesota").laplacian;
  const auto eigen = mcsfb::eigendecompose(laplacian);
  const Eigen::ArrayXd lambda = eigen.values;
  const Eigen::VectorXd magnitudes =
      (-((lambda - 1) / 0.4).square()).exp() + 0.5 * (-((lambda - 4) / 0.6).square()).exp();
  const Eigen::VectorXd f = eigen.vectors * magnitudes.cwiseProduct(white_noise(lambda.size(), 0).cwiseSign());
  for (const auto& [name, options] : {std::pair{"equal length", Options::equal_length()},
                                      {"equal count", Options::equal_count()},
                                      {"shifted, K = 80", Options::shifted()},
                                      {"shifted, K = 250", Options::shifted(250)},
                                      {"shifted, K = 250, M = 50", Options{.bands = 50, .order = 250}}}) {
    Stopwatch watch;
    const mcsfb::ApproximateFourier result = mcsfb::approximate_fourier(laplacian, f, options);
    const double seconds = watch.lap();
    Eigen::VectorXd estimate(lambda.size());
    Eigen::VectorXd energies = Eigen::VectorXd::Zero(options.bands);
    for (Index k = 0, m = 0; k < lambda.size(); ++k) {
      while (m + 1 < options.bands && lambda[k] >= result.band_ends[m + 1]) ++m;
      energies[m] += magnitudes[k] * magnitudes[k];
      estimate[k] = result.magnitudes(m, 0);
    }
    print_row(
        {name, figure(nmse(estimate, magnitudes), 2), figure(nmse(result.energies, energies), 2), figure(seconds, 2)});
  }
}

}  // namespace experiments
