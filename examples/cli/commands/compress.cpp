// `compress`: from one signal to the few coefficients that best describe it.
#include "../banks/bank.hpp"
#include "../files/outputs.hpp"
#include "commands.hpp"
#include "mcsfb/apps/compression.hpp"

namespace mcsfb::cli {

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
    write_coefficient_file(arguments, result.coefficients);
    Report report = inputs.summary();
    describe(result.coefficients, report);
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
      const AnyBank<Scalar> bank = make_bank<Scalar>({op, result.coefficients.design.get(), arguments, console});
      transform_tables(arguments, inputs.coordinates(), op, *bank, signals, result.coefficients).write();
    }
    return report;
  });
}

}  // namespace mcsfb::cli
