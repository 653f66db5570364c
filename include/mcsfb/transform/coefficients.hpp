// What analysis and synthesis return, and the concept that the three banks share.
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
  std::shared_ptr<const Design> design{};
  Matrix<Scalar> values{};  ///< One row per atom, band after band, and one column per signal.
  Vector<Scalar> means{};   ///< One per signal if the design removes the mean, and otherwise empty.

  /// The stored values of one signal, its mean included.
  [[nodiscard]] Index size() const { return values.rows() + (means.size() > 0 ? 1 : 0); }

  /// The rows of `values` that belong to band `m`.
  [[nodiscard]] auto band(int m) { return values.middleRows(design->band_start(m), band_size(m)); }
  [[nodiscard]] auto band(int m) const { return values.middleRows(design->band_start(m), band_size(m)); }

 private:
  [[nodiscard]] Index band_size(int m) const { return design->band_start(m + 1) - design->band_start(m); }
};

/// A reconstruction. With several bands or signals, the report is that of the worst.
template <class Scalar = double>
struct Synthesis : SolveReport {
  Matrix<Scalar> signal{};           ///< One column per signal.
  std::vector<SolveReport> bands{};  ///< One per band, where the bands are solved apart (`FastMcsfb`).
};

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

}  // namespace detail
}  // namespace mcsfb
