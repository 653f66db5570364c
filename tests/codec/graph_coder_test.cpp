#include "mcsfb/codec/graph_coder.hpp"

#include <limits>
#include <string>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "support/awkward_graphs.hpp"
#include "support/catch.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::graph_coder_test {

using detail::decode_graph;
using detail::encode_graph;
using detail::RealMatrix;
using reference::Sparse;

RealMatrix rows_of(const Sparse& adjacency) {
  return detail::real_form<double>(adjacency);
}

bool same(const RealMatrix& a, const RealMatrix& b) {
  return a.pattern.starts == b.pattern.starts && a.pattern.columns == b.pattern.columns && a.values == b.values &&
         a.diagonal == b.diagonal;
}

/// Checks the round trip, and gives the bits for each edge.
double round_trip(const Sparse& adjacency) {
  const RealMatrix graph = rows_of(adjacency);
  const std::string bytes = encode_graph(graph);
  CHECK(same(decode_graph(bytes, adjacency.rows(), graph.values.size()), graph));
  return 16.0 * static_cast<double>(bytes.size()) / static_cast<double>(std::max<Index>(adjacency.nonZeros(), 1));
}

/// Weights are drawn from the extremes of a double, from floats, or from all positive doubles.
Sparse random_graph(detail::Random& random) {
  using Limits = std::numeric_limits<double>;
  const std::vector<double> extremes{Limits::denorm_min(), Limits::min(), 1, Limits::max()};
  const int vertices = 1 + random.below(60);
  const int kinds = 1 + random.below(3);
  const double density = std::pow(random.uniform(), 3);
  std::vector<Eigen::Triplet<double>> entries;
  for (int a = 0; a < vertices; ++a) {
    for (int b = 0; b < a; ++b) {
      if (random.uniform() > density) continue;
      const std::vector<double> weights{extremes[random.below(4)], static_cast<float>(random.uniform()),
                                        std::ldexp(1 + random.uniform(), random.below(2090) - 1070)};
      entries.emplace_back(a, b, weights[random.below(kinds)]);
      entries.emplace_back(b, a, entries.back().value());
    }
  }
  Sparse graph(vertices, vertices);
  graph.setFromTriplets(entries.begin(), entries.end());
  return graph;
}

TEST_CASE("a coded graph comes back exactly", "[codec]") {
  for (const auto& [name, adjacency] : awkward_graphs()) {
    INFO(name);
    round_trip(adjacency);
  }
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    INFO("seed " << seed);
    detail::Random random(seed);
    round_trip(random_graph(random));
  }
}

TEST_CASE("a coded graph takes few bits for each edge", "[codec]") {
  const Sparse grid = grid_graph(60, 50);
  const double unweighted = round_trip(grid);
  CHECK(unweighted < 0.5);
  CHECK(round_trip(reference::shuffled(grid)) < 9);
  CHECK(round_trip(0.1 * grid) < unweighted + 0.05);
  const auto extra = [&](auto weight) { return round_trip(reference::perturbed<double>(grid, weight)) - unweighted; };
  CHECK(extra([](double u) { return u < 0.5 ? 0.1 : 0.3; }) < 1.1);
  CHECK(extra([](double u) { return double{static_cast<float>(u)}; }) < 27);
  CHECK(extra([](double u) { return u; }) < 56);
}

TEST_CASE("a real mesh takes at most 9 bits for each edge", "[codec]") {
  SKIP_WITHOUT_SHARED_DATA();
  for (const std::string name :
       {"bay", "cairns", "current", "cyclone", "mug", "muncie", "sandiego", "sealevel", "warmth"}) {
    INFO(name);
    CHECK(round_trip(read_graph(shared_file("series/" + name + ".mtx"))) <= 9);
  }
}

TEST_CASE("a coded graph with too many entries is refused", "[codec]") {
  const RealMatrix graph = rows_of(complete_graph(30));
  CHECK_ERROR(decode_graph(encode_graph(graph), 30, 30 * 29 - 1), "max_memory");
}

TEST_CASE("any bytes decode to a graph or are refused", "[codec]") {
  int decoded = 0;
  int refused = 0;
  for (std::uint64_t seed = 0; seed < 1000; ++seed) {
    INFO("seed " << seed);
    detail::Random random(seed);
    const Sparse original = random_graph(random);
    std::string bytes = encode_graph(rows_of(original));
    if (seed % 3 == 0) bytes.resize(random.below(bytes.size()));
    if (seed % 3 == 1) bytes[random.below(bytes.size())] = static_cast<char>(random.bits());
    if (seed % 3 == 2) std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<char>(random.bits()); });
    RealMatrix graph;
    const std::string message = error_of([&] { graph = decode_graph(bytes, original.rows(), 2000); });
    ++(message.empty() ? decoded : refused);
    if (!message.empty()) continue;

    // Rebuilding from the lower triangle mends any disorder, repetition, loop or asymmetry, and so would show it.
    Matrix<double> dense = Matrix<double>::Zero(original.rows(), original.rows());
    for (detail::Row row = 0; row < graph.pattern.size(); ++row) {
      for (auto k = graph.pattern.starts[row]; k < graph.pattern.starts[row + 1]; ++k) {
        const detail::Row column = graph.pattern.columns[k];
        if (column < row) dense(row, column) = dense(column, row) = graph.values[k];
      }
    }
    CHECK(same(graph, rows_of(dense.sparseView(0, 0))));
    CHECK(
        std::all_of(graph.values.begin(), graph.values.end(), [](double w) { return w > 0 && detail::is_finite(w); }));
    CHECK(graph.values.size() <= 2000);
  }
  CHECK(decoded > 50);
  CHECK(refused > 50);
}

}  // namespace mcsfb::test::graph_coder_test
