// Filtering, denoising, inpainting, the approximate Fourier transform and compression.
#include "banks.hpp"
#include "mcsfb/apps/compression.hpp"
#include "mcsfb/apps/denoise.hpp"
#include "mcsfb/apps/fourier.hpp"
#include "mcsfb/apps/inpaint.hpp"
#include "mcsfb/apps/operations.hpp"
#include "module.hpp"

namespace mcsfb::python {
namespace {

void function_fields(Keywords& field, FunctionOptions& options) {
  field("order", options.order)("damping", options.damping)("tolerance", options.tolerance);
}

void denoise_fields(Keywords& field, DenoiseOptions& options) {
  field("noise", options.noise)("threshold", options.threshold);
  field("bands", options.bands)("order", options.order)("seed", options.seed);
}

void inpaint_fields(Keywords& field, InpaintOptions& options) {
  field("smoothness", options.smoothness)("tension", options.tension);
  field("tolerance", options.tolerance)("max_iterations", options.max_iterations);
  field("unreachable", options.unreachable, {{"refuse", Unreachable::refuse}, {"keep", Unreachable::keep}});
}

void fourier_fields(Keywords& field, FourierOptions& options) {
  field("bands", options.bands)("order", options.order)("layout", options.layout);
  field("adjust_ends", options.adjust_ends)("inner_ends", options.inner_ends);
  field("probes", options.probes)("seed", options.seed);
}

void compression_fields(Keywords& field, CompressionOptions& options) {
  field("count", options.count)("fraction", options.fraction)("nmse", options.nmse);
  field("bands", options.bands)("order", options.order)("bounds", options.bounds)("seed", options.seed);
}

/// `apply(matrix, signals, options)`, with its arguments converted and without the GIL.
template <class Options, class Apply>
auto run(const py::tuple& op, const Strided& signals, const py::dict& keywords, Fields<Options> fields,
         const Apply& apply) {
  const SparseView matrix = sparse_view(op);
  Columns columns(signals);
  const Options options = options_from(keywords, fields);
  return without_gil(keywords["progress"], [&] { return apply(matrix, columns.view(), options); });
}

/// A filter reports no progress, so many signals go through it in groups, and Ctrl-C stops it between them.
template <class Filter>
Matrix<double> filter_in_groups(Index vertices, const Signals<double>& signals, const Filter& filter) {
  constexpr std::string_view stage = "filtering";
  constexpr Index least_signals = 128;      // A block of eight for each of 16 threads.
  constexpr Index least_values = 1 << 24U;  // Then the expansion of the function takes next to none of the time.
  const Index group = std::max(least_signals, least_values / vertices / least_signals * least_signals);
  Matrix<double> result;
  detail::report(Call::report, stage, 0);
  if (signals.cols() <= group) {
    result = filter(signals);
  } else {
    detail::require_signals(signals, vertices);
    result = detail::large_matrix<double>(vertices, signals.cols());
    for (Index first = 0; first < signals.cols(); first += group) {
      detail::report(Call::report, stage, static_cast<double>(first) / static_cast<double>(signals.cols()));
      const Index count = std::min(group, signals.cols() - first);
      result.middleCols(first, count) = filter(signals.middleCols(first, count));
    }
  }
  detail::report(Call::report, stage, 1);
  return result;
}

/// The steps of `apply_function`. The callable is evaluated thousands of times, so the GIL is taken once for them all.
Matrix<double> apply_callable(const SparseView& matrix, const py::object& callable, const Signals<double>& signals,
                              const FunctionOptions& options) {
  const detail::Operator kernel = detail::without_negative_margin(detail::kernel_for(matrix));
  const SpectralFunction function = [&](double lambda) {
    const py::object value = call_python(callable, lambda);
    return PyFloat_Check(value.ptr()) ? value.cast<double>() : real_value<double>("the function's value", value);
  };
  std::vector<ChebyshevFilter> filters;
  {
    const AcquiredGil gil;
    filters = detail::expand(kernel.bounds(), {function}, options);
  }
  const detail::Polynomials table = detail::polynomials_of(kernel, filters);
  return filter_in_groups(matrix.rows(), signals, [&](const Signals<double>& group) {
    return std::move(detail::filter_signals<double>(kernel, table, group).front());
  });
}

void bind_filters(py::module_& core) {
  publish_defaults(core, "apply_function", function_fields);
  core.def("apply_function",
           [](const py::tuple& op, const py::object& callable, const Strided& signals, const py::dict& keywords) {
             return to_array(run(op, signals, keywords, function_fields, [&](const auto& matrix, const auto&... rest) {
               return apply_callable(matrix, callable, rest...);
             }));
           });
  publish_defaults(core, "heat_diffusion", function_fields);
  core.def("heat_diffusion", [](const py::tuple& op, const Strided& signals, const py::dict& keywords) {
    const auto time = real_value<double>("time", keywords["time"]);
    const auto diffuse = [&](const SparseView& matrix, const Signals<double>& all, const FunctionOptions& options) {
      const ChebyshevOperator<double> prepared(matrix);
      return filter_in_groups(matrix.rows(), all, [&](const Signals<double>& group) {
        return heat_diffusion(prepared, group, time, options);
      });
    };
    return to_array(run(op, signals, keywords, function_fields, diffuse));
  });
}

}  // namespace

void bind_applications(py::module_& core) {
  bind_filters(core);
  publish_defaults(core, "denoise", denoise_fields);
  core.def("denoise", [](const py::tuple& op, const Strided& signals, const py::dict& keywords) {
    auto result = run(op, signals, keywords, denoise_fields, [](const auto&... all) { return denoise(all...); });
    return py::make_tuple(to_array(std::move(result.signal)), to_array(result.noise), to_texts(result.notes));
  });
  publish_defaults(core, "inpaint", inpaint_fields);
  core.def("inpaint", [](const py::tuple& op, const Strided& signals, const py::dict& keywords) {
    auto result = run(op, signals, keywords, inpaint_fields, [](const auto&... all) { return inpaint(all...); });
    return py::make_tuple(to_array(std::move(result.signal)), to_tuple(result), result.missing, result.unreachable,
                          to_texts(result.notes));
  });
  publish_defaults(core, "approximate_fourier", fourier_fields);
  core.def("approximate_fourier", [](const py::tuple& op, const Strided& signals, const py::dict& keywords) {
    auto result =
        run(op, signals, keywords, fourier_fields, [](const auto&... all) { return approximate_fourier(all...); });
    return py::make_tuple(to_array(result.band_ends), to_array(result.counts), to_array(std::move(result.energies)),
                          to_array(std::move(result.magnitudes)));
  });
  publish_defaults(core, "compress", compression_fields);
  core.def("compress", [](const py::tuple& op, const Strided& signal, const py::dict& keywords) {
    auto result = run(op, signal, keywords, compression_fields, [](const auto&... all) { return compress(all...); });
    return py::make_tuple(std::move(result.coefficients), result.nmse, result.reached);
  });
}

}  // namespace mcsfb::python
