// From signals and a target to channels: the step of each, and its predictor.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/codec/options.hpp"
#include "mcsfb/codec/step_search.hpp"

namespace mcsfb::detail {

inline void require_valid(const EncodeOptions& options) {
  int targets = 0;
  for (const auto& [name, value] :
       {std::pair("max_error", options.max_error), std::pair("relative_error", options.relative_error),
        std::pair("nmse", options.nmse), std::pair("bits", options.bits)}) {
    if (!value) continue;
    require(is_finite(*value) && *value >= 0, name, " must be finite and not negative, but is ", *value);
    ++targets;
  }
  require(targets == 1, "give exactly one of max_error, relative_error, nmse and bits, not ", targets);
  require_in_range("effort", options.effort, 1, most_effort);
}

/// The channels that one signal could be stored as.
struct Candidates {
  std::optional<Channel> smooth{};
  std::optional<Channel> piecewise{};
  bool uses_previous = false;  ///< `smooth` needs the previous signal that has such a candidate to take it too.
};

/// The choice with the fewest bytes in all, by dynamic programming along the series.
[[gnu::cold]] inline std::vector<Channel> cheapest_channels(std::vector<Candidates> all) {
  const auto size = [](const std::optional<Channel>& channel) { return channel ? stored_size(*channel) : 1e30; };
  std::vector<bool> smooth_is_best(all.size());
  double if_smooth = 0;  // The least total so far, if the latest signal takes its smooth channel.
  double best = 0;
  for (std::size_t j = 0; j < all.size(); ++j) {
    if (!all[j].smooth) continue;
    if_smooth = (all[j].uses_previous ? if_smooth : best) + size(all[j].smooth);
    best = std::min(if_smooth, best + size(all[j].piecewise));
    smooth_is_best[j] = best == if_smooth;
  }
  std::vector<Channel> channels(all.size());
  bool needed = false;
  for (std::size_t j = all.size(); j-- > 0;) {
    const bool smooth = all[j].smooth && (needed || smooth_is_best[j]);
    if (all[j].smooth) needed = smooth && all[j].uses_previous;
    channels[j] = std::move(smooth ? all[j].smooth.value() : all[j].piecewise.value());
  }
  return channels;
}

class Encoder {
 public:
  /// Gives the values of one channel. Several threads may call it at once.
  using Reader = std::function<std::vector<double>(Index channel)>;

  /// `stream` has all but its channels.
  [[gnu::cold]] Encoder(const Hierarchy& hierarchy, Stream stream, const EncodeOptions& options, Reader read)
      : hierarchy_(hierarchy),
        stream_(std::move(stream)),
        options_(options),
        read_(std::move(read)),
        channels_(stream_.signals * (stream_.is_complex ? 2 : 1)),
        details_(channels_ > 1 ? hierarchy.vertices() : 0) {}

  [[gnu::cold]] Bytes run() {
    const double values = static_cast<double>(stream_.vertices) * static_cast<double>(stream_.signals);
    const double budget = std::floor(options_.bits.value_or(0) * values / 8);
    // The frame's count of bytes grows with them.
    bytes_left_ = budget - static_cast<double>(stream_bytes(stream_).size()) - std::floor(std::log2(budget + 1) / 7);
    for_groups<double>(channels_, [&](Index first, int count) { add_block(first, count); });
    stream_.channels = cheapest_channels(std::move(candidates_));
    Bytes bytes = stream_bytes(stream_);
    const auto size = static_cast<double>(bytes.size());
    require(!options_.bits || size <= budget, "bits is too small: these signals need about ", 8 * size / values,
            " for each value, their header included");
    report(options_.progress, "encoding", 1);
    return bytes;
  }

 private:
  [[nodiscard]] bool bounded() const { return options_.max_error || options_.relative_error; }

