// Graphs on which a hierarchy could go wrong, and the one that stored fixtures were made on.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "support/reference.hpp"

namespace mcsfb::test {

/// Weights from 1e-12 to 1e12, at random.
inline reference::Sparse weights_far_apart(const reference::Sparse& adjacency) {
  return reference::perturbed<double>(adjacency, [](double u) { return std::pow(10.0, 24 * u - 12); });
}

/// Weights that rise from 1e-12 to 1e12 with the vertex number, so that a random walk drifts one way.
inline reference::Sparse weights_on_a_slope(const reference::Sparse& adjacency) {
  const Eigen::VectorXd factors = Eigen::pow(10.0, Eigen::ArrayXd::LinSpaced(adjacency.rows(), -6, 6));
  return factors.asDiagonal() * adjacency * factors.asDiagonal();
}

/// Hubs that are all joined, where hub i has i + 1 leaves and is numbered just before them. Stored files were made on
/// it.
inline reference::Sparse joined_hubs(int hubs) {
  const auto number = [](int hub) { return hub * (hub + 3) / 2; };
  std::vector<Eigen::Triplet<double>> entries;
  const auto join = [&](int a, int b) { entries.insert(entries.end(), {{a, b, 1}, {b, a, 1}}); };
  for (int hub = 0; hub < hubs; ++hub) {
    for (int other = 0; other < hub; ++other) join(number(hub), number(other));
    for (int leaf = number(hub) + 1; leaf < number(hub + 1); ++leaf) join(number(hub), leaf);
  }
  reference::Sparse graph(number(hubs), number(hubs));
  graph.setFromTriplets(entries.begin(), entries.end());
  return graph;
}

/// The same matrix, with the entries of each row stored from the last column to the first.
inline Eigen::SparseMatrix<double, Eigen::RowMajor> with_rows_reversed(const reference::Sparse& matrix) {
  Eigen::SparseMatrix<double, Eigen::RowMajor> rows = matrix;
  const int* starts = rows.outerIndexPtr();
  for (Index i = 0; i < rows.rows(); ++i) {
    std::reverse(rows.innerIndexPtr() + starts[i], rows.innerIndexPtr() + starts[i + 1]);
    std::reverse(rows.valuePtr() + starts[i], rows.valuePtr() + starts[i + 1]);
  }
  return rows;
}

inline std::vector<std::pair<std::string, reference::Sparse>> awkward_graphs() {
  using namespace reference;
  const Sparse grid = grid_graph(21, 17, Neighbours::eight);
  return {{"one vertex", Sparse(1, 1)},
          {"two vertices", path_graph(2)},
          {"no edges", Sparse(9, 9)},
          {"path", path_graph(301)},
          {"star", shuffled(star_graph(400))},
          {"complete", complete_graph(60)},
          {"scale-free", scale_free_graph(500, 3)},
          {"shuffled grid", shuffled(reweighted(grid))},
          {"pieces", shuffled(side_by_side({Sparse(5, 5), grid, star_graph(30), path_graph(2), complete_graph(9)}))},
          {"grid, weights far apart", weights_far_apart(grid)},
          {"scale-free, weights far apart", weights_far_apart(scale_free_graph(500, 3))},
          {"complete, weights far apart", weights_far_apart(complete_graph(60))},
          {"path on a slope", weights_on_a_slope(path_graph(25))},
          {"grid on a slope", weights_on_a_slope(grid_graph(24, 5, Neighbours::eight))}};
}

/// Never change these two. A weighted 32 × 24 lattice with some diagonals and a hub, numbered far from locally, then a
/// pair and an isolated vertex. All numbers are exact in binary.
inline reference::Sparse fixture_graph() {
  std::vector<Eigen::Triplet<double>> entries;
  const auto join = [&](int a, int b) {
    const auto number = [](int cell) { return cell < 768 ? cell * 331 % 768 : cell; };
    entries.emplace_back(number(a), number(b), 1 + (a + 2 * b) % 5 / 4.0);
    entries.emplace_back(number(b), number(a), entries.back().value());
  };
  for (int cell = 0; cell < 768; ++cell) {
    if (cell % 32 < 31) join(cell, cell + 1);
    if (cell < 736) join(cell, cell + 32);
    if (cell % 32 < 31 && cell < 736 && cell % 7 < 4) join(cell, cell + 33);
    if (cell >= 740 && cell < 764) join(700, cell);
  }
  join(768, 769);
  reference::Sparse graph(771, 771);
  graph.setFromTriplets(entries.begin(), entries.end());
  return graph;
}

inline Vector<double> fixture_signal() {
  Vector<double> signal = Vector<double>::Constant(771, 2.5);
  for (int cell = 0; cell < 768; ++cell) {
    const int x = cell % 32;
    const int y = cell / 32;
    signal[cell * 331 % 768] = (x * (31 - x) * (y - 9) + y * y * y / 8.0) / 1024 + cell * cell % 11 / 512.0;
  }
  return signal;
}

}  // namespace mcsfb::test
