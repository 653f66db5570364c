// An operator that is never stored needs three members. Here heat spreads along a ring.
#include <cmath>
#include <iostream>
#include <mcsfb/apps/operations.hpp>

struct RingLaplacian {
  using Scalar = double;
  Eigen::Index size = 0;

  [[nodiscard]] Eigen::Index rows() const { return size; }

  /// y = L x, for each column of x.
  void apply(const Eigen::MatrixXd& x, Eigen::MatrixXd& y) const {
    for (Eigen::Index i = 0; i < size; ++i) {
      y.row(i) = 2 * x.row(i) - x.row((i + 1) % size) - x.row((i + size - 1) % size);
    }
  }
};

int main() try {
  const RingLaplacian ring{1000};
  const double time = 5;
  const Eigen::VectorXd heat = mcsfb::heat_diffusion(ring, Eigen::VectorXd::Unit(ring.size, 0), time);

  // On a long ring, the heat d steps from its source is exp(-2t) I_d(2t).
  double error = 0;
  for (int d = 0; d < 8; ++d) {
    const double expected = std::exp(-2 * time) * std::cyl_bessel_i(d, 2 * time);
    std::cout << d << " steps away: " << heat[d] << ", and by the formula " << expected << '\n';
    error += std::abs(heat[d] - expected);
  }
  return error < 1e-7 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
