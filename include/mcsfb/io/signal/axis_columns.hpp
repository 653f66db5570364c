// Which columns of a table of points are its axes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/grid.hpp"

namespace mcsfb::detail {

inline bool is_longitude(std::string_view name) {
  return is_one_of(keyword(name), {"lon", "long", "lng", "longitude"});
}

inline bool is_latitude(std::string_view name) {
  return is_one_of(keyword(name), {"lat", "latitude"});
}

/// Those of `columns` that a header calls x, y and z, or else longitude and latitude, in that order. None, unless there
/// are at least two. `geographic` tries longitude and latitude first.
inline std::vector<std::size_t> named_axes(const Table& table, const std::vector<std::size_t>& columns,
                                           bool geographic = false) {
  std::vector<std::size_t> axes;
  const auto take = [&](const auto& is_axis) {
    for (const std::size_t column : columns) {
      if (table.is_headed(column, is_axis)) axes.push_back(column);
    }
  };
  for (const bool on_sphere : {geographic, !geographic}) {
    if (on_sphere) {
      take(is_longitude);
      take(is_latitude);
    } else {
      for (const std::string_view axis : {"x", "y", "z"}) {
        take([&](std::string_view name) { return keyword(name) == axis; });
      }
    }
    if (axes.size() >= 2) break;
    axes.clear();
  }
  return axes;
}

/// Whether the first of `columns`, which are all numbers, tells the points apart and is no axis.
inline bool first_identifies_points(const Source& source, const Grid& grid, const std::vector<std::size_t>& columns,
                                    const VertexLabels& labels) {
  const Table& table = grid.table();
  const Cells keys = grid.keys(columns[0]);
  if (const auto axes = named_axes(table, columns); !axes.empty()) {
    return std::ranges::count(axes, columns[0]) == 0 && are_identifiers(keys);
  }
  if (table.is_headed(columns[0], {"x", "signal1"}) || !look_like_vertices(keys, labels)) return false;
  if (!table.headers().empty() || columns.size() > 3) return true;
  constexpr Index fewest_rows = 10;  // Fewer can count up by chance.
  if (columns.size() == 3 && grid.rows() >= fewest_rows) {
    source.fail_at(grid.line(0), "the first column may number the points or be an axis; set vertex_column ",
                   "(--vertex-column or --no-vertex-column)");
  }
  return false;
}

/// Beside named axes, other columns are measurements. Without such names, all columns are axes.
inline void keep_axes(Source& source, const Table& table, std::vector<std::size_t>& columns, bool geographic) {
  const std::vector<std::size_t> axes = named_axes(table, columns, geographic);
  if (axes.empty()) {
    if (table.headers().empty() || columns.size() <= 2) return;
    return source.note("no columns are named x and y, so all ", columns.size(), " from ", table.column_name(columns[0]),
                       " to ", table.column_name(columns.back()), " were taken for axes; to choose, set axes (--axes)");
  }
  for (const std::size_t column : columns) {
    if (std::ranges::count(axes, column) == 0)
      source.note("column ", table.column_name(column), " is not an axis and was ignored");
  }
  columns = axes;
}

}  // namespace mcsfb::detail
