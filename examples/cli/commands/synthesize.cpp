// `synthesize`: from a coefficient file back to signals.
#include <memory>

#include "../banks/bank.hpp"
#include "../files/outputs.hpp"
#include "commands.hpp"

namespace mcsfb::cli {
namespace {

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
    Coefficients<Scalar> coefficients = inputs.stored_coefficients<Scalar>();
    coefficients.design = with_solver_arguments(*coefficients.design, arguments);
    const AnyBank<Scalar> bank = make_bank<Scalar>({op, coefficients.design.get(), arguments, console});
    const Synthesis<Scalar> result = bank->synthesize(
        coefficients, arguments.band, {.tolerance = arguments.tolerance, .max_iterations = arguments.max_iterations});
    console.clear_bar();
    write_signal_file(arguments, inputs, result.signal);
    Report report = inputs.summary();
    describe(coefficients, report);
    judge(result, bank->design(), report, console);  // The bank has checked the file's design again.
    Export tables(arguments, inputs.coordinates());
    tables.add_signal("reconstruction", result.signal);
    tables.write();
    return report;
  });
}

}  // namespace mcsfb::cli
