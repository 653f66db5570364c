// What a caller may tell the readers. The defaults settle all that a file does not leave ambiguous.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mcsfb/core/limits.hpp"

namespace mcsfb {

namespace limits {

/// Of a graph file. With their mirror images they fit the 32-bit indices of `Eigen::SparseMatrix`.
inline constexpr Index file_entries = 1'000'000'000;
/// How many more vertices a graph file may imply than its entries can touch.
inline constexpr Index unlisted_vertices = 10'000'000;
/// In one coefficient file.
inline constexpr Index stored_signals = 10'000'000;

}  // namespace limits

struct TextOptions {
  /// The code page of text that is not Unicode, as iconv names it. Empty: Windows-1252, with a note.
  std::string encoding{};
  std::optional<char> separator{};      ///< A space stands for any run of blanks.
  std::optional<bool> decimal_comma{};  ///< Once it is set, the other mark may group thousands.
  std::optional<bool> header{};         ///< Whether the first row names the columns.
};

/// How an edge list refers to its vertices.
enum class Numbering { automatic, from_zero, from_one, names };

struct GraphFileOptions {
  bool is_operator = false;     ///< The file holds a Laplacian or another Hermitian matrix, not weights.
  bool symmetrize = false;      ///< A one-way edge keeps its weight, and a two-way edge gets the mean of its two.
  bool sum_duplicates = false;  ///< Entries for the same ordered pair add up.

  // Edge lists only.
  Numbering numbering = Numbering::automatic;
  Index vertex_count = 0;       ///< For a numbered list whose last vertices have no edge.
  std::string weight_column{};  ///< A name, a position counted from 1, or "none".

  TextOptions text{};
};

/// What a file calls the vertices 0 to `count` - 1: `names`, or without them the numbers from `first` up.
struct VertexLabels {
  Index count = 0;
  Index first = 0;
  std::vector<std::string> names{};

  [[nodiscard]] std::string label(Index vertex) const {
    return names.empty() ? std::to_string(vertex + first) : names.at(vertex);
  }
  bool operator==(const VertexLabels&) const = default;
};

struct SignalFileOptions {
  VertexLabels vertices{};              ///< The graph's. They fix the length, and place `vertex,value` rows.
  std::string column{};                 ///< The only one to read: a name, or a position counted from 1.
  bool allow_missing = false;           ///< Missing values become NaN, and are otherwise refused.
  std::optional<bool> vertex_column{};  ///< Whether a column says which vertex each row belongs to.
  TextOptions text{};
};

}  // namespace mcsfb
