// Which columns of a table of points are its axes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "mcsfb/io/signal/grid.hpp"

namespace mcsfb::detail {

/// Those of `columns` that a header calls x, y and z, or else longitude and latitude, in that order. None, unless there
/// are at least two.
inline std::vector<std::size_t> named_axes(const Table& table, const std::vector<std::size_t>& columns) {
  std::vector<std::size_t> axes;
  const auto take = [&](std::initializer_list<std::string_view> names) {
    for (const std::size_t column : columns) {
      if (table.is_headed(column, names)) axes.push_back(column);
    }
  };
  for (const std::string_view name : {"x", "y", "z"}) take({name});
  if (axes.size() >= 2) return axes;
  axes.clear();
  take({"lon", "long", "lng", "longitude"});
  take({"lat", "latitude"});
  if (axes.size() < 2) axes.clear();
  return axes;
}

/// Whether the first of `columns`, which are all numbers, tells the points apart and is no axis.
inline bool first_identifies_points(const Source& source, const Grid& grid, const std::vector<std::size_t>& columns,
                                    const VertexLabels& labels) {
  const Table& table = grid.table();
  const std::vector<VertexKey> keys = grid.keys(columns[0]);
  if (const auto axes = named_axes(table, columns); !axes.empty()) {
    if (std::ranges::count(axes, columns[0]) > 0) return false;
    std::vector<Index> numbers(keys.size());
    std::ranges::transform(keys, numbers.begin(), parse_count, &VertexKey::cell);
    std::ranges::sort(numbers);
    return numbers[0] >= 0 && std::ranges::adjacent_find(numbers) == numbers.end();
  }
  if (table.is_headed(columns[0], {"x", "signal1"}) || !look_like_vertices(keys, labels)) return false;
  if (!table.headers().empty() || columns.size() > 3) return true;
  // A few whole numbers can count up by chance.
  if (columns.size() == 3 && grid.rows() >= 10) {
    source.fail_at(grid.line(0), "the first column may number the points or be an axis; set vertex_column ",
                   "(--vertex-column or --no-vertex-column)");
  }
  return false;
}

/// Beside named axes, other columns are measurements. Without such names, all columns are axes.
inline void keep_axes(Source& source, const Table& table, std::vector<std::size_t>& columns) {
  const std::vector<std::size_t> axes = named_axes(table, columns);
  if (axes.empty()) {
    if (table.headers().empty() || columns.size() <= 2) return;
    return source.note("no columns are named x and y, so all ", columns.size(), " from ", table.column_name(columns[0]),
                       " to ", table.column_name(columns.back()), " were taken for axes");
  }
  for (const std::size_t column : columns) {
    if (std::ranges::count(axes, column) == 0)
      source.note("column ", table.column_name(column), " is not an axis and was ignored");
  }
  columns = axes;
}

}  // namespace mcsfb::detail
