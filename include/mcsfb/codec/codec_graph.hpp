// All that a codec knows of its graph, and the tests of whether a stream was made for that graph.
#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/codec/pyramid.hpp"
#include "mcsfb/codec/stream.hpp"
#include "mcsfb/lifting/hierarchy.hpp"

namespace mcsfb::detail {

class CodecGraph {
 public:
  CodecGraph(Weights weights, const ProgressCallback& progress)
      : weights_(std::move(weights)), pyramid_([&] {
          RealMatrix graph = sorted();
          check_ = check_of_weights(graph);
          std::vector<double>& values = weights_.graph.values;
          if (!values.empty() && std::ranges::count(values, values[0]) == std::ssize(values))
            values = std::vector{values[0]};
          return Pyramid(with_integer_weights(std::move(graph)), progress);
        }()) {}

  [[nodiscard]] const Pyramid& pyramid() const { return pyramid_; }
  [[nodiscard]] const WeightsCheck& check() const { return check_; }
  [[nodiscard]] Word edges_hash() const { return weights_.digest.edges & 0xFFFFFFFFU; }

  [[nodiscard]] RealMatrix sorted() const {
    RealMatrix graph = whole_weights().graph;
    if (!weights_.sorted) sort_each_row(graph);
    return graph;
  }

  void require_same_edges(Index vertices, Word hash) const {
    require(vertices == pyramid_.size(), "wrong graph: the stream was made for ", vertices,
            " vertices, but this graph has ", pyramid_.size());
    require(hash == edges_hash(), other_edges);
  }

  /// The pyramid for a chunk that was made with the weights `wanted`, if this graph's own is not it.
  [[nodiscard]] std::optional<Pyramid> pyramid_for(const WeightsCheck& wanted) const {
    if (wanted.hash == check_.hash) return {};
    RealMatrix graph = sorted();
    settle_doubtful_weights(graph, wanted.doubtful);
    require(check_of_weights(graph).hash == wanted.hash, other_weights);
    return Pyramid(with_integer_weights(std::move(graph)));
  }

  /// The hierarchy of version 1. It is built when the first such stream is read, from the rows as they were stored.
  [[nodiscard]] const Hierarchy& hierarchy_for(const version1::Stream& stream) const {
    require_same_edges(stream.vertices, stream.digest.edges & 0xFFFFFFFFU);
    require(stream.digest.edges == weights_.digest.edges, other_edges);
    const std::lock_guard lock(mutex_);
    if (!hierarchy_) hierarchy_ = std::make_unique<const Hierarchy>(whole_weights(), ProgressCallback());
    require(stream.digest.distance(weights_.digest) <= hierarchy_->tolerance(stream.single_precision_graph),
            other_weights);
    return *hierarchy_;
  }

 private:
  static constexpr std::string_view other_edges =
      "wrong graph: the stream was made for other edges, or another numbering";
  static constexpr std::string_view other_weights =
      "wrong graph: the stream was made for other weights, or another kind of Laplacian";

  [[nodiscard]] Weights whole_weights() const {
    Weights whole = weights_;
    std::vector<double>& values = whole.graph.values;
    if (values.size() == 1) values.resize(whole.graph.pattern.columns.size(), weights_.graph.values[0]);
    return whole;
  }

  Weights weights_;  ///< If all are equal, as on most meshes, only one is kept.
  WeightsCheck check_;
  Pyramid pyramid_;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<const Hierarchy> hierarchy_;
};

}  // namespace mcsfb::detail
