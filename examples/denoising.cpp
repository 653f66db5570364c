// Removes noise of unknown strength from a signal, and fills in missing values.
#include <cmath>
#include <iostream>
#include <mcsfb/apps/denoise.hpp>
#include <mcsfb/apps/inpaint.hpp>
#include <mcsfb/graph/generators.hpp>
#include <mcsfb/graph/laplacian.hpp>
#include <random>

int main() try {
  const auto graph = mcsfb::sensor_graph(2000);
  const auto L = mcsfb::laplacian(graph.adjacency);
  const Eigen::VectorXd clean = (6 * graph.coordinates.col(0)).array().sin();
  const auto snr = [&](const Eigen::VectorXd& f) { return 20 * std::log10(clean.norm() / (f - clean).norm()); };

  std::mt19937 generator(1);
  std::normal_distribution<double> noise(0, 0.2);
  Eigen::VectorXd noisy = clean;
  for (double& value : noisy) value += noise(generator);
  const auto denoised = mcsfb::denoise(L, noisy);
  std::cout << "noise of 0.2 was estimated as " << denoised.noise[0] << "; the SNR went from " << snr(noisy) << " to "
            << snr(denoised.signal) << " dB\n";

  Eigen::VectorXd partial = clean;
  partial.head(1000).setConstant(std::nan(""));
  const auto filled = mcsfb::inpaint(L, partial);
  std::cout << filled.missing << " values were filled in, with an SNR of " << snr(filled.signal) << " dB\n";
  return snr(denoised.signal) > snr(noisy) + 5 && filled.converged && snr(filled.signal) > 20 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
