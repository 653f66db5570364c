// Builds the levels of a graph, from the graph itself down to one root for each component. Each level is split into a
// coarse set and rungs, and the coarse set is aggregated into the next level.
//
// A level numbers its vertices twice: as *nodes*, in an order that keeps neighbours close, and as *rows*, rung after
// rung. The coarse set comes first, and takes up as many rows as the next coarser level has. So the other rungs of all
// levels, and the rows of the coarsest, are disjoint ranges that fill 0 to N - 1. docs/architecture.md draws the
// numberings.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/slicer.hpp"
#include "mcsfb/lifting/coarsening.hpp"
#include "mcsfb/lifting/colouring.hpp"
#include "mcsfb/lifting/rows.hpp"
#include "mcsfb/lifting/weights.hpp"

namespace mcsfb::detail {

/// A rung's rows are sorted by degree this many at a time, so that a slice needs little padding and neighbours stay
/// close.
inline constexpr Index degree_window = 256;

/// The rows from `first` to before `last`, which are predicted together from all rows before them.
struct Rung {
  Index first = 0;
  Index last = 0;
  double known_share = 1;  ///< The share of the level's rows with an edge that come before `first`.
  /// For each row from `first` to the level's end, 1 / (its weights to the known rows).
  std::vector<double> inverse_known_degree{};
};

struct Level {
  RealMatrix graph;  ///< The weights between nodes.
  std::vector<Vertex> vertex_of_node;
  std::vector<Node> node_of_row;
  std::vector<Row> coarser_row;  ///< For each row of the coarse set, its row on the next coarser level.
  std::vector<Rung> rungs;       ///< The coarsest level has none.
  SlicedMatrix matrix;           ///< The weights between rows. Degrees are in its unit.
  Pieces pieces;
  std::vector<double> inverse_degree;  ///< Of each row.
  std::vector<double> damping;         ///< Of each row's relaxation, from 0 to 1. It is empty if all are 1.

  [[nodiscard]] Index size() const { return graph.pattern.size(); }
  [[nodiscard]] Vertex vertex_at(Index row) const { return vertex_of_node[node_of_row[row]]; }
  /// The first row that no coarser level has.
  [[nodiscard]] Index first_own_row() const { return rungs.empty() ? 0 : rungs.front().first; }
};

/// Stored files fix the rule by which their hierarchy is built.
enum class HierarchyRule {
  /// Every coarse set is independent, and the order in which a row's entries are stored breaks ties. Coefficient files
  /// of version 2 and streams of version 1 use it.
  independent,
  /// The entries are sorted first, and an independent set that would keep too many vertices gives way to its
  /// complement.
  shrinking,
};

class Hierarchy {
 public:
  explicit Hierarchy(Weights weights, const ProgressCallback& progress,
                     int most_levels = std::numeric_limits<int>::max(), HierarchyRule rule = HierarchyRule::independent)
      : digest_(weights.digest), single_precision_(weights.single_precision), depends_on_rule_(!weights.sorted) {
    if (rule == HierarchyRule::shrinking && !weights.sorted) sort_each_row(weights.graph);
    Level level;
    level.graph = std::move(weights.graph);
    const auto vertices = static_cast<double>(level.size());
    report(progress, stage, 0);
    normalize(level.graph.values);
    level.vertex_of_node = renumber_locally(level.graph);
    while (true) {
      const bool last = level.graph.values.empty() || std::ssize(levels_) + 1 >= most_levels;
      RungOfNode rungs = last ? RungOfNode(level.size()) : assign_rungs(level.graph.pattern);
      if (!last && shrinks_too_little(level.graph.pattern, rungs)) {
        depends_on_rule_ = true;
        if (rule == HierarchyRule::shrinking) complement_coarse_set(level.graph.pattern, rungs);
      }
      const std::vector<Row> row = order_rows(level, rungs);
      if (!levels_.empty()) {
        for (Row& coarser : levels_.back().coarser_row) coarser = row[coarser];  // They were nodes until now.
      }
      levels_.push_back(std::exchange(level, {}));
      if (last) break;
      Level& finer = levels_.back();
      level.graph = aggregate(finer.graph, rungs);
      finer.coarser_row.resize(level.size());
      level.vertex_of_node.resize(level.size());
      for (Node node = 0, coarse = 0; node < rungs.size(); ++node) {
        if (rungs[node] != 0) continue;
        finer.coarser_row[row[node]] = coarse;
        level.vertex_of_node[coarse++] = finer.vertex_of_node[node];
      }
      report(progress, stage, 1 - static_cast<double>(level.size()) / vertices);
    }
    std::ranges::reverse(levels_);
    vertex_of_row_.resize(levels_.back().size());
    for (const Level& each : levels_) {
      for (Index row = each.first_own_row(), end = each.size(); row < end; ++row) {
        vertex_of_row_[row] = each.vertex_at(row);
      }
    }
    report(progress, stage, 1);
  }

