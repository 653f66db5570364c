// Finds a signal's frequency without eigenvectors. On a ring, cos(ωi) has the eigenvalue 2 - 2 cos ω.
#include <cmath>
#include <iostream>
#include <mcsfb/apps/fourier.hpp>
#include <mcsfb/graph/generators.hpp>
#include <mcsfb/graph/laplacian.hpp>
#include <numbers>

int main() try {
  constexpr int size = 10'000;
  const double omega = 2 * std::numbers::pi * 1900 / size;
  const Eigen::VectorXd f = (omega * Eigen::ArrayXd::LinSpaced(size, 0, size - 1)).cos();

  const auto fourier = mcsfb::approximate_fourier(mcsfb::laplacian(mcsfb::ring_graph(size)), f, {.bands = 10});
  const auto& ends = fourier.band_ends;
  for (int m = 0; m < fourier.energies.rows(); ++m) {
    std::cout << ends[m] << " to " << ends[m + 1] << ": " << 100 * fourier.energies(m, 0) / f.squaredNorm() << "%\n";
  }

  Eigen::Index strongest = 0;
  fourier.energies.col(0).maxCoeff(&strongest);
  const double eigenvalue = 2 - 2 * std::cos(omega);
  std::cout << "the signal's eigenvalue is " << eigenvalue << '\n';
  return ends[strongest] < eigenvalue && eigenvalue < ends[strongest + 1] ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
