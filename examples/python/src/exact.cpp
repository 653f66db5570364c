// `ExactMcsfb`.
#include "mcsfb/transform/exact.hpp"

#include "banks.hpp"
#include "module.hpp"

namespace mcsfb::python {
namespace {

using Exact = ExactMcsfb<double, SparseView>;

void exact_fields(Keywords& field, ExactOptions& options) {
  field("bands", options.bands)("layout", options.layout)("inner_ends", options.inner_ends);
  field("band_of_eigenvalue", options.band_of_eigenvalue)("max_vertices", options.max_vertices);
}

}  // namespace

void bind_exact(py::module_& core) {
  auto bound = bind_bank<Exact>(core, "ExactMcsfb", exact_fields);
  bound.def_static("from_design", &bank_from_design<Exact>);
  bound.def("eigenvalues", [](const Exact& bank) { return to_array(bank.eigenvalues()); });
  bound.def("dictionary",
            [](const Exact& bank) { return to_array(without_gil(py::none(), [&] { return bank.dictionary(); })); });
  bound.def("condition_number", &Exact::condition_number, py::call_guard<ReleasedGil>());
}

}  // namespace mcsfb::python
