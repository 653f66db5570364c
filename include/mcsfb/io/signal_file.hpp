// Signals and coordinates in text, CSV, Matrix Market, NumPy and mesh files. docs/files.md has the rules.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "mcsfb/io/output.hpp"
#include "mcsfb/io/signal/ply_writer.hpp"
#include "mcsfb/io/signal/signal_parser.hpp"
#include "mcsfb/io/signal/text_writer.hpp"

namespace mcsfb {

/// A file of signals that has been read and checked.
class SignalFile {
 public:
  /// The path `-` is standard input. Throws `Error`, with the place and the cause, if the file is broken or ambiguous.
  explicit SignalFile(const std::filesystem::path& path, const SignalFileOptions& options = {})
      : SignalFile(detail::load(path), options) {}
  /// From a file that has been loaded, since a pipe can be read but once.
  SignalFile(detail::Source source, const SignalFileOptions& options)
      : source_(std::move(source)), parsed_(detail::parse_signals(source_, options, detail::Wanted::signals)) {
    source_.release();
  }

  /// Whether any value has an imaginary part.
  [[nodiscard]] bool is_complex() const { return parsed_.array.values.is_complex(); }
  /// Whether the values were stored as `float`, in a NumPy or binary PLY file.
  [[nodiscard]] bool is_single_precision() const { return parsed_.array.is_single_precision; }
  /// Whether the file has a row for each signal, and a column for each vertex.
  [[nodiscard]] bool is_transposed() const { return parsed_.is_transposed; }
  /// What the reader assumed or left out, for a program to show as warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return source_.notes; }
  /// "table", "Matrix Market", "NumPy", "PLY", "OBJ" or "OFF".
  [[nodiscard]] const std::string& format() const { return parsed_.format; }

  /// The number of signals.
  [[nodiscard]] Index count() const { return parsed_.array.columns; }
  /// The name of each signal, or none if the file does not name them.
  [[nodiscard]] const std::vector<std::string>& column_names() const { return parsed_.column_names; }
  /// Where each signal came from: the name of its column, or else its position counted from 1.
  [[nodiscard]] const std::vector<std::string>& columns() const { return parsed_.columns; }

  /// A row for each vertex and a column for each signal. Throws `Error` if `Scalar` cannot hold a value.
  template <class Scalar = double>
  [[nodiscard]] Matrix<Scalar> signals() const {
    return parsed_.array.matrix<Scalar>(source_.name);
  }

 private:
  detail::Source source_;
  detail::ParsedSignals parsed_;
};

/// A file of positions that has been read and checked. It may name the vertices of the graph that is built from it.
class CoordinateFile {
 public:
  /// Takes the formats that `SignalFile` does, and throws as it does.
  explicit CoordinateFile(const std::filesystem::path& path, const SignalFileOptions& options = {})
      : source_(detail::load(path)),
        parsed_(detail::parse_signals(source_, options, detail::Wanted::coordinates)),
        coordinates_(std::exchange(parsed_.array, {}).matrix<double>(source_.name)),
        vertices_(options.vertices) {
    source_.release();
    if (vertices_.count == 0) vertices_ = {coordinates_.rows(), 0, std::move(parsed_.names), true};
  }

  /// A row for each vertex and a column for each axis.
  [[nodiscard]] const Matrix<double>& coordinates() const { return coordinates_; }
  /// The vertices that were given in the options, or else the file's own.
  [[nodiscard]] const VertexLabels& vertices() const { return vertices_; }
  /// What the reader assumed or left out, for a program to show as warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return source_.notes; }
  /// As `SignalFile::format`.
  [[nodiscard]] const std::string& format() const { return parsed_.format; }
  /// Where each axis came from: the name of its column, or else its position counted from 1.
  [[nodiscard]] const std::vector<std::string>& columns() const { return parsed_.columns; }

