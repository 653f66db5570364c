// The graph as the codec reads it: rows in sorted order, and weights rounded to grades.
//
// Another program may compute the same weights with other rounding errors. It gets the same grades, but for weights
// next to a boundary between two. A stream lists those, so that its decoder can take the encoder's side.
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/format.hpp"
#include "mcsfb/lifting/weights.hpp"

namespace mcsfb::detail {

/// The exponent of a weight, above the leading bits of its mantissa.
inline Word grade_of(Word weight_bits) {
  return (weight_bits + format::grade_offset) >> format::grade_shift;
}

/// What a chunk says of the weights that it was predicted with.
struct WeightsCheck {
  Word hash = 0;  ///< 32 bits of a hash of the grades, with the lowest set. It is 0 if all are equal.
  /// For each edge that is next to a boundary, twice its number plus the lowest bit of its grade, in rising order.
  std::vector<Word> doubtful{};
};

/// Calls `visit(i, j, entry)` for each edge with i < j, in the order that numbers the edges.
template <class Visit>
void for_each_edge(const Pattern& pattern, const Visit& visit) {
  for (Row i = 0; i < pattern.size(); ++i) {
    for (auto k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
      if (i < pattern.columns[k]) visit(i, pattern.columns[k], k);
    }
  }
}

inline WeightsCheck check_of_weights(const RealMatrix& graph) {
  constexpr Word margin = Word{1} << 31U;  // A relative change of 2.4e-7 to 4.8e-7, or four roundings to `float`.
  WeightsCheck check;
  Word edge = 0;
  bool all_equal = true;
  for_each_edge(graph.pattern, [&](Row, Row, std::size_t entry) {
    const auto bits = std::bit_cast<Word>(graph.values[entry]);
    if (grade_of(bits - margin) != grade_of(bits + margin)) check.doubtful.push_back(2 * edge + grade_of(bits) % 2);
    all_equal = all_equal && grade_of(bits) == grade_of(std::bit_cast<Word>(graph.values[0]));
    check.hash += hash_pair(edge++, grade_of(bits));
  });
  // One edge in 4,096 is doubtful by chance. Far more share one weight, and are not worth their bytes.
  if (check.doubtful.size() > edge / 512 + 16) check.doubtful.clear();
  check.hash = (check.hash & 0xFFFFFFFFU) | 1U;
  return all_equal ? WeightsCheck() : check;
}

/// Moves each listed weight that has the wrong grade into the nearer of the two next grades.
inline void settle_doubtful_weights(RealMatrix& graph, std::span<const Word> doubtful) {
  const Pattern& pattern = graph.pattern;
  Word edge = 0;
  for_each_edge(pattern, [&](Row i, Row j, std::size_t entry) {
    if (edge++ != (doubtful.empty() ? ~Word{0} : doubtful.front() / 2)) return;
    const auto bits = std::bit_cast<Word>(graph.values[entry]);
    if (grade_of(bits) % 2 != doubtful.front() % 2) {
      constexpr Word half = Word{1} << (format::grade_shift - 1);
      const auto moved = std::bit_cast<double>(grade_of(bits + half) != grade_of(bits) ? bits + half : bits - half);
      const std::span<const Row> back = pattern.neighbours(j);
      graph.values[entry] = graph.values[pattern.starts[j] + (std::ranges::lower_bound(back, i) - back.begin())] =
          moved;
    }
    doubtful = doubtful.subspan(1);
  });
}

/// The graph with whole numbers from 1 to 2²² as weights, in the ratios of the grades. Their sums are exact in a
/// double.
inline RealMatrix with_integer_weights(RealMatrix graph) {
  constexpr unsigned mantissa_bits = 52 - format::grade_shift;
  Word top = 0;
  for (const double weight : graph.values) top = std::max(top, std::bit_cast<Word>(weight));
  const Word top_exponent = grade_of(top) >> mantissa_bits;
  for (double& weight : graph.values) {
    const Word grade = grade_of(std::bit_cast<Word>(weight));
    const Word mantissa = grade % (1U << mantissa_bits) + (1U << mantissa_bits);
    const Word octaves_below = std::min<Word>(top_exponent - (grade >> mantissa_bits), 63);
    weight = static_cast<double>(std::max<Word>(mantissa << format::weight_octaves >> octaves_below, 1));
  }
  return graph;
}

}  // namespace mcsfb::detail
