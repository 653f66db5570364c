// Checks longitudes and latitudes, and notes columns that were taken for axes but seem to be something else.
#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include "mcsfb/io/signal/signal_table.hpp"

namespace mcsfb::detail {

/// Puts the longitude first, and checks that both are degrees.
inline void order_geographic_axes(const Source& source, Matrix<double>& points, std::vector<std::string>& names) {
  if (points.cols() != 2) {
    source.fail("there are ", points.cols(), " axes, but geographic (--geographic) needs a longitude and a latitude; ",
                "set axes (--axes LON,LAT)");
  }
  if (is_latitude(names[0])) {
    std::swap(names[0], names[1]);
    points.col(0).swap(points.col(1));
  }
  for (const Index axis : {0, 1}) {
    Index row = 0;
    if (points.col(axis).cwiseAbs().maxCoeff<Eigen::PropagateNumbers>(&row) <= (axis == 0 ? 360 : 90)) continue;
    source.fail(points(row, axis), " in column ", excerpt(names[axis]), " is not a ",
                axis == 0 ? "longitude" : "latitude",
                " in degrees; to name the two columns, set axes (--axes LON,LAT)");
  }
}

/// Degrees pass for a plane unless they wrap around, or go where a degree of longitude is half a degree of latitude.
inline void warn_of_degrees(Source& source, const Matrix<double>& points, const std::vector<std::string>& names) {
  constexpr double near_date_line = 170;
  constexpr double polar = 60;
  const Index first = is_latitude(names[0]) ? 1 : 0;
  const double west = points.col(first).minCoeff();
  const double east = points.col(first).maxCoeff();
  const double highest = points.col(1 - first).cwiseAbs().maxCoeff();
  const bool is_distorted = is_longitude(names[first]) ? east - west > 180 || highest > polar
                                                       : highest <= 90 && std::max(-west, east) <= 180 &&
                                                             std::min(-west, east) > near_date_line;
  if (!is_distorted) return;
  source.note("the axes seem to be longitude and latitude, whose distances on a plane are wrong across the date line ",
              "and near the poles; to measure on the sphere, set geographic (--geographic)");
}

/// For columns that have no names: identifiers before the axes, or colours, normals and intensities after them.
inline void warn_of_extra_axes(Source& source, const Matrix<double>& points, const std::vector<std::string>& names) {
  const auto suggest = [&](std::string_view reason, Index from, Index to) {
    std::string axes;
    for (Index axis = from; axis < to; ++axis) axes += (axis > from ? "," : "") + names[axis];
    source.note("all ", points.cols(), " columns were taken for axes, but ", reason, "; to choose, set axes (--axes ",
                axes, ")");
  };
  const auto is_whole = [&](Index axis) { return points.col(axis) == points.col(axis).array().floor().matrix(); };
  const Index rows = points.rows();
  if (is_whole(0) && !is_whole(1) && count_distinct(std::vector(points.data(), points.data() + rows)) == rows) {
    return suggest("the first seems to hold identifiers", 1, std::min<Index>(points.cols(), 4));
  }
  if (points.cols() == 3) return;
  bool is_scan = source.has_extension(".xyz") || source.has_extension(".asc") || source.has_extension(".pts");
  for (Index axis = 3; axis < points.cols(); ++axis) is_scan = is_scan || (is_whole(axis) && !is_whole(0));
  constexpr double rounding = 0.01;  // Of a unit normal's square, given to a few digits.
  if (is_scan ||
      (points.cols() >= 6 && ((points.middleCols(3, 3).rowwise().squaredNorm().array() - 1).abs() < rounding).all())) {
    suggest("those after the third seem to be colours, normals or intensities", 0, 3);
  }
}

inline void check_coordinates(Source& source, ParsedSignals& parsed, const SignalFileOptions& options) {
  Matrix<double> points = parsed.array.matrix<double>(source.name);
  if (options.geographic) {
    order_geographic_axes(source, points, parsed.columns);
    return parsed.array.values.assign_reals(points.data(), points.size());
  }
  // Beside a graph that is given, coordinates serve only to draw it.
  if (points.cols() == 2 && options.vertices.count == 0) warn_of_degrees(source, points, parsed.columns);
  if (points.cols() > 2 && options.axes.empty() && parsed.column_names.empty())
    warn_of_extra_axes(source, points, parsed.columns);
}

}  // namespace mcsfb::detail
