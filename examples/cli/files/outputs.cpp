#include "outputs.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <memory>
#include <sstream>
#include <string>

#include "export.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/signal_file.hpp"

namespace mcsfb::cli {
namespace {

SignalOutputOptions output_options(const Arguments& arguments, const Inputs& inputs,
                                   const std::vector<std::string>& names, bool was_transposed) {
  SignalOutputOptions options{signal_format(arguments.output, arguments.format), inputs.vertices(), names};
  options.transposed = arguments.same_layout && was_transposed;
  if (options.format == SignalFormat::ply) {
    options.mesh = inputs.mesh() ? inputs.mesh() : std::make_shared<const Mesh>(Mesh{inputs.coordinates()});
    options.on_faces = arguments.graph_options.on_faces;
  }
  return options;
}

}  // namespace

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
void write_signal_file(const Arguments& arguments, const Inputs& inputs, const Matrix<Scalar>& signals) {
  const Inputs::Layout& layout = inputs.layout();
  write_signals(arguments.output, signals,
                output_options(arguments, inputs, layout.column_names, layout.is_transposed));
}

std::vector<Index> shape_of(const std::string& axes, Index vertices, Index layers, Index times) {
  std::vector<Index> shape(axes.size());
  std::ranges::transform(axes, shape.begin(), [&](char axis) {
    return axis == 'v' ? vertices : axis == 'l' ? layers : times;
  });
  return shape;
}

template <class Scalar>
void write_decoded_file(const Arguments& arguments, const Inputs& inputs, const Matrix<Scalar>& signals,
                        const ArrayLayout& layout, Index layers) {
  const std::string& axes = layout.axes;
  SignalOutputOptions options = output_options(arguments, inputs, layout.names, axes.size() > 1 && axes.back() == 'v');
  options.allow_infinite = true;
  options.always_named = true;
  if (arguments.graph.path.empty()) options.vertices = {};  // The stream does not say how they were numbered.
  const Index rows = signals.rows();
  if (options.format == SignalFormat::npy) {
    const std::vector<Index> strides = shape_of(axes, 1, rows, rows * layers);
    write_file(arguments.output,
               detail::npy_bytes(signals.data(), shape_of(axes, rows, layers, signals.cols() / layers), strides));
  } else if (options.format == SignalFormat::ply) {
    write_signals(arguments.output, signals, options);
  } else {
    // Text gets all the digits of a float, so that a reader in double precision sees the same values.
    using Wide = std::conditional_t<detail::is_complex<Scalar>, Complex, double>;
    write_signals(arguments.output, signals.template cast<Wide>(), options);
  }
}

template <class Scalar>
void write_coefficient_file(const Arguments& arguments, const Coefficients<Scalar>& coefficients) {
  write_coefficients(arguments.output, coefficients);
}

std::unique_ptr<std::istream> write_stream_file(const Arguments& arguments,
                                                const std::function<void(std::ostream&)>& write) {
  if (detail::is_stream(arguments.output)) {
    auto memory = std::make_unique<std::stringstream>();
    memory->exceptions(std::ios::badbit);  // So that it does not hide a lack of memory.
    write(*memory);
    write_file(arguments.output, memory->view());
    return memory;
  }
  detail::TemporaryFile draft(detail::writable_target(arguments.output));
  auto file = std::make_unique<std::fstream>(draft.name(), std::ios::in | std::ios::out | std::ios::binary);
  try {
    write(*file);
  } catch (const Error&) {
    if (file->good()) throw;
  }
  if (!file->flush().good()) detail::fail_to_write(arguments.output, detail::last_system_error());
  draft.commit({});
  return file;
}

template void write_signal_file(const Arguments&, const Inputs&, const Matrix<double>&);
template void write_signal_file(const Arguments&, const Inputs&, const Matrix<Complex>&);
template void write_decoded_file(const Arguments&, const Inputs&, const Matrix<float>&, const ArrayLayout&, Index);
template void write_decoded_file(const Arguments&, const Inputs&, const Matrix<double>&, const ArrayLayout&, Index);
template void write_decoded_file(const Arguments&, const Inputs&, const Matrix<SingleOf<Complex>>&, const ArrayLayout&,
                                 Index);
template void write_decoded_file(const Arguments&, const Inputs&, const Matrix<Complex>&, const ArrayLayout&, Index);
template void write_coefficient_file(const Arguments&, const Coefficients<double>&);
template void write_coefficient_file(const Arguments&, const Coefficients<Complex>&);

}  // namespace mcsfb::cli
