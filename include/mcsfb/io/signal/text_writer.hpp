// Signals as text or CSV that reads back exactly.
#pragma once

#include <string>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/csv_names.hpp"
#include "mcsfb/io/text/numbers.hpp"

namespace mcsfb::detail {

/// Excel takes a file for UTF-8 only if it has a byte-order mark.
inline std::string marked_for_excel(std::string text) {
  if (!is_ascii(text)) text.insert(0, "\xEF\xBB\xBF");
  return text;
}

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

/// `count` values that lie `stride` apart, and the end of the line.
template <class Scalar>
void append_row(std::string& text, const Scalar* values, Index count, Index stride, bool csv) {
  for (Index i = 0; i < count; ++i) {
    if (is_nan(values[i * stride])) {
      text += "nan";
    } else {
      append_number(text, values[i * stride]);
    }
    text += csv ? ',' : ' ';
  }
  text.back() = '\n';
}

/// A row for each vertex.
template <class Scalar>
std::string signal_text(const Matrix<Scalar>& signals, bool csv, const VertexLabels& vertices,
                        const std::vector<std::string>& names) {
  const bool has_vertices = csv && vertices.count > 0;
  std::string text = signal_header(signals.cols(), csv, has_vertices, names);
  for (Index row = 0; row < signals.rows(); ++row) {
    if (has_vertices) text += (vertices.names.empty() ? vertices.label(row) : csv_cell(vertices.names[row])) + ',';
    append_row(text, signals.data() + row, signals.cols(), signals.rows(), csv);
  }
  return marked_for_excel(std::move(text));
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
  for (Index column = 0; column < signals.cols(); ++column) {
    if (has_times) text += time_table_cell(names[column]) + ',';
    append_row(text, signals.data() + column * signals.rows(), signals.rows(), 1, csv);
  }
  return marked_for_excel(std::move(text));
}

}  // namespace mcsfb::detail
