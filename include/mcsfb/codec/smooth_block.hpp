// The signals that go through the smooth predictor together, and one pass of it over them.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "mcsfb/codec/channel_source.hpp"
#include "mcsfb/codec/smooth_encoder.hpp"

namespace mcsfb::detail {

struct SmoothSignal {
  ChannelSource source;
  Index channel;
  Quantizer quantizer;
};

struct SmoothPass {
  std::vector<Quantizer> quantizers{};
  std::vector<SmoothCodes> codes{};
  std::vector<std::int64_t> details{};  ///< The last signal's.
  std::optional<Block<double>> decoded{};
  std::vector<Channel> channels{};  ///< Empty until they are coded.
};

struct SmoothBlock {
  const Hierarchy& hierarchy;
  int effort;
  bool bounded;                              ///< The target is a largest error.
  const std::vector<std::int64_t>& details;  ///< Of the signal before the block.
  std::optional<SmoothWorkspace>& workspace;
  bool has_previous;
  std::function<void(Index row)> advance;
  std::vector<SmoothSignal> signals{};

  /// Without a bound, a dead zone and finer steps on the coarse rungs give the least squared error for the bits.
  [[gnu::cold]] [[nodiscard]] SmoothPass run() const {
    constexpr double dead_zone_rounding = 0.41;
    constexpr int taper = 7;
    SmoothPass pass{.details = details};
    std::vector<SmoothTarget> targets;
    for (const SmoothSignal& signal : signals) {
      pass.quantizers.push_back(signal.quantizer);
      pass.codes.push_back({bounded ? 0 : taper, signal.source.free()});
      targets.push_back(signal.source.target(signal.quantizer));
      if (!bounded) targets.back().rounding = dead_zone_rounding;
    }
    pass.decoded = quantize(hierarchy, effort, targets, pass.codes, pass.details, workspace, has_previous, advance);
    return pass;
  }

  /// Fills in the channels of a pass.
  [[gnu::cold]] void code(SmoothPass& pass) const {
    if (!pass.channels.empty()) return;
    pass.channels.resize(signals.size());
    parallel_for(std::ssize(signals), 32 * hierarchy.vertices(), [&](Index j) {
      pass.channels[j] =
          signals[j].source.smooth(pass.quantizers[j], pass.codes[j], pass.decoded.value(), static_cast<int>(j));
    });
  }
};

}  // namespace mcsfb::detail
