// Signals as text or CSV that reads back exactly.
#pragma once

#include <string>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/csv_names.hpp"
#include "mcsfb/io/text/numbers.hpp"

namespace mcsfb::detail {

/// The names tell a reader that a first column which counts up is a signal, and not the vertices.
inline std::string signal_header(Index signals, bool csv, bool has_vertices, const std::vector<std::string>& names) {
  if (!csv && signals == 1) return {};
  std::string header = has_vertices ? "vertex," : csv ? "" : "# ";
  for (Index column = 0; column < signals; ++column) {
    // A name such as NaN would pass for data.
    if (!names.empty() && !is_missing(names[column])) {
      header += csv_cell(names[column]);
    } else {
      header += signals == 1 ? "value" : "signal_" + std::to_string(column + 1);
    }
    header += csv ? ',' : ' ';
  }
  header.back() = '\n';
  return header;
}

/// The `text` of the header, and below it each row of `values` after its `label(row)`.
template <class Derived, class Label>
std::string table_text(std::string text, const Eigen::MatrixBase<Derived>& values, bool csv, const Label& label) {
  for (Index row = 0; row < values.rows(); ++row) {
    text += label(row);
    for (const auto value : values.row(row)) {
      if (is_nan(value)) {
        text += "nan";
      } else {
        append_number(text, value);
      }
      text += csv ? ',' : ' ';
    }
    text.back() = '\n';
  }
  if (!is_ascii(text)) text.insert(0, "\xEF\xBB\xBF");  // Excel takes a file for UTF-8 only if it has this mark.
  return text;
}

/// A row for each vertex.
template <class Scalar>
std::string signal_text(const Matrix<Scalar>& signals, bool csv, const VertexLabels& vertices,
                        const std::vector<std::string>& names) {
  const bool has_vertices = csv && vertices.count > 0;
  return table_text(signal_header(signals.cols(), csv, has_vertices, names), signals, csv, [&](Index row) {
    return has_vertices ? (vertices.names.empty() ? vertices.label(row) : csv_cell(vertices.names[row])) + ',' : "";
  });
}

/// Identifiers and times made of digits stay as they came, for the program that wrote them.
inline std::string time_table_cell(const std::string& label) {
  const bool is_plain =
      !label.empty() && is_digit(label[0]) && label.find_first_not_of("0123456789-+:./ TZ") == std::string::npos;
  return is_plain ? label : csv_cell(label);
}

/// A row for each signal. CSV has a header of vertices if these or the signals have names.
template <class Scalar>
std::string transposed_signal_text(const Matrix<Scalar>& signals, bool csv, const VertexLabels& vertices,
                                   const std::vector<std::string>& names) {
  const bool has_times = csv && !names.empty();
  std::string text = has_times ? "time," : "";
  if (has_times || (csv && !vertices.names.empty())) {
    for (Index vertex = 0; vertex < signals.rows(); ++vertex) text += time_table_cell(vertices.label(vertex)) + ',';
    text.back() = '\n';
  }
  return table_text(std::move(text), signals.transpose(), csv,
                    [&](Index column) { return has_times ? time_table_cell(names[column]) + ',' : ""; });
}

}  // namespace mcsfb::detail
