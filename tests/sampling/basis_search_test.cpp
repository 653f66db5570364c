#include "mcsfb/sampling/basis_search.hpp"

#include <cmath>
#include <utility>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/dense_atoms.hpp"

namespace mcsfb::test::basis_search_test {

using namespace reference;

constexpr Index size = 72;

Sparse test_operator(int kind) {
  if (kind == 0) return laplacian(reweighted(grid_graph(8, 9)));
  if (kind == 1) return laplacian(scale_free_graph(size, 2));
  return laplacian(side_by_side({ring_graph(40), Sparse(2, 2), star_graph(30)}));
}

TEST_CASE("growing gives N atoms that are far better conditioned than random ones", "[basis search]") {
  DenseAtoms dense(test_operator(GENERATE(0, 1, 2)));
  detail::BasisSearch(dense.dictionary, 0, {}).grow();
  CHECK(dense.dictionary.chosen.count() == size);
  const auto weak = [&] { return (dense.singular_values().array() < 0.05).count(); };
  const Index grown = weak();
  dense.choose_at_random(1.0 / 3);
  CHECK(grown <= 2);
  CHECK(weak() >= 5);
}

TEST_CASE("missing directions are counted, and as many atoms supply them", "[basis search]") {
  DenseAtoms dense(test_operator(0));
  detail::BasisSearch search(dense.dictionary, 0, {});
  search.grow();
  Index removed = 0;
  for (Index node = 0; removed < 6; node += 7) {
    for (Index m = 0; m < 3 && removed < 6; ++m)
      removed += std::exchange(dense.dictionary.chosen(node, m), false) ? 1 : 0;
  }
  CHECK(std::abs(search.count_weak_directions(200, 0) - 6) < 2);
  CHECK(search.add(6, 6) == 6);
  CHECK(dense.matrix().rows() == size);
  CHECK(dense.singular_values()[0] > 0.02);
  CHECK(search.count_weak_directions(200, 0) < 0.01);
}

TEST_CASE("redundant atoms are counted, and removing as many keeps the rank", "[basis search]") {
  DenseAtoms dense(test_operator(0));
  detail::BasisSearch search(dense.dictionary, 0, {});
  search.grow();
  for (Index node = 0, added = 0; added < 6; node += 5)
    added += std::exchange(dense.dictionary.chosen(node, 1), true) ? 0 : 1;
  CHECK(std::abs(search.count_redundant_atoms(200) - 6) < 2);
  search.remove(6);
  CHECK(dense.matrix().rows() == size);
  CHECK(dense.singular_values()[0] > 0.02);
}

}  // namespace mcsfb::test::basis_search_test
