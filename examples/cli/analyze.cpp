// `analyze` and `compress`: from signals to a coefficient file.
#include "banks.hpp"
#include "mcsfb/apps/compression.hpp"

namespace mcsfb::cli {
namespace {

void check_reuse(const Design& design, const Arguments& arguments, Console& console) {
  if (arguments.method && *arguments.method != design.method) {
    throw Error(arguments.stored + ": its design is of the method " + name_of(design.method) + ", not " +
                name_of(*arguments.method));
  }
  if (design.method == Method::pursuit || design.method == Method::adapted) {
    console.warn(arguments.stored + ": these atoms were chosen for one signal, and another may come back poorly");
  }
}

template <class Scalar>
void describe_check(const LosslessMcsfb<Scalar>& bank, Report& report, Console& console) {
  const DesignCheck& check = bank.check();
  report.add("redundancy", bank.redundancy());
  report.add("band_resolution", bank.band_resolution());
  report.add("check_passed", check.passed);
  report.add("check_nmse", check.nmse);
  report.add("check_iterations", check.iterations);
  if (!check.passed) {
    console.warn("this design is not lossless: a random signal came back with an NMSE of " + short_text(check.nmse));
  }
}

}  // namespace

Report run_analyze(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  if (inputs.stored()) check_reuse(inputs.stored()->design(), arguments, console);
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& op, const Matrix<Scalar>& signals) {
    const AnyBank<Scalar> bank = inputs.stored() ? stored_bank(op, inputs.stored()->design(), arguments, console)
                                                 : new_bank(op, arguments, console);
    const Coefficients<Scalar> coefficients = std::visit([&](const auto& one) { return one.analyze(signals); }, bank);
    console.clear_bar();
    write_coefficients(arguments.output, coefficients);
    Report report = describe(coefficients);
    if (coefficients.design->method == Method::lossless) {
      describe_check(std::get<LosslessMcsfb<Scalar>>(bank), report, console);
    }
    export_transform(arguments, inputs.coordinates(), op, bank, signals, coefficients);
    return report;
  });
}

Report run_compress(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  const auto options = with_band_arguments(arguments, CompressionOptions{.count = arguments.count,
                                                                         .fraction = arguments.keep,
                                                                         .nmse = arguments.nmse,
                                                                         .progress = console.progress()});
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& op, const Matrix<Scalar>& signals) {
    if (signals.cols() > 1) throw Error(arguments.signal.path + ": compress takes one signal; pick it with --column");
    const Compression<Scalar> result = compress(op, signals, options);
    console.clear_bar();
    write_coefficients(arguments.output, result.coefficients);
    Report report = describe(result.coefficients);
    report.add("nmse", result.nmse);
    report.add("reached", result.reached);
    if (!result.reached && arguments.nmse && result.nmse > *arguments.nmse) {
      const std::string miss = "the NMSE is " + short_text(result.nmse) + ", above " + short_text(*arguments.nmse);
      // With a size as well, the request was to stop at whichever comes first.
      if (arguments.keep || arguments.count) {
        console.warn(miss + ": the size was reached first");
      } else {
        report.failure = "the file was written, but " + miss + "; `analyze` keeps a signal exactly";
      }
    } else if (!result.reached) {
      report.failure = "the file was written, but its synthesis does not converge; keep less, or use `analyze`";
    }
    if (!arguments.export_folder.empty()) {
      export_transform(arguments, inputs.coordinates(), op,
                       stored_bank(op, *result.coefficients.design, arguments, console), signals, result.coefficients);
    }
    return report;
  });
}

}  // namespace mcsfb::cli
