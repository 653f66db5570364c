// Any of the library's banks, chosen at run time. Each family is compiled once, in a file of its own.
#pragma once

#include <memory>
#include <optional>

#include "../arguments.hpp"
#include "../console.hpp"
#include "../files/export.hpp"
#include "../report.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb::cli {

/// What the commands need of the concept `FilterBank`, as virtual functions.
template <class Scalar>
class Bank {
 public:
  virtual ~Bank() = default;

  [[nodiscard]] virtual const Design& design() const = 0;
  [[nodiscard]] virtual Coefficients<Scalar> analyze(const Matrix<Scalar>& signals) const = 0;
  /// Of one band or of all. Only the lossless bank takes `options`.
  [[nodiscard]] virtual Synthesis<Scalar> synthesize(const Coefficients<Scalar>& coefficients, std::optional<int> band,
                                                     const SynthesisOptions& options) const = 0;
  [[nodiscard]] virtual Vector<Scalar> atom(int band, Index vertex) const = 0;

  /// What this kind of bank has to say about its set-up.
  virtual void describe_set_up(Report& /*report*/, Console& /*console*/) const {}
  /// The reduced graphs and the signal on them, if this kind of bank has any.
  virtual void add_pyramid(Export& /*tables*/, const Coefficients<Scalar>& /*coefficients*/) const {}

  /// The synthesis of all bands, with the default options.
  [[nodiscard]] Synthesis<Scalar> invert(const Coefficients<Scalar>& coefficients) const {
    return synthesize(coefficients, {}, {});
  }
};

template <class Scalar>
using AnyBank = std::unique_ptr<const Bank<Scalar>>;

/// What a bank is made from: the stored `design` if there is one, and otherwise the arguments.
template <class Scalar>
struct BankSource {
  const Sparse<Scalar>& op;
  const Design* design;
  const Arguments& arguments;
  Console& console;

  [[nodiscard]] Method method() const {
    return design != nullptr ? design->method : arguments.method.value_or(Method::lossless);
  }
};

template <class Scalar>
AnyBank<Scalar> lossless_bank(const BankSource<Scalar>& source);
template <class Scalar>
AnyBank<Scalar> fast_bank(const BankSource<Scalar>& source);
template <class Scalar>
AnyBank<Scalar> exact_bank(const BankSource<Scalar>& source);
template <class Scalar>
AnyBank<Scalar> iterated_bank(const BankSource<Scalar>& source);

/// The bank of the source's method. Throws `Error` as the library's constructors do.
template <class Scalar>
AnyBank<Scalar> make_bank(const BankSource<Scalar>& source) {
  if (source.method() == Method::exact) return exact_bank(source);
  if (source.method() == Method::iterated) return iterated_bank(source);
  return is_fast(source.method()) ? fast_bank(source) : lossless_bank(source);
}

/// Adds the method and the bands.
void describe_design(const Design& design, Report& report);

/// The same, and the numbers of signals and stored values.
template <class Scalar>
void describe(const Coefficients<Scalar>& coefficients, Report& report) {
  report.add("signals", coefficients.values.cols());
  describe_design(*coefficients.design, report);
  report.add("coefficients", coefficients.size() * coefficients.values.cols());
}

/// The estimated distribution of the eigenvalues.
template <class Scalar>
Export::Table spectrum_table(const Sparse<Scalar>& op);

/// All the tables about a transform. This runs a synthesis, to show the signal beside its reconstruction.
template <class Scalar>
Export transform_tables(const Arguments& arguments, const Matrix<double>& coordinates, const Sparse<Scalar>& op,
                        const Bank<Scalar>& bank, const Matrix<Scalar>& signals,
                        const Coefficients<Scalar>& coefficients);

}  // namespace mcsfb::cli