  /// The coarsest level comes first.
  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Index vertices() const { return levels_.back().size(); }
  /// The caller's vertex for each row, on the coarsest level that has the row.
  [[nodiscard]] const std::vector<Vertex>& vertex_of_row() const { return vertex_of_row_; }
  [[nodiscard]] const GraphDigest& digest() const { return digest_; }
  /// Whether the weights came from a matrix in `float`.
  [[nodiscard]] bool single_precision() const { return single_precision_; }
  /// The distance allowed between its digest and one that was made in the given precision.
  [[nodiscard]] double tolerance(bool other_is_single = false) const {
    return GraphDigest::tolerance(std::ssize(levels_.back().graph.values), single_precision_ || other_is_single);
  }
  /// Whether the other rule may give another hierarchy on this graph.
  [[nodiscard]] bool depends_on_rule() const { return depends_on_rule_; }
  /// A level's weights times this are in the caller's units.
  [[nodiscard]] double weight_unit() const { return weight_unit_; }

 private:
  static constexpr std::string_view stage = "building the hierarchy";

  /// Brings the largest weight near 1, and the others to where dividing by a degree cannot overflow.
  void normalize(std::vector<double>& weights) {
    constexpr double least_weight = 0x1p-600;
    if (weights.empty()) return;
    weight_unit_ = std::ldexp(1.0, std::clamp(std::ilogb(*std::ranges::max_element(weights)), -1000, 1000));
    const double factor = 1 / weight_unit_;
    for (double& weight : weights) weight = std::max(weight * factor, least_weight);
  }

