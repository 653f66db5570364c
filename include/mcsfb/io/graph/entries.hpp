// The entries of a matrix as its file lists them.
#pragma once

#include <algorithm>
#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/source.hpp"
#include "mcsfb/io/text/values.hpp"

namespace mcsfb::detail {

/// Whether entry (j, i) is listed beside entry (i, j), in the words of Matrix Market.
enum class Symmetry {
  general,    ///< It is listed.
  symmetric,  ///< It is implied.
  either      ///< One or the other throughout the file, as in an edge list.
};

struct Entries {
  struct Place {
    int row = 0;
    int column = 0;
    std::uint32_t line = 0;  ///< For messages only, and 0 in a binary file.
  };

  VertexLabels vertices{};
  Symmetry symmetry = Symmetry::general;
  bool has_values = true;              ///< Or else the file lists only the edges, and the values are 1.
  std::vector<std::string> columns{};  ///< Of an edge list: those that were used.
  std::vector<Place> places{};
  Values values{};

  void reserve(std::size_t count) {
    reserve_large(places, count);
    values.reserve(count);
  }

  void add(Index row, Index column, std::complex<double> value, Index line) {
    places.push_back({static_cast<int>(row), static_cast<int>(column), static_cast<std::uint32_t>(line)});
    values.push_back(value);
  }
};

/// A number in a file must not cost much more memory than the file itself.
inline Index most_vertices(Index entries) {
  return std::min(limits::vertices, 2 * entries + limits::unlisted_vertices);
}

}  // namespace mcsfb::detail
