// Keeps a tenth of the values of a raster with a hole in it, and rebuilds the raster from them.
#include <cmath>
#include <iostream>
#include <mcsfb/apps/compression.hpp>
#include <mcsfb/graph/grids.hpp>
#include <mcsfb/graph/laplacian.hpp>
#include <mcsfb/transform/lossless.hpp>

int main() try {
  Eigen::ArrayXXd raster(40, 50);
  for (int row = 0; row < raster.rows(); ++row) {
    for (int column = 0; column < raster.cols(); ++column) {
      const bool in_lake = std::hypot(row - 15, column - 30) < 8;
      raster(row, column) = in_lake ? std::nan("") : std::sin(row / 6.0) * std::cos(column / 9.0);
    }
  }
  const auto land = mcsfb::masked_grid_graph(raster.isFinite(), mcsfb::Neighbours::eight);
  const auto L = mcsfb::laplacian(land.adjacency);
  const Eigen::VectorXd f = raster.reshaped<Eigen::RowMajor>()(land.vertices);

  const auto compressed = mcsfb::compress(L, f, {.fraction = 0.1});
  std::cout << compressed.coefficients.size() << " values in place of " << f.size() << '\n';

  // The coefficients carry their design, so the graph is all that the receiver needs besides.
  const mcsfb::LosslessMcsfb bank(L, *compressed.coefficients.design);
  const double nmse = (bank.synthesize(compressed.coefficients).signal - f).squaredNorm() / f.squaredNorm();
  std::cout << "NMSE " << nmse << ", and compress reported " << compressed.nmse << '\n';
  return nmse < 1e-3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