  /// Orders the rows, and fills in all that depends on their order. Returns the row of each node.
  static std::vector<Row> order_rows(Level& level, const RungOfNode& rungs) {
    const Pattern& pattern = level.graph.pattern;
    std::vector<Index> ends(*std::ranges::max_element(rungs) + 2);
    for (const auto rung : rungs) ++ends[rung + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    Index isolated = 0;
    level.node_of_row.resize(pattern.size());
    std::vector<Index> next = ends;
    for (Node node = 0; node < pattern.size(); ++node) {
      level.node_of_row[next[rungs[node]]++] = node;
      isolated += pattern.degree(node) == 0 ? 1 : 0;
    }
    level.pieces = pieces_of(ends, level.node_of_row);
    if (ends.size() == 2) return level.node_of_row;
    for (std::size_t rung = 0; rung + 1 < ends.size(); ++rung) {
      sort_by_degree(pattern, std::span(level.node_of_row).subspan(ends[rung], ends[rung + 1] - ends[rung]));
      if (rung == 0) continue;
      const double share = static_cast<double>(ends[rung] - isolated) / static_cast<double>(level.size() - isolated);
      level.rungs.push_back({ends[rung], ends[rung + 1], share, std::vector<double>(level.size() - ends[rung])});
    }
    std::vector<Row> row = inverse_permutation(level.node_of_row);
    level.matrix = sliced_form(level.graph, level.node_of_row, row);
    find_degrees(level, rungs);
    find_damping(level, row);
    return row;
  }

  /// Cuts the rungs, which `ends` bound, into pieces, and sorts those by their first node.
  static Pieces pieces_of(const std::vector<Index>& ends, const std::vector<Node>& node_of_row) {
    std::vector<Row> firsts;
    const auto piece_from = [&](Index first) {
      return RowRange{first, std::min(*std::upper_bound(ends.begin(), ends.end(), first),
                                      (first / Pieces::size + 1) * Pieces::size)};
    };
    for (Index row = 0; row < ends.back(); row = piece_from(row).last) firsts.push_back(static_cast<Row>(row));
    sort_by(firsts, [&](Row row) { return node_of_row[row]; });
    Pieces pieces;
    for (const Row first : firsts) pieces.all.push_back(piece_from(first));
    return pieces;
  }

  static void sort_by_degree(const Pattern& pattern, std::span<Node> nodes) {
    constexpr Index window = degree_window;
    parallel_for((std::ssize(nodes) + window - 1) / window, 32 * window, [&](Index k) {
      const std::span<Node> part = nodes.subspan(k * window, std::min(window, std::ssize(nodes) - k * window));
      sort_by(part, [&](Node node) { return pattern.degree(node); });
    });
  }

  /// Sums the weights of each row, to all rows and to those that each earlier rung knows.
  static void find_degrees(Level& level, const RungOfNode& rungs) {
    const Pattern& pattern = level.graph.pattern;
    level.inverse_degree.resize(level.size());
    parallel_for(level.size(), 16, [&](Index row) {
      const Node node = level.node_of_row[row];
      const auto inverse_sum = [&](std::size_t known_rungs) {
        double sum = 0;
        for (auto k = pattern.starts[node]; k < pattern.starts[node + 1]; ++k) {
          sum += rungs[pattern.columns[k]] < known_rungs ? level.graph.values[k] : 0;
        }
        return sum > 0 ? level.matrix.unit / sum : 1;
      };
      level.inverse_degree[row] = inverse_sum(level.rungs.size() + 1);
      for (std::size_t k = 0; k < rungs[node]; ++k) {
        level.rungs[k].inverse_known_degree[row - level.rungs[k].first] = inverse_sum(k + 1);
      }
    });
  }

  /// Where degrees rise steeply, the penalty extrapolates from the heavy side, and its gain compounds from level to
  /// level. So a row whose neighbours' mean degree is s times its own moves by min(1, (steep / s)²) of each step.
  static void find_damping(Level& level, const std::vector<Row>& rows) {
    constexpr double steep = 3;
    constexpr double least = 0x1p-100;
    const Pattern& pattern = level.graph.pattern;
    std::vector<double> degrees(level.size());
    parallel_for(level.size(), 4, [&](Index i) { degrees[i] = 1 / level.inverse_degree[rows[i]]; });
    level.damping.assign(level.size(), 1);
    parallel_for(level.size(), 16, [&](Index i) {
      if (rows[i] < level.first_own_row()) return;
      const double inverse = level.inverse_degree[rows[i]];
      double rise = 0;
      for (auto k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
        rise += level.graph.values[k] * inverse * degrees[pattern.columns[k]];
      }
      const double ratio = steep * level.matrix.unit / (rise * inverse);
      level.damping[rows[i]] = std::clamp(ratio * ratio, least, 1.0);
    });
    if (*std::ranges::min_element(level.damping) == 1) level.damping = std::vector<double>();
  }

  std::vector<Level> levels_;
  std::vector<Vertex> vertex_of_row_;
  GraphDigest digest_;
  bool single_precision_;
  bool depends_on_rule_;
  double weight_unit_ = 1;
};

}  // namespace mcsfb::detail
