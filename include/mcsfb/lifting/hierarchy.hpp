// The levels of a graph, from the graph itself down to one root for each component.
//
// A level's vertices are numbered in a local order, and its *rows* are the same vertices rung after rung. The coarse
// set comes first, and takes up as many rows as the next level has. So the other rungs of all levels, and the rows of
// the last level, are disjoint ranges that fill 0 to N - 1, from coarse to fine.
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
  double known_share = 1;  ///< Among the level's vertices that have an edge.
  /// For each row from `first` to the level's end, 1 / (its weights to the known rows).
  std::vector<double> inverse_known_degree{};
};

struct Level {
  RealMatrix graph;             ///< In the local order.
  std::vector<Row> originals;   ///< The caller's number for each vertex.
  std::vector<Row> vertex;      ///< Of each row.
  std::vector<Row> coarse_row;  ///< The next level's row for each row of the coarse set.
  std::vector<Rung> rungs;      ///< None on the last level.
  SlicedMatrix matrix;          ///< The weights, by rows. Degrees are in its unit.
  Pieces pieces;
  std::vector<double> inverse_degree;
  std::vector<double> damping;  ///< Of each row's relaxation, from 0 to 1. It is empty if all are 1.

  [[nodiscard]] Index size() const { return graph.pattern.size(); }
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
    level.originals = renumber_locally(level.graph);
    while (true) {
      const bool last = level.graph.values.empty() || std::ssize(levels_) + 1 >= most_levels;
      std::vector<Row> rungs = last ? std::vector<Row>(level.size()) : assign_rungs(level.graph.pattern);
      if (!last && shrinks_too_little(level.graph.pattern, rungs)) {
        depends_on_rule_ = true;
        if (rule == HierarchyRule::shrinking) complement_coarse_set(level.graph.pattern, rungs);
      }
      const std::vector<Row> row = lay_out(level, rungs);
      if (!levels_.empty()) {
        for (Row& vertex : levels_.back().coarse_row) vertex = row[vertex];
      }
      levels_.push_back(std::exchange(level, {}));
      if (last) break;
      Level& finer = levels_.back();
      level.graph = aggregate(finer.graph, rungs);
      finer.coarse_row.resize(level.size());
      level.originals.resize(level.size());
      for (Row vertex = 0, coarse = 0; vertex < rungs.size(); ++vertex) {
        if (rungs[vertex] != 0) continue;
        finer.coarse_row[row[vertex]] = coarse;
        level.originals[coarse++] = finer.originals[vertex];
      }
      report(progress, stage, 1 - static_cast<double>(level.size()) / vertices);
    }
    std::ranges::reverse(levels_);
    owners_.resize(levels_.back().size());
    for (const Level& each : levels_) {
      for (Index row = each.first_own_row(), end = each.size(); row < end; ++row) {
        owners_[row] = each.originals[each.vertex[row]];
      }
    }
    report(progress, stage, 1);
  }

  /// The coarsest first.
  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Index vertices() const { return levels_.back().size(); }
  /// The caller's vertex for each row, on the coarsest level that has the row.
  [[nodiscard]] const std::vector<Row>& owners() const { return owners_; }
  [[nodiscard]] const GraphDigest& digest() const { return digest_; }
  /// Of the matrix that the weights came from.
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
  [[gnu::noinline]] void normalize(std::vector<double>& weights) {
    constexpr double least_weight = 0x1p-600;
    if (weights.empty()) return;
    weight_unit_ = std::ldexp(1.0, std::clamp(std::ilogb(*std::ranges::max_element(weights)), -1000, 1000));
    const double factor = 1 / weight_unit_;
    for (double& weight : weights) weight = std::max(weight * factor, least_weight);
  }

  /// Orders the rows, and fills in all that depends on their order. Returns the row of each vertex.
  [[gnu::noinline]] static std::vector<Row> lay_out(Level& level, const std::vector<Row>& rungs) {
    const Pattern& pattern = level.graph.pattern;
    std::vector<Index> ends(*std::ranges::max_element(rungs) + 2);
    for (const Row rung : rungs) ++ends[rung + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    Index isolated = 0;
    level.vertex.resize(pattern.size());
    std::vector<Index> next = ends;
    for (Row vertex = 0; vertex < pattern.size(); ++vertex) {
      level.vertex[next[rungs[vertex]]++] = vertex;
      isolated += pattern.degree(vertex) == 0 ? 1 : 0;
    }
    level.pieces = pieces_of(ends, level.vertex);
    if (ends.size() == 2) return level.vertex;
    for (std::size_t rung = 0; rung + 1 < ends.size(); ++rung) {
      sort_by_degree(pattern, std::span(level.vertex).subspan(ends[rung], ends[rung + 1] - ends[rung]));
      if (rung == 0) continue;
      const double share = static_cast<double>(ends[rung] - isolated) / static_cast<double>(level.size() - isolated);
      level.rungs.push_back({ends[rung], ends[rung + 1], share, std::vector<double>(level.size() - ends[rung])});
    }
    std::vector<Row> row = inverse_permutation(level.vertex);
    level.matrix = sliced_form(level.graph, level.vertex, row);
    find_degrees(level, rungs);
    find_damping(level, row);
    return row;
  }

  /// `ends` bound the rungs.
  [[gnu::cold]] static Pieces pieces_of(const std::vector<Index>& ends, const std::vector<Row>& vertex) {
    std::vector<Row> firsts;
    const auto piece_from = [&](Index first) {
      return Rows{first, std::min(*std::upper_bound(ends.begin(), ends.end(), first),
                                  (first / Pieces::size + 1) * Pieces::size)};
    };
    for (Index row = 0; row < ends.back(); row = piece_from(row).last) firsts.push_back(static_cast<Row>(row));
    sort_by(firsts, [&](Row row) { return vertex[row]; });
    Pieces pieces;
    for (const Row first : firsts) pieces.all.push_back(piece_from(first));
    return pieces;
  }

  static void sort_by_degree(const Pattern& pattern, std::span<Row> vertices) {
    constexpr Index window = degree_window;
    parallel_for((std::ssize(vertices) + window - 1) / window, 32 * window, [&](Index k) {
      const std::span<Row> part = vertices.subspan(k * window, std::min(window, std::ssize(vertices) - k * window));
      sort_by(part, [&](Row vertex) { return pattern.degree(vertex); });
    });
  }

  static void find_degrees(Level& level, const std::vector<Row>& rungs) {
    const Pattern& pattern = level.graph.pattern;
    level.inverse_degree.resize(level.size());
    parallel_for(level.size(), 16, [&](Index row) {
      const Row vertex = level.vertex[row];
      const auto inverse_sum = [&](std::size_t known_rungs) {
        double sum = 0;
        for (auto k = pattern.starts[vertex]; k < pattern.starts[vertex + 1]; ++k) {
          sum += rungs[pattern.columns[k]] < known_rungs ? level.graph.values[k] : 0;
        }
        return sum > 0 ? level.matrix.unit / sum : 1;
      };
      level.inverse_degree[row] = inverse_sum(level.rungs.size() + 1);
      for (Row k = 0; k < rungs[vertex]; ++k) {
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
  std::vector<Row> owners_;
  GraphDigest digest_;
  bool single_precision_;
  bool depends_on_rule_;
  double weight_unit_ = 1;
};

}  // namespace mcsfb::detail
