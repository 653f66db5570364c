// The exceptions of version 1: values such as NaN, which are stored exactly and laid over the decoded signal.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "mcsfb/codec/entropy/range_coder.hpp"
#include "mcsfb/lifting/hierarchy.hpp"

namespace mcsfb::detail::version1 {

/// For each of the caller's vertices, the bits of its exception, or 0. Empty if there are none.
using Exceptions = std::vector<std::uint64_t>;

/// Vertex by vertex in the local order, given the neighbours that came before. A value is one of the latest few, or
/// new.
template <class Coder>
void code_exceptions(Coder& coder, const Hierarchy& hierarchy, Exceptions& exceptions) {
  const Level& level = hierarchy.levels().back();
  std::array<BitModel, 32> is_exception{};
  std::array<BitModel, 4> is_latest{};
  std::array<std::uint64_t, 4> latest{0x7FF8000000000000U};  // The usual NaN.
  std::vector<std::uint8_t> flags(level.size());
  for (Node node = 0; node < level.size(); ++node) {
    std::array<std::size_t, 2> counts{};
    for (const Node neighbour : level.graph.pattern.neighbours(node)) {
      if (neighbour < node && counts[flags[neighbour]] < 3) ++counts[flags[neighbour]];
    }
    std::uint64_t& bits = exceptions[level.vertex_of_node[node]];
    if (!coder.bit(is_exception[8 * counts[0] + 2 * counts[1] + (node > 0 ? flags[node - 1] : 0)], bits != 0)) continue;
    flags[node] = 1;
    std::size_t k = 0;
    while (k < latest.size() && !coder.bit(is_latest[k], bits == latest[k])) ++k;
    if (k == latest.size()) latest[--k] = code_raw(coder, bits, 64);
    for (; k > 0; --k) std::swap(latest[k], latest[k - 1]);
    bits = latest[0];
  }
}

/// The rows whose values matter to no data: holes that are predicted last, or lie far from data at their level's scale.
/// They are not coded.
inline std::vector<std::uint8_t> free_rows(const Hierarchy& hierarchy, const Exceptions& exceptions) {
  std::vector<std::uint8_t> free(hierarchy.vertices());
  std::vector<std::uint8_t> far;
  for (const Vertex original : hierarchy.levels().back().vertex_of_node)
    far.push_back(exceptions[original] != 0 ? 1 : 0);
  for (int m = hierarchy.depth() - 1; m >= 0; --m) {
    const Level& level = hierarchy.levels()[m];
    const bool finest = m == hierarchy.depth() - 1 && m > 0;
    std::vector<std::uint8_t> coarse_far(level.first_own_row());
    for (Index row = 0; row < level.size(); ++row) {
      free[row] = far[level.node_of_row[row]];
      if (free[row] != 0 && !(finest && row >= level.rungs.back().first)) {
        for (const Node neighbour : level.graph.pattern.neighbours(level.node_of_row[row])) free[row] &= far[neighbour];
      }
      if (row < level.first_own_row())
        coarse_far[hierarchy.levels()[m - 1].node_of_row[level.coarser_row[row]]] = free[row];
    }
    far = std::move(coarse_far);
  }
  return free;
}

}  // namespace mcsfb::detail::version1
