// The format of METIS and Chaco: a line `vertices edges [format [weights]]`, and a line of neighbours for each vertex.
#pragma once

#include <algorithm>
#include <string_view>

#include "mcsfb/io/graph/entries.hpp"
#include "mcsfb/io/text/rows.hpp"

namespace mcsfb::detail {

/// An empty line is a vertex with no neighbours, so that only comments are skipped.
struct MetisLines : Lines {
  Cells words{};

  /// Starts at the first line that has words.
  explicit MetisLines(const Source& source) : Lines(source) {
    while (words.empty() && next()) continue;
  }

  bool next() {
    while (!rest_.empty()) {
      words.clear();
      append_words(next_line(), words);
      if (words.empty() || !is_comment(words[0])) return true;
    }
    return false;
  }
};

/// The third word's digits say whether there are vertex sizes, vertex weights and edge weights.
inline bool is_metis_header(const Cells& words) {
  if (words.size() < 2 || words.size() > 4 || parse_count(words[0]) < 0 || parse_count(words[1]) < 0) return false;
  return words.size() == 2 || (words[2].size() <= 3 && words[2].find_first_not_of("01") == std::string_view::npos);
}

inline bool has_metis_name(const Source& source) {
  return source.has_extension(".graph") || source.has_extension(".metis") || source.has_extension(".chaco");
}

/// Whether the first line could be the header, and the name of the file or its number of lines agrees.
inline bool may_be_metis(const Source& source) {
  MetisLines lines(source);
  const Cells header = lines.words;
  if (!is_metis_header(header)) return false;
  if (has_metis_name(source)) return true;
  const Index vertices = parse_count(header[0]);
  Index count = 0;
  while (lines.next()) {
    if (++count > vertices && !lines.words.empty()) return false;
  }
  return count >= vertices && parse_count(header[1]) > 0;
}

/// The sizes and weights of vertices are skipped. `vertex_count` is the caller's, or 0.
inline Entries read_metis(Source& source, Index vertex_count) {
  MetisLines lines(source);
  const Cells& words = lines.words;
  if (!is_metis_header(words)) lines.fail("a METIS file starts with 'VERTICES EDGES [FORMAT [WEIGHTS]]'");
  const Index edges = lines.whole(words[1], "the number of edges", 0, limits::file_entries / 2);
  if (4 * edges > std::ssize(source.bytes)) lines.fail("the file is cut short: it is too small for ", edges, " edges");
  const Index vertices = lines.whole(words[0], "the number of vertices", 1, most_vertices(edges));
  const Index format = words.size() > 2 ? parse_count(words[2]) : 0;
  const Index stated_weights =
      words.size() > 3 ? lines.whole(words[3], "the number of weights", 0, limits::vertices) : 1;
  const Index skipped = format / 100 + (format / 10 % 10) * std::max<Index>(stated_weights, 1);
  const Index step = 1 + format % 10;

  Entries entries{.vertices = {.count = vertices, .first = 1}, .has_values = step == 2};
  entries.reserve(2 * edges);
  NumberReader numbers(source, std::nullopt, true);
  Index vertex = 0;
  for (; lines.next(); ++vertex) {
    if (words.empty()) continue;
    if (vertex >= vertices) lines.fail("there are more lines than the ", vertices, " vertices");
    if (std::ssize(words) < skipped || (std::ssize(words) - skipped) % step != 0) {
      lines.fail("a weight is missing: the line has ", words.size(), " number(s)");
    }
    for (Index k = skipped; k < std::ssize(words); k += step) {
      const Index neighbour = lines.whole(words[k], "a neighbour", 1, vertices) - 1;
      if (neighbour == vertex) lines.fail("vertex ", vertex + 1, " is its own neighbour");
      entries.add(vertex, neighbour, step == 2 ? numbers.read(words[k + 1], lines.line()) : 1.0, lines.line());
    }
  }
  numbers.finish();
  if (std::ssize(entries.places) != 2 * edges) {
    source.fail("the METIS header counts ", edges, " edges, which need ", 2 * edges, " neighbours, but the file lists ",
                entries.places.size());
  }
  // An editor may strip the empty lines of the last few vertices.
  if (vertex < vertices && vertex_count != vertices) {
    const std::string gap = concatenate("it has lines for ", vertex, " of its ", vertices,
                                        " vertices; if the rest have no edges, set vertex_count (--vertex-count)");
    if (2 * vertex < vertices) source.fail("the file is cut short: ", gap);
    source.note("the file may be cut short: ", gap);
  }
  return entries;
}

}  // namespace mcsfb::detail
