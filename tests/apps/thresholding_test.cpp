#include "mcsfb/apps/thresholding.hpp"

#include <memory>

#include "support/catch.hpp"

namespace mcsfb::test::thresholding_test {

TEST_CASE("thresholding keeps the mean, the first band and each signal's largest others", "[apps]") {
  const Design design{.sets = {{0, 1}, {2, 3}, {0, 4}}, .mean_removed = true};
  const Matrix<double> rows{{0.1, 0.2, 5, -7, 5, 1}, {0, 0.3, 1, 2, -4, 3}};
  const Coefficients<> coefficients{std::make_shared<const Design>(design), rows.transpose(), Vector<double>{{8, 9}}};
  const auto kept = keep_largest(coefficients, 5);
  CHECK(kept.values.transpose() == Matrix<double>{{0.1, 0.2, 5, -7, 0, 0}, {0, 0.3, 0, 0, -4, 3}});
  CHECK(kept.means == coefficients.means);
  CHECK(keep_largest(coefficients, 3).values.bottomRows(4).isZero(0));
  CHECK(keep_largest(coefficients, 100).values == coefficients.values);
  CHECK_ERROR(keep_largest(coefficients, 2), "the first band and any mean take 3");
  CHECK_ERROR(keep_largest(Coefficients<>{}, 2), "no design");
}

}  // namespace mcsfb::test::thresholding_test
