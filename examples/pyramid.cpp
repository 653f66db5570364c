// The iterated bank: a signal on ever smaller graphs, its exact inverse, and what a tenth of the coefficients leaves.
#include <iostream>
#include <mcsfb/apps/thresholding.hpp>
#include <mcsfb/graph/generators.hpp>
#include <mcsfb/transform/iterated.hpp>

int main() try {
  const auto graph = mcsfb::sensor_graph(5000);
  const Eigen::VectorXd f = (6 * graph.coordinates.col(0)).array().sin();

  const mcsfb::IteratedMcsfb bank(graph.adjacency);  // Its Laplacian gives the same bank.
  const auto coefficients = bank.analyze(f);
  for (int level = 0; level < bank.design().bands(); ++level) {
    const Eigen::VectorXd coarse = bank.level_signal(coefficients, level);
    std::cout << "level " << level << ": " << coarse.size() << " vertices, " << bank.level_graph(level).nonZeros() / 2
              << " edges, values from " << coarse.minCoeff() << " to " << coarse.maxCoeff() << '\n';
  }

  const auto nmse_of = [&](const auto& kept) {
    return (bank.synthesize(kept).signal - f).squaredNorm() / f.squaredNorm();
  };
  const double with_all = nmse_of(coefficients);
  const double with_tenth = nmse_of(mcsfb::keep_largest(coefficients, f.size() / 10));
  std::cout << "NMSE " << with_all << " with all coefficients, and " << with_tenth << " with the largest tenth\n";
  return with_all < 1e-26 && with_tenth < 1e-2 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
