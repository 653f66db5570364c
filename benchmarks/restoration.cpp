// Measures denoising and inpainting on real signals, and prints the tables of docs/applications.md.
#include <algorithm>
#include <cmath>
#include <exception>
#include <iostream>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "common.hpp"
#include "mcsfb/apps/denoise.hpp"
#include "mcsfb/apps/inpaint.hpp"

namespace experiments {
namespace {

constexpr int trials = 5;

/// Whether the estimate was doubted for what the spectrum shows, and not only for the size of the graph.
bool found_no_floor(const mcsfb::Denoised<>& result) {
  return !result.notes.empty() && result.notes[0].find("flat floor") != std::string::npos;
}

/// The signal's power is its variance, so that an offset does not count as signal.
double noise_level(const Eigen::VectorXd& f, double snr) {
  return std::sqrt((f.array() - f.mean()).square().mean()) * std::pow(10, -snr / 20);
}

void denoising(const Folder& data) {
  print_head(
      "Denoising: the gain in dB, and in brackets with the noise given. A * is one of 5 trials with no flat floor",
      {"graph", "SNR 0 dB", "10 dB", "20 dB", "30 dB"});
  for (const std::string name : {"sensor", "bunny", "minnesota", "seabed", "alaska"}) {
    const auto [laplacian, f] = load(data, name);
    Row row{name};
    for (const double snr : {0, 10, 20, 30}) {
      const double level = noise_level(f, snr);
      Eigen::Array2d gains = Eigen::Array2d::Zero();
      std::string warnings;
      for (int trial = 0; trial < trials; ++trial) {
        const Eigen::VectorXd noisy = f + level * white_noise(f.size(), trial);
        const auto estimated = mcsfb::denoise(laplacian, noisy);
        const auto given = mcsfb::denoise(laplacian, noisy, {.noise = level});
        gains +=
            10 * (nmse(noisy, f) / Eigen::Array2d(nmse(estimated.signal, f), nmse(given.signal, f))).log10() / trials;
        if (found_no_floor(estimated)) warnings += '*';
      }
      gains = (10 * gains).round() / 10;
      row.push_back(figure(gains[0]) + warnings + " (" + figure(gains[1]) + ")");
    }
    print_row(row);
  }
}

std::vector<Sparse> graphs_of_size(Index size) {
  const Index side = std::lround(std::sqrt(size));
  const Index edge = std::lround(std::cbrt(size));
  return {mcsfb::grid_graph(side, side),
          mcsfb::grid_graph(side, side, mcsfb::Neighbours::eight),
          mcsfb::grid_graph_3d(edge, edge, edge),
          mcsfb::sensor_graph(size).adjacency,
          mcsfb::path_graph(size),
          mcsfb::scale_free_graph(size, 3)};
}

/// Gaussian fields with the spectrum (λ + 0.05)^-α. The slower it falls, the more they look like noise.
void rough_fields() {
  print_head("Rough fields at 0 to 30 dB, for α of 0.5 to 2: losses of more than 0.5 dB where the floor seemed flat",
             {"vertices", "trials", "losses", "the worst, dB"});
  for (const Index size : {144, 1000, 4000, 7000, 10'000, 20'000}) {
    std::vector<double> losses;
    int all_runs = 0;
    for (const Sparse& graph : graphs_of_size(size)) {
      const Sparse laplacian = mcsfb::laplacian(graph);
      Index run = 0;
      for (const double alpha : {0.5, 1.0, 1.5, 2.0}) {
        const auto amplitude = [&](double lambda) { return std::pow(lambda + 0.05, -alpha / 2); };
        for (int snr = 0; snr <= 30; snr += 2, ++run, ++all_runs) {
          const Eigen::VectorXd f = mcsfb::apply_function(laplacian, amplitude, white_noise(graph.rows(), 2 * run));
          const Eigen::VectorXd noisy = f + noise_level(f, snr) * white_noise(f.size(), 2 * run + 1);
          const auto result = mcsfb::denoise(laplacian, noisy);
          const double loss = 10 * std::log10(nmse(result.signal, f) / nmse(noisy, f));
          if (loss > 0.5 && !found_no_floor(result)) losses.push_back(loss);
        }
      }
    }
    print_row({std::to_string(size), std::to_string(all_runs), std::to_string(losses.size()),
               losses.empty() ? "" : figure(std::ranges::max(losses), 2)});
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
              "iterations"});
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
    const auto result = mcsfb::inpaint(laplacian, holed);
    print_row({name, error(baseline, lost), error(baseline, lost && (laplacian * known).array() < 0),
               error(harmonic.signal, lost), error(result.signal, lost),
               std::to_string(result.iterations) + (result.converged ? "" : ", not converged")});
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
  experiments::rough_fields();
  experiments::inpainting(argv[1]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
