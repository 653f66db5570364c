// A vertex order that keeps neighbours close together.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace mcsfb::detail {

/// The three numberings, which docs/architecture.md draws. They share one type, so that one `Pattern` and one sort
/// serve all of them.
using Vertex = std::uint32_t;  ///< A vertex as the caller numbers it.
using Node = std::uint32_t;  ///< A vertex of one level of a hierarchy, or of a graph that was renumbered for locality.
using Row = std::uint32_t;   ///< The place of a value in memory, and of its row in a sparse matrix.

/// The neighbours of each vertex of an undirected graph, in compressed rows.
struct Pattern {
  std::vector<std::size_t> starts{0};
  std::vector<Row> columns{};

  [[nodiscard]] Row size() const { return static_cast<Row>(starts.size() - 1); }
  [[nodiscard]] std::size_t degree(Row row) const { return starts[row + 1] - starts[row]; }
  [[nodiscard]] std::span<const Row> neighbours(Row row) const { return {columns.data() + starts[row], degree(row)}; }
  void end_row() { starts.push_back(columns.size()); }
};

/// Two numbers below 2³² that sort by the high one and then by the low one. Sorts share this type, and so their code.
using SortKey = std::uint64_t;

inline SortKey sort_key(std::uint64_t high, std::uint64_t low) {
  return high << 32U | low;
}
inline Row high_of(SortKey key) {
  return static_cast<Row>(key >> 32U);
}
inline Row low_of(SortKey key) {
  return static_cast<Row>(key);
}

/// The keys are all different. A few are placed by counting the smaller ones, which has no branch to mispredict.
inline void sort_keys(SortKey* first, SortKey* last) {
  constexpr std::ptrdiff_t few = 24;  // Counting is quadratic.
  if (std::is_sorted(first, last)) return;
  if (last - first > few) return std::sort(first, last);
  std::array<SortKey, few> sorted;
  for (const SortKey* key = first; key != last; ++key) {
    std::size_t rank = 0;
    for (const SortKey* other = first; other != last; ++other) rank += *other < *key ? 1 : 0;
    sorted[rank] = *key;
  }
  std::copy_n(sorted.data(), last - first, first);
}

/// Sorts different vertices, with the same code.
inline void sort_vertices(std::vector<std::ptrdiff_t>& vertices) {
  std::vector<SortKey> keys(vertices.size());
  for (std::size_t k = 0; k < keys.size(); ++k) keys[k] = vertices[k];
  sort_keys(keys.data(), keys.data() + keys.size());
  for (std::size_t k = 0; k < keys.size(); ++k) vertices[k] = low_of(keys[k]);
}

/// Lists vertices breadth first, and among the children of one vertex by rising degree.
class BreadthFirst {
 public:
  explicit BreadthFirst(const Pattern& graph) : graph_(&graph), seen_(graph.size()), keys_(graph.size()) {}

  [[nodiscard]] bool seen(Row row) const { return seen_[row] != 0; }
  [[nodiscard]] std::size_t size() const { return size_; }

  void append(Row row) {
    seen_[row] = 1;
    keys_[size_++] = sort_key(graph_->degree(row), row);
  }

  /// Appends all that `root` reaches. Returns a vertex of least degree among the farthest from it.
  Row append_component(Row root) {
    std::size_t front_begin = size_;
    append(root);
    while (true) {
      const std::size_t front_end = size_;
      for (std::size_t i = front_begin; i < front_end; ++i) {
        const std::size_t first_child = size_;
        for (const Row neighbour : graph_->neighbours(low_of(keys_[i]))) {
          if (!seen(neighbour)) append(neighbour);
        }
        if (size_ > first_child + 1) sort_keys(keys_.data() + first_child, keys_.data() + size_);
      }
      if (size_ == front_end) return low_of(*std::min_element(keys_.data() + front_begin, keys_.data() + size_));
      front_begin = front_end;
    }
  }

  /// Forgets all but the first `size` vertices.
  void truncate(std::size_t size) {
    for (; size_ > size; --size_) seen_[low_of(keys_[size_ - 1])] = 0;
  }

  void sort_by_falling_degree() {
    sort_keys(keys_.data(), keys_.data() + size_);
    std::reverse(keys_.data(), keys_.data() + size_);
  }

  [[nodiscard]] std::vector<Row> order() const {
    std::vector<Row> rows(size_);
    for (std::size_t i = 0; i < size_; ++i) rows[i] = low_of(keys_[i]);
    return rows;
  }

 private:
  const Pattern* graph_;
  std::vector<std::uint8_t> seen_;
  std::vector<SortKey> keys_;  ///< Degree and vertex.
  std::size_t size_ = 0;
};

/// The Cuthill-McKee order of every component, each from a pseudo-peripheral vertex that two searches find.
inline std::vector<Row> cuthill_mckee(const Pattern& graph) {
  constexpr int passes = 3;  // Two find the root, and the last lists the component.
  BreadthFirst search(graph);
  for (Row start = 0; start < graph.size(); ++start) {
    if (search.seen(start)) continue;
    const std::size_t done = search.size();
    Row root = start;
    for (int pass = 0; pass < passes; ++pass) {
      search.truncate(done);
      root = search.append_component(root);
    }
  }
  return search.order();
}

/// For a graph that no order makes banded. Its hubs, with over 1.5 times the mean degree, come first, where the cache
/// keeps them. The other vertices follow breadth first, so that at least a spanning forest's edges are read in order.
inline std::vector<Row> hubs_first(const Pattern& graph) {
  const std::size_t hub_degree = 3 * graph.columns.size() / (2 * std::size_t{graph.size()});
  BreadthFirst search(graph);
  for (Row row = 0; row < graph.size(); ++row) {
    if (graph.degree(row) > hub_degree) search.append(row);
  }
  search.sort_by_falling_degree();
  for (Row row = 0; row < graph.size(); ++row) {
    if (!search.seen(row)) search.append_component(row);
  }
  return search.order();
}

inline std::vector<Row> inverse_permutation(const std::vector<Row>& order) {
  std::vector<Row> position(order.size());
  for (Row i = 0; i < order.size(); ++i) position[order[i]] = i;
  return position;
}

}  // namespace mcsfb::detail
