// What the benchmarks of the iterated bank and of the codec share: their unit of time, and their generated fields.
#pragma once

#include <cmath>
#include <functional>
#include <limits>
#include <vector>

#include "common.hpp"
#include "mcsfb/transform/fast.hpp"

namespace experiments {

/// The best of several runs.
inline double seconds(const std::function<void()>& work, int runs = 7) {
  double best = std::numeric_limits<double>::max();
  for (int run = 0; run < runs; ++run) {
    Stopwatch watch;
    work();
    best = std::min(best, watch.lap());
  }
  return best;
}

/// `FastMcsfb`'s analysis of one signal at order 50.
inline double unit_seconds(const Problem& problem) {
  const mcsfb::FastMcsfb<> bank(problem.laplacian, mcsfb::FastOptions::scenario_b());
  return seconds([&] { static_cast<void>(bank.analyze(problem.signal)); }, 15);
}

/// Waves of 1 to `finest` periods across the unit square, whose amplitudes fall as 1 / frequency.
inline Eigen::VectorXd waves(const Eigen::MatrixXd& points, double finest) {
  constexpr int count = 16;
  Eigen::ArrayXd field = Eigen::ArrayXd::Zero(points.rows());
  for (int k = 0; k < count; ++k) {
    const double frequency = std::pow(finest, k / (count - 1.0));
    const Eigen::Vector2d direction(std::cos(2.4 * k), std::sin(2.4 * k));
    field += ((6.283 * frequency * points * direction).array() + k).sin() / frequency;
  }
  return field;
}

inline Eigen::MatrixXd grid_points(Index side) {
  Eigen::MatrixXd points(side * side, 2);
  for (Index i = 0; i < points.rows(); ++i) {
    const Index row = i / side;
    points.row(i) << static_cast<double>(i % side), static_cast<double>(row);
  }
  return points / static_cast<double>(side);
}

/// Waves with a little noise, on grid685 or on the mesh.
inline Problem large_problem(const std::string& name) {
  const auto graph = name == "mesh" ? random_mesh() : mcsfb::EmbeddedGraph<double>{grid685(), grid_points(685)};
  return {mcsfb::laplacian(graph.adjacency),
          waves(graph.coordinates, 100) + 0.02 * white_noise(graph.adjacency.rows(), 0)};
}

}  // namespace experiments
