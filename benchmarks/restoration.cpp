// Measures denoising and inpainting on real signals, and prints the tables of docs/applications.md.
#include <cmath>
#include <exception>
#include <iostream>
#include <limits>
#include <string>

#include "common.hpp"
#include "mcsfb/apps/denoise.hpp"
#include "mcsfb/apps/inpaint.hpp"

namespace experiments {
namespace {

constexpr int trials = 5;

/// The signal's power is its variance, so that an offset does not count as signal.
void denoising(const Folder& data) {
  print_head("Denoising, mean of 5 trials", {"graph", "input SNR (dB)", "gain (dB)", "estimated / true noise",
                                             "gain with the noise given (dB)", "time (s)"});
  for (const std::string name : {"sensor", "bunny", "minnesota", "alaska"}) {
    const auto [laplacian, f] = load(data, name);
    for (const double snr : {0, 10, 20}) {
      const double level = std::sqrt((f.array() - f.mean()).square().mean()) * std::pow(10, -snr / 20);
      Eigen::Array4d sums = Eigen::Array4d::Zero();
      for (int trial = 0; trial < trials; ++trial) {
        const Eigen::VectorXd noisy = f + level * white_noise(f.size(), trial);
        Stopwatch watch;
        const auto blind = mcsfb::denoise(laplacian, noisy);
        const double seconds = watch.lap();
        const auto told = mcsfb::denoise(laplacian, noisy, {.noise = level});
        sums += Eigen::Array4d(10 * std::log10(nmse(noisy, f) / nmse(blind.signal, f)), blind.noise[0] / level,
                               10 * std::log10(nmse(noisy, f) / nmse(told.signal, f)), seconds);
      }
      sums /= trials;
      print_row({name, figure(snr), figure(sums[0], 2), figure(sums[1]), figure(sums[2], 2), figure(sums[3], 2)});
    }
  }
}

/// Each missing value becomes the mean of its known neighbours, or of all known values if it has none.
Eigen::VectorXd neighbour_baseline(const Sparse& laplacian, const Eigen::VectorXd& holed) {
  const Eigen::VectorXd known = holed.array().isFinite().cast<double>();
  const Eigen::VectorXd values = holed.array().isFinite().select(holed, 0);
  const Eigen::ArrayXd sums = -(laplacian * values);
  const Eigen::ArrayXd weights = -(laplacian * known);
  return holed.array().isFinite().select(holed, (weights > 0).select(sums / weights, values.sum() / known.sum()));
}

void inpainting(const Folder& data) {
  print_head("Inpainting a random half: RMS error of the filled values",
             {"graph", "mean of known neighbours", "the same, where there is one", "smoothness 1", "smoothness 2",
              "iterations", "time (s)"});
  for (const std::string name : {"sensor", "bunny", "minnesota", "alaska"}) {
    const auto [laplacian, f] = load(data, name);
    const Eigen::ArrayX<bool> lost = white_noise(f.size(), 0).array() > 0;
    const Eigen::VectorXd holed = lost.select(std::numeric_limits<double>::quiet_NaN(), f);
    const auto error = [&truth = f](const Eigen::VectorXd& filled, const Eigen::ArrayX<bool>& where) {
      return figure(std::sqrt(where.select(filled - truth, 0).squaredNorm() / static_cast<double>(where.count())));
    };
    const Eigen::VectorXd baseline = neighbour_baseline(laplacian, holed);
    const Eigen::VectorXd known = (!lost).cast<double>();
    const auto harmonic = mcsfb::inpaint(laplacian, holed, {.smoothness = 1});
    Stopwatch watch;
    const auto result = mcsfb::inpaint(laplacian, holed);
    const double seconds = watch.lap();
    print_row({name, error(baseline, lost), error(baseline, lost && (laplacian * known).array() < 0),
               error(harmonic.signal, lost), error(result.signal, lost),
               std::to_string(result.iterations) + (result.converged ? "" : ", not converged"), figure(seconds, 2)});
  }
}

}  // namespace
}  // namespace experiments

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "Usage: " << argv[0] << " DATA_FOLDER\n";
    return 2;
  }
  experiments::denoising(argv[1]);
  experiments::inpainting(argv[1]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
