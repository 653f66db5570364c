// `encode`: from signals to a stream within a stated error. The errors that it reports are measured by decoding.
#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <variant>

#include "../files/outputs.hpp"
#include "../files/series.hpp"
#include "codec.hpp"
#include "mcsfb/codec/codec.hpp"
#include "mcsfb/codec/series.hpp"
#include "mcsfb/codec/survey.hpp"

namespace mcsfb::cli {
namespace {

/// The errors of decoded signals. As in the codec's targets, NaN, infinities and fill values are left out.
class ErrorMeter {
 public:
  explicit ErrorMeter(std::vector<double> fills = {}, bool is_single_precision = false)
      : fills_(std::move(fills)), is_single_precision_(is_single_precision) {}

  /// Returns the error at each value.
  template <class Scalar>
  Matrix<Scalar> add(Matrix<Scalar> signals, const Matrix<Scalar>& decoded) {
    Matrix<Scalar> error = decoded - signals;
    clear_marks(signals, error);
    // Norms are summed, since their squares may overflow.
    error_norm_ = std::hypot(error_norm_, error.stableNorm());
    signal_norm_ = std::hypot(signal_norm_, signals.stableNorm());
    for (Index i = 0; i < error.size(); ++i) {
      const double size = std::abs(error(i));
      largest_ = std::max(largest_, size);
      if (size > largest_share_ * std::abs(signals(i))) largest_share_ = size / std::abs(signals(i));
    }
    return error;
  }

  void describe(const std::string& prefix, Report& report) const {
    report.add(prefix + "max_error", largest_);
    report.add(prefix + "nmse", error_norm_ == 0 ? 0 : std::pow(error_norm_ / signal_norm_, 2));
  }

  [[nodiscard]] double pointwise_error() const { return largest_share_; }

 private:
  void clear_marks(Matrix<double>& signals, Matrix<double>& error) const {
    for (Index j = 0; j < signals.cols(); ++j) {
      const std::span<const double> signal(&signals(0, j), signals.rows());
      const detail::Survey survey = detail::survey<double>(signal, fills_, is_single_precision_);
      for (Index i = 0; i < signals.rows(); ++i) {
        if (!survey.is_ordinary(signals(i, j))) signals(i, j) = error(i, j) = 0;
      }
    }
  }

  /// Each part has its own marks.
  void clear_marks(Matrix<Complex>& signals, Matrix<Complex>& error) const {
    const auto clear_part = [&](auto&& signal_part, auto&& error_part) {
      Matrix<double> values = signal_part;
      Matrix<double> errors = error_part;
      clear_marks(values, errors);
      signal_part = values;
      error_part = errors;
    };
    clear_part(signals.real(), error.real());
    clear_part(signals.imag(), error.imag());
  }

