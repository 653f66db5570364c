// `denoise` and `inpaint`: from signals to better signals.
#include "../files/export.hpp"
#include "../files/inputs.hpp"
#include "../files/outputs.hpp"
#include "commands.hpp"
#include "mcsfb/apps/denoise.hpp"
#include "mcsfb/apps/inpaint.hpp"

namespace mcsfb::cli {

Report run_denoise(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  auto options =
      with_band_arguments(arguments, DenoiseOptions{.noise = arguments.noise, .progress = console.progress()});
  set_if_given(options.threshold, arguments.threshold);
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& op, const Matrix<Scalar>& signals) {
    const Denoised<Scalar> result = denoise(op, signals, options);
    console.clear_bar();
    console.warn(result.notes);
    write_signal_file(arguments, inputs, result.signal);
    Export tables(arguments, inputs.coordinates());
    tables.add_comparison(signals, "denoised", result.signal);
    tables.write();
    Report report = inputs.summary();
    report.add_columns("noise", result.noise);
    return report;
  });
}

Report run_inpaint(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  InpaintOptions options{.progress = console.progress()};
  if (arguments.keep_unreachable) options.unreachable = Unreachable::keep;
  set_if_given(options.smoothness, arguments.smoothness);
  set_if_given(options.tolerance, arguments.tolerance);
  set_if_given(options.max_iterations, arguments.max_iterations);
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& op, const Matrix<Scalar>& signals) {
    const Inpainted<Scalar> result = inpaint(op, signals, options);
    console.clear_bar();
    console.warn(result.notes);
    write_signal_file(arguments, inputs, result.signal);
    Export tables(arguments, inputs.coordinates());
    tables.add_signal("signal", signals);
    tables.add_signal("inpainted", result.signal);
    tables.write();
    Report report = inputs.summary();
    report.add("unreachable", result.unreachable);
    report.add(result);
    if (!result.converged) report.failure = "the signal was written, but the solver " + shortfall(result);
    return report;
  });
}

}  // namespace mcsfb::cli
