// The accuracy of the lossless transform and of compression.
#include "mcsfb/transform/lossless.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "../tests/support/reference.hpp"
#include "common.hpp"
#include "mcsfb/apps/compression.hpp"
#include "mcsfb/apps/thresholding.hpp"
#include "mcsfb/spectral/eigendecomposition.hpp"
#include "mcsfb/transform/fast.hpp"

namespace experiments {
namespace {

namespace reference = mcsfb::test::reference;

constexpr std::array small_graphs{"sensor", "bunny", "minnesota", "net25"};

/// The worst of several set-ups, each tried on a given signal and on white noise.
struct Worst {
  int runs = 0;
  int failures = 0;
  Index surplus = 0;
  int iterations = 0;
  double error = 0;

  template <class Scalar>
  void add(const Eigen::SparseMatrix<Scalar>& op, const Eigen::VectorXd& signal, mcsfb::LosslessOptions options = {}) {
    options.allow_lossy = true;
    const mcsfb::LosslessMcsfb bank(op, options);
    mcsfb::Matrix<Scalar> signals = reference::noise<Scalar>(op.rows(), 2, options.seed + 1);
    signals.col(0) = signal.cast<Scalar>();
    const auto result = bank.synthesize(bank.analyze(signals));
    ++runs;
    failures += result.converged ? 0 : 1;
    surplus = std::max(surplus, bank.design().atoms() - op.rows());
    iterations = std::max(iterations, result.iterations);
    for (Index j = 0; j < 2; ++j) error = std::max(error, reference::nmse(result.signal.col(j), signals.col(j)));
  }

  static void print_columns(const std::string& title) {
    print_head(title + ": the worst of each row's set-ups",
               {"graph", "set-ups", "failed", "atoms beyond N", "iterations", "NMSE"});
  }

  void print(const std::string& name) const {
    print_row({name, std::to_string(runs), std::to_string(failures), std::to_string(surplus),
               std::to_string(iterations), figure(error, 2)});
  }
};

void real_graphs(const Folder& data) {
  Worst::print_columns("Default options");
  for (const std::string name : {"sensor", "bunny", "minnesota", "net25", "community", "alaska"}) {
    const Problem problem = load(data, name);
    Worst worst;
    for (std::uint64_t seed = 0; seed < (problem.signal.size() < 10'000 ? 10 : 1); ++seed) {
      worst.add(problem.laplacian, problem.signal, {.seed = seed});
    }
    worst.print(name);
  }
}

void settings(const Folder& data) {
  Worst::print_columns("Orders 12, 25 and 50, each with 2 to 8 bands");
  for (const char* name : small_graphs) {
    const Problem problem = load(data, name);
    Worst worst;
    for (const int order : {12, 25, 50}) {
      for (int bands = 2; bands <= 8; ++bands) {
        worst.add(problem.laplacian, problem.signal, {.bands = bands, .order = order});
      }
    }
    worst.print(name);
  }
}

void families(const Folder& data) {
  using namespace mcsfb;
  const std::vector<std::pair<std::string, Sparse>> graphs{
      {"path, 20,000", path_graph(20'000)},
      {"ring, 20,000", ring_graph(20'000)},
      {"grid, 100 x 100", grid_graph(100, 100)},
      {"grid, 20 x 20 x 20", grid_graph_3d(20, 20, 20)},
      {"sensor network, 10,000", sensor_graph(10'000).adjacency},
      {"scale-free, 20,000", scale_free_graph(20'000, 3)},
      {"star, 20,000", star_graph(20'000)},
      {"complete, 300", complete_graph(300)},
      {"grid, star and 500 isolated vertices",
       reference::side_by_side({grid_graph(50, 50), Sparse(500, 500), star_graph(99)})}};
  Worst::print_columns("Combinatorial, normalized and complex (random phases) Laplacians");
  for (const auto& graph : graphs) {
    const Eigen::VectorXd ramp = Eigen::VectorXd::LinSpaced(graph.second.rows(), 1, 2);
    Worst worst;
    worst.add(laplacian(graph.second), ramp);
    worst.add(laplacian(graph.second, LaplacianKind::normalized), ramp);
    worst.add(reference::with_phases(laplacian(graph.second)), ramp);
    worst.print(graph.first);
  }
  Worst::print_columns("Single precision");
  Worst generated;
  for (const auto& graph : graphs) {
    generated.add<float>(laplacian(graph.second).cast<float>(), Eigen::VectorXd::Ones(graph.second.rows()));
  }
  generated.print("the graphs above");
  for (const char* name : {"sensor", "bunny", "minnesota", "net25", "alaska"}) {
    const Problem problem = load(data, name);
    Worst worst;
    worst.add<float>(problem.laplacian.cast<float>(), problem.signal);
    worst.print(name);
  }
}

void cost_by_order(const Folder& data) {
  print_head("The order",
             {"graph", "order", "set-up, s", "synthesis, s", "iterations", "atoms beyond N", "least resolution"});
  const Problem lattice{mcsfb::laplacian(mcsfb::grid_graph(100, 100, mcsfb::Neighbours::eight)),
                        white_noise(10'000, 0)};
  for (const std::string name : {"bunny", "grid"}) {
    const Problem problem = name == "grid" ? lattice : load(data, name);
    for (const int order : {12, 16, 20, 25}) {
      Stopwatch watch;
      const mcsfb::LosslessMcsfb bank(problem.laplacian, {.order = order});
      const double set_up = watch.lap();
      const int iterations = bank.synthesize(bank.analyze(problem.signal)).iterations;
      print_row({name, std::to_string(order), figure(set_up, 2), figure(watch.lap(), 2), std::to_string(iterations),
                 std::to_string(bank.design().atoms() - problem.signal.size()),
                 figure(std::ranges::min(bank.band_resolution()), 2)});
    }
  }
}

void compression(const Folder& data) {
  print_head("NMSE against the share kept",
             {"graph", "kept", "pursuit", "the paper's thresholding", "best Fourier coefficients"});
  for (const std::string name : {"sensor", "bunny", "minnesota", "alaska"}) {
    const Problem problem = load(data, name);
    const Index size = problem.signal.size();
    mcsfb::FastOptions options = mcsfb::FastOptions::scenario_b();
    options.adapt_weights = options.adapt_counts = true;
    const mcsfb::FastMcsfb bank(problem.laplacian, options);
    const auto all = bank.analyze(problem.signal);
    Eigen::VectorXd energies;
    if (size < 5000) {
      energies = (mcsfb::eigendecompose(problem.laplacian).vectors.transpose() * problem.signal).cwiseAbs2();
    }
    std::sort(energies.begin(), energies.end());
    for (const Index percent : {2, 5, 10, 20, 50}) {
      const Index count = size * percent / 100;
      // The paper's rule keeps the whole first band, so it has no answer for a smaller budget.
      const bool fits = count > all.band(0).rows();
      print_row({name, std::to_string(percent) + "%",
                 figure(mcsfb::compress(problem.laplacian, problem.signal, {.count = count}).nmse, 2),
                 fits ? figure(nmse(bank.synthesize(mcsfb::keep_largest(all, count)).signal, problem.signal), 2) : "",
                 energies.size() > 0 ? figure(energies.head(size - count).sum() / energies.sum(), 2) : ""});
    }
  }
}

constexpr std::array sections{Section{"real", real_graphs}, Section{"settings", settings},
                              Section{"families", families}, Section{"order", cost_by_order},
                              Section{"compression", compression}};

}  // namespace
}  // namespace experiments

int main(int argc, char** argv) {
  return experiments::run_sections(experiments::sections, argc, argv);
}
