// Checks longitudes and latitudes, and notes columns that were taken for axes but seem to be something else.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "mcsfb/io/signal/signal_table.hpp"

namespace mcsfb::detail {

struct AxisRange {
  double least = 0;
  double most = 0;
  bool is_whole = true;
};

inline AxisRange range_of_axis(const DenseArray& points, Index axis) {
  AxisRange range{points(0, axis).real(), points(0, axis).real()};
  for (Index row = 0; row < points.rows; ++row) {
    const double value = points(row, axis).real();
    range = {std::min(range.least, value), std::max(range.most, value), range.is_whole && value == std::floor(value)};
  }
  return range;
}

/// Puts the longitude first, and checks that both are degrees.
inline void order_geographic_axes(const Source& source, ParsedSignals& parsed) {
  DenseArray& points = parsed.array;
  if (points.columns != 2) {
    source.fail("there are ", points.columns, " axes, but geographic (--geographic) needs a longitude and a latitude; ",
                "set axes (--axes LON,LAT)");
  }
  if (is_latitude(parsed.columns[0])) {
    std::swap(parsed.columns[0], parsed.columns[1]);
    for (Index row = 0; row < points.rows; ++row) {
      const std::complex<double> latitude = points(row, 0);
      points.values.set(row, points(row, 1));
      points.values.set(points.rows + row, latitude);
    }
  }
  for (const Index axis : {0, 1}) {
    const AxisRange range = range_of_axis(points, axis);
    const double farthest = -range.least > range.most ? range.least : range.most;
    if (std::abs(farthest) <= (axis == 0 ? 360 : 90)) continue;
    source.fail(farthest, " in column ", excerpt(parsed.columns[axis]), " is not a ",
                axis == 0 ? "longitude" : "latitude",
                " in degrees; to name the two columns, set axes (--axes LON,LAT)");
  }
}

/// Degrees pass for a plane unless they wrap around, or go where a degree of longitude is half a degree of latitude.
inline void warn_of_degrees(Source& source, const ParsedSignals& parsed) {
  constexpr double near_date_line = 170;
  constexpr double polar = 60;
  const Index first = is_latitude(parsed.columns[0]) ? 1 : 0;
  const AxisRange longitude = range_of_axis(parsed.array, first);
  const AxisRange latitude = range_of_axis(parsed.array, 1 - first);
  const double highest = std::max(-latitude.least, latitude.most);
  const bool is_distorted = is_longitude(parsed.columns[first])
                                ? longitude.most - longitude.least > 180 || highest > polar
                                : highest <= 90 && std::max(-longitude.least, longitude.most) <= 180 &&
                                      std::min(-longitude.least, longitude.most) > near_date_line;
  if (!is_distorted) return;
  source.note("the axes seem to be longitude and latitude, whose distances on a plane are wrong across the date line ",
              "and near the poles; to measure on the sphere, set geographic (--geographic)");
}

/// For columns that have no names: identifiers before the axes, or colours, normals and intensities after them.
inline void warn_of_extra_axes(Source& source, const ParsedSignals& parsed) {
  const DenseArray& points = parsed.array;
  const auto suggest = [&](std::string_view reason, Index from, Index to) {
    std::string axes;
    for (Index axis = from; axis < to; ++axis) axes += (axis > from ? "," : "") + parsed.columns[axis];
    source.note("all ", points.columns, " columns were taken for axes, but ", reason, "; to choose, set axes (--axes ",
                axes, ")");
  };
  const bool first_is_whole = range_of_axis(points, 0).is_whole;
  if (first_is_whole && !range_of_axis(points, 1).is_whole) {
    std::vector<double> first(points.rows);
    for (Index row = 0; row < points.rows; ++row) first[row] = points(row, 0).real();
    if (all_different(first)) {
      return suggest("the first seems to hold identifiers", 1, std::min<Index>(points.columns, 4));
    }
  }
  if (points.columns == 3) return;
  bool is_scan = source.has_extension(".xyz") || source.has_extension(".asc") || source.has_extension(".pts");
  for (Index axis = 3; axis < points.columns; ++axis) {
    is_scan = is_scan || (!first_is_whole && range_of_axis(points, axis).is_whole);
  }
  constexpr double rounding = 0.01;  // Of a unit normal's square, given to a few digits.
  bool has_normals = points.columns >= 6;
  for (Index row = 0; row < points.rows && has_normals; ++row) {
    has_normals =
        std::abs(std::norm(points(row, 3)) + std::norm(points(row, 4)) + std::norm(points(row, 5)) - 1) < rounding;
  }
  if (is_scan || has_normals) suggest("those after the third seem to be colours, normals or intensities", 0, 3);
}

inline void check_coordinates(Source& source, ParsedSignals& parsed, const SignalFileOptions& options) {
  if (options.geographic) return order_geographic_axes(source, parsed);
  // Beside a graph that is given, coordinates serve only to draw it.
  if (parsed.array.columns == 2 && options.vertices.count == 0) warn_of_degrees(source, parsed);
  if (parsed.array.columns > 2 && options.axes.empty() && parsed.column_names.empty())
    warn_of_extra_axes(source, parsed);
}

}  // namespace mcsfb::detail
