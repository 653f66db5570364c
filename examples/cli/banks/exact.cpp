// `--method exact`.
#include "mcsfb/transform/exact.hpp"

#include "adapter.hpp"

namespace mcsfb::cli {

template <class Scalar>
AnyBank<Scalar> exact_bank(const BankSource<Scalar>& source) {
  using Exact = Adapter<ExactMcsfb<Scalar>>;
  const auto& [op, design, arguments, console] = source;
  if (design != nullptr) return std::make_unique<Exact>(op, *design, console.progress());
  auto options = with_band_arguments(arguments, ExactOptions{.progress = console.progress()});
  set_if_given(options.max_vertices, arguments.max_vertices);
  return std::make_unique<Exact>(op, options);
}

template AnyBank<double> exact_bank(const BankSource<double>&);
template AnyBank<Complex> exact_bank(const BankSource<Complex>&);

}  // namespace mcsfb::cli
