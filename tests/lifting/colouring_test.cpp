#include "mcsfb/lifting/colouring.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "mcsfb/graph/components.hpp"
#include "mcsfb/lifting/coarsening.hpp"
#include "mcsfb/lifting/weights.hpp"
#include "support/awkward_graphs.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::colouring_test {

using namespace reference;
using detail::Row;

/// Each vertex is joined to a few earlier ones, which are drawn with a bias to the first that varies with the seed.
Sparse random_graph_with_hubs(int seed) {
  detail::Random random(seed);
  const int size = 2 + random.below(300);
  const double bias = 1 + random.below(8);
  const int most_edges = 1 + random.below(4);
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 1; i < size; ++i) {
    for (int edges = random.below(most_edges + 1); edges > 0; --edges) {
      const auto j = static_cast<int>(i * std::pow(random.uniform(), bias));
      entries.insert(entries.end(), {{i, j, 1}, {j, i, 1}});
    }
  }
  Sparse graph(size, size);
  graph.setFromTriplets(entries.begin(), entries.end());
  return seed % 2 == 0 ? graph : shuffled(graph);
}

/// Coarsens until no edge is left, and checks every level on the way.
void check_shrinks(const Sparse& adjacency) {
  detail::RealMatrix graph = detail::weights_of(adjacency).graph;
  detail::renumber_locally(graph);
  for (int depth = 2; !graph.values.empty(); ++depth) {
    REQUIRE(depth <= std::log(adjacency.rows()) / std::log(1.5) + 1);
    const std::vector<Row> rungs = detail::assign_shrinking_rungs(graph.pattern);
    const auto is_coarse = [&](Row vertex) { return rungs[vertex] == 0; };
    Index joined = 0;
    Index kept = 0;
    Index unpredictable = 0;
    for (Row vertex = 0; vertex < graph.pattern.size(); ++vertex) {
      const auto neighbours = graph.pattern.neighbours(vertex);
      joined += neighbours.empty() ? 0 : 1;
      kept += !neighbours.empty() && is_coarse(vertex) ? 1 : 0;
      unpredictable += is_coarse(vertex) || std::any_of(neighbours.begin(), neighbours.end(), is_coarse) ? 0 : 1;
    }
    CHECK(3 * kept <= 2 * joined);
    REQUIRE(unpredictable == 0);
    graph = detail::aggregate(graph, rungs);
  }
  CHECK(graph.pattern.size() == connected_components(adjacency).sizes.size());
}

TEST_CASE("the shrinking rule drops a third of every level, and ends at one root for each component", "[lifting]") {
  for (const auto& [name, graph] : awkward_graphs()) {
    INFO(name);
    check_shrinks(graph);
  }
  check_shrinks(joined_hubs(600));
  check_shrinks(shuffled(side_by_side({joined_hubs(50), star_graph(200), Sparse(9, 9), path_graph(2)})));
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    check_shrinks(random_graph_with_hubs(seed));
  }
}

}  // namespace mcsfb::test::colouring_test
