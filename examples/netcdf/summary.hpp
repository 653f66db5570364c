// The lines that `pack` and `info` have in common.
#pragma once

#include <string>

#include "../cli/report.hpp"
#include "conventions/conventions.hpp"
#include "mcsfb/graph/summary.hpp"
#include "packed_file.hpp"

namespace mcsfb::netcdf {

inline cli::Report place_row(const Place& place, const Graph& graph) {
  const GraphSummary summary = summarize_graph(graph);
  cli::Report row;
  row.add_word("place", place.name);
  row.add("vertices", summary.vertices);
  row.add("edges", summary.edges);
  row.add("components", summary.components);
  return row;
}

/// The row of one of a variable's streams. `quantity` is the model's own name for it, and may be empty.
inline cli::Report stream_row(const Variable& original, const std::string& quantity, const std::string& place,
                              const std::vector<StoredStream>& streams, std::size_t number) {
  const StoredStream& stream = streams[number];
  const auto values = static_cast<double>(size_of(original.shape())) / static_cast<double>(streams.size());
  cli::Report row;
  row.add_word("variable", original.path);
  row.add_word("quantity", quantity.empty() && streams.size() > 1 ? std::to_string(number + 1) : quantity);
  row.add_word("place", place);
  row.add("bits_per_value", 8 * static_cast<double>(stream.end - stream.begin) / values);
  row.add_word("target", stream.target.kind);
  row.add("bound", stream.target.value);
  row.add("largest_error", stream.largest_error);
  return row;
}

}  // namespace mcsfb::netcdf
