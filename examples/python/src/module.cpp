// The module `mcsfb._core`: its errors, and the designs and coefficients that all banks share.
#include "module.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <functional>

#include "banks.hpp"
#include "mcsfb/apps/thresholding.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/spectral/filter.hpp"
#include "mcsfb/version.hpp"

namespace mcsfb::python {
namespace {

void raise_as(const char* type, const Error& error) {
  PyErr_SetObject(py::module_::import("mcsfb._errors").attr(type).ptr(), to_text(error.what()).ptr());
}

void translate(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Cancelled& error) {
    raise_as("Cancelled", error);
  } catch (const Error& error) {
    raise_as("Error", error);
  }
}

/// Whether the arrays of a CSR matrix are consistent, with the columns of each row in range and increasing.
bool is_canonical(Index rows, Index columns, const Contiguous<int>& indptr, const Contiguous<int>& indices) {
  const int* starts = indptr.data();
  const int* column = indices.data();
  if (indptr.size() != rows + 1 || starts[0] != 0 || starts[rows] != indices.size()) return false;
  if (!std::is_sorted(starts, starts + rows + 1)) return false;
  std::atomic<bool> canonical = true;
  detail::parallel_for(rows, 1 + indices.size() / (rows + 1), [&](Index row) {
    int last = -1;
    bool increasing = true;
    for (int k = starts[row]; k < starts[row + 1]; last = column[k++]) increasing &= column[k] > last;
    if (!increasing || last >= columns) canonical = false;
  });
  return canonical;
}

/// The child of a fork has none of its parent's threads, and GCC's OpenMP would wait for them for ever.
void release_threads() {
#ifdef _OPENMP
  omp_pause_resource_all(omp_pause_soft);
#endif
}

py::dict describe(const SharedDesign& shared) {
  const Design& design = *shared.pointer;
  Method method = design.method;
  py::dict fields;
  Keywords(fields, Keywords::Direction::write)("method", method,
                                               {{"exact", Method::exact},
                                                {"random", Method::random},
                                                {"adapted", Method::adapted},
                                                {"lossless", Method::lossless},
                                                {"pursuit", Method::pursuit},
                                                {"iterated", Method::iterated}});
  const DesignCheck& check = design.check;
  fields["vertices"] = design.vertices;
  fields["band_ends"] = design.band_ends;
  fields["band_sizes"] = design.band_sizes();
  fields["mean_removed"] = design.mean_removed;
  fields["order"] = design.order;
  fields["check"] = py::make_tuple(check.passed, check.iterations, check.nmse, check.smallest_singular_value);
  return fields;
}

/// h_m(λ), with a row for each λ and a column for each band.
py::array responses(const SharedDesign& shared, const std::vector<double>& eigenvalues) {
  const Design& design = *shared.pointer;
  detail::require(design.method != Method::iterated, "the bands of an iterated bank are not filters of the eigenvalue");
  detail::require(std::ranges::is_sorted(design.band_of_eigenvalue), "these bands are not intervals of the spectrum");
  Matrix<double> values(std::ssize(eigenvalues), design.bands());
  for (int m = 0; m < design.bands(); ++m) {
    const double from = design.band_ends[m];
    const double to = design.band_ends[m + 1];
    std::function<double(double)> response = [&](double lambda) {
      return (m == 0 || lambda >= from) && (m + 1 == design.bands() || lambda < to) ? 1 : 0;
    };
    if (design.method != Method::exact)
      response = ideal_filter(design.bounds(), from, to, design.order, design.damping);
    std::ranges::transform(eigenvalues, values.col(m).data(), response);
  }
  return to_array(std::move(values));
}

CoefficientFileOptions file_options(std::optional<double> max_work) {
  return {.max_work = max_work.value_or(CoefficientFileOptions{}.max_work)};
}

void bind_design(py::module_& core) {
  py::class_<SharedDesign> bound(core, "Design");
  // The bytes are those of a design file, which every later version reads.
  bound.def(py::init([](std::string bytes) {
    return SharedDesign{detail::parse_stored_file({.name = "the pickled design", .bytes = std::move(bytes)}).design};
  }));
  bound.def("to_bytes", [](const SharedDesign& design) {
    return py::bytes(detail::framed(detail::start_contents(*design.pointer, 0), detail::version_for(*design.pointer)));
  });
  bound.def("equals",
            [](const SharedDesign& one, const SharedDesign& other) { return *one.pointer == *other.pointer; });
  bound.def("describe", &describe);
  bound.def("responses", &responses);
  bound.def("sets", [](const SharedDesign& design) {
    py::list sets;
    for (const auto& set : design.pointer->sets) sets.append(to_array(set));
    return sets;
  });
  core.def("read_design", [](const std::string& path, std::optional<double> max_work) {
    return without_gil(py::none(), [&] {
      return SharedDesign{std::make_shared<const Design>(read_design(path, file_options(max_work)))};
    });
  });
  core.def("write_design", [](const std::string& path, const SharedDesign& design) {
    without_gil(py::none(), [&] { write_design(path, *design.pointer); });
  });
}

void bind_coefficients(py::module_& core) {
  using Held = Coefficients<double>;
  py::class_<Held> bound(core, "Coefficients");
  bound.def(py::init([](const SharedDesign& design, Index signals) {
    return Held{design.pointer, Matrix<double>::Zero(design.pointer->atoms(), signals),
                Vector<double>::Zero(design.pointer->mean_removed ? signals : 0)};
  }));
  bound.def("design", [](const Held& coefficients) { return SharedDesign{coefficients.design}; });
  bound.def("values", [](const py::object& self) { return array_view(self.cast<Held&>().values, self); });
  bound.def("means", [](const py::object& self) {
    Vector<double>& means = self.cast<Held&>().means;
    return Contiguous<double>(means.size(), means.data(), self);
  });
  core.def("keep_largest", [](const Held& coefficients, Index count) {
    return without_gil(py::none(), [&] { return keep_largest(coefficients, count); });
  });
  core.def("read_coefficients", [](const std::string& path, std::optional<double> max_work) {
    return without_gil(py::none(), [&] { return read_coefficients(path, file_options(max_work)); });
  });
  core.def("write_coefficients", [](const std::string& path, const Held& coefficients) {
    without_gil(py::none(), [&] { write_coefficients(path, coefficients); });
  });
}

/// NumPy 2 moved the item size within a dtype. An older pybind11 reads it from its old place, and gives wrong strides.
void require_matching_numpy() {
  constexpr bool knows_numpy_2 = PYBIND11_VERSION_MAJOR > 2 || PYBIND11_VERSION_MINOR >= 12;
  const auto numpy = py::module_::import("numpy").attr("__version__").cast<std::string>();
  if (knows_numpy_2 || numpy.starts_with("1.")) return;
  throw py::import_error(detail::concatenate("mcsfb was built with pybind11 2.", PYBIND11_VERSION_MINOR,
                                             ", which misreads the arrays of NumPy ", numpy,
                                             "; build it again with pybind11 2.12 or later, or install numpy<2"));
}

void bind_all(py::module_& core) {
  require_matching_numpy();
  py::register_local_exception_translator(translate);
  core.attr("version") = detail::concatenate(MCSFB_VERSION_MAJOR, '.', MCSFB_VERSION_MINOR, '.', MCSFB_VERSION_PATCH);
  core.attr("defaults") = py::dict();
  core.def("is_canonical", &is_canonical);
  core.def("is_negated_laplacian", [](const py::tuple& op) { return is_negated_laplacian(sparse_view(op)); });
  core.def("release_threads", &release_threads);
  bind_design(core);
  bind_coefficients(core);
  bind_graphs(core);
  bind_exact(core);
  bind_polynomial(core);
  bind_iterated(core);
  bind_codec(core);
  bind_applications(core);
}

}  // namespace
}  // namespace mcsfb::python

PYBIND11_MODULE(_core, core) {
  core.doc() = "The compiled part of mcsfb. It trusts its arguments: use the package instead.";
  mcsfb::python::bind_all(core);
}
