// Times the lossless transform on a square grid with eight neighbours. It compiles with the headers of version 0.1 too:
// lossless_speed.sh sets the two side by side.
#include <algorithm>
#include <chrono>
#include <exception>
#include <iostream>
#include <limits>
#include <string>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/transform/lossless.hpp"

int main(int argc, char** argv) try {
  const mcsfb::Index side = argc > 1 ? std::stoi(argv[1]) : 685;
  const auto laplacian = mcsfb::laplacian(mcsfb::grid_graph(side, side, mcsfb::Neighbours::eight));
  const Eigen::VectorXd signal = Eigen::VectorXd::Random(side * side);
  auto start = std::chrono::steady_clock::now();
  const auto seconds = [&] { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); };

  const mcsfb::LosslessMcsfb bank(laplacian);
  const double set_up = seconds();
  const auto coefficients = bank.analyze(signal);
  mcsfb::Synthesis<double> result;
  double synthesis = std::numeric_limits<double>::max();
  for (int run = 0; run < 3; ++run) {
    start = std::chrono::steady_clock::now();
    result = bank.synthesize(coefficients);
    synthesis = std::min(synthesis, seconds());
  }
  start = std::chrono::steady_clock::now();
  const mcsfb::LosslessMcsfb reopened(laplacian, bank.design());
  const double reopening = seconds();
  std::cout << set_up << ' ' << synthesis << ' ' << reopening << ' ' << result.iterations << ' '
            << bank.design().atoms() - signal.size() << ' '
            << (result.signal - signal).squaredNorm() / signal.squaredNorm() << '\n';
  return result.converged && reopened.check().passed ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
