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

/// Never change this. A 6 × 6 lattice numbered out of order, with a hub, then a pair and an isolated vertex.
Sparse frozen_graph() {
  Matrix<double> upper = Matrix<double>::Zero(40, 40);
  for (int cell = 0; cell < 36; ++cell) {
    if (cell % 6 < 5) upper(cell * 7 % 36, (cell + 1) * 7 % 36) = 1;
    if (cell < 30) upper(cell * 7 % 36, (cell + 6) * 7 % 36) = 1 + cell % 11;
    if (cell % 3 == 1) upper(cell, 36) = 0.1;
  }
  upper(37, 39) = 1e300;
  return (upper + upper.transpose()).sparseView(0, 0);
}

TEST_CASE("the bytes of a stored graph keep their meaning", "[codec]") {
  const std::vector<unsigned char> bytes{
      204, 114, 19,  9,   120, 103, 53,  206, 251, 167, 68,  72,  177, 101, 156, 173, 33,  204, 23,  126, 209, 111,
      176, 111, 201, 242, 77,  251, 55,  171, 41,  156, 239, 124, 50,  29,  214, 191, 21,  73,  140, 11,  38,  44,
      83,  145, 245, 25,  33,  35,  235, 250, 37,  6,   137, 183, 67,  1,   253, 153, 1,   107, 48,  182, 166, 254,
      162, 241, 23,  153, 86,  0,   196, 241, 186, 242, 181, 230, 10,  76,  94,  235, 217, 130, 162, 74,  43,  28,
      172, 34,  39,  34,  218, 3,   242, 30,  68,  0,   58,  206, 60,  32,  144, 0,   0,   61,  95,  125, 245, 96,
      0,   0,   128, 0,   0,   235, 64,  0,   0,   0,   0,   2,   64,  0,   0,   213, 73,  59,  112, 0,   0,   32,
      0,   0,   15,  51,  51,  51,  51,  51,  51,  85,  160, 0,   0,   56,  0,   0,   0,   0,   0,   2};
  CHECK(same(decode_graph(std::string(bytes.begin(), bytes.end()), 40, 1000), rows_of(frozen_graph())));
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
