// A signal on a graph goes into as many coefficients as there are vertices, and comes back to rounding error.
#include <iostream>
#include <mcsfb/graph/generators.hpp>
#include <mcsfb/graph/laplacian.hpp>
#include <mcsfb/transform/lossless.hpp>

int main() try {
  const auto graph = mcsfb::sensor_graph(500);
  const auto L = mcsfb::laplacian(graph.adjacency);
  const Eigen::VectorXd f = (6 * graph.coordinates.col(0)).array().sin();

  const mcsfb::LosslessMcsfb bank(L, {.bands = 5});
  const auto coefficients = bank.analyze(f);
  for (int m = 0; m < bank.design().bands(); ++m) {
    std::cout << "band " << m << ": " << coefficients.band(m).rows() << " coefficients of norm "
              << coefficients.band(m).norm() << '\n';
  }

  const auto result = bank.synthesize(coefficients);
  const double nmse = (result.signal - f).squaredNorm() / f.squaredNorm();
  std::cout << "NMSE " << nmse << " after " << result.iterations << " iterations\n";
  return result.converged && nmse < 1e-20 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
