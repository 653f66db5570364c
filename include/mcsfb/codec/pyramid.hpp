// The hierarchy of graphs on which version 2 predicts, from one root for each component to the graph itself.
//
// The *rows* number the caller's vertices from coarse to fine, so every level is a prefix of them. The rows that a
// level adds are split into *rungs*, and each rung is predicted from the rows before it.
#pragma once

#include <algorithm>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/codec/adjacency.hpp"
#include "mcsfb/core/progress.hpp"
#include "mcsfb/lifting/coarsening.hpp"
#include "mcsfb/lifting/colouring.hpp"

namespace mcsfb::detail {

class Pyramid {
 public:
  struct Level {
    Adjacency graph;               ///< All rows of the level, with all their neighbours.
    std::vector<Adjacency> rungs;  ///< The rows of each rung, with their neighbours before the rung.
  };

  /// `graph` has integer weights.
  explicit Pyramid(RealMatrix graph, const ProgressCallback& progress = {}) {
    constexpr std::string_view stage = "building the hierarchy";
    report(progress, stage, 0);
    const std::vector<Row> callers_vertex = renumber_locally(graph);
    std::vector<std::pair<RealMatrix, std::vector<Row>>> finer;
    while (!graph.values.empty()) {
      std::vector<Row> rung_of = assign_shrinking_rungs(graph.pattern);
      RealMatrix coarse = aggregate(graph, rung_of);
      finer.emplace_back(std::exchange(graph, std::move(coarse)), std::move(rung_of));
    }
    report(progress, stage, 0.5);
    std::vector<Row> row_of = add_roots(graph.pattern.size());
    for (; !finer.empty(); finer.pop_back()) row_of = add_level(finer.back().first, finer.back().second, row_of);
    vertex_of_ = inverse_permutation(row_of);
    for (Row& vertex : vertex_of_) vertex = callers_vertex[vertex];
    row_of_ = inverse_permutation(vertex_of_);
    report(progress, stage, 1);
  }

  /// The coarsest first.
  [[nodiscard]] const std::vector<Level>& levels() const { return levels_; }
  [[nodiscard]] int depth() const { return static_cast<int>(levels_.size()); }
  [[nodiscard]] Index size() const { return std::ssize(vertex_of_); }
  /// The caller's vertex for each row.
  [[nodiscard]] const std::vector<Row>& vertex_of() const { return vertex_of_; }
  /// The row of each of the caller's vertices.
  [[nodiscard]] const std::vector<Row>& row_of() const { return row_of_; }

  [[nodiscard]] std::size_t rung_count() const {
    std::size_t count = 0;
    for (const Level& level : levels_) count += level.rungs.size();
    return count;
  }

  /// Calls `visit(row, graph)` on the rows of the first `depth` levels, with the graph of the level that adds the row.
  template <class Visit>
  void for_each_row(int depth, const Visit& visit) const {
    Index row = 0;
    for (int m = 0; m < depth; ++m) {
      for (; row < levels_[m].graph.last; ++row) visit(row, levels_[m].graph);
    }
  }

 private:
  /// The roots share no edge. They are joined to the first one, which then predicts the others.
  std::vector<Row> add_roots(Row count) {
    std::vector<Row> rows(count);
    std::iota(rows.begin(), rows.end(), Row{0});
    RealMatrix star;
    for (Row root = 0; root < count; ++root) {
      if (root > 0) star.pattern.columns.push_back(0);
      star.pattern.end_row();
    }
    star.values.assign(count - 1, 1);
    levels_.push_back({Adjacency(star, rows, rows, 0, count, count), {Adjacency(star, rows, rows, 0, 1, 0)}});
    if (count > 1) levels_.back().rungs.emplace_back(star, rows, rows, 1, count, 1);
    return rows;
  }

  /// Returns the row of each vertex of `graph`. Those of rung 0 are the coarser level's, and keep their rows.
  std::vector<Row> add_level(const RealMatrix& graph, const std::vector<Row>& rung_of,
                             const std::vector<Row>& coarse_row) {
    std::vector<Row> starts(*std::ranges::max_element(rung_of) + 2);
    for (const Row rung : rung_of) ++starts[rung + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<Row> next = starts;
    std::vector<Row> row_of(rung_of.size());
    for (std::size_t vertex = 0; vertex < row_of.size(); ++vertex) {
      const Row place = next[rung_of[vertex]]++;
      row_of[vertex] = rung_of[vertex] == 0 ? coarse_row[place] : place;
    }
    const std::vector<Row> vertex_of = inverse_permutation(row_of);
    levels_.push_back({Adjacency(graph, vertex_of, row_of, 0, starts.back(), starts.back()), {}});
    for (std::size_t rung = 1; rung + 1 < starts.size(); ++rung) {
      levels_.back().rungs.emplace_back(graph, vertex_of, row_of, starts[rung], starts[rung + 1], starts[rung]);
    }
    return row_of;
  }

  std::vector<Level> levels_;
  std::vector<Row> vertex_of_;
  std::vector<Row> row_of_;
};

}  // namespace mcsfb::detail
