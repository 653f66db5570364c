// `analyze`: from signals to a coefficient file.
#include "../banks/bank.hpp"
#include "../files/outputs.hpp"
#include "commands.hpp"

namespace mcsfb::cli {
namespace {

/// The lossless set-up takes some 20 µs for each entry of the operator, so with this many it takes about 5 s.
constexpr Index entries_of_long_set_up = 250'000;

void check_reuse(const Design& design, const Arguments& arguments, Console& console) {
  if (arguments.method && *arguments.method != design.method) {
    throw Error(arguments.stored + ": its design is of the method " + name_of(design.method) + ", not " +
                name_of(*arguments.method));
  }
  if (design.method == Method::pursuit || design.method == Method::adapted) {
    console.warn(arguments.stored + ": these atoms were chosen for one signal, and another may come back poorly");
  }
}

}  // namespace

Report run_analyze(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  const Design* const stored = inputs.stored_design();
  if (stored != nullptr) check_reuse(*stored, arguments, console);
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& op, const Matrix<Scalar>& signals) {
    if (stored == nullptr && !arguments.method && op.nonZeros() >= entries_of_long_set_up) {
      console.note(
          "the default method has a long set-up on a graph of this size; --method iterated is quick, and exact too");
    }
    const AnyBank<Scalar> bank = make_bank<Scalar>({op, stored, arguments, console});
    const Coefficients<Scalar> coefficients = bank->analyze(signals);
    console.clear_bar();
    write_coefficient_file(arguments, coefficients);
    Report report = inputs.summary();
    describe(coefficients, report);
    bank->describe_set_up(report, console);
    transform_tables(arguments, inputs.coordinates(), op, *bank, signals, coefficients).write();
    return report;
  });
}

}  // namespace mcsfb::cli
