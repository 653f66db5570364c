// Reads a table of corners, in either order of its axes, from 0 or from 1, and padded in any of the usual ways.
#include <algorithm>
#include <cmath>
#include <iomanip>

#include "conventions.hpp"
#include "mcsfb/core/finite.hpp"

namespace mcsfb::netcdf {
namespace {

std::vector<CellBlock> blocks_of(const Connectivity& connectivity) {
  std::vector<CellBlock> blocks(1);
  blocks[0] = {connectivity.type, connectivity.read()};
  return blocks;
}

}  // namespace

Matrix<Index> Connectivity::read() const {
  const std::vector<double> values = table->read_numbers();
  const std::vector<double> fills = table->fill_values();
  const std::vector<double> counts = corner_counts != nullptr ? corner_counts->read_numbers() : std::vector<double>{};
  const auto node_count = static_cast<double>(nodes != nullptr ? nodes->length : limits::vertices);
  Matrix<Index> corners(table->dimensions[cell_axis].length, table->dimensions[1 - cell_axis].length);
  corners.setConstant(-1);
  if (corner_counts != nullptr) {
    require(std::ssize(counts) == corners.rows(), corner_counts->where(), " does not have one count for each cell");
  }

  // The default is 0, but a table that has the corner N and no corner 0 can only count from 1.
  const auto has = [&](double value) {
    return std::ranges::count(values, value) > 0 && std::ranges::count(fills, value) == 0;
  };
  const int first = start_index >= 0 ? start_index : static_cast<int>(has(node_count) && !has(0));

  for (Index cell = 0; cell < corners.rows(); ++cell) {
    for (Index k = 0; k < corners.cols(); ++k) {
      const double value = values[cell_axis == 0 ? cell * corners.cols() + k : k * corners.rows() + cell];
      const bool is_fill = detail::is_nan(value) || std::ranges::count(fills, value) > 0;
      // Models also pad with 0 or -1 and do not declare it. That can only follow the third corner of a polygon.
      const bool is_padding = (is_fill && !detail::is_volume(type)) ||
                              (type == CellType::polygon && k >= 3 && value < first) ||
                              (!counts.empty() && static_cast<double>(k) >= counts[cell]);
      if (is_padding) continue;
      if (value >= first && value < first + node_count && value == std::floor(value)) {
        corners(cell, k) = static_cast<Index>(value) - first;
        continue;
      }
      fail(table->where(), ": cell ", cell + 1, " has the corner ", std::setprecision(17), value,
           ", which is out of range: the nodes are ", first, " to ", first + node_count - 1);
    }
  }
  return corners;
}

Place Connectivity::node_place(const std::string& name) const {
  return {name, *nodes, [*this] { return mesh_graph(static_cast<Index>(nodes->length), blocks_of(*this)); }};
}

Place Connectivity::cell_place(const std::string& name) const {
  return {name, table->dimensions[cell_axis], [*this] { return cell_graph(blocks_of(*this)); }};
}

}  // namespace mcsfb::netcdf
