#include "mcsfb/core/row_scaling.hpp"

#include <string>

#include "io/files.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::row_scaling_test {

using namespace reference;

TEST_CASE("a Laplacian scaled by rows is distinguished from a directed one", "[core]") {
  const Sparse op = laplacian(side_by_side({reweighted(grid_graph(4, 5)), Sparse(1, 1), ring_graph(5)}));
  const Vector<double> inverse_masses = (5 * noise(op.rows())).array().exp();
  Sparse scaled = inverse_masses.asDiagonal() * op;
  CHECK_ERROR(detail::hermitian_part<double>(scaled), "give M^-1/2 L M^-1/2");
  scaled.coeffRef(22, 23) *= GENERATE(1.01, -1.0, 0.0);
  CHECK_FALSE(detail::is_row_scaled_hermitian(scaled));
}

TEST_CASE("the reader advises against symmetrizing an operator that is scaled by rows", "[core]") {
  const std::string text = "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 1\n1 2 -1\n2 1 -4\n2 2 4\n";
  const std::string advice = error_of([&] { graph_file(text, {.is_operator = true}); });
  CHECK(advice.find("symmetric matrix scaled by rows") != std::string::npos);
  CHECK(advice.find("symmetrize") == std::string::npos);
}

}  // namespace mcsfb::test::row_scaling_test
