// Cuts a series into chunks, and finds the step that meets a budget of bits.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "mcsfb/codec/chunk_encoder.hpp"
#include "mcsfb/codec/codec_graph.hpp"
#include "mcsfb/codec/graph_coder.hpp"

namespace mcsfb::detail {

inline void require_valid(const EncodeOptions& options) {
  int targets = 0;
  for (const auto& [name, value] :
       {std::pair("max_error", options.max_error), std::pair("relative_error", options.relative_error),
        std::pair("pointwise_error", options.pointwise_error), std::pair("nmse", options.nmse),
        std::pair("bits", options.bits)}) {
    if (!value) continue;
    require(is_finite(*value) && *value >= 0, name, " must be finite and not negative, but is ", *value);
    ++targets;
  }
  require(targets == 1, "give exactly one of max_error, relative_error, pointwise_error, nmse and bits, not ", targets);
  require(options.pointwise_error.value_or(0) < 1, "pointwise_error must be below 1, but is ",
          options.pointwise_error.value_or(0));
  require_in_range("effort", options.effort, 1, format::most_effort);
  require_in_range("layers", options.layers, 1, limits::vertices);
  require(options.times_per_chunk >= 0, "times_per_chunk must not be negative, but is ", options.times_per_chunk);
}

/// The records of one stream.
class StreamEncoder {
 public:
  /// `kind` has the type of the values.
  StreamEncoder(std::shared_ptr<const CodecGraph> graph, EncodeOptions options, const SignalView& kind, Index layers)
      : graph_(std::move(graph)), options_(std::move(options)) {
    constexpr Index usual_times = 64;
    constexpr Index usual_values = Index{1} << 26U;
    const Index vertices = graph_->pyramid().size();
    const Index times = std::clamp<Index>(usual_values / (vertices * layers), 1, usual_times);
    info_ = {.version = format::version,
             .vertices = vertices,
             .is_complex = kind.parts == 2,
             .is_single_precision = kind.single_precision,
             .layers = layers,
             .times_per_chunk = options_.times_per_chunk > 0 ? options_.times_per_chunk : times,
             .has_graph = options_.with_graph,
             .layout = options_.layout};
  }

  [[nodiscard]] const StreamInfo& info() const { return info_; }

  [[nodiscard]] std::string header() const {
    return header_record(info_, graph_->edges_hash(), info_.has_graph ? encode_graph(graph_->sorted()) : "");
  }

  /// An encoder for the next chunk, which must not outlive this one.
  [[nodiscard]] ChunkEncoder start_chunk(double share = 0) const { return {graph_->pyramid(), info_, options_, share}; }

  /// The chunks of the `times` in `view`, of which the first is the stream's `first_time`. If they `end` the stream,
  /// the last says so. Under the target `bits`, they leave room for `overhead` bytes.
  [[nodiscard]] std::string chunks(const SignalView& view, Index first_time, Index times, bool end, double overhead,
                                   const ProgressCallback& progress) const {
    const auto encode = [&](double share) {
      std::string bytes;
      for (Index first = 0; first < times; first += info_.times_per_chunk) {
        const Index last = first + std::min(info_.times_per_chunk, times - first);
        ChunkEncoder chunk = start_chunk(share);
        for (Index time = first; time < last; ++time) {
          chunk.append(view, time * info_.layers, time + 1 == last, [&](double done) {
            // A search does not know how many passes it will take.
            report(progress, "encoding",
                   options_.bits ? 0 : (static_cast<double>(time) + done) / static_cast<double>(times));
          });
        }
        bytes += chunk.finish(first_time + first, end && last == times, graph_->check());
      }
      return bytes;
    };
    return options_.bits ? within_bits(encode, static_cast<double>(info_.vertices * info_.layers * times), overhead)
                         : encode(0);
  }

 private:
  /// All signals get the same step, as a share of their ranges, so the order of the columns does not matter. The
  /// smallest share gives exact values.
  [[nodiscard]] std::string within_bits(FunctionRef<std::string(double)> encode, double values, double overhead) const {
    constexpr double least_power = -44;
    const double budget = std::floor(options_.bits.value_or(0) * values / 8);
    // The search needs a measure of size that is linear in log₂(step). With b bits a value, log₂(2ᵇ - 1) about is.
    const auto scale = [&](double bytes) {
      return std::log2(std::expm1(std::log(2.0) * std::clamp(8 * bytes / values, 1e-12, 999.0)));
    };
    std::string best;
    double fewest = std::numeric_limits<double>::max();
    const StepSearch search{-4 - scale(budget), -1, least_power, 4, scale(budget) - scale(0.98 * budget)};
    const std::optional<double> found = search.run([&](double power) {
      std::string bytes = encode(power > least_power ? std::exp2(power) : 0);
      const double size = static_cast<double>(bytes.size()) + overhead;
      fewest = std::min(fewest, size);
      if (size > budget) return std::max(scale(size) - scale(budget), 1e-9);
      if (bytes.size() > best.size() || power == least_power) best = std::move(bytes);
      return power == least_power ? 0 : scale(size) - scale(budget);
    });
    require(found.has_value(), "bits is too small: these signals need about ", 8 * fewest / values,
            " for each value, their header included");
    return best;
  }

  std::shared_ptr<const CodecGraph> graph_;
  EncodeOptions options_;
  StreamInfo info_;
};

}  // namespace mcsfb::detail
