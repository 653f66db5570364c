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

/// A design of this size shows that `max_vertices` was raised for it.
Exact exact_from_design(const py::tuple& op, const SharedDesign& design, const py::object& progress) {
  const SparseView matrix = sparse_view(op);
  const Design& stored = *design.pointer;
  if (stored.method != Method::exact || stored.vertices != matrix.rows() ||
      stored.vertices <= EigenOptions{}.max_vertices) {
    return bank_from_design<Exact>(op, design, progress);
  }
  return without_gil(progress, [&] {
    return Exact(matrix, eigendecompose(matrix, {stored.vertices, Call::report}), stored);
  });
}

}  // namespace

void bind_exact(py::module_& core) {
  auto bound = bind_bank<Exact>(core, "ExactMcsfb", exact_fields);
  bound.def_static("from_design", &exact_from_design);
  bound.def("eigenvalues", [](const Exact& bank) { return to_array(bank.eigenvalues()); });
  bound.def("dictionary",
            [](const Exact& bank) { return to_array(without_gil(py::none(), [&] { return bank.dictionary(); })); });
  bound.def("condition_number", &Exact::condition_number, py::call_guard<py::gil_scoped_release>());
}

}  // namespace mcsfb::python
