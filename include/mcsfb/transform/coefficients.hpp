// What analysis and synthesis return, and the concept that all banks share.
#pragma once

#include <concepts>
#include <memory>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/solve/options.hpp"
#include "mcsfb/transform/design.hpp"

namespace mcsfb {

/// All that synthesis needs besides the operator. The values may be edited in place.
template <class Scalar = double>
struct Coefficients {
  std::shared_ptr<const Design> design{};  ///< Of the bank that made them.
  Matrix<Scalar> values{};                 ///< One row per atom, band after band, and one column per signal.
  Vector<Scalar> means{};                  ///< One per signal if the design removes the mean, and otherwise empty.

  /// The stored values of one signal, its mean included.
  [[nodiscard]] Index size() const { return values.rows() + (means.size() > 0 ? 1 : 0); }

  /// A view of the rows of `values` that belong to band `m`. Throws `Error` unless 0 ≤ `m` < M.
  [[nodiscard]] auto band(int m) & { return rows_of_band(values, m); }
  /// The same, read-only.
  [[nodiscard]] auto band(int m) const& { return rows_of_band(values, m); }
  /// A copy of the band, since a view of a temporary would dangle.
  [[nodiscard]] Matrix<Scalar> band(int m) const&& { return rows_of_band(values, m); }

 private:
  template <class Values>
  [[nodiscard]] auto rows_of_band(Values& all, int m) const {
    detail::require(design != nullptr, "the coefficients have no design");
    detail::require_in_range("the band", m, 0, design->bands() - 1);
    const Index first = design->band_start(m);
    const Index end = design->band_start(m + 1);
    detail::require(end <= all.rows(), "the coefficient array has ", all.rows(), " rows, but the design has ",
                    design->atoms(), " atoms");
    return all.middleRows(first, end - first);
  }
};

/// A reconstruction. With several bands or signals, the report is that of the worst.
template <class Scalar = double>
struct Synthesis : SolveReport {
  Matrix<Scalar> signal{};           ///< One column per signal.
  std::vector<SolveReport> bands{};  ///< One per band, where the bands are solved apart (`FastMcsfb`).
};

/// What every bank offers, so that applications can be written once.
template <class Bank>
concept FilterBank = requires(const Bank& bank, const Matrix<typename Bank::Scalar>& signals,
                              const Coefficients<typename Bank::Scalar>& coefficients) {
  { bank.design() } -> std::same_as<const Design&>;
  { bank.analyze(signals) } -> std::same_as<Coefficients<typename Bank::Scalar>>;
  { bank.synthesize(coefficients) } -> std::same_as<Synthesis<typename Bank::Scalar>>;
  { bank.synthesize_band(coefficients, 0) } -> std::same_as<Synthesis<typename Bank::Scalar>>;
  { bank.atom(0, Index{0}) } -> std::same_as<Vector<typename Bank::Scalar>>;
};

namespace detail {

/// The values and means are finite and have the shape that the design gives them.
template <class Scalar>
void require_valid(const Coefficients<Scalar>& coefficients) {
  require(coefficients.design != nullptr, "the coefficients have no design");
  require_signals(coefficients.values, coefficients.design->atoms(), "the coefficient array");
  require_signals(coefficients.means, coefficients.design->mean_removed ? coefficients.values.cols() : 0,
                  "the list of means");
}

/// The coefficients with all other bands set to zero. A mean goes with band 0.
template <class Scalar>
Coefficients<Scalar> band_alone(const Coefficients<Scalar>& coefficients, int band) {
  require_valid(coefficients);
  Coefficients<Scalar> alone = coefficients;
  alone.values.setZero();
  alone.band(band) = coefficients.band(band);
  if (band > 0) alone.means.setZero();
  return alone;
}

}  // namespace detail
}  // namespace mcsfb
