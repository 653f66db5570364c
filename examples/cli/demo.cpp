// `demo`: a lossless round trip on a generated graph, beside the paper's fast transform and compression.
#include <cmath>

#include "banks.hpp"
#include "mcsfb/apps/compression.hpp"
#include "mcsfb/graph/generators.hpp"

namespace mcsfb::cli {
namespace {

/// A gentle wave, with a raised disc on it.
Matrix<double> piecewise_smooth(const Matrix<double>& points) {
  Matrix<double> signal(points.rows(), 1);
  for (Index i = 0; i < points.rows(); ++i) {
    const double x = points(i, 0);
    const double y = points(i, 1);
    signal(i) = std::sin(4 * x) * std::cos(3 * y) + (std::hypot(x - 0.6, y - 0.65) < 0.22 ? 1.5 : 0);
  }
  return signal;
}

}  // namespace

Report run_demo(const Arguments& arguments, Console& console) {
  check_outputs(arguments);
  const std::uint64_t seed = arguments.seed.value_or(0);
  const EmbeddedGraph<> graph = sensor_graph(arguments.demo_vertices, seed);
  const Sparse<double> op = laplacian(graph.adjacency);
  const Matrix<double> signal = piecewise_smooth(graph.coordinates);
  const auto nmse_of = [&](const Synthesis<>& result) {
    return (result.signal - signal).squaredNorm() / signal.squaredNorm();
  };

  const LosslessMcsfb<> bank(op, {.seed = seed, .progress = console.progress()});
  const Coefficients<> coefficients = bank.analyze(signal);
  const Synthesis<> result = bank.synthesize(coefficients);
  Report report = describe(coefficients);
  report.introduction =
      "A piecewise smooth signal on a random sensor network goes into coefficients and back. NMSE is the squared\n"
      "relative error. For comparison: the paper's fast transform, and compression to a tenth of the values.\n\n";
  report.add("nmse", nmse_of(result));
  report.add(result);
  if (!result.converged) report.failure = "the synthesis " + shortfall(result);

  const FastMcsfb<> fast(op, {.seed = seed, .progress = console.progress()});
  report.add("fast_nmse", nmse_of(fast.synthesize(fast.analyze(signal))));
  const Compression<> tenth = compress(op, signal, {.fraction = 0.1, .seed = seed, .progress = console.progress()});
  report.add("compressed_coefficients", tenth.coefficients.size());
  report.add("compressed_nmse", tenth.nmse);
  export_transform<double>(arguments, graph.coordinates, op, bank, signal, coefficients);
  return report;
}

}  // namespace mcsfb::cli
