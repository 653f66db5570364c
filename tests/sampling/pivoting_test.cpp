#include "mcsfb/sampling/pivoting.hpp"

#include <cstdint>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::pivoting_test {

using namespace reference;

constexpr Index nodes = 12;
constexpr Index length = 16;

/// Column `band * nodes + node` of `sketches` belongs to that atom of a path. Returns the columns that are picked.
template <class Scalar>
std::vector<Index> picks_of(const Matrix<Scalar>& sketches, Index count, double ball, Index excluded = -1) {
  const Eigen::SparseMatrix<Scalar> path = laplacian(path_graph(nodes)).cast<Scalar>();
  const detail::Operator op(detail::layout_of(path), {0, 4});
  detail::OrderedGraph graph(op);
  const Index bands = sketches.cols() / nodes;
  std::vector<detail::Block<float>> blocks;
  detail::AtomFlags candidates(nodes, bands);
  for (Index m = 0; m < bands; ++m) {
    blocks.emplace_back(op.rows(), length);
    for (Index node = 0; node < nodes; ++node) {
      const Index column = m * nodes + graph.vertex(node);
      candidates(node, m) = column != excluded;
      for (Index k = 0; k < length * op.parts(); ++k) {
        const int part = static_cast<int>(k / length);
        const Complex value = sketches(k % length, column);
        blocks[m].row(graph.row(node, part))[k % length] = static_cast<float>(part == 0 ? value.real() : value.imag());
      }
    }
  }
  std::vector<Index> columns;
  for (const detail::Atom atom :
       detail::Pivoting(graph, blocks, candidates).pick(count, Vector<double>::Constant(bands, ball))) {
    columns.push_back(atom.band * nodes + graph.vertex(atom.node));
  }
  return columns;
}

/// Dense Gram-Schmidt follows the picks. Each must have nearly the largest norm left: overlaps that chance could
/// explain are not taken out, and the queue rounds its scores.
template <class Scalar>
void check_pivots() {
  constexpr Index rank = 4;
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    Matrix<Scalar> left = noise<Scalar>(length, rank, seed).lazyProduct(noise<Scalar>(rank, 2 * nodes, seed + 20));
    const double start = left.norm();
    for (const Index pick : picks_of(left, rank, nodes)) {
      CHECK(left.col(pick).norm() > 0.7 * left.colwise().norm().maxCoeff());
      const Vector<Scalar> unit = left.col(pick).normalized();
      for (auto column : left.colwise()) column -= unit.dot(column) * unit;
    }
    CHECK(left.norm() < 1e-10 * start);
  }
}

TEST_CASE("with balls that cover the graph, the picks are those of pivoted Gram-Schmidt", "[pivoting]") {
  check_pivots<double>();
  check_pivots<Complex>();
}

TEST_CASE("a pick deflates only its ball, and only candidates are picked", "[pivoting]") {
  Matrix<double> sketches = Matrix<double>::Zero(length, nodes);
  sketches(0, 0) = 4;
  sketches(0, 1) = 3;   // The same direction next door is spent.
  sketches(0, 11) = 2;  // Far away, it stands for another.
  sketches(1, 5) = 1;
  CHECK(picks_of(sketches, 3, 3) == std::vector<Index>{0, 11, 5});
  CHECK(picks_of(sketches, 2, nodes) == std::vector<Index>{0, 5});
  CHECK(picks_of(sketches, 3, 3, 0) == std::vector<Index>{1, 11, 5});
  CHECK(std::ssize(picks_of(sketches, 100, 3, 0)) == nodes - 1);
}

}  // namespace mcsfb::test::pivoting_test
