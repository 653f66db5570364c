// The encoder's choice of multipliers: robust least squares on a sample of rows, rounded no finer than pays.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/multipliers.hpp"

namespace mcsfb::detail {

class Regression {
 public:
  // For each row of the sample. The first two are in steps.
  Matrix<double> predictors;
  Vector<double> target;
  Vector<double> importance;  ///< How many rows of the signal it stands for.

  /// The best of the multipliers `before`, which cost nothing, the `others`, and fits on the first 1, 2, 4 and so on of
  /// the predictors.
  [[nodiscard]] Multipliers best(const Multipliers& before, std::vector<Multipliers> others) const {
    const Index count = predictors.cols();
    Multipliers best;
    double least = bits(best, before);
    const auto consider = [&](const Multipliers& candidate) {
      const double cost = std::ssize(candidate) <= count ? bits(candidate, before) : least;
      if (cost < least) std::tie(least, best) = std::pair(cost, candidate);
    };
    others.push_back(before);
    for (const Multipliers& candidate : others) consider(candidate);
    if (count == 0 || target.size() <= format::most_references) return best;
    // Iteratively reweighted least squares, for the cost that `bits` estimates.
    const Matrix<double> factor = cholesky(solve(cholesky(best), count, before, false));
    for (Index first = 1; first < 2 * count; first *= 2) consider(solve(factor, std::min(first, count), before, true));
    return best;
  }

 private:
  static constexpr double unit = 1.0 / (1U << format::multiplier_bits);

  [[nodiscard]] Vector<double> residuals(const Multipliers& multipliers) const {
    Vector<double> rest = target;
    for (Index k = 0; k < std::ssize(multipliers); ++k) {
      rest -= static_cast<double>(as_signed(multipliers[k])) * unit * predictors.col(k);
    }
    return rest;
  }

  /// A residual r takes about log₂(1 + 4 r²) / 2 bits.
  [[nodiscard]] double bits(const Multipliers& multipliers, const Multipliers& before) const {
    const Eigen::ArrayXf spread = (1 + 4 * residuals(multipliers).array().square()).min(1e30).cast<float>();
    double sum = static_cast<double>((spread.log() * importance.array().cast<float>()).sum()) / std::log(4.0);
    if (multipliers == before) return sum;
    for (std::size_t k = 0; k < multipliers.size(); ++k) {
      const Word change = magnitude_of(as_signed(multipliers[k] - (k < before.size() ? before[k] : 0)));
      sum += change == 0 ? 1 : 4 + 2 * static_cast<double>(std::bit_width(change >> std::countr_zero(change)));
    }
    return sum + 4;
  }

  /// The upper triangular U with UᵀU = XᵀTX, and U⁻ᵀXᵀTy as a last column. X has the predictors, and T trusts the rows
  /// that `guess` predicts well.
  [[nodiscard]] Matrix<double> cholesky(const Multipliers& guess) const {
    const Index count = predictors.cols();
    const Eigen::ArrayXd squares = residuals(guess).array().square();
    const double typical = static_cast<double>(std::exp((squares + 0.25).min(1e30).cast<float>().log().mean()));
    const Vector<double> trust = importance.array() / (0.05 + typical + squares);
    Matrix<double> factor = Matrix<double>::Zero(count, count + 1);
    for (Index i = 0; i < count; ++i) {
      const Vector<double> trusted = trust.cwiseProduct(predictors.col(i));
      for (Index j = i; j < count; ++j) factor(i, j) = trusted.dot(predictors.col(j));
      factor(i, count) = trusted.dot(target);
      const double ridge = 1e-3 + 1e-13 * factor(i, i);
      for (Index k = 0; k < i; ++k) {
        for (Index j = i; j <= count; ++j) factor(i, j) -= factor(k, i) * factor(k, j);
      }
      const double pivot = std::sqrt(std::max(factor(i, i), 0.0) + ridge);
      for (Index j = i; j <= count; ++j) factor(i, j) = j == i ? pivot : factor(i, j) / pivot;
    }
    return factor;
  }

  /// Back substitution on the first `count` predictors. Each multiplier is rounded as it is found, so the ones before
  /// it make up for that (Babai's nearest plane). A `coarse` one moves by a power of two near its standard error.
  static Multipliers solve(const Matrix<double>& factor, Index count, Multipliers result, bool coarse) {
    constexpr double largest = 64;
    result.resize(count);
    for (Index i = count; i-- > 0;) {
      double rest = factor(i, factor.cols() - 1);
      for (Index j = i; j < count; ++j) rest -= factor(i, j) * static_cast<double>(as_signed(result[j])) * unit;
      const int power = coarse ? std::ilogb(std::clamp(4 / factor(i, i), unit, 0.25)) : std::ilogb(unit);
      const double change = std::clamp(rest / factor(i, i), -largest, largest);
      result[i] += static_cast<Word>(std::llround(std::ldexp(change, -power))) << (power - std::ilogb(unit));
    }
    return result;
  }
};

/// Calls `visit(row, importance)` on at most `most` of the rows from `first` to before `last`. The stride is odd, so
/// that it does not fall in step with a grid.
template <class Visit>
void sample_rows(Index first, Index last, Index most, const Visit& visit) {
  const Index stride = (last - first + most - 1) / most | 1;
  for (Index row = first; row < last; row += stride) visit(row, static_cast<double>(stride));
}

}  // namespace mcsfb::detail
