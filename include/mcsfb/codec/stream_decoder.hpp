// Decodes a whole stream of either version, and the graph that one carries.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "mcsfb/codec/chunk_decoder.hpp"
#include "mcsfb/codec/graph_coder.hpp"
#include "mcsfb/codec/version1/decoder.hpp"

namespace mcsfb::detail {

inline constexpr std::string_view too_narrow =
    "float cannot hold this stream's values within its error bound; decode it in double";

/// The levels that `options` ask for, of a hierarchy that has `depth`.
inline int levels_kept(const DecodeOptions& options, int depth) {
  require(options.levels.value_or(1) >= 1, "levels must be at least 1, but is ", options.levels.value_or(1));
  return std::min(options.levels.value_or(depth), depth);
}

inline void require_parts(const StreamInfo& info, Index parts) {
  require(parts == 2 || !info.is_complex, "the stream holds complex values; decode it in a complex type");
}

/// Throws `Error` unless the stream was made for `graph`, and `options` allow its decoder and `bytes` more.
inline void require_decodable(const CodecGraph& graph, StreamIndex& index, const DecodeOptions& options, double bytes) {
  graph.require_same_edges(index.info.vertices, index.info.version > 1 ? index.edges_hash : graph.edges_hash());
  index.require_memory(ChunkDecoder::memory(index) + bytes, options);
}

inline void decode_stream(const CodecGraph& graph, StreamIndex& index, const SignalSink& sink,
                          const DecodeOptions& options) {
  const StreamInfo& info = index.info;
  if (info.version == 1) {
    const version1::Stream stream = version1::parse_stream(index.bytes().all());
    const Hierarchy& hierarchy = graph.hierarchy_for(stream);
    const auto write = [&](Index channel, const std::vector<double>& values) {
      sink.visit(channel % info.signals, channel / info.signals, [&]<class Real>(Real* numbers) {
        for (Index i = 0; i < info.vertices; ++i) numbers[i * sink.parts] = static_cast<Real>(values[i]);
      });
    };
    const bool preview = levels_kept(options, graph.pyramid().depth()) < graph.pyramid().depth();
    version1::Decoder(hierarchy, stream, preview ? levels_kept(options, hierarchy.depth()) : hierarchy.depth(),
                      sink.single_precision && !info.is_single_precision)
        .run(write, options.progress);
    return;
  }
  const int depth = levels_kept(options, graph.pyramid().depth());
  report(options.progress, "decoding", 0);
  for (Index chunk = 0, time = 0; chunk < std::ssize(index.chunks); ++chunk) {
    ChunkDecoder decoder(graph, index, chunk, depth);
    for (const Index end = time + index.chunks[chunk].times; time < end; ++time) {
      const auto done = [&](double share) {
        report(options.progress, "decoding", (static_cast<double>(time) + share) / static_cast<double>(info.times));
      };
      require(decoder.decode_time(sink, time * info.layers, sink.single_precision, done), too_narrow);
    }
  }
}

inline std::shared_ptr<const CodecGraph> stored_graph(StreamIndex& index, const DecodeOptions& options) {
  constexpr double bytes_per_vertex = 100;  // About what a codec holds, and takes to build.
  constexpr double bytes_per_entry = 50;
  require(index.info.has_graph, "the stream has no graph inside; give the graph that it was encoded on");
  const double for_vertices = bytes_per_vertex * static_cast<double>(index.info.vertices);
  index.require_memory(for_vertices, options);
  const double entries = std::min((index.memory_limit(options) - for_vertices) / bytes_per_entry, 0x1p40);
  Weights weights;
  try {
    weights.graph = decode_graph(index.graph(), index.info.vertices, static_cast<std::size_t>(entries));
  } catch (const Error& error) {
    fail("the stream cannot be read: ", error.what());
  }
  for_each_edge(weights.graph.pattern, [&](Row i, Row j, std::size_t entry) {
    weights.digest.add(hash_pair(i, j), weights.graph.values[entry]);
  });
  auto graph = std::make_shared<const CodecGraph>(std::move(weights), options.progress);
  require(graph->edges_hash() == index.edges_hash, "the stream is not valid: its graph does not match its header");
  return graph;
}

}  // namespace mcsfb::detail
