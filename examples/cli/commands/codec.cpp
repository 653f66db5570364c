// `encode` and `decode`: from signals to a stream within a stated error, and back.
#include "codec.hpp"

#include <algorithm>
#include <cmath>
#include <variant>

#include "../files/outputs.hpp"
#include "mcsfb/codec/codec.hpp"

namespace mcsfb::cli {
namespace {

Codec codec_of(const Inputs& inputs, Console& console) {
  return std::visit([&](const auto& op) { return Codec(op, console.progress()); }, inputs.op());
}

void describe_values(const StreamInfo& info, Report& report) {
  report.add("signals", info.signals);
  report.add_word("type", type_name(info.is_complex, info.is_single_precision));
}

void describe_size(const Bytes& stream, const std::string& prefix, Report& report) {
  const StreamInfo info = stream_info(stream);
  report.add(prefix + "bytes", std::ssize(stream));
  report.add(prefix + "bits_per_value",
             8.0 * static_cast<double>(stream.size()) / static_cast<double>(info.vertices * info.signals));
}

/// `values`, with 0 wherever the signal has NaN, an infinity or a fill value. The codec's targets leave those out.
Matrix<double> where_ordinary(const Matrix<double>& signals, Matrix<double> values) {
  for (Index j = 0; j < signals.cols(); ++j) {
    const detail::Survey survey =
        detail::survey<double>({&signals.coeffRef(0, j), static_cast<std::size_t>(signals.rows())}, {});
    for (Index i = 0; i < signals.rows(); ++i) {
      if (!survey.is_ordinary(signals(i, j))) values(i, j) = 0;
    }
  }
  return values;
}

Matrix<Complex> where_ordinary(const Matrix<Complex>& signals, Matrix<Complex> values) {
  values.real() = where_ordinary(Matrix<double>(signals.real()), values.real());
  values.imag() = where_ordinary(Matrix<double>(signals.imag()), values.imag());
  return values;
}

/// Adds the largest error and the NMSE, and the pictures' columns.
template <class Scalar>
void describe_error(const Matrix<Scalar>& signals, const Matrix<Scalar>& decoded, const std::string& prefix,
                    Report& report, Export& tables) {
  const Matrix<Scalar> error = where_ordinary(signals, decoded - signals);
  const double error_norm = error.blueNorm();  // Its square may overflow.
  report.add(prefix + "max_error", error.cwiseAbs().maxCoeff());
  report.add(prefix + "nmse",
             error_norm == 0 ? 0 : std::pow(error_norm / where_ordinary(signals, signals).blueNorm(), 2));
  tables.add_signal("decoded", decoded);
  tables.add_signal("error", error);
}

template <class Scalar>
Report encode_signals(const Matrix<Scalar>& signals, const Inputs& inputs, const Arguments& arguments,
                      Console& console) {
  EncodeOptions options{.max_error = arguments.max_error,
                        .relative_error = arguments.relative_error,
                        .nmse = arguments.nmse,
                        .bits = arguments.bits,
                        .progress = console.progress()};
  set_if_given(options.effort, arguments.effort);
  const Codec codec = codec_of(inputs, console);
  const Bytes stream = inputs.layout().is_single_precision
                           ? codec.encode(Matrix<SingleOf<Scalar>>(signals.template cast<SingleOf<Scalar>>()), options)
                           : codec.encode(signals, options);
  console.clear_bar();
  write_stream_file(arguments, stream);
  Report report = inputs.summary();
  // The error is measured by decoding, which is wasted if nothing shows it.
  if (arguments.quiet && !arguments.json && arguments.export_folder.empty()) return report;
  describe_values(stream_info(stream), report);
  report.add("levels", codec.levels());
  describe_size(stream, "", report);
  Export tables(arguments, inputs.coordinates());
  tables.add_signal("signal", signals);
  describe_error(signals, codec.decode<Scalar>(stream, {.progress = console.progress()}), "", report, tables);
  tables.write();
  return report;
}

template <class Scalar>
void decode_signals(const Codec& codec, const Inputs& inputs, const Arguments& arguments, Console& console) {
  Matrix<Scalar> signals;
  try {
    signals = codec.decode<Scalar>(inputs.stream(), {.levels = arguments.levels, .progress = console.progress()});
  } catch (const Error& error) {
    throw Error(arguments.stream + ": " + error.what());
  }
  console.clear_bar();
  write_signal_file(arguments, inputs, signals, stream_info(inputs.stream()).is_single_precision);
  Export tables(arguments, inputs.coordinates());
  tables.add_signal("decoded", signals);
  tables.write();
}

}  // namespace

Report run_encode(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  return std::visit([&](const auto& signals) { return encode_signals(signals, inputs, arguments, console); },
                    inputs.signals());
}

Report run_decode(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  const Codec codec = codec_of(inputs, console);
  const StreamInfo info = stream_info(inputs.stream());
  (info.is_complex ? decode_signals<Complex> : decode_signals<double>)(codec, inputs, arguments, console);
  Report report = inputs.summary();
  describe_values(info, report);
  report.add("levels", codec.levels());
  report.add("preview", arguments.levels.value_or(codec.levels()) < codec.levels());
  return report;
}

Index describe_stream(const Bytes& stream, Report& report) {
  const StreamInfo info = stream_info(stream);
  report.add_word("stored", "stream");
  report.add("vertices", info.vertices);
  describe_values(info, report);
  describe_size(stream, "", report);
  return info.vertices;
}

void demonstrate_codec(const Sparse<double>& op, const Matrix<double>& signal, double max_error, Report& report,
                       Export& tables) {
  const Codec codec(op);
  const Bytes stream = codec.encode(signal, {.max_error = max_error});
  describe_size(stream, "encoded_", report);
  describe_error(signal, codec.decode<double>(stream, {}), "encoded_", report, tables);
}

}  // namespace mcsfb::cli
