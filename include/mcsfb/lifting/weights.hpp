// Reads a matrix as a weighted graph, whose weights are the magnitudes of the off-diagonal entries. The same pass
// checks that the matrix is Hermitian, and makes the *digest*, a hash by which a stored file recognizes its graph.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/memory.hpp"
#include "mcsfb/kernel/real_matrix.hpp"

namespace mcsfb::detail {

/// Hashes two numbers with MurmurHash3's finalizer.
inline std::uint64_t hash_pair(std::uint64_t a, std::uint64_t b) {
  std::uint64_t z = a * 0x9E3779B97F4A7C15U + b;
  z = (z ^ (z >> 33U)) * 0xFF51AFD7ED558CCDU;
  z = (z ^ (z >> 33U)) * 0xC4CEB9FE1A85EC53U;
  return z ^ (z >> 33U);
}

/// The hierarchy depends on every edge, and a prediction on the ratios of weights, however small they are. So the
/// edges are hashed, and the weights are compared by their logarithms. Stored files hold the digest, so it cannot
/// change.
struct GraphDigest {
  std::uint64_t edges = 0;
  /// Two sums of ±(129 to 255) · 2⁵² log₂(weight), modulo 2⁶⁴. A double's bits serve as its logarithm.
  std::array<std::uint64_t, 2> weights{};

  void add(std::uint64_t edge_hash, double weight) {
    edges += edge_hash;
    const std::uint64_t logarithm = std::bit_cast<std::uint64_t>(weight) - std::bit_cast<std::uint64_t>(1.0);
    for (std::uint64_t& sum : weights) {
      const std::uint64_t sign = 1 - ((edge_hash >> 7U) & 2U);
      sum += sign * ((edge_hash & 0x7FU) | 0x81U) * logarithm;
      edge_hash >>= 9U;
    }
  }

  /// Converts a difference of two sums to the 2-norm of the relative changes in the weights that is likely to have made
  /// it.
  static double as_change(std::uint64_t sum) { return static_cast<double>(static_cast<std::int64_t>(sum)) * 0x1p-59; }

  /// The distance between two computations of the same weights, which may differ by 4e-12 each, or 5e-7 in `float`.
  static double tolerance(Index entries, bool single_precision) {
    return (single_precision ? 0x1p-21 : 0x1p-38) * std::sqrt(static_cast<double>(entries) + 1);
  }

  [[nodiscard]] double distance(const GraphDigest& other) const {
    return std::max(std::abs(as_change(weights[0] - other.weights[0])),
                    std::abs(as_change(weights[1] - other.weights[1])));
  }
};

/// The magnitudes of a matrix's off-diagonal entries.
struct Weights {
  RealMatrix graph;  ///< It has no diagonal.
  GraphDigest digest;
  bool single_precision = false;  ///< The matrix was in `float`.
  bool sorted = true;             ///< Each row's entries are in the order of their columns.
};

/// Sorts the entries of each row by their column.
inline void sort_each_row(RealMatrix& graph) {
  Pattern& pattern = graph.pattern;
  parallel_for(pattern.size(), 16, [&](Index row) {
    if (std::ranges::is_sorted(pattern.neighbours(static_cast<Row>(row)))) return;
    const std::size_t start = pattern.starts[row];
    const std::vector<double> values(graph.values.data() + start, graph.values.data() + pattern.starts[row + 1]);
    std::vector<SortKey> keys(values.size());
    for (std::size_t k = 0; k < keys.size(); ++k) keys[k] = sort_key(pattern.columns[start + k], k);
    sort_keys(keys.data(), keys.data() + keys.size());
    for (std::size_t k = 0; k < keys.size(); ++k) {
      pattern.columns[start + k] = high_of(keys[k]);
      graph.values[start + k] = values[low_of(keys[k])];
    }
  });
}

/// Returns nothing unless the matrix is finite and exactly Hermitian, which a sum of hashes shows in the same pass.
template <class Compressed>
std::optional<Weights> weights_if_hermitian(const Compressed& matrix) {
  using Scalar = typename Compressed::Scalar;
  Weights result;
  Pattern& pattern = result.graph.pattern;
  reserve_large(pattern.starts, matrix.outerSize() + 1);
  reserve_large(pattern.columns, matrix.nonZeros());
  reserve_large(result.graph.values, matrix.nonZeros());
  std::uint64_t asymmetry = 0;
  for (Index i = 0; i < matrix.outerSize(); ++i) {
    for (typename Compressed::InnerIterator entry(matrix, i); entry; ++entry) {
      const Index j = entry.index();
      const auto value = static_cast<DoubleOf<Scalar>>(entry.value());
      const double weight = std::abs(value);
      if (!is_finite(weight) || (i == j && std::imag(value) != 0)) return {};
      if (i == j || weight == 0) continue;
      if (pattern.columns.size() > pattern.starts.back() && pattern.columns.back() > j) result.sorted = false;
      pattern.columns.push_back(static_cast<Row>(j));
      result.graph.values.push_back(weight);
      const std::uint64_t edge = hash_pair(std::min(i, j), std::max(i, j));
      std::uint64_t hash = hash_pair(edge, std::bit_cast<std::uint64_t>(std::real(value)));
      if (std::imag(value) != 0)
        hash = hash_pair(hash, std::bit_cast<std::uint64_t>((i < j ? 1 : -1) * std::imag(value)));
      asymmetry += i < j ? hash : -hash;
      if (i < j) result.digest.add(edge, weight);
    }
    pattern.end_row();
  }
  if (asymmetry != 0) return {};
  result.single_precision = std::is_same_v<RealOf<Scalar>, float>;
  return result;
}

template <SparseOperator Sparse>
Weights weights_of(const Sparse& matrix) {
  require_square(matrix);
  require_vertex_count(matrix.rows());
  std::optional<Weights> weights;
  if constexpr (std::derived_from<Sparse, Eigen::SparseCompressedBase<Sparse>>) weights = weights_if_hermitian(matrix);
  // The slow way accepts asymmetry at the level of rounding, and names any other fault.
  if (!weights) weights = weights_if_hermitian(hermitian_part(sorted_rows_of(matrix)));
  require(weights.has_value(), "the matrix's entries are too large: the magnitude of one overflows");
  return std::move(*weights);
}

}  // namespace mcsfb::detail
