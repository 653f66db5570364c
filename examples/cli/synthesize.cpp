// `synthesize`: from a coefficient file back to signals.
#include <memory>

#include "banks.hpp"

namespace mcsfb::cli {
namespace {

template <class Bank>
auto invert(const Bank& bank, const Coefficients<typename Bank::Scalar>& coefficients, const Arguments& arguments) {
  const auto solve = [&](const auto&... options) {
    return arguments.band ? bank.synthesize_band(coefficients, *arguments.band, options...)
                          : bank.synthesize(coefficients, options...);
  };
  if constexpr (std::same_as<Bank, LosslessMcsfb<typename Bank::Scalar>>) {
    return solve(SynthesisOptions{.tolerance = arguments.tolerance, .max_iterations = arguments.max_iterations});
  } else {
    return solve();
  }
}

/// The fast transform keeps the settings of its solver in the design.
std::shared_ptr<const Design> with_solver_arguments(Design design, const Arguments& arguments) {
  if (is_fast(design.method)) {
    set_if_given(design.interpolation.tolerance, arguments.tolerance);
    set_if_given(design.interpolation.max_iterations, arguments.max_iterations);
  }
  return std::make_shared<const Design>(std::move(design));
}

void judge(const SolveReport& outcome, const Design& design, Report& report, Console& console) {
  report.add(outcome);
  if (outcome.converged) return;
  if (is_fast(design.method)) {
    // The paper's scenarios cap the iterations on purpose, and their result is approximate in any case.
    console.warn("the interpolation " + shortfall(outcome));
  } else if (design.method == Method::lossless && !design.check.passed) {
    report.failure = "the signal was written, but may be wrong: its design failed the check of being lossless";
  } else {
    report.failure = "the signal was written, but may be wrong: the synthesis " + shortfall(outcome);
  }
}

}  // namespace

Report run_synthesize(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& op, const Matrix<Scalar>& /*no signal*/) {
    Coefficients<Scalar> coefficients = inputs.stored().value().coefficients<Scalar>();
    coefficients.design = with_solver_arguments(*coefficients.design, arguments);
    const Synthesis<Scalar> result = std::visit([&](const auto& bank) { return invert(bank, coefficients, arguments); },
                                                stored_bank(op, *coefficients.design, arguments, console));
    console.clear_bar();
    inputs.write_output(result.signal);
    Report report = describe(coefficients);
    judge(result, *coefficients.design, report, console);
    Export tables(arguments, inputs.coordinates());
    tables.add_signal("reconstruction", result.signal);
    tables.write();
    return report;
  });
}

}  // namespace mcsfb::cli
