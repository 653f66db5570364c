// What the experiments share: the data, a stopwatch and Markdown tables.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <iomanip>
#include <iostream>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"

namespace experiments {

using mcsfb::Index;
using Folder = std::filesystem::path;
using Sparse = Eigen::SparseMatrix<double>;
using Row = std::vector<std::string>;

struct Problem {
  Sparse laplacian;
  Eigen::VectorXd signal;
};

inline Eigen::VectorXd white_noise(Index size, std::uint64_t seed) {
  mcsfb::detail::Random random(seed + 1000);
  Eigen::VectorXd values(size);
  for (double& value : values) value = random.normal();
  return values;
}

/// The adjacency of the 685 × 685 eight-neighbour grid, as large as the paper's largest graph.
inline Sparse grid685() {
  return mcsfb::grid_graph(685, 685, mcsfb::Neighbours::eight);
}

/// The same edges, with weights drawn uniformly from 0.2 to 1.2.
inline Sparse with_random_weights(const Sparse& graph) {
  Sparse adjacency = graph;
  for (Index j = 0; j < adjacency.cols(); ++j) {
    for (Sparse::InnerIterator entry(graph, j); entry; ++entry) {
      const Index i = entry.row();
      adjacency.coeffRef(i, j) = 0.2 + mcsfb::detail::Random(std::min(i, j)).fork(std::max(i, j)).uniform();
    }
  }
  return adjacency;
}

inline Sparse weighted_grid685() {
  return with_random_weights(grid685());
}

/// 400,000 random points of the unit square, numbered at random, each joined to its nearest neighbours with Gaussian
/// weights.
inline mcsfb::EmbeddedGraph<double> random_mesh() {
  return mcsfb::sensor_graph(400'000);
}

/// NAME.mtx and NAME.signal.txt, or the generated community graph with noise on it.
inline Problem load(const Folder& data, const std::string& name) {
  if (name == "community") return {mcsfb::laplacian(mcsfb::community_graph(25'000, 100)), white_noise(25'000, 0)};
  return {mcsfb::laplacian(mcsfb::read_graph(data / (name + ".mtx"))),
          mcsfb::read_signal(data / (name + ".signal.txt"))};
}

inline double nmse(const Eigen::VectorXd& estimate, const Eigen::VectorXd& truth) {
  return (estimate - truth).squaredNorm() / truth.squaredNorm();
}

class Stopwatch {
 public:
  /// The seconds since the last lap.
  double lap() {
    const auto before = start_;
    start_ = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(start_ - before).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

inline std::string figure(double value, int digits = 3) {
  std::ostringstream text;
  text << std::setprecision(digits) << value;
  return text.str();
}

inline void print_row(const Row& cells) {
  for (const std::string& cell : cells) std::cout << "| " << cell << ' ';
  std::cout << '|' << std::endl;
}

inline void print_head(const std::string& title, const Row& columns) {
  std::cout << '\n' << title << "\n\n";
  print_row(columns);
  print_row(Row(columns.size(), "---"));
}

struct Section {
  std::string_view name;
  void (*run)(const Folder& data);
};

/// The main function of `PROGRAM DATA_FOLDER [SECTION...]`.
inline int run_sections(std::span<const Section> sections, int argc, char** argv) try {
  const std::vector<std::string_view> wanted(argv + std::min(argc, 2), argv + argc);
  const auto is_section = [&](std::string_view name) { return std::ranges::count(sections, name, &Section::name) > 0; };
  if (argc < 2 || !std::ranges::all_of(wanted, is_section)) {
    std::cerr << "Usage: " << argv[0] << " DATA_FOLDER [SECTION...]\nSections, all by default:";
    for (const Section& section : sections) std::cerr << ' ' << section.name;
    std::cerr << '\n';
    return 2;
  }
  for (const Section& section : sections) {
    if (wanted.empty() || std::ranges::count(wanted, section.name) > 0) section.run(argv[1]);
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}

}  // namespace experiments
