// From the bytes of a signal file, in any format, to an array with a row for each vertex.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/io/graph/formats.hpp"
#include "mcsfb/io/signal/coordinate_checks.hpp"

namespace mcsfb::detail {

inline void require_valid(const VertexLabels& labels) {
  require_in_range("the number of vertices", labels.count, 0, limits::vertices);
  require_in_range("the first vertex number", labels.first, 0, 1);
  require(labels.names.empty() || std::ssize(labels.names) == labels.count, "there are ", labels.names.size(),
          " names for ", labels.count, " vertices");
}

/// Turns the values that stand for a missing one into NaN, and refuses what is not allowed.
inline void mark_missing_values(const Source& source, DenseArray& array, const SignalFileOptions& options) {
  std::vector<double> sentinels = options.missing;
  for (double& sentinel : sentinels) {
    const bool fits_float = std::abs(sentinel) <= static_cast<double>(std::numeric_limits<float>::max());
    if (array.is_single_precision && fits_float) sentinel = static_cast<double>(static_cast<float>(sentinel));
  }
  for (Index i = 0; i < array.rows * array.columns; ++i) {
    const std::complex<double> value = array.values[i];
    if (is_nan(value) && allows_missing(options)) continue;
    if (!is_nan(value) && value.imag() == 0 && std::ranges::count(sentinels, value.real()) > 0) {
      array.values.set(i, std::nan(""));
    } else if (is_nan(value) || (is_infinite(value) && !options.allow_infinite)) {
      source.fail("the value at [", i % array.rows, ", ", i / array.rows, "] is ",
                  is_nan(value) ? "missing (NaN)" : "infinite");
    }
  }
}

/// A customary mark for no reading, if it is among the values, and there are others, of which none is even half as low.
template <class Numbers>
std::optional<double> find_sentinel(const Numbers& values) {
  double lowest = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!is_nan(values[i])) lowest = std::min(lowest, std::real(values[i]));
  }
  if (std::ranges::count(std::array{-999.0, -9999.0, -99999.0, -32768.0}, lowest) == 0) return std::nullopt;
  bool has_others = false;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] == lowest) continue;
    if (!is_nan(values[i]) && std::real(values[i]) <= lowest / 2) return std::nullopt;
    has_others = true;
  }
  return has_others ? std::optional(lowest) : std::nullopt;
}

inline void warn_of_unnamed_values(Source& source, const VertexLabels& vertices) {
  if (vertices.names.empty() || vertices.in_file_order) return;
  source.note("the values have no names, and were given to the vertices in the sorted order of theirs");
}

/// Refuses the integer that `source` had to round, or notes it.
inline void report_rounded_integer(Source& source, const SignalFileOptions& options) {
  const std::string cause = "a double cannot hold the integer " + source.rounded_integer;
  if (options.verbatim) source.fail(cause, "; subtract an offset, or convert the values to floating point");
  source.note(cause, ", which was rounded");
}

/// A file may have a row for each signal, which shows in the number of vertices, or in its having only one row. A
/// square one has a row for each vertex, unless `vertex_axis` says otherwise.
inline void transpose_if_needed(Source& source, ParsedSignals& parsed, const SignalFileOptions& options,
                                Wanted wanted) {
  const DenseArray& array = parsed.array;
  const Index vertices = options.vertices.count;
  const bool is_square = vertices > 1 && array.rows == vertices && array.columns == vertices;
  if (parsed.is_transposed) return;
  if (is_square && !options.vertex_axis && parsed.column_names.empty() && wanted != Wanted::coordinates) {
    source.note("both axes have length ", vertices, ", and the first was taken for the vertices; to settle it, set ",
                "vertex_axis (--vertex-axis 1 or 2)");
  }
  const bool is_needed = options.vertex_axis ? options.vertex_axis == 1
                         : vertices > 0      ? array.rows != vertices && array.columns == vertices
                                             : array.rows == 1 && array.columns > 1 && wanted != Wanted::coordinates;
  if (!is_needed) return;
  parsed = {.array = transposed(array), .is_transposed = true};
  name_columns(parsed, pick_places({}, {}, parsed.array.columns, {}), {});
}

inline ParsedSignals signals_of_array(Source& source, DenseArray array, const SignalFileOptions& options,
                                      Wanted wanted) {
  ParsedSignals parsed{.array = std::move(array)};
  transpose_if_needed(source, parsed, options, wanted);
  const std::vector<std::string> asked = asked_columns(options, wanted);
  const std::vector<Index> places = pick_places(source, asked, parsed.array.columns, {});
  parsed.columns.clear();
  name_columns(parsed, places, {});
  if (asked.empty()) return parsed;
  parsed.array = tabulate(parsed.array.rows, std::ssize(places), parsed.array.is_single_precision,
                          [&](Index row, Index k) { return parsed.array(row, places[k]); });
  return parsed;
}

inline bool is_geometry_property(std::string_view name) {
  return is_one_of(lower_case(name), {"x", "y", "z", "nx", "ny", "nz", "flags", "texture_u", "texture_v"});
}

inline bool is_colour_property(std::string_view name) {
  return is_one_of(lower_case(name), {"red", "green", "blue", "alpha"});
}

/// `s` and `t` are texture coordinates if both lie between 0 and 1. Otherwise they may be salinity and temperature.
inline bool has_texture_coordinates(Source& source, const Properties& properties) {
  bool are_shares = true;
  for (const std::string_view name : {"s", "t"}) {
    const Index place = std::ranges::find(properties.names, name) - properties.names.begin();
    if (place == std::ssize(properties.names)) return false;
    for (Index row = 0; row < properties.rows(); ++row) are_shares &= std::abs(properties(row, place) - 0.5) <= 0.5;
  }
  if (!are_shares) source.note("'s' and 't' were taken for signals; if they place a texture, set column (--column)");
  return are_shares;
}

