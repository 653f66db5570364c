// `IteratedMcsfb`.
#include "mcsfb/transform/iterated.hpp"
#include "banks.hpp"
#include "module.hpp"

namespace mcsfb::python {
namespace {

using Iterated = IteratedMcsfb<double, SparseView>;

void iterated_fields(Keywords& field, IteratedOptions& options) {
  field("bands", options.bands);
}

}  // namespace

void bind_iterated(py::module_& core) {
  auto bound = bind_bank<Iterated>(core, "IteratedMcsfb", iterated_fields);
  bound.def_static("from_design", &bank_from_design<Iterated>);
  bound.def("level_vertices", [](const Iterated& bank, int level) { return to_array(bank.level_vertices(level)); });
  bound.def("level_graph", [](const Iterated& bank, int level) {
    return to_csr(without_gil(py::none(), [&] { return bank.level_graph(level); }));
  });
  bound.def("level_signal",
            [](const Iterated& bank, const Coefficients<double>& coefficients, int level, const py::object& progress) {
              return to_array(without_gil(progress, [&] { return bank.level_signal(coefficients, level); }));
            });
}

}  // namespace mcsfb::python
