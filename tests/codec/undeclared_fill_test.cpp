// The search for a fill value that was not declared.
#include "mcsfb/codec/undeclared_fill.hpp"

#include <limits>
#include <vector>

#include "support/catch.hpp"

namespace mcsfb::test::undeclared_fill_test {

template <class Real = double>
std::optional<double> found(const std::vector<Real>& values, const std::vector<double>& declared = {}) {
  return detail::undeclared_fill<Real>(values, declared);
}

TEST_CASE("a value that makes the range a hundred times wider is found", "[codec]") {
  CHECK(found({0.1, -32767, 0.9, -32767, 0.4}) == -32767);
  CHECK(found({100, 0, 1}) == 100);
  CHECK(found({0, 101'300, 101'900, 101'450}) == 0);
  CHECK(found({-999, 1, 2, 9999}) == 9999);
  CHECK(found({-999, 1, 2, 9999}, {9999}) == -999);
  CHECK(found({std::nan(""), 1e20, 1, 2, -999, -std::numeric_limits<double>::infinity()}) == -999);
}

TEST_CASE("ordinary fields and declared fill values bring no warning", "[codec]") {
  CHECK_FALSE(found({99, 0, 1}));
  CHECK_FALSE(found({}));
  CHECK_FALSE(found({5, 5}));
  CHECK_FALSE(found({0, 1000, 0}));
  CHECK_FALSE(found({-1, 0, 1}));
  CHECK_FALSE(found({14.2, 15.1, 1e19, 1e20}));
  CHECK_FALSE(found<float>({0.1F, -999.9F, 0.9F}, {-999.9, 1e300}));
}

}  // namespace mcsfb::test::undeclared_fill_test
