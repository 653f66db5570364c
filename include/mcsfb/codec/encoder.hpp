// From signals and a target to channels: the step of each, and its predictor.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/codec/channel_source.hpp"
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
inline std::vector<Channel> cheapest_channels(std::vector<Candidates> all) {
  const auto size = [](const std::optional<Channel>& channel) {
    return channel ? static_cast<double>(channel_bytes(*channel).size()) : 1e30;
  };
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
  /// Gives the values of one channel.
  using Reader = std::function<std::vector<double>(Index channel)>;

  /// `stream` has all but its channels.
  Encoder(const Hierarchy& hierarchy, Stream stream, const EncodeOptions& options, Reader read)
      : hierarchy_(hierarchy),
        stream_(std::move(stream)),
        options_(options),
        read_(std::move(read)),
        channels_(stream_.signals * (stream_.is_complex ? 2 : 1)),
        details_(channels_ > 1 ? hierarchy.vertices() : 0) {}

  Bytes run() {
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
  /// A signal of the current block that has a smooth candidate.
  struct Lane {
    ChannelSource source;
    Index channel;
    Quantizer quantizer;
  };

  /// The outcome of quantizing a block once.
  struct Pass {
    std::vector<Quantizer> quantizers{};
    std::vector<SmoothCodes> codes{};
    std::vector<std::int64_t> details{};
    std::optional<Block<double>> decoded{};
    std::vector<Channel> channels{};  ///< Empty until they are coded.
  };

  [[nodiscard]] bool bounded() const { return options_.max_error || options_.relative_error; }

  void add_block(Index first, int count) {
    std::vector<Lane> lanes;
    candidates_.resize(first + count);
    for (Index channel = first; channel < first + count; ++channel) {
      report(options_.progress, "encoding", static_cast<double>(first) / static_cast<double>(channels_));
      ChannelSource source(hierarchy_, read_(channel), stream_.is_single_precision, exceptions_);
      const Quantizer quantizer = source.range().within(first_bound(source, channel), source.size());
      if (quantizer.step > 0) {
        source.prepare_smooth();
        lanes.push_back({std::move(source), channel, quantizer});
      } else {
        candidates_[channel].piecewise = source.piecewise(quantizer);
        bytes_left_ -= static_cast<double>(channel_bytes(*candidates_[channel].piecewise).size());
      }
    }
    if (lanes.empty()) return;
    const double share = bytes_left_ * static_cast<double>(lanes.size()) /
                         static_cast<double>(channels_ - first - count + std::ssize(lanes));
    std::optional<Pass> pass = bounded()       ? quantize_block(lanes)
                               : options_.nmse ? search_nmse(lanes)
                                               : search_bits(lanes, share);
    if (pass && pass->channels.empty()) code_block(lanes, *pass);
    parallel_for(std::ssize(lanes), lanes[0].source.size(), [&](Index j) {
      const ChannelSource& source = lanes[j].source;
      Candidates& candidates = candidates_[lanes[j].channel];
      if (!pass || source.has_few_values(bounded() ? lanes[j].quantizer.step : 0)) {
        candidates.piecewise = source.piecewise(source.range());
      } else if (bounded() && source.looks_piecewise(lanes[j].quantizer, pass->codes[j])) {
        candidates.piecewise = source.piecewise(lanes[j].quantizer);
      }
      if (!pass) return;
      candidates.smooth = std::move(pass->channels[j]);
      candidates.uses_previous = pass->codes[j].uses_previous();
    });
    for (const Lane& lane : lanes) {
      const Candidates& candidates = candidates_[lane.channel];
      bytes_left_ -=
          static_cast<double>(channel_bytes(pass ? candidates.smooth.value() : candidates.piecewise.value()).size());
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

  /// Without a bound, a dead zone and finer steps on the coarse rungs give the least squared error for the bits.
  [[nodiscard]] Pass quantize_block(const std::vector<Lane>& lanes) const {
    constexpr double dead_zone_rounding = 0.41;
    constexpr int taper = 7;
    Pass pass{.details = details_};
    std::vector<SmoothTarget> targets;
    for (const Lane& lane : lanes) {
      pass.quantizers.push_back(lane.quantizer);
      pass.codes.push_back({bounded() ? 0 : taper, lane.source.free()});
      targets.push_back(lane.source.target(lane.quantizer));
    }
    const auto advance = [&](Index row) {
      const double done =
          bounded() ? static_cast<double>(row * std::ssize(lanes)) / static_cast<double>(stream_.vertices) : 0;
      report(options_.progress, "encoding",
             (static_cast<double>(lanes[0].channel) + done) / static_cast<double>(channels_));
    };
    pass.decoded = quantize(hierarchy_, stream_.effort, bounded() ? 0.5 : dead_zone_rounding, targets, pass.codes,
                            pass.details, has_previous_, advance);
    return pass;
  }

  static void code_block(const std::vector<Lane>& lanes, Pass& pass) {
    pass.channels.resize(lanes.size());
    parallel_for(std::ssize(lanes), 32 * lanes[0].source.size(), [&](Index j) {
      pass.channels[j] =
          lanes[j].source.smooth(pass.quantizers[j], pass.codes[j], pass.decoded.value(), static_cast<int>(j));
    });
  }

  /// Sets a lane's bound to 2^power half ranges.
  static void set_bound(Lane& lane, double power) {
    const Quantizer& range = lane.source.range();
    const Index size = lane.source.size();
    lane.quantizer = range.within(std::max(std::exp2(power) * range.half_range(), range.least_bound(size)), size);
  }

  static double least_power(const Lane& lane) {
    return std::min(1.0,
                    std::log2(lane.source.range().least_bound(lane.source.size()) / lane.source.range().half_range()));
  }

  /// A search ends once it is within 2% of its target. From the fourth pass on, it aims lower each time, and takes the
  /// best that it has had within the target.
  static constexpr double close_enough = 0.98;
  static constexpr int usual_passes = 5;
  static constexpr int most_passes = 40;
  static double aim(int number) { return std::pow(0.99, 1 + std::pow(std::max(number - 2, 0), 2)); }

  /// Each signal has its own step. Returns nothing if the smallest step is too large.
  std::optional<Pass> search_nmse(std::vector<Lane>& lanes) const {
    std::vector<StepSearch> searches;
    std::vector<double> allowed;
    for (const Lane& lane : lanes) {
      searches.emplace_back(std::log2(lane.quantizer.step / 2 / lane.quantizer.half_range()), 1.6, least_power(lane),
                            1);
      allowed.push_back(0.999 * options_.nmse.value() * lane.source.energy());  // The rest is left for the drift.
    }
    std::optional<Pass> best;
    double best_sum = -1;
    for (int number = 0; number < most_passes && (number < usual_passes || !best); ++number) {
      for (std::size_t j = 0; j < lanes.size(); ++j) set_bound(lanes[j], searches[j].at());
      Pass pass = quantize_block(lanes);
      bool within = true;
      bool close = true;
      double sum = 0;
      for (int j = 0; j < std::ssize(lanes); ++j) {
        const double ratio = lanes[j].source.squared_error(lanes[j].quantizer, pass.decoded.value(), j) / allowed[j];
        const double excess = std::log2(ratio / aim(number) + 1e-9);
        if (ratio > 1 && searches[j].stuck(excess)) return best;
        within = within && ratio <= 1;
        close = close && (ratio >= close_enough || searches[j].stuck(excess));
        sum += ratio;
        searches[j].observe(excess);
      }
      if (within && sum > best_sum) {
        best = std::move(pass);
        best_sum = sum;
      }
      if (within && close) break;
    }
    return best;
  }

  /// All signals get the same step, as a share of their ranges. Returns nothing if the exact values fit.
  std::optional<Pass> search_bits(std::vector<Lane>& lanes, double budget) const {
    const double values = static_cast<double>(stream_.vertices) * static_cast<double>(lanes.size());
    // A bit more for each value halves the step, and so does a doubling of the bits while they are few.
    const auto scale = [&](double bytes) {
      return std::log2(std::exp2(std::clamp(8 * bytes / values, 1e-9, 99.0)) - 1);
    };
    double least = 1;
    for (const Lane& lane : lanes) least = std::min(least, least_power(lane));
    StepSearch search(-4 - scale(budget), -1, least, 1);
    std::optional<Pass> best;
    double best_size = 0;
    for (int number = 0; number < usual_passes || !best; ++number) {
      for (Lane& lane : lanes) set_bound(lane, number < most_passes ? search.at() : 1);
      Pass pass = quantize_block(lanes);
      code_block(lanes, pass);
      double size = 0;
      for (const Channel& channel : pass.channels) size += static_cast<double>(channel_bytes(channel).size());
      const double excess = scale(size) - scale(aim(number) * budget);
      const bool stuck = search.stuck(excess) || number >= most_passes;
      if (stuck && size < budget && exact_size(lanes) <= budget) return {};
      if (size <= budget ? size > best_size : stuck && !best) {
        best = std::move(pass);
        best_size = size;
      }
      if (stuck || (size <= budget && size >= close_enough * budget)) break;
      search.observe(excess);
    }
    return best;
  }

  static double exact_size(const std::vector<Lane>& lanes) {
    std::size_t size = 0;
    for (const Lane& lane : lanes) size += channel_bytes(lane.source.piecewise(lane.source.range())).size();
    return static_cast<double>(size);
  }

  const Hierarchy& hierarchy_;
  Stream stream_;
  const EncodeOptions& options_;
  Reader read_;
  Index channels_;
  std::vector<Candidates> candidates_;
  double bytes_left_ = 0;  ///< For the target `bits`.
  // Of the latest signal, and of the latest one that has a smooth candidate.
  Exceptions exceptions_;
  std::vector<std::int64_t> details_;
  bool has_previous_ = false;
};

/// More steps spread a boundary's error further, which can cost more than they gain. So the usual number is tried too.
inline Bytes encode(const Hierarchy& hierarchy, Stream stream, const EncodeOptions& options,
                    const Encoder::Reader& read) {
  Bytes usual;
  if (options.effort > 1 && !options.bits) usual = Encoder(hierarchy, stream, options, read).run();
  stream.effort = options.effort;
  Bytes bytes = Encoder(hierarchy, std::move(stream), options, read).run();
  return !usual.empty() && usual.size() <= bytes.size() ? usual : bytes;
}

}  // namespace mcsfb::detail
