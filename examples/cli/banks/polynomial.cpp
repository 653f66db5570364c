// `--method lossless`, `random` and `adapted`.
#include "adapter.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/lossless.hpp"

namespace mcsfb::cli {
namespace {

template <class Scalar>
class Lossless : public Adapter<LosslessMcsfb<Scalar>> {
 public:
  using Adapter<LosslessMcsfb<Scalar>>::Adapter;

  void describe_set_up(Report& report, Console& console) const override {
    if (this->design().method != Method::lossless) return;  // The atoms of a pursuit have no check.
    console.warn(this->bank().notes());
    const DesignCheck& check = this->bank().check();
    report.add("redundancy", this->bank().redundancy());
    report.add("band_resolution", this->bank().band_resolution());
    report.add("check_passed", check.passed);
    report.add("check_nmse", check.nmse);
    report.add("check_iterations", check.iterations);
    if (!check.passed) {
      console.warn("this design is not lossless: a random signal came back with an NMSE of " + short_text(check.nmse));
    }
  }
};

template <class Scalar>
class Fast : public Adapter<FastMcsfb<Scalar>> {
 public:
  using Adapter<FastMcsfb<Scalar>>::Adapter;

  void describe_set_up(Report& /*report*/, Console& console) const override { console.warn(this->bank().notes()); }
};

}  // namespace

template <class Scalar>
AnyBank<Scalar> lossless_bank(const BankSource<Scalar>& source) {
  const auto& [op, design, arguments, console] = source;
  if (design != nullptr) return std::make_unique<Lossless<Scalar>>(op, *design, console.progress());
  auto options = with_band_arguments(
      arguments, LosslessOptions{.allow_lossy = arguments.allow_lossy, .progress = console.progress()});
  set_if_given(options.max_surplus, arguments.max_surplus);
  set_if_given(options.max_iterations, arguments.max_iterations);
  return std::make_unique<Lossless<Scalar>>(op, options);
}

template <class Scalar>
AnyBank<Scalar> fast_bank(const BankSource<Scalar>& source) {
  const auto& [op, design, arguments, console] = source;
  if (design != nullptr) return std::make_unique<Fast<Scalar>>(op, *design, console.progress());
  auto options = with_band_arguments(
      arguments, arguments.scenario_b.value_or(false) ? FastOptions::scenario_b() : FastOptions::scenario_a());
  options.adapt_weights = options.adapt_counts = source.method() == Method::adapted;
  options.samples = arguments.samples;
  options.progress = console.progress();
  set_if_given(options.interpolation.max_iterations, arguments.max_iterations);
  return std::make_unique<Fast<Scalar>>(op, options);
}

template AnyBank<double> lossless_bank(const BankSource<double>&);
template AnyBank<Complex> lossless_bank(const BankSource<Complex>&);
template AnyBank<double> fast_bank(const BankSource<double>&);
template AnyBank<Complex> fast_bank(const BankSource<Complex>&);

}  // namespace mcsfb::cli
