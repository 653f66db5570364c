// What the bindings of all four banks share.
#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "arrays.hpp"
#include "keywords.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb::python {

/// pybind11 cannot hold a pointer to const.
struct SharedDesign {
  std::shared_ptr<const Design> pointer;
};

inline py::tuple to_tuple(const SolveReport& report) {
  return py::make_tuple(report.converged, report.iterations, report.residual);
}

/// The signal, its report, and those of the bands.
inline py::tuple to_tuple(Synthesis<double>&& result) {
  py::list bands;
  for (const SolveReport& band : result.bands) bands.append(to_tuple(band));
  return py::make_tuple(to_array(std::move(result.signal)), to_tuple(static_cast<const SolveReport&>(result)), bands);
}

/// Of one band, or of all.
template <class Bank, class... Options>
py::tuple synthesize(const Bank& bank, const Coefficients<double>& coefficients, std::optional<int> band,
                     const py::object& progress, const Options&... options) {
  return to_tuple(without_gil(progress, [&] {
    return band ? bank.synthesize_band(coefficients, *band, options...) : bank.synthesize(coefficients, options...);
  }));
}

/// `Bank` has a constructor from a design and a callback.
template <class Bank>
Bank bank_from_design(const py::tuple& op, const SharedDesign& design, const py::object& progress) {
  const SparseView matrix = sparse_view(op);
  return without_gil(progress, [&] { return Bank(matrix, *design.pointer, ProgressCallback(Call::report)); });
}

/// The constructor from options, and the members of `FilterBank`.
template <class Bank, class Options>
py::class_<Bank> bind_bank(py::module_& core, const char* name, Fields<Options> fields) {
  publish_defaults(core, name, fields);
  py::class_<Bank> bound(core, name);
  bound.def(py::init([fields](const py::tuple& op, const py::dict& keywords) {
    const SparseView matrix = sparse_view(op);
    const Options options = options_from(keywords, fields);
    return without_gil(keywords["progress"], [&] { return Bank(matrix, options); });
  }));
  bound.def("design", [](const Bank& bank) { return SharedDesign{std::make_shared<const Design>(bank.design())}; });
  bound.def("analyze", [](const Bank& bank, const Strided& signals, const py::object& progress) {
    Columns columns(signals);
    return without_gil(progress, [&] { return bank.analyze(columns.view()); });
  });
  bound.def("synthesize", &synthesize<Bank>);
  bound.def("atom", [](const Bank& bank, int band, Index vertex) {
    return to_array(without_gil(py::none(), [&] { return Matrix<double>(bank.atom(band, vertex)); }));
  });
  return bound;
}

}  // namespace mcsfb::python
