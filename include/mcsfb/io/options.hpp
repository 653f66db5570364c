// The options of the readers. The defaults settle all that a file does not leave ambiguous.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mcsfb/core/limits.hpp"
#include "mcsfb/graph/mesh.hpp"

namespace mcsfb {

namespace limits {

/// The entries of a graph file. With their mirror images they fit the 32-bit indices of `Eigen::SparseMatrix`.
inline constexpr Index file_entries = 1'000'000'000;
/// How many more vertices a graph file may imply than its entries can touch.
inline constexpr Index unlisted_vertices = 10'000'000;
/// The signals in one coefficient file.
inline constexpr Index stored_signals = 10'000'000;

}  // namespace limits

/// How a text file is written. What is not set is judged from the file.
struct TextOptions {
  /// The encoding, as iconv names it, of text that has no byte-order mark. Empty: UTF-8, or else Windows-1252.
  std::string encoding{};
  std::optional<char> separator{};      ///< Between cells. A space stands for any run of blanks.
  std::optional<bool> decimal_comma{};  ///< Whether a comma marks decimals. The other mark may then group thousands.
  std::optional<bool> header{};         ///< Whether the first row names the columns.
};

/// How an edge list refers to its vertices.
enum class Numbering {
  automatic,  ///< By names if they are words, from 0 if a 0 occurs, and otherwise from 1.
  from_zero,  ///< By numbers, of which the first is 0.
  from_one,   ///< By numbers, of which the first is 1.
  names       ///< By names, even if they are numbers.
};

/// The formats of graph files that do not say what they are.
enum class GraphFormat {
  automatic,  ///< An edge list if the file can be one, and otherwise whichever of the others it is.
  edge_list,  ///< A row for each edge.
  matrix,     ///< A full square matrix, perhaps with labels for its rows and columns.
  metis       ///< The numbers of vertices and edges, and then a line of neighbours for each vertex.
};

/// How to read a graph file.
struct GraphFileOptions {
  bool is_operator = false;     ///< The file holds a Laplacian or another Hermitian matrix, not weights.
  bool symmetrize = false;      ///< A one-way edge keeps its weight, and a two-way edge gets the mean of its two.
  bool sum_duplicates = false;  ///< Entries for the same ordered pair add up.

  Numbering numbering = Numbering::automatic;  ///< Of an edge list.
  Index vertex_count = 0;                      ///< For a numbered edge list whose last vertices have no edge.
  std::string weight_column{};                 ///< Of an edge list: a name, a position counted from 1, or "none".

  TextOptions text{};  ///< For the formats that are text.

  GraphFormat format = GraphFormat::automatic;  ///< For a file that does not say.
  MeshWeights weights = MeshWeights::unit;      ///< Of the edges of a mesh.
  /// The two columns of an edge list that hold the ends: names, or positions counted from 1.
  std::vector<std::string> end_columns{};
  /// The two columns of an edge list are two separate sets of vertices. Those of the second are numbered after those of
  /// the first, and a name that is in both gets " (2)" appended in the second.
  bool bipartite = false;
  bool distances = false;         ///< The file's values are lengths d, and an edge weighs exp(-d²/σ²).
  std::optional<double> sigma{};  ///< σ for `distances`, in the unit of the lengths. By default their mean.

  bool weld = false;      ///< Vertices of a mesh that are at one position are joined, and keep their numbers.
  bool on_faces = false;  ///< The graph's vertices are the faces of a mesh, which are joined if they share a side.
  /// Cotangent weights come from positions that are rounded as a text PLY declares them, as in its binary twin.
  bool declared_types = false;
};

/// What a file calls the vertices 0 to `count` - 1: `names`, or without them the numbers from `first` up.
struct VertexLabels {
  Index count = 0;                   ///< The number of vertices, or 0 if it is not known.
  Index first = 0;                   ///< The number of the first vertex: 0 or 1.
  std::vector<std::string> names{};  ///< One for each vertex, or none.
  bool in_file_order = false;        ///< The names are in their file's order, which values without names may follow.

  /// The name or the number of a vertex, which is counted from 0.
  [[nodiscard]] std::string label(Index vertex) const {
    return names.empty() ? std::to_string(vertex + first) : names.at(vertex);
  }
  /// Whether every vertex has the same label.
  bool operator==(const VertexLabels& other) const {
    return count == other.count && first == other.first && names == other.names;
  }
};

/// How to read a file of signals or of coordinates.
struct SignalFileOptions {
  VertexLabels vertices{};              ///< The graph's. They fix the length, and place `vertex,value` rows.
  std::string column{};                 ///< The only signal to read: a name, or a position counted from 1.
  bool allow_missing = false;           ///< Missing values become NaN, and are otherwise refused.
  std::optional<bool> vertex_column{};  ///< Whether a column says which vertex each row belongs to.
  TextOptions text{};                   ///< For the formats that are text.

  std::vector<double> missing{};    ///< Values that stand for a missing one, such as -9999. Implies `allow_missing`.
  bool allow_infinite = false;      ///< Infinities are read, and are otherwise refused.
  std::vector<std::string> axes{};  ///< The columns that hold coordinates: names, or positions counted from 1.
  /// Coordinates are longitudes and latitudes in degrees, in that order unless a header names them. They are checked,
  /// and returned in that order, for `PointCloudOptions::geographic`.
  bool geographic = false;
  bool on_faces = false;  ///< The signals of a PLY file are the properties of its faces, and not of its vertices.

  /// The axis that runs over the vertices: 0 for a row for each vertex, 1 for a column. A square file leaves it open.
  std::optional<int> vertex_axis{};
  /// The values are to be stored as they are: an integer that a double cannot hold is refused, where otherwise it is
  /// rounded with a note, and a mark such as -9999 brings no note.
  bool verbatim = false;
};

/// The formats in which signals are written.
enum class SignalFormat {
  automatic,  ///< By the extension: `.csv`, `.npy`, `.ply`, and text for any other.
  text,       ///< Numbers separated by blanks.
  csv,        ///< Comma-separated values under a header.
  npy,        ///< A NumPy array of the signal's own type.
  ply         ///< Properties of the vertices of a mesh, in binary PLY.
};

namespace detail {

inline bool allows_missing(const SignalFileOptions& options) {
  return options.allow_missing || !options.missing.empty();
}

}  // namespace detail
}  // namespace mcsfb