  std::vector<double> fills_;
  bool is_single_precision_;
  double largest_ = 0;
  double largest_share_ = 0;
  double error_norm_ = 0;
  double signal_norm_ = 0;
};

EncodeOptions encode_options(const Arguments& arguments, const Series& series, Console& console) {
  EncodeOptions options{.max_error = arguments.max_error,
                        .relative_error = arguments.relative_error,
                        .nmse = arguments.nmse,
                        .bits = arguments.bits,
                        .progress = console.progress(),
                        .pointwise_error = arguments.pointwise_error,
                        .fill_values = arguments.fill,
                        .with_graph = arguments.with_graph,
                        .layers = series.layers(),
                        .layout = series.layout()};
  set_if_given(options.effort, arguments.effort);
  set_if_given(options.times_per_chunk, arguments.times_per_chunk);
  return options;
}

double share_done(Index time, const Series& series) {
  return static_cast<double>(time + 1) / static_cast<double>(series.times());
}

/// `Stored` is `Scalar`, or its single precision.
template <class Scalar, class Stored>
void write_series(Series& series, const Codec& codec, const EncodeOptions& options, std::ostream& stream) {
  const Index layers = series.layers();
  if (options.bits) {  // The budget is shared out over all the times, so the encoder must see them together.
    Matrix<Stored> signals(series.vertices(), series.times() * layers);
    series.for_each_time<Scalar>([&](Index time, const Matrix<Scalar>& values) {
      signals.middleCols(time * layers, layers) = values.template cast<Stored>();
    });
    const Bytes bytes = codec.encode(signals, options);
    stream.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
    return;
  }
  SeriesWriter writer(codec, stream, options);
  series.for_each_time<Scalar>([&](Index time, const Matrix<Scalar>& values) {
    const Matrix<Stored>& stored = values.template cast<Stored>();
    writer.append(stored);
    detail::report(options.progress, "encoding", share_done(time, series));
  });
  writer.close();
}

template <class Scalar>
Report encode_series(Series& series, const Codec& codec, const Inputs& inputs, const Arguments& arguments,
                     Console& console) {
  const EncodeOptions options = encode_options(arguments, series, console);
  const auto write =
      series.is_single_precision() ? write_series<Scalar, SingleOf<Scalar>> : write_series<Scalar, Scalar>;
  const std::unique_ptr<std::istream> stream = write_stream_file(arguments, [&](std::ostream& out) {
    write(series, codec, options, out);
    console.clear_bar();
  });
  Report report = series.summary();
  // Decoding is wasted if nothing shows the errors.
  if (arguments.quiet && !arguments.json && arguments.export_folder.empty()) return report;

  const Index bytes = stream->seekg(0, std::ios::end).tellg();
  SeriesReader reader(codec, stream->seekg(0), {.max_memory = std::numeric_limits<std::size_t>::max()});
  describe_values(reader.info(), report);
  report.add("levels", codec.levels());
  describe_size(bytes, series.vertices() * series.times() * series.layers(), "", report);
  Export tables(arguments, inputs.coordinates());
  ErrorMeter meter(arguments.fill, series.is_single_precision());
  series.for_each_time<Scalar>([&](Index time, const Matrix<Scalar>& values) {
    const Matrix<Scalar> decoded = reader.read<Scalar>(time);
    const Matrix<Scalar> error = meter.add(values, decoded);
    detail::report(options.progress, "measuring the error", share_done(time, series));
    if (time > 0 || arguments.export_folder.empty()) return;
    tables.add_signal("signal", values);
    tables.add_signal("decoded", decoded);
    tables.add_signal("error", error);
  });
  meter.describe("", report);
  if (arguments.pointwise_error) report.add("pointwise_error", meter.pointwise_error());
  tables.write();
  return report;
}

}  // namespace

Codec take_codec(Inputs& inputs, Console& console) {
  detail::release_free_memory();
  Codec codec = std::visit([&](const auto& op) { return Codec(op, console.progress()); }, inputs.op());
  inputs.release_op();
  detail::release_free_memory();
  return codec;
}

Report run_encode(const Arguments& arguments, Console& console) {
  Inputs inputs(arguments, console);
  Series series(arguments, inputs, console);
  if (arguments.with_graph && !inputs.vertices().names.empty()) {
    console.warn("--with-graph stores the edges, but not the names of the vertices; decode with GRAPH to get those");
  }
  const Codec codec = take_codec(inputs, console);
  return (series.is_complex() ? encode_series<Complex> : encode_series<double>)(series, codec, inputs, arguments,
                                                                                console);
}

void demonstrate_codec(const Sparse<double>& op, const Matrix<double>& signal, double max_error, Report& report,
                       Export& tables) {
  const Codec codec(op);
  const Bytes stream = codec.encode(signal, {.max_error = max_error});
  const Matrix<double> decoded = codec.decode<double>(stream, {});
  describe_size(std::ssize(stream), signal.size(), "encoded_", report);
  ErrorMeter meter;
  tables.add_signal("decoded", decoded);
  tables.add_signal("error", meter.add(signal, decoded));
  meter.describe("encoded_", report);
}

}  // namespace mcsfb::cli
