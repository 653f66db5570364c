// One of the library's banks as a `Bank`.
#pragma once

#include <optional>

#include "bank.hpp"

namespace mcsfb::cli {

/// Forwards to a bank of the type `Library`, which it owns.
template <FilterBank Library>
class Adapter : public Bank<typename Library::Scalar> {
 public:
  using Scalar = typename Library::Scalar;

  /// Takes the arguments of the library's constructor.
  template <class... Settings>
  explicit Adapter(const Sparse<Scalar>& op, const Settings&... settings) : bank_(op, settings...) {}

  [[nodiscard]] const Design& design() const override { return bank_.design(); }
  [[nodiscard]] Coefficients<Scalar> analyze(const Matrix<Scalar>& signals) const override {
    return bank_.analyze(signals);
  }
  [[nodiscard]] Vector<Scalar> atom(int band, Index vertex) const override { return bank_.atom(band, vertex); }

  [[nodiscard]] Synthesis<Scalar> synthesize(const Coefficients<Scalar>& coefficients, std::optional<int> band,
                                             [[maybe_unused]] const SynthesisOptions& options) const override {
    if constexpr (requires { bank_.synthesize(coefficients, options); }) {
      return band ? bank_.synthesize_band(coefficients, *band, options) : bank_.synthesize(coefficients, options);
    } else {
      return band ? bank_.synthesize_band(coefficients, *band) : bank_.synthesize(coefficients);
    }
  }

 protected:
  [[nodiscard]] const Library& bank() const { return bank_; }

 private:
  Library bank_;
};

}  // namespace mcsfb::cli