/// The properties other than geometry and colours; or if there are none, the colours.
inline std::vector<Index> signal_properties(Source& source, const Properties& properties) {
  const std::vector<std::string>& names = properties.names;
  const bool has_texture = has_texture_coordinates(source, properties);
  std::vector<Index> places;
  for (const bool colours : {false, true}) {
    for (Index place = 0; place < std::ssize(names); ++place) {
      if (is_geometry_property(names[place]) || (has_texture && is_one_of(names[place], {"s", "t"}))) continue;
      if (is_colour_property(names[place]) == colours) places.push_back(place);
    }
    if (!places.empty()) return places;
  }
  source.fail("the mesh has no values, only ", listed(names), "; to pick one of these, set column (--column)");
}

inline ParsedSignals signals_of_mesh(Source& source, const ParsedMesh& mesh, const SignalFileOptions& options,
                                     Wanted wanted) {
  const Properties& properties = options.on_faces ? mesh.of_faces : mesh.of_vertices;
  if (properties.rows() == 0) source.fail("the faces have no values, but on_faces (--on faces) is set");
  if (!options.on_faces && !mesh.of_faces.names.empty()) {
    source.error_suffix += ". Note: for the faces' " + listed(mesh.of_faces.names) + ", set on_faces (--on faces)";
  }
  const std::vector<std::string> asked = asked_columns(options, wanted);
  const std::vector<Index> places = !asked.empty()
                                        ? pick_places(source, asked, std::ssize(properties.names), properties.names)
                                    : wanted == Wanted::coordinates ? position_columns(source, properties)
                                                                    : signal_properties(source, properties);
  const bool is_single_precision =
      mesh.is_binary && std::ranges::all_of(places, [&](Index place) { return properties.is_float[place]; });
  const auto value = [&](Index row, Index k) { return properties(row, places[k]); };
  ParsedSignals parsed{.array = tabulate(properties.rows(), std::ssize(places), is_single_precision, value)};
  name_columns(parsed, places, properties.names);
  return parsed;
}

/// VTK and PCD are refused. But one that holds only a line of text for each of its points is also a table below some
/// headings, and stored files may depend on that reading.
inline std::optional<ParsedSignals> read_as_point_table(Source& source, const SignalFileOptions& options,
                                                        Wanted wanted) {
  const Index points = stated_points(source);
  if (points <= 0) return std::nullopt;
  try {
    decode_text(source, options.text.encoding);
    ParsedSignals parsed = read_signal_table(source, options, wanted);
    if (parsed.array.rows != points) return std::nullopt;
    source.notes.clear();
    source.note("this VTK or PCD file was read as a plain table, without regard to its header; to pick columns, set ",
                wanted == Wanted::coordinates ? "axes (--axes 1,2,3)" : "column (--column)");
    return parsed;
  } catch (const Error&) {
    return std::nullopt;
  }
}

inline ParsedSignals read_any_signal_format(Source& source, const SignalFileOptions& options, Wanted wanted) {
  if (std::optional<ParsedSignals> table = read_as_point_table(source, options, wanted)) return std::move(*table);
  const FileFormat* const format = identify(source, options.text);
  ParsedSignals parsed;
  if (format == nullptr) {
    parsed = read_signal_table(source, options, wanted);
    if (!parsed.by_vertex) transpose_if_needed(source, parsed, options, wanted);
  } else if (format->read_mesh != nullptr) {
    parsed = signals_of_mesh(source, format->read_mesh(source, options.text), options, wanted);
  } else {
    parsed = signals_of_array(source, format->read_array(source, options), options, wanted);
  }
  if (format != nullptr) parsed.format = format->name;
  return parsed;
}

inline ParsedSignals parse_signals(Source& source, const SignalFileOptions& options, Wanted wanted) {
  require_valid(options.vertices);
  require(options.vertex_axis.value_or(0) == 0 || options.vertex_axis == 1, source.name,
          ": vertex_axis (--vertex-axis) must be the first or the second axis of these signals");
  ParsedSignals parsed = read_any_signal_format(source, options, wanted);
  if (options.vertex_axis && parsed.is_transposed != (options.vertex_axis == 1)) {
    source.fail("the file has a ", parsed.is_transposed ? "column" : "row",
                " for each vertex, against vertex_axis (--vertex-axis)");
  }
  // The rounded integer may have been in a column that was not picked.
  const auto is_large = [](double value) { return std::abs(value) >= exact_integer_limit; };
  if (!source.rounded_integer.empty() && std::ranges::any_of(parsed.array.values.reals(), is_large))
    report_rounded_integer(source, options);
  DenseArray& array = parsed.array;
  mark_missing_values(source, array, options);
  const Index count = options.vertices.count;
  if (std::ssize(parsed.names) != array.rows) parsed.names.clear();
  if (count > 0 && array.rows != count) {
    source.fail("the signal has length ", array.rows == 1 && !options.vertex_axis ? array.columns : array.rows,
                ", but the graph has ", count, " vertices");
  }
  if (wanted == Wanted::one_signal && array.columns > 1) {
    source.fail("the file holds ", array.columns, " signals; to pick one, set column (--column)");
  }
  if (wanted == Wanted::coordinates) {
    check_coordinates(source, parsed, options);
  } else if (const auto mark = options.verbatim ? std::nullopt : find_sentinel(array.values)) {
    source.note("some values are ", *mark, ", far below the rest; if that means no reading, set missing (--missing ",
                *mark, ")");
  }
  if (!parsed.by_vertex) warn_of_unnamed_values(source, options.vertices);
  return parsed;
}

}  // namespace mcsfb::detail