  [[gnu::cold]] void add_block(Index first, int count) {
    const auto advance = [&](Index row) {
      // A search does not know how many passes it will take.
      const double done = bounded() ? static_cast<double>(row * count) / static_cast<double>(stream_.vertices) : 0;
      report(options_.progress, "encoding", (static_cast<double>(first) + done) / static_cast<double>(channels_));
    };
    SmoothBlock block{hierarchy_, stream_.effort, bounded(), details_, workspace_, has_previous_, advance};
    std::vector<SmoothSignal>& signals = block.signals;
    candidates_.resize(first + count);
    std::vector<std::optional<ChannelSource>> sources(count);
    parallel_for(count, 8 * stream_.vertices,
                 [&](Index j) { sources[j].emplace(hierarchy_, read_(first + j), stream_.is_single_precision); });
    for (Index channel = first; channel < first + count; ++channel) {
      advance(0);
      ChannelSource& source = sources[channel - first].value();
      source.follow(exceptions_);
      const Quantizer quantizer = source.range().within(first_bound(source, channel), source.size());
      if (quantizer.step > 0) {
        signals.push_back({std::move(source), channel, quantizer});
      } else {
        bytes_left_ -= stored_size(candidates_[channel].piecewise.emplace(source.piecewise(quantizer)));
      }
    }
    if (signals.empty()) return;
    parallel_for(std::ssize(signals), 8 * stream_.vertices, [&](Index j) { signals[j].source.prepare_smooth(); });
    const auto share =
        static_cast<double>(signals.size()) / static_cast<double>(channels_ - first - count + std::ssize(signals));
    std::optional<SmoothPass> pass = bounded()       ? block.run()
                                     : options_.nmse ? search_nmse(block, *options_.nmse)
                                                     : search_bits(block, share * bytes_left_);
    if (pass) block.code(*pass);
    parallel_for(std::ssize(signals), stream_.vertices, [&](Index j) {
      const auto& [source, channel, quantizer] = signals[j];
      Candidates& candidates = candidates_[channel];
      if (!pass || source.has_few_values(bounded() ? quantizer.step : 0)) {
        candidates.piecewise = source.piecewise(source.range());
      } else if (bounded() && source.looks_piecewise(quantizer, pass->codes[j])) {
        candidates.piecewise = source.piecewise(quantizer);
      }
      if (!pass) return;
      candidates.smooth = std::move(pass->channels[j]);
      candidates.uses_previous = pass->codes[j].uses_previous();
    });
    for (const SmoothSignal& signal : signals) {
      const Candidates& candidates = candidates_[signal.channel];
      bytes_left_ -= stored_size(pass ? candidates.smooth.value() : candidates.piecewise.value());
    }
    if (!pass) return;
    details_ = std::move(pass->details);
    has_previous_ = true;
  }

  /// The bound that was asked for, or where a search starts. Rounding errors are spread evenly, so their mean square is
  /// a third of the bound's.
  [[nodiscard]] double first_bound(const ChannelSource& source, Index channel) const {
    const double half_range = source.range().half_range();
    if (options_.bits) return half_range;
    if (options_.nmse) {
      return half_range > 0
                 ? half_range * std::sqrt(3 * *options_.nmse * source.energy() / static_cast<double>(source.size()))
                 : 0;
    }
    const double each_part = stream_.is_complex ? 0.7071067 : 1;  // Just under 1/√2.
    if (options_.max_error) return *options_.max_error * each_part;
    double half = source.surveyed().half_range;
    if (stream_.is_complex) {
      half = std::max(half, survey(read_((channel + stream_.signals) % channels_).data(), source.size()).half_range);
    }
    return 2 * each_part * options_.relative_error.value() * half;
  }

  const Hierarchy& hierarchy_;
  Stream stream_;
  const EncodeOptions& options_;
  Reader read_;
  Index channels_;
  std::vector<Candidates> candidates_;
  std::optional<SmoothWorkspace> workspace_;
  double bytes_left_ = 0;  ///< For the target `bits`.
  // Of the latest signal, and of the latest one that has a smooth candidate.
  Exceptions exceptions_;
  std::vector<std::int64_t> details_;
  bool has_previous_ = false;
};

/// More steps spread a boundary's error further, which can cost more than they gain. So the usual number is tried too.
/// It is not inlined, for the reason given at `Hierarchy`.
[[gnu::noinline]] inline Bytes encode(const Hierarchy& hierarchy, Stream stream, const EncodeOptions& options,
                                      const Encoder::Reader& read) {
  stream.effort = options.effort;
  Bytes bytes = Encoder(hierarchy, stream, options, read).run();
  if (options.effort == 1 || options.bits) return bytes;
  stream.effort = 1;
  Bytes usual = Encoder(hierarchy, stream, options, read).run();
  return std::move(usual.size() <= bytes.size() ? usual : bytes);
}

}  // namespace mcsfb::detail
