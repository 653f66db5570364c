// The graph with its vertices renumbered in the kernel's order, as nodes, and breadth-first balls around them.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/graph/ordering.hpp"
#include "mcsfb/kernel/operator.hpp"

namespace mcsfb::detail {

class OrderedGraph {
 public:
  /// `op` is not matrix-free.
  explicit OrderedGraph(const Operator& op) : parts_(op.parts()), last_seen_(op.vertices()) {
    const Layout& layout = op.layout();
    std::vector<Row> node_of(op.vertices());
    for (const Row source : layout.source) {
      if (source % parts_ != 0) continue;
      node_of[source / parts_] = static_cast<Row>(vertices_.size());
      vertices_.push_back(source / parts_);
      for (Row part = 0; part < parts_; ++part) rows_.push_back(layout.position[source + part]);
    }
    const auto for_each_edge = [&](const auto& visit) {
      layout.off_diagonal.for_each_entry([&](Row row, Row column) {
        if (layout.source[row] % parts_ == 0) {
          visit(node_of[layout.source[row] / parts_], node_of[layout.source[column] / parts_]);
        }
      });
    };
    pattern_.starts.assign(vertices_.size() + 1, 0);
    for_each_edge([&](Row node, Row /*neighbour*/) { ++pattern_.starts[node]; });
    std::partial_sum(pattern_.starts.begin(), pattern_.starts.end(), pattern_.starts.begin());
    pattern_.columns.resize(pattern_.starts.back());
    for_each_edge([&](Row node, Row neighbour) { pattern_.columns[--pattern_.starts[node]] = neighbour; });
  }

  [[nodiscard]] Index size() const { return std::ssize(vertices_); }
  [[nodiscard]] int parts() const { return static_cast<int>(parts_); }
  [[nodiscard]] Index vertex(Index node) const { return vertices_[node]; }
  [[nodiscard]] Index row(Index node, int part) const { return rows_[node * parts_ + part]; }

  /// About the `wanted` nodes nearest to `centre`, the centre first. The search ends with a node's last neighbour,
  /// unless that node is a hub. The result lasts until the next call.
  std::span<const Row> ball(Index centre, double wanted) {
    if (++search_ == 0) {
      std::ranges::fill(last_seen_, 0);
      search_ = 1;
    }
    const auto size = static_cast<std::size_t>(std::min(wanted, static_cast<double>(vertices_.size())));
    // Every neighbour is written, and only a new one is kept: a branch here could not be predicted.
    constexpr std::size_t usual_degree = 32;  // Even a small ball takes this many of a node's neighbours.
    ball_.resize(std::max(ball_.size(), 2 * size + usual_degree + 2));
    Row* const found = ball_.data();
    Row* const last_seen = last_seen_.data();
    const Row search = search_;
    std::size_t count = 1;
    found[0] = static_cast<Row>(centre);
    last_seen[centre] = search;
    for (std::size_t next = 0; next < count && count < size; ++next) {
      const std::span<const Row> neighbours = pattern_.neighbours(found[next]);
      for (const Row node : neighbours.first(std::min(neighbours.size(), size + usual_degree))) {
        found[count] = node;
        count += std::exchange(last_seen[node], search) != search ? 1 : 0;
      }
    }
    return {found, count};
  }

 private:
  Row parts_;
  std::vector<Row> vertices_;
  std::vector<Row> rows_;
  Pattern pattern_;
  std::vector<Row> ball_;
  std::vector<Row> last_seen_;
  Row search_ = 0;
};

}  // namespace mcsfb::detail
