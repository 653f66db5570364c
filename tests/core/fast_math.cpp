// Built with -ffast-math, under which std::isnan is always false. NaN and infinity must still be seen where they enter.
#include <bit>
#include <complex>
#include <cstdint>

#include "io/files.hpp"
#include "mcsfb/apps/inpaint.hpp"
#include "mcsfb/codec/codec.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "mcsfb/spectral/filtering.hpp"
#include "support/catch.hpp"

namespace mcsfb::test::fast_math {

/// Made at run time, as a user's data are.
double from_bits(std::uint64_t bits) {
  const volatile std::uint64_t hidden = bits;
  return std::bit_cast<double>(std::uint64_t{hidden});
}

const double nan = from_bits(0x7FF8000000000000U);
const double infinity = from_bits(0xFFF0000000000000U);

TEST_CASE("NaN and infinity are told from each other and from the largest number") {
  const double largest = from_bits(0x7FEFFFFFFFFFFFFFU);
  CHECK((detail::is_finite(largest) && !detail::is_nan(largest) && !detail::is_infinite(largest)));
  CHECK((!detail::is_finite(nan) && detail::is_nan(nan) && !detail::is_infinite(nan)));
  CHECK((!detail::is_finite(infinity) && !detail::is_nan(infinity) && detail::is_infinite(infinity)));
  CHECK(detail::is_nan(std::complex<float>(1, static_cast<float>(nan))));
  Matrix<double> values = Matrix<double>::Constant(9000, 3, largest);
  CHECK(detail::all_finite(values));
  values(8999, 1) = nan;
  CHECK_FALSE(detail::all_finite(values));
  CHECK_FALSE(detail::all_finite(values.row(8999)));
  CHECK(detail::all_finite(values.topRows(8999)));
}

TEST_CASE("a signal, matrix, option or file that is not finite is refused") {
  const double bad = GENERATE(nan, infinity);
  Eigen::SparseMatrix<double> weights = ring_graph(20);
  const ChebyshevOperator op(laplacian(weights));
  Vector<double> signal = Vector<double>::Ones(20);
  signal[7] = bad;
  CHECK_ERROR(apply_filter(op, ideal_filter(op.bounds(), 0, 1, 5), signal), "NaN or infinite value at row 7");
  CHECK_ERROR(ideal_filter({bad, 1}, 0, 1, 5), "must be finite");
  CHECK_ERROR(approximate_filter(
                  {0, 1}, [&](double) { return bad; }, 5),
              "NaN or infinite");
  CHECK_ERROR(detail::require_in_range("the share", bad, 0, 1), "must be between");
  CHECK_ERROR(Codec(laplacian(weights)).encode(Vector<double>::Ones(20), {.max_error = bad}), "max_error");
  weights.coeffRef(1, 2) = weights.coeffRef(2, 1) = bad;
  CHECK_ERROR(laplacian(weights), "NaN or infinite entry");
  CHECK_THROWS_AS(read_signal(Scratch().put(detail::is_nan(bad) ? "1\nnan\n3\n" : "1\ninf\n3\n")), Error);
}

TEST_CASE("NaN still marks a missing value") {
  const auto op = laplacian(path_graph(9));
  Vector<double> ramp = Vector<double>::LinSpaced(9, 0, 8);
  ramp[4] = nan;
  const double filled = inpaint(op, ramp).signal(4, 0);
  CHECK((detail::is_finite(filled) && std::abs(filled - 4) < 1e-6));

  const Codec codec(op);
  const Matrix<double> decoded = codec.decode(codec.encode(ramp, {.max_error = 0.01}));
  CHECK(detail::is_nan(decoded(4, 0)));
  CHECK((detail::is_finite(decoded(5, 0)) && std::abs(decoded(5, 0) - 5) <= 0.01));
}

}  // namespace mcsfb::test::fast_math
