// Sums and maxima of contiguous numbers. Each new type of Eigen expression adds a tenth of a second or more to every
// user's compile, so the code that all banks need uses these and plain loops.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace mcsfb::detail {

/// Folds `term(0)` to `term(count - 1)` from zero, in independent chains that the compiler can vectorize.
template <class Number, class Term, class Fold>
Number reduce(std::ptrdiff_t count, const Term& term, const Fold& fold) {
  constexpr std::ptrdiff_t chains = 8;
  std::array<Number, chains> partial{};
  std::ptrdiff_t i = 0;
  for (; i + chains <= count; i += chains) {
    for (std::ptrdiff_t k = 0; k < chains; ++k) partial[k] = fold(partial[k], term(i + k));
  }
  Number total{};
  for (; i < count; ++i) total = fold(total, term(i));
  for (const Number& value : partial) total = fold(total, value);
  return total;
}

/// Σ term(i) for 0 <= i < count.
template <class Term>
auto sum_over(std::ptrdiff_t count, const Term& term) {
  using Number = decltype(term(0));
  return reduce<Number>(count, term, [](const Number& a, const Number& b) { return a + b; });
}

inline double sum_of(const double* values, std::ptrdiff_t count) {
  return sum_over(count, [&](std::ptrdiff_t i) { return values[i]; });
}

/// In double precision.
template <class Real>
double dot_product(const Real* x, const Real* y, std::ptrdiff_t count) {
  return sum_over(count, [&](std::ptrdiff_t i) { return static_cast<double>(x[i]) * static_cast<double>(y[i]); });
}

/// Zero if there are no values.
template <class Real>
Real largest_magnitude(const Real* values, std::ptrdiff_t count) {
  return reduce<Real>(
      count, [&](std::ptrdiff_t i) { return std::abs(values[i]); }, [](Real a, Real b) { return std::max(a, b); });
}

}  // namespace mcsfb::detail
