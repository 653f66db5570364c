// The banks with polynomial filters: `FastMcsfb` and `LosslessMcsfb`.
#include "banks.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/lossless.hpp"
#include "module.hpp"

namespace mcsfb::python {
namespace {

using Fast = FastMcsfb<double, SparseView>;
using Lossless = LosslessMcsfb<double, SparseView>;

void fast_fields(Keywords& field, FastOptions& options) {
  field("bands", options.bands)("order", options.order)("layout", options.layout);
  field("adjust_ends", options.adjust_ends)("inner_ends", options.inner_ends)("damping", options.damping);
  field("bounds", options.bounds)("probes", options.probes)("samples", options.samples);
  field("uniform_sampling", options.uniform_sampling)("remove_mean", options.remove_mean);
  field("adapt_weights", options.adapt_weights)("adapt_counts", options.adapt_counts)("seed", options.seed);
  InterpolationOptions& solver = options.interpolation;
  field("penalty", solver.penalty,
        {{"complement", Penalty::complement}, {"rational", Penalty::rational}, {"spline", Penalty::spline}});
  field("kappa", solver.kappa)("tolerance", solver.tolerance)("max_iterations", solver.max_iterations);
}

void lossless_fields(Keywords& field, LosslessOptions& options) {
  field("bands", options.bands)("order", options.order)("layout", options.layout);
  field("adjust_ends", options.adjust_ends)("inner_ends", options.inner_ends)("bounds", options.bounds);
  field("max_surplus", options.max_surplus)("max_iterations", options.max_iterations);
  field("allow_lossy", options.allow_lossy)("seed", options.seed);
}

void synthesis_fields(Keywords& field, SynthesisOptions& options) {
  field("tolerance", options.tolerance)("max_iterations", options.max_iterations);
}

template <class Bank>
py::list notes_of(const Bank& bank) {
  return to_texts(without_gil(py::none(), [&] { return bank.notes(); }));
}

}  // namespace

void bind_polynomial(py::module_& core) {
  auto fast = bind_bank<Fast>(core, "FastMcsfb", fast_fields);
  fast.def_static("from_design", &bank_from_design<Fast>);
  fast.def("notes", &notes_of<Fast>);

  auto lossless = bind_bank<Lossless>(core, "LosslessMcsfb", lossless_fields);
  lossless.def_static("from_design", &bank_from_design<Lossless>);
  lossless.def("notes", &notes_of<Lossless>);
  lossless.def("band_resolution", &Lossless::band_resolution, py::call_guard<ReleasedGil>());
  publish_defaults(core, "LosslessMcsfb.synthesize", synthesis_fields);
  lossless.def("solve", [](const Lossless& bank, const Coefficients<double>& coefficients, std::optional<int> band,
                           const py::object& progress, const py::dict& keywords) {
    return synthesize(bank, coefficients, band, progress, options_from(keywords, synthesis_fields));
  });
}

}  // namespace mcsfb::python
