#include "outputs.hpp"

#include <filesystem>
#include <memory>
#include <string>

#include "export.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "mcsfb/io/stream_file.hpp"

namespace mcsfb::cli {

bool writes_to_standard_output(const Arguments& arguments) {
  return !arguments.output.empty() && is_standard_output(arguments.output);
}

bool writes_ply(const Arguments& arguments) {
  return arguments.writes_signals && signal_format(arguments.output, arguments.format) == SignalFormat::ply;
}

void check_outputs(const Arguments& arguments) {
  namespace fs = std::filesystem;
  const std::vector<std::string> names = arguments.input_paths();
  const std::vector<fs::path> inputs(names.begin(), names.end());
  if (!arguments.export_folder.empty()) {
    std::error_code error;
    fs::create_directories(arguments.export_folder, error);
    if (error) throw Error(arguments.export_folder + ": cannot make this folder: " + error.message());
    for (const fs::path& path : Export::paths(arguments.export_folder)) {
      check_output(path, inputs);
      if (!arguments.output.empty() &&
          fs::weakly_canonical(fs::absolute(path)) == fs::weakly_canonical(fs::absolute(arguments.output), error)) {
        throw Error(arguments.output + ": the export would replace this output; choose another name");
      }
    }
  }
  if (!arguments.output.empty()) check_output(arguments.output, inputs);
}

template <class Scalar>
void write_signal_file(const Arguments& arguments, const Inputs& inputs, const Matrix<Scalar>& signals, bool as_float) {
  const SignalFormat format = signal_format(arguments.output, arguments.format);
  SignalOutputOptions options{format, inputs.vertices(), inputs.layout().column_names};
  options.allow_infinite = arguments.command == "decode";
  if (format == SignalFormat::ply) {
    options.mesh = inputs.mesh() ? inputs.mesh() : std::make_shared<const Mesh>(Mesh{inputs.coordinates()});
    options.on_faces = arguments.graph_options.on_faces;
  } else {
    options.transposed = arguments.same_layout && inputs.layout().is_transposed;
  }
  if (as_float && (format == SignalFormat::npy || format == SignalFormat::ply)) {
    write_signals(arguments.output, signals.template cast<SingleOf<Scalar>>(), options);
  } else {
    write_signals(arguments.output, signals, options);
  }
}

template <class Scalar>
void write_coefficient_file(const Arguments& arguments, const Coefficients<Scalar>& coefficients) {
  write_coefficients(arguments.output, coefficients);
}

void write_stream_file(const Arguments& arguments, const std::vector<std::uint8_t>& stream) {
  write_stream(arguments.output, stream);
}

template void write_signal_file(const Arguments&, const Inputs&, const Matrix<double>&, bool);
template void write_signal_file(const Arguments&, const Inputs&, const Matrix<Complex>&, bool);
template void write_coefficient_file(const Arguments&, const Coefficients<double>&);
template void write_coefficient_file(const Arguments&, const Coefficients<Complex>&);

}  // namespace mcsfb::cli
