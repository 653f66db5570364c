// Any of the three banks, chosen at run time, and what the commands say about one.
#pragma once

#include <variant>

#include "export.hpp"
#include "inputs.hpp"
#include "mcsfb/transform/exact.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/lossless.hpp"

namespace mcsfb::cli {

template <class Scalar>
using AnyBank = std::variant<LosslessMcsfb<Scalar>, ExactMcsfb<Scalar>, FastMcsfb<Scalar>>;

template <class Scalar>
AnyBank<Scalar> new_bank(const Sparse<Scalar>& op, const Arguments& arguments, Console& console) {
  const Method method = arguments.method.value_or(Method::lossless);
  if (method == Method::exact) {
    auto options = with_band_arguments(arguments, ExactOptions{.progress = console.progress()});
    set_if_given(options.max_vertices, arguments.max_vertices);
    return ExactMcsfb<Scalar>(op, options);
  }
  if (is_fast(method)) {
    auto options = with_band_arguments(
        arguments, arguments.scenario_b.value_or(false) ? FastOptions::scenario_b() : FastOptions::scenario_a());
    options.adapt_weights = options.adapt_counts = method == Method::adapted;
    options.samples = arguments.samples;
    options.progress = console.progress();
    set_if_given(options.interpolation.max_iterations, arguments.max_iterations);
    return FastMcsfb<Scalar>(op, options);
  }
  auto options = with_band_arguments(
      arguments, LosslessOptions{.allow_lossy = arguments.allow_lossy, .progress = console.progress()});
  set_if_given(options.max_surplus, arguments.max_surplus);
  set_if_given(options.max_iterations, arguments.max_iterations);
  return LosslessMcsfb<Scalar>(op, options);
}

template <class Scalar>
AnyBank<Scalar> stored_bank(const Sparse<Scalar>& op, const Design& design, const Arguments& arguments,
                            Console& console) {
  if (is_fast(design.method)) return FastMcsfb<Scalar>(op, design, console.progress());
  if (design.method != Method::exact) return LosslessMcsfb<Scalar>(op, design, console.progress());
  if (!arguments.max_vertices) return ExactMcsfb<Scalar>(op, design, console.progress());
  return ExactMcsfb<Scalar>(op, eigendecompose(op, {*arguments.max_vertices, console.progress()}), design);
}

template <class Scalar>
Report describe(const Coefficients<Scalar>& coefficients) {
  const Design& design = *coefficients.design;
  Report report;
  report.add_word("method", name_of(design.method));
  report.add("vertices", design.vertices);
  report.add("signals", coefficients.values.cols());
  report.add("coefficients", coefficients.size() * coefficients.values.cols());
  report.add("band_sizes", design.band_sizes());
  report.add("band_ends", design.band_ends);
  if (design.method != Method::exact) report.add("order", design.order);
  return report;
}

/// The member of a set that is nearest to the middle of the picture.
inline Index central_vertex(const std::vector<Index>& set, const Matrix<double>& coordinates) {
  if (coordinates.size() == 0) return set[set.size() / 2];
  const Eigen::RowVectorXd middle = coordinates.colwise().mean();
  return std::ranges::min(set, {}, [&](Index vertex) { return (coordinates.row(vertex) - middle).squaredNorm(); });
}

/// All the tables about a transform. This runs a synthesis, to show the signal beside its reconstruction.
template <class Scalar>
void export_transform(const Arguments& arguments, const Matrix<double>& coordinates, const Sparse<Scalar>& op,
                      const AnyBank<Scalar>& any_bank, const Matrix<Scalar>& signals,
                      const Coefficients<Scalar>& coefficients) {
  if (arguments.export_folder.empty()) return;
  constexpr int most_atoms = 12;
  const Design& design = *coefficients.design;
  Export tables(arguments, coordinates);
  tables.add_density(estimate_density(ChebyshevOperator<Scalar>(op)));
  tables.add_bands(design.band_ends, design.method == Method::exact ? 0 : design.order, design.damping);
  tables.add_coefficients(design.sets, coefficients.values.col(0).cwiseAbs());
  std::visit(
      [&](const auto& bank) {
        tables.add_comparison(signals, "reconstruction", bank.synthesize(coefficients).signal);
        for (int m = 0; m < std::min(design.bands(), most_atoms); ++m) {
          if (design.sets[m].empty()) continue;
          tables.add_signal("atom_" + std::to_string(m), bank.atom(m, central_vertex(design.sets[m], coordinates)));
        }
      },
      any_bank);
  tables.write();
}

}  // namespace mcsfb::cli
