// The exact transform of a small graph: ideal bands, orthogonal to each other, and a direct inverse.
#include <cmath>
#include <iostream>
#include <mcsfb/graph/generators.hpp>
#include <mcsfb/graph/laplacian.hpp>
#include <mcsfb/transform/exact.hpp>

int main() try {
  const auto graph = mcsfb::sensor_graph(200);
  const mcsfb::ExactMcsfb bank(mcsfb::laplacian(graph.adjacency), {.bands = 4});
  const mcsfb::Design& design = bank.design();
  for (int m = 0; m < design.bands(); ++m) {
    std::cout << "band " << m << ": eigenvalues " << design.band_ends[m] << " to " << design.band_ends[m + 1] << ", "
              << design.sets[m].size() << " vertices, condition number " << bank.condition_number(m) << '\n';
  }

  const double overlap = bank.atom(1, design.sets[1].front()).dot(bank.atom(2, design.sets[2].front()));
  std::cout << "inner product of atoms from two bands: " << overlap << '\n';

  const Eigen::VectorXd step = (graph.coordinates.col(0).array() > 0.5).cast<double>();
  const double nmse = (bank.synthesize(bank.analyze(step)).signal - step).squaredNorm() / step.squaredNorm();
  std::cout << "NMSE " << nmse << '\n';
  return nmse < 1e-26 && std::abs(overlap) < 1e-12 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
