// The codec's speed beside that of version 0.2, on a long series and on a single field. The two take turns, are timed
// equally often, and count with their best times.
#include <omp.h>

#include <numbers>
#include <set>

#include "../lifting.hpp"
#include "../speed/scripts.hpp"
#include "coder.hpp"

namespace mcsfb {
experiments::Coder make_coder(const Eigen::SparseMatrix<double>& graph);
}
namespace mcsfb_0_2 {
experiments::Coder make_coder(const Eigen::SparseMatrix<double>& graph);
}

namespace experiments::codec_speed {
namespace {

constexpr double error_share = 1e-3;  ///< The bound, as a share of the range.

/// The constituents M2 and K1 at 64 hours. Their phases are smooth, and their amplitudes are waves with 5% of white
/// noise. Each value has further noise, whose standard deviation is about the bound.
Eigen::MatrixXf tide(const Eigen::MatrixXd& points) {
  constexpr Index hours = 64;
  const Index size = points.rows();
  Eigen::MatrixXf levels = Eigen::MatrixXf::Zero(size, hours);
  for (const auto& [period, height, axis] : {std::tuple(12.42, 1.0, 0), {23.93, 0.4, 1}}) {
    const Eigen::ArrayXd amplitude =
        height * (1 + 0.2 * waves(points, 30 + 70 * axis).array() + 0.05 * white_noise(size, axis).array());
    const Eigen::ArrayXd phase = 5 * points.col(axis).array() + 0.3 * waves(points, 10).array();
    const Eigen::VectorXd cosine = amplitude * phase.cos();
    const Eigen::VectorXd sine = amplitude * phase.sin();
    for (Index hour = 0; hour < hours; ++hour) {
      const double angle = 2 * std::numbers::pi * static_cast<double>(hour) / period;
      levels.col(hour) += (std::cos(angle) * cosine + std::sin(angle) * sine).cast<float>();
    }
  }
  const double noise = error_share * (levels.maxCoeff() - levels.minCoeff());
  for (Index hour = 0; hour < hours; ++hour) levels.col(hour) += (noise * white_noise(size, hour + 2)).cast<float>();
  return levels;
}

/// Prints a row for each number of threads. The first coder is today's, and the last the one to compare it with.
void compare(const Row& label, const std::vector<Coder>& coders, const Eigen::MatrixXf& signals, int rounds) {
  const double bound = error_share * (signals.maxCoeff() - signals.minCoeff());
  const auto values = static_cast<double>(signals.size());
  for (const int threads : {1, 2}) {
    omp_set_num_threads(threads);
    std::vector<double> bits(coders.size());
    std::vector<double> encoded(coders.size());  // Millions of values a second.
    std::vector<double> decoded(coders.size());
    for (std::size_t turn = 0; turn < rounds * coders.size(); ++turn) {
      const std::size_t k = turn % coders.size();
      Stopwatch watch;
      const std::vector<std::uint8_t> stream = coders[k].encode(signals, bound);
      encoded[k] = std::max(encoded[k], 1e-6 * values / watch.lap());
      const Eigen::MatrixXf back = coders[k].decode(stream);
      decoded[k] = std::max(decoded[k], 1e-6 * values / watch.lap());
      bits[k] = 8 * static_cast<double>(stream.size()) / values;
      mcsfb::detail::require(((back.cast<double>() - signals.cast<double>()).array().abs() <= bound).all(),
                             "the bound is broken");
    }
    const auto both = [](const std::vector<double>& figures) {
      return figure(figures.front()) + (figures.size() > 1 ? " (" + figure(figures.back()) + ")" : "");
    };
    const auto ratio = [](const std::vector<double>& rates) {
      return rates.size() > 1 ? figure(rates.front() / rates.back()) : "";
    };
    Row row = label;
    row.insert(row.end(),
               {std::to_string(threads), both(bits), both(encoded), both(decoded), ratio(encoded), ratio(decoded)});
    print_row(row);
  }
}

void run(const std::set<std::string>& words) {
  const int rounds = words.contains("--quick") ? 1 : 3;
  print_head("Rates are millions of values a second. The figures of version 0.2 are in brackets.",
             {"graph", "signals", "threads", "bits", "encoding", "decoding", "encoding, times as fast",
              "decoding, times as fast"});
  for (const auto& [name, other] : {std::pair("grid685", "mesh"), {"mesh", "grid685"}}) {
    if (words.contains(other) && !words.contains(name)) continue;
    const bool is_mesh = name == std::string("mesh");
    const auto graph = is_mesh ? speed::delaunay_mesh() : mcsfb::EmbeddedGraph<double>{grid685(), grid_points(685)};
    std::vector coders{mcsfb::make_coder(graph.adjacency)};
    if (!words.contains("--alone")) coders.push_back(mcsfb_0_2::make_coder(graph.adjacency));
    const std::string title = is_mesh ? "Delaunay mesh" : name;
    compare({title, "64 times"}, coders, tide(graph.coordinates), rounds);
    const Eigen::VectorXd field = waves(graph.coordinates, 100) + 0.02 * white_noise(graph.adjacency.rows(), 0);
    compare({title, "one field"}, coders, field.cast<float>(), 5 * rounds);
    compare({title, "one smooth field"}, coders, waves(graph.coordinates, 100).cast<float>(), 5 * rounds);
  }
}

}  // namespace
}  // namespace experiments::codec_speed

int main(int argc, char** argv) try {
  const std::set<std::string> words(argv + 1, argv + argc);
  if (!std::ranges::includes(std::set<std::string>{"grid685", "mesh", "--quick", "--alone"}, words)) {
    std::cerr << "Usage: " << argv[0] << " [grid685|mesh] [--quick] [--alone]\n"
              << "--quick runs one round of three. --alone leaves out version 0.2, for profiling.\n";
    return 2;
  }
  experiments::codec_speed::run(words);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
