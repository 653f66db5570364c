// The predictor for signals that are constant in pieces, and for exact values. Each value becomes an integer first,
// and is predicted by the median of its coded neighbours. No weight is read and nothing is rounded after that.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "mcsfb/codec/version1/activity.hpp"

namespace mcsfb::detail::version1 {

/// The double whose bits, less `shift` trailing zeros, were stored as an integer that rises with the value.
inline double value_of(std::int64_t ordinal, unsigned shift) {
  const std::uint64_t sign = ordinal < 0 ? std::uint64_t{1} << 63U : 0;
  return std::bit_cast<double>(sign | static_cast<std::uint64_t>(ordinal < 0 ? ~ordinal : ordinal) << shift);
}

/// The lower median. It reorders the values.
inline std::int64_t median_of(std::vector<std::int64_t>& values) {
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

/// What the stream has of one signal.
struct PiecewiseCodes {
  /// The distinct integers, in increasing order, if there are few. The symbols are then their ranks.
  std::vector<std::int64_t> table{};
  std::vector<std::int64_t> symbols{};  ///< For each of the caller's vertices.

  /// Replaces ranks by what they stand for.
  void unrank() {
    if (table.empty()) return;
    for (std::int64_t& symbol : symbols) {
      require(symbol >= 0 && symbol < std::ssize(table), "the stream is not valid: a rank is outside its table");
      symbol = table[symbol];
    }
  }

  /// Levels from `depth` on, and vertices with an exception, take their predictions.
  template <class Coder>
  void code(Coder& coder, const Hierarchy& hierarchy, int depth, std::span<const std::uint64_t> exceptions) {
    symbols.resize(hierarchy.vertices());
    code_table(coder);
    if (table.size() == 1) return;
    ResidualModel model;
    Activity activity;
    std::vector<Tally> tallies;
    std::vector<std::int64_t> around;
    std::vector<std::uint8_t> coded(symbols.size());
    std::int64_t latest = 0;
    for (int m = 0; m < hierarchy.depth(); ++m) {
      const Level& level = hierarchy.levels()[m];
      tallies = activity.inherit(tallies, hierarchy, m);
      activity.view(tallies, 0, level.graph.pattern.size());
      for (Index row = level.first_own_row(); row < level.size(); ++row) {
        const Node node = level.node_of_row[row];
        const Vertex original = level.vertex_of_node[node];
        const std::span<const Row> neighbours = level.graph.pattern.neighbours(node);
        around.clear();
        for (const Node neighbour : neighbours) {
          if (coded[level.vertex_of_node[neighbour]] != 0) around.push_back(symbols[level.vertex_of_node[neighbour]]);
        }
        if (around.empty()) around.push_back(latest);
        const auto [least, most] = std::ranges::minmax(around);
        latest = least == most ? least : median_of(around);
        if (m < depth && (exceptions.empty() || exceptions[original] == 0)) {
          // Neighbours that disagree say more about the residual than the residuals nearby do.
          const int spread = log_size(magnitude_of(wrapping_difference(most, least)));
          const int nearby = activity.expected(neighbours);
          const std::int64_t residual = model.code(coder, wrapping_difference(symbols[original], latest),
                                                   spread > 0 ? (spread + nearby) / 2 : nearby);
          activity.record(node, neighbours, residual);
          latest = wrapping_sum(latest, residual);
          coded[original] = 1;
        } else if (m >= depth) {
          coded[original] = 1;
        }
        symbols[original] = latest;
      }
    }
  }

 private:
  template <class Coder>
  void code_table(Coder& coder) {
    const std::uint64_t size = GammaModel().code(coder, table.size());
    require(size <= symbols.size(), "the stream is not valid: a table has more values than there are vertices");
    table.resize(size);
    GammaModel gap;
    std::int64_t before = 0;
    for (std::int64_t& entry : table) {
      before = entry = wrapping_sum(before, gap.code_signed(coder, wrapping_difference(entry, before)));
    }
  }
};

}  // namespace mcsfb::detail::version1
