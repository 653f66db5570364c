// From the bytes of a signal file, in any format, to an array with a row for each vertex.
#pragma once

#include <cmath>
#include <complex>
#include <string>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/io/graph/matrix_market.hpp"
#include "mcsfb/io/signal/npy.hpp"
#include "mcsfb/io/signal/signal_table.hpp"

namespace mcsfb::detail {

inline void require_valid(const VertexLabels& labels) {
  require_in_range("the number of vertices", labels.count, 0, limits::vertices);
  require_in_range("the first vertex number", labels.first, 0, 1);
  require(labels.names.empty() || std::ssize(labels.names) == labels.count, "there are ", labels.names.size(),
          " names for ", labels.count, " vertices");
}

inline void refuse_nan(const Source& source, const DenseArray& array, bool allow_missing) {
  for (Index i = 0; i < array.rows * array.columns; ++i) {
    const std::complex<double> value = array.values[i];
    const bool infinite = std::isinf(value.real()) || std::isinf(value.imag());
    if (infinite || (!allow_missing && !is_finite(value))) {
      source.fail("the value at [", i % array.rows, ", ", i / array.rows, "] is ",
                  infinite ? "infinite" : "missing (NaN)");
    }
  }
}

/// A file may have a row for each signal, which shows in the number of vertices, or in its having only one row.
inline void turn_upright(DenseArray& array, Index vertices, Wanted wanted) {
  const bool lies_flat = vertices > 0 ? array.rows != vertices && array.columns == vertices
                                      : array.rows == 1 && wanted != Wanted::coordinates;
  if (lies_flat) array = transposed(array);
}

inline DenseArray pick_array_column(const Source& source, const DenseArray& array, const std::string& column) {
  Index position = 0;
  if (!parse_plain(column, position) || position < 1 || position > array.columns) {
    source.fail("there is no column ", excerpt(column), "; the columns are numbered 1 to ", array.columns);
  }
  DenseArray picked{array.rows, 1};
  for (Index row = 0; row < array.rows; ++row) picked.values.push_back(array(row, position - 1));
  return picked;
}

inline ParsedSignals read_any_signal_format(Source& source, const SignalFileOptions& options, Wanted wanted) {
  DenseArray array;
  if (source.bytes.starts_with(npy_magic)) {
    array = read_npy(source);
  } else {
    decode_text(source, options.text.encoding);
    const MarketHeader banner = find_banner(source);
    if (banner.line == 0) return read_signal_table(source, options, wanted);
    array = read_market_array(source, MarketReader(source, banner, options.text), options.allow_missing);
  }
  turn_upright(array, options.vertices.count, wanted);
  if (!options.column.empty()) array = pick_array_column(source, array, options.column);
  refuse_nan(source, array, options.allow_missing);
  return {.array = std::move(array)};
}

inline ParsedSignals parse_signals(Source& source, const SignalFileOptions& options, Wanted wanted) {
  require_valid(options.vertices);
  ParsedSignals parsed = read_any_signal_format(source, options, wanted);
  DenseArray& array = parsed.array;
  const Index count = options.vertices.count;
  if (!parsed.by_vertex) turn_upright(array, count, wanted);
  if (std::ssize(parsed.names) != array.rows) parsed.names.clear();
  if (std::ssize(parsed.column_names) != array.columns) parsed.column_names.clear();
  if (count > 0 && array.rows != count) {
    source.fail("the signal has length ", array.rows == 1 ? array.columns : array.rows, ", but the graph has ", count,
                " vertices");
  }
  if (wanted == Wanted::one_signal && array.columns > 1) {
    source.fail("the file holds ", array.columns, " signals; to pick one, set column (--column)");
  }
  if (!parsed.by_vertex && !options.vertices.names.empty()) {
    source.note("the values have no names, and were given to the vertices in the sorted order of theirs");
  }
  return parsed;
}

}  // namespace mcsfb::detail