 private:
  detail::Source source_;
  detail::ParsedSignals parsed_;
  Matrix<double> coordinates_;
  VertexLabels vertices_;
};

/// The signals of a `SignalFile`, without its notes. Throws as `SignalFile` does.
template <class Scalar = double>
Matrix<Scalar> read_signals(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
  return SignalFile(path, options).signals<Scalar>();
}

/// The signal in a file. Throws as `SignalFile` does, and also if it has several and `options.column` picks none.
template <class Scalar = double>
Vector<Scalar> read_signal(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
  detail::Source source = detail::load(path);
  return detail::parse_signals(source, options, detail::Wanted::one_signal).array.matrix<Scalar>(source.name);
}

/// The coordinates of a `CoordinateFile`, without its notes. Throws as `CoordinateFile` does.
inline Matrix<double> read_coordinates(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
  return CoordinateFile(path, options).coordinates();
}

/// How to write signals.
struct SignalOutputOptions {
  SignalFormat format = SignalFormat::automatic;  ///< By default the extension decides.
  VertexLabels vertices{};                        ///< If given, they are the first column of a CSV file.
  std::vector<std::string> column_names{};        ///< One for each signal, for PLY or for CSV that has `vertices`.
  bool transposed = false;                        ///< A row for each signal. It has no effect on PLY.
  std::shared_ptr<const Mesh> mesh{};             ///< The positions and any faces, which PLY needs.
  bool allow_infinite = false;                    ///< Infinities are written, and are otherwise refused.
  bool always_named = false;                      ///< CSV has the `column_names` even without `vertices`.
  bool on_faces = false;                          ///< In PLY, the signals are properties of the faces of `mesh`.
};

/// The format in which `write_signals` writes to `path`: `format`, or for `automatic` that of the extension.
inline SignalFormat signal_format(const std::filesystem::path& path, SignalFormat format = SignalFormat::automatic) {
  if (format != SignalFormat::automatic) return format;
  const std::string extension = detail::lower_case(path.extension().string());
  if (extension == ".csv") return SignalFormat::csv;
  if (extension == ".npy") return SignalFormat::npy;
  return extension == ".ply" ? SignalFormat::ply : SignalFormat::text;
}

namespace detail {

template <class Scalar>
std::string signal_bytes(const Matrix<Scalar>& signals, const std::filesystem::path& path,
                         const SignalOutputOptions& options) {
  require_valid(options.vertices);
  require(signals.size() > 0, "there is no signal to write");
  require(options.vertices.count == 0 || options.vertices.count == signals.rows(), "the signal has length ",
          signals.rows(), ", but there are ", options.vertices.count, " vertices");
  require(options.column_names.empty() || std::ssize(options.column_names) == signals.cols(), "there are ",
          options.column_names.size(), " column names for ", signals.cols(), " signals");
  for (Index i = 0; i < signals.size() && !options.allow_infinite; ++i) {
    require(!is_infinite(signals(i)), "the signal has an infinite value at row ", i % signals.rows());
  }
  const SignalFormat format = signal_format(path, options.format);
  if (format == SignalFormat::npy) return npy_bytes(signals, options.transposed);
  if (format == SignalFormat::ply) {
    require(options.mesh != nullptr, "a PLY file needs the positions of the vertices: set mesh, or another format");
    if constexpr (is_complex<Scalar>) {
      fail("a PLY file cannot hold complex numbers; write .npy or .csv");
    } else {
      return ply_bytes(signals, *options.mesh, options.column_names, options.on_faces);
    }
  }
  const bool csv = format == SignalFormat::csv;
  if (options.transposed) return transposed_signal_text(signals, csv, options.vertices, options.column_names);
  const bool is_named = csv && (options.always_named || options.vertices.count > 0);
  return signal_text(signals, csv, options.vertices, is_named ? options.column_names : std::vector<std::string>());
}

}  // namespace detail

/// Writes a vector, or a matrix with a signal in each column, so that it reads back exactly. NaN is a missing value.
/// Throws `Error` if the options do not fit the signals, or if the file cannot be written.
template <class Derived>
requires detail::SupportedScalar<typename Derived::Scalar>
void write_signals(const std::filesystem::path& path, const Eigen::MatrixBase<Derived>& signals,
                   const SignalOutputOptions& options = {}) {
  write_file(path, detail::signal_bytes<typename Derived::Scalar>(signals, path, options));
}

}  // namespace mcsfb
