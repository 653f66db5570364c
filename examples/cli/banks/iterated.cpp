// `--method iterated`.
#include "mcsfb/transform/iterated.hpp"

#include "adapter.hpp"

namespace mcsfb::cli {
namespace {

template <class Scalar>
class Iterated : public Adapter<IteratedMcsfb<Scalar>> {
 public:
  using Adapter<IteratedMcsfb<Scalar>>::Adapter;

  /// The last level is left out: it is the input.
  void add_pyramid(Export& tables, const Coefficients<Scalar>& coefficients) const override {
    const IteratedMcsfb<Scalar>& levels = this->bank();
    for (int m = 0; m + 1 < levels.design().bands(); ++m) {
      tables.add_level(m, levels.level_vertices(m), levels.level_graph(m),
                       levels.level_signal(coefficients, m).col(0).real());
    }
  }
};

}  // namespace

template <class Scalar>
AnyBank<Scalar> iterated_bank(const BankSource<Scalar>& source) {
  const auto& [op, design, arguments, console] = source;
  if (design != nullptr) return std::make_unique<Iterated<Scalar>>(op, *design, console.progress());
  return std::make_unique<Iterated<Scalar>>(op,
                                            IteratedOptions{.bands = arguments.bands, .progress = console.progress()});
}

template AnyBank<double> iterated_bank(const BankSource<double>&);
template AnyBank<Complex> iterated_bank(const BankSource<Complex>&);

}  // namespace mcsfb::cli
