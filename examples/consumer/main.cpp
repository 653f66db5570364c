#include <iostream>
#include <mcsfb/mcsfb.hpp>

int main() try {
  const auto L = mcsfb::laplacian(mcsfb::grid_graph(6, 7));
  const Eigen::VectorXd f = Eigen::VectorXd::LinSpaced(L.rows(), 0, 10).array().sin();

  const mcsfb::LosslessMcsfb bank(L, {.bands = 3});
  const double error = (bank.synthesize(bank.analyze(f)).signal - f).norm() / f.norm();
  std::cout << "round trip with a relative error of " << error << '\n';
  return error < 1e-10 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
