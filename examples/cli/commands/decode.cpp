// `decode`: from a stream back to signals, all of them or one time, under the names and in the shape that they had.
#include <algorithm>
#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "../files/outputs.hpp"
#include "codec.hpp"
#include "mcsfb/codec/codec.hpp"
#include "mcsfb/codec/series.hpp"

namespace mcsfb::cli {
namespace {

/// Calls `work`, and puts the file's name before its error.
template <class Work>
auto naming_errors(const std::string& path, const Work& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error(path + ": " + error.what());
  }
}

Bytes all_bytes(std::istream& file) {
  file.clear();
  Bytes bytes(file.seekg(0, std::ios::end).tellg());
  file.seekg(0).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes));
  detail::require(file.good(), "cannot read the file to its end");
  file.seekg(0);
  return bytes;
}

bool is_damaged(std::istream& file, const StreamInfo& salvaged) try {
  return stream_info(file).times != salvaged.times;
} catch (const Error&) {
  return true;
}

/// The axes of the output, as letters. Without a layout to restore, they are those of `Codec::decode`, or with layers
/// those of a model's file.
std::string output_axes(const StreamInfo& info, bool same_layout) {
  const std::string& axes = info.layout.axes;
  const auto fits = [&](char letter, Index length) {
    const Index count = std::ranges::count(axes, letter);
    return count == 1 || (count == 0 && length == 1 && letter != 'v');
  };
  const bool is_usable = axes.find_first_not_of("vlt") == std::string::npos && fits('v', info.vertices) &&
                         fits('l', info.layers) && fits('t', info.times);
  if (is_usable && (same_layout || !info.layout.on_request)) return axes;
  return info.layers > 1 ? "tlv" : info.times > 1 ? "vt" : "v";
}

/// A name for each column of the whole stream, or none.
std::vector<std::string> column_names(const StreamInfo& info) {
  std::vector<std::string> names = info.layout.names;
  if (std::ssize(names) < info.signals) names.clear();
  if (!names.empty()) names.resize(info.signals);  // A salvaged stream has lost its last columns.
  return names;
}

/// Returns the number of times that were written.
template <class Scalar>
Index decode_signals(std::istream& file, const StreamInfo& info, const Codec& codec, const DecodeOptions& options,
                     const Inputs& inputs, const Arguments& arguments, Console& console) {
  ArrayLayout layout{.axes = output_axes(info, arguments.same_layout), .names = column_names(info)};
  Matrix<Scalar> signals;
  if (arguments.column.empty()) {
    signals = naming_errors(arguments.stream, [&] { return codec.decode<Scalar>(all_bytes(file), options); });
  } else {
    const Index time = pick_column(arguments.stream, arguments.column, info.times,
                                   info.layers == 1 ? layout.names : std::vector<std::string>());
    signals = naming_errors(arguments.stream, [&] { return SeriesReader(codec, file, options).read<Scalar>(time); });
    std::erase(layout.axes, 't');
    if (const auto first = layout.names.begin(); !layout.names.empty()) {
      layout.names = {first + time * info.layers, first + (time + 1) * info.layers};
    }
  }
  console.clear_bar();
  write_decoded_file(arguments, inputs, signals, layout, info.layers);
  if (!arguments.export_folder.empty()) {
    Export tables(arguments, inputs.coordinates());
    tables.add_signal("decoded", signals.real().template cast<double>());
    tables.write();
  }
  return signals.cols() / info.layers;
}

Report decode_file(std::istream& file, StreamInfo info, const DecodeOptions& options, const Arguments& arguments,
                   Console& console) {
  Inputs inputs(arguments, console);
  const Codec codec = arguments.graph.path.empty()
                          ? naming_errors(arguments.stream, [&] { return Codec::from_stream(file, options); })
                          : take_codec(inputs, console);
  const auto decode = info.is_complex
                          ? info.is_single_precision ? decode_signals<SingleOf<Complex>> : decode_signals<Complex>
                      : info.is_single_precision ? decode_signals<float>
                                                 : decode_signals<double>;
  info.times = decode(file, info, codec, options, inputs, arguments, console);
  info.signals = info.times * info.layers;

  Report report = inputs.summary();
  report.add("vertices", info.vertices);
  describe_values(info, report);
  report.add("levels", codec.levels());
  report.add("preview", arguments.levels.value_or(codec.levels()) < codec.levels());
  return report;
}

}  // namespace

Report run_decode(const Arguments& arguments, Console& console) {
  check_outputs(arguments);
  const std::string& path = arguments.stream;
  const std::unique_ptr<std::istream> file = open_stream_file(path);
  const DecodeOptions options{.levels = arguments.levels,
                              .progress = console.progress(),
                              .max_memory = arguments.max_memory,
                              .salvage = arguments.salvage};
  const StreamInfo info = naming_errors(path, [&] { return stream_info(*file, options); });
  const bool has_graph_file = !arguments.graph.path.empty();
  if (!has_graph_file && !info.has_graph) {
    throw Error(path + ": the stream was made without --with-graph, so give its GRAPH before it");
  }
  if (arguments.salvage && is_damaged(*file, info)) {
    console.warn(path + ": the stream is cut short or altered; its first " + std::to_string(info.times) +
                 " time(s) were salvaged");
  }
  if (info.times == 0) throw Error(path + ": the stream holds no values");

  Arguments reading = arguments;
  if (!has_graph_file) reading.graph_options.vertex_count = info.vertices;
  // `encode` rounds the positions of a text PLY to their declared types. Version 1 took them as they are written, and
  // so does the library by default.
  if (info.version > 1 && arguments.graph_options.weights == MeshWeights::cotangent) {
    try {
      reading.graph_options.declared_types = true;
      return decode_file(*file, info, options, reading, console);
    } catch (const Error& error) {
      const bool is_other_weights = std::string_view(error.what()).find("other weights") != std::string_view::npos;
      if (!is_other_weights || !std::filesystem::is_regular_file(arguments.graph.path)) throw;
      reading.graph_options.declared_types = false;
    }
  }
  return decode_file(*file, info, options, reading, console);
}

void describe_values(const StreamInfo& info, Report& report) {
  report.add("signals", info.signals);
  report.add("times", info.times);
  report.add("layers", info.layers);
  report.add_word("type", type_name(info.is_complex, info.is_single_precision));
}

void describe_size(Index bytes, Index values, const std::string& prefix, Report& report) {
  report.add(prefix + "bytes", bytes);
  report.add(prefix + "bits_per_value", 8 * static_cast<double>(bytes) / static_cast<double>(values));
}

Index describe_stream(const std::string& path, Report& report) {
  const StreamInfo info = naming_errors(path, [&] { return stream_info(all_bytes(*open_stream_file(path))); });
  report.add_word("stored", "stream");
  report.add("version", info.version);
  report.add("vertices", info.vertices);
  describe_values(info, report);
  report.add("shape", shape_of(output_axes(info, true), info.vertices, info.layers, info.times));
  if (!info.layout.names.empty()) report.add_words("names", info.layout.names);
  report.add("times_per_chunk", info.times_per_chunk);
  report.add("with_graph", info.has_graph);
  describe_size(static_cast<Index>(std::filesystem::file_size(path)), info.vertices * info.signals, "", report);
  return info.vertices;
}

}  // namespace mcsfb::cli
