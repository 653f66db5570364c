// Signals and coordinates in text, CSV, Matrix Market and NumPy files. docs/files.md has the rules.
#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <vector>

#include "mcsfb/io/output.hpp"
#include "mcsfb/io/signal/signal_parser.hpp"

namespace mcsfb {

/// A file of signals that has been read and checked. The path `-` is standard input.
class SignalFile {
 public:
  explicit SignalFile(const std::filesystem::path& path, const SignalFileOptions& options = {})
      : source_(detail::load(path)), parsed_(detail::parse_signals(source_, options, detail::Wanted::signals)) {
    std::string().swap(source_.bytes);
  }

  /// Whether any value has an imaginary part.
  [[nodiscard]] bool is_complex() const { return parsed_.array.values.is_complex(); }
  /// What the reader assumed or left out, for a program to show as warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return source_.notes; }

  /// One for each signal, or none if the file has no header row.
  [[nodiscard]] const std::vector<std::string>& column_names() const { return parsed_.column_names; }

  /// A row for each vertex and a column for each signal.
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
  explicit CoordinateFile(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
    detail::Source source = detail::load(path);
    detail::ParsedSignals parsed = detail::parse_signals(source, options, detail::Wanted::coordinates);
    coordinates_ = parsed.array.matrix<double>(source.name);
    vertices_ = options.vertices;
    if (vertices_.count == 0) vertices_ = {.count = coordinates_.rows(), .names = std::move(parsed.names)};
    notes_ = std::move(source.notes);
  }

  /// A row for each vertex and a column for each axis.
  [[nodiscard]] const Matrix<double>& coordinates() const { return coordinates_; }
  [[nodiscard]] const VertexLabels& vertices() const { return vertices_; }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  Matrix<double> coordinates_;
  VertexLabels vertices_;
  std::vector<std::string> notes_;
};

template <class Scalar = double>
Matrix<Scalar> read_signals(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
  return SignalFile(path, options).signals<Scalar>();
}

/// Refuses a file with several signals, unless `options.column` picks one.
template <class Scalar = double>
Vector<Scalar> read_signal(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
  detail::Source source = detail::load(path);
  return detail::parse_signals(source, options, detail::Wanted::one_signal).array.matrix<Scalar>(source.name);
}

inline Matrix<double> read_coordinates(const std::filesystem::path& path, const SignalFileOptions& options = {}) {
  return CoordinateFile(path, options).coordinates();
}

/// `automatic` goes by the extension: `.csv`, `.npy`, and text for any other.
enum class SignalFormat { automatic, text, csv, npy };

struct SignalOutputOptions {
  SignalFormat format = SignalFormat::automatic;
  VertexLabels vertices{};                  ///< If given, they are the first column of a CSV file.
  std::vector<std::string> column_names{};  ///< One for each signal, for a CSV file that has `vertices`.
};

namespace detail {

/// The names tell a reader that a first column which counts up is a signal, and not the vertices.
inline std::string signal_header(Index signals, bool csv, const SignalOutputOptions& options) {
  if (!csv && signals == 1) return {};
  const bool has_vertices = csv && options.vertices.count > 0;
  std::string header = has_vertices ? "vertex," : csv ? "" : "# ";
  for (Index column = 0; column < signals; ++column) {
    // A name such as NaN would pass for data.
    if (has_vertices && !options.column_names.empty() && !is_missing(options.column_names[column])) {
      header += csv_cell(options.column_names[column]);
    } else {
      header += signals == 1 ? "value" : "signal_" + std::to_string(column + 1);
    }
    header += csv ? ',' : ' ';
  }
  header.back() = '\n';
  // Excel takes a file for UTF-8 only if it has a byte-order mark.
  const bool needs_mark = csv && !(is_ascii(header) && std::ranges::all_of(options.vertices.names, is_ascii));
  return needs_mark ? "\xEF\xBB\xBF" + header : header;
}

template <class Scalar>
std::string signal_text(const Matrix<Scalar>& signals, bool csv, const SignalOutputOptions& options) {
  const VertexLabels& vertices = options.vertices;
  std::string text = signal_header(signals.cols(), csv, options);
  for (Index row = 0; row < signals.rows(); ++row) {
    if (csv && vertices.count > 0) {
      text += (vertices.names.empty() ? vertices.label(row) : csv_cell(vertices.names[row])) + ',';
    }
    for (Index column = 0; column < signals.cols(); ++column) {
      if (is_finite(signals(row, column))) {
        append_number(text, signals(row, column));
      } else {
        text += "nan";
      }
      text += csv ? ',' : ' ';
    }
    text.back() = '\n';
  }
  return text;
}

template <class Scalar>
std::string signal_bytes(const Matrix<Scalar>& signals, std::string_view extension,
                         const SignalOutputOptions& options) {
  require_valid(options.vertices);
  require(signals.size() > 0, "there is no signal to write");
  require(options.vertices.count == 0 || options.vertices.count == signals.rows(), "the signal has length ",
          signals.rows(), ", but there are ", options.vertices.count, " vertices");
  require(options.column_names.empty() || std::ssize(options.column_names) == signals.cols(), "there are ",
          options.column_names.size(), " column names for ", signals.cols(), " signals");
  for (Index i = 0; i < signals.size(); ++i) {
    require(!std::isinf(std::real(signals(i))) && !std::isinf(std::imag(signals(i))),
            "the signal has an infinite value at row ", i % signals.rows());
  }
  const auto is_format = [&](SignalFormat format, std::string_view its_extension) {
    return options.format == format ||
           (options.format == SignalFormat::automatic && lower_case(extension) == its_extension);
  };
  if (is_format(SignalFormat::npy, ".npy")) return npy_bytes(signals);
  return signal_text(signals, is_format(SignalFormat::csv, ".csv"), options);
}

}  // namespace detail

/// Writes a vector, or a matrix with a signal in each column, so that it reads back exactly. NaN is a missing value.
template <class Derived>
requires detail::SupportedScalar<typename Derived::Scalar>
void write_signals(const std::filesystem::path& path, const Eigen::MatrixBase<Derived>& signals,
                   const SignalOutputOptions& options = {}) {
  write_file(path, detail::signal_bytes<typename Derived::Scalar>(signals, path.extension().string(), options));
}

}  // namespace mcsfb
