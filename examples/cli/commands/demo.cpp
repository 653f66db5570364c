// `demo`: a lossless round trip on a generated graph, beside the other transforms, compression and the codec.
#include <cmath>

#include "../banks/bank.hpp"
#include "../files/outputs.hpp"
#include "codec.hpp"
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
  const BankSource<double> source{op, nullptr, arguments, console};

  Report report;
  report.introduction =
      "A piecewise smooth signal on a random sensor network goes into coefficients and back. NMSE is the squared\n"
      "relative error. Then come the iterated bank, the paper's fast transform, compression to a tenth of the\n"
      "values, and the codec with an error of at most 0.01.\n\n";
  describe_graph(graph.adjacency, report);
  const AnyBank<double> bank = lossless_bank(source);
  const Coefficients<> coefficients = bank->analyze(signal);
  const Synthesis<> result = bank->invert(coefficients);
  describe(coefficients, report);
  report.add("nmse", nmse_of(result));
  report.add(result);
  if (!result.converged) report.failure = "the synthesis " + shortfall(result);

  Export tables = transform_tables(arguments, graph.coordinates, op, *bank, signal, coefficients);

  const AnyBank<double> iterated = iterated_bank(source);
  const Coefficients<> details = iterated->analyze(signal);
  report.add("iterated_band_sizes", iterated->design().band_sizes());
  report.add("iterated_nmse", nmse_of(iterated->invert(details)));
  iterated->add_pyramid(tables, details);

  const AnyBank<double> fast = fast_bank(source);
  report.add("fast_nmse", nmse_of(fast->invert(fast->analyze(signal))));
  const Compression<> tenth = compress(op, signal, {.fraction = 0.1, .seed = seed, .progress = console.progress()});
  report.add("compressed_coefficients", tenth.coefficients.size());
  report.add("compressed_nmse", tenth.nmse);
  demonstrate_codec(op, signal, 0.01, report, tables);
  tables.write();
  return report;
}

}  // namespace mcsfb::cli
