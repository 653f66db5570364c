// The decoder of stream version 1. It is frozen: users keep such streams, and nothing writes them any more.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "mcsfb/codec/survey.hpp"
#include "mcsfb/codec/version1/exceptions.hpp"
#include "mcsfb/codec/version1/piecewise.hpp"
#include "mcsfb/codec/version1/smooth.hpp"
#include "mcsfb/codec/version1/stream.hpp"

namespace mcsfb::detail::version1 {

class Decoder {
 public:
  /// Takes the values of one channel, by the caller's vertices. Several threads may call it at once.
  using Writer = std::function<void(Index channel, const std::vector<double>& values)>;

  /// It reads `depth` levels. With `to_float`, the values are about to be rounded to `float`.
  Decoder(const Hierarchy& hierarchy, const Stream& stream, int depth, bool to_float)
      : hierarchy_(hierarchy),
        stream_(stream),
        depth_(depth),
        to_float_(to_float),
        details_(stream.channels.size() > 1 ? hierarchy.vertices() : 0) {}

  void run(const Writer& write, const ProgressCallback& progress) {
    const Index channels = std::ssize(stream_.channels);
    for_groups<double>(channels, [&](Index first, int count) {
      decode_block(first, count, write, [&](double done) {
        report(progress, "decoding", (static_cast<double>(first) + done * count) / static_cast<double>(channels));
      });
    });
    report(progress, "decoding", 1);
  }

 private:
  struct Member {
    const Channel* channel;
    std::vector<RangeDecoder> coders;
    Exceptions exceptions{};
    int lane = 0;  ///< Among the block's smooth channels.
  };

  void decode_block(Index first, int count, const Writer& write, const std::function<void(double)>& advance) {
    advance(0);
    const Index size = hierarchy_.vertices();
    std::vector<Member> members;
    std::vector<SmoothCodes> smooth;
    for (int j = 0; j < count; ++j) {
      const Channel& channel = stream_.channels[first + j];
      members.push_back({&channel,
                         std::vector<RangeDecoder>(channel.parts.begin(), channel.parts.end()),
                         {},
                         static_cast<int>(smooth.size())});
      if (!channel.repeats_exceptions) exceptions_.assign(channel.has_exceptions ? size : 0, 0);
      if (!channel.repeats_exceptions && channel.has_exceptions)
        code_exceptions(members.back().coders[0], hierarchy_, exceptions_);
      members.back().exceptions = exceptions_;
      if (!channel.smooth) continue;
      smooth.emplace_back();
      if (!exceptions_.empty()) smooth.back().free = free_rows(hierarchy_, exceptions_);
    }
    parallel_for(count, 32 * size, [&](Index j) {
      if (members[j].channel->smooth) smooth[members[j].lane].code(std::span(members[j].coders), hierarchy_, depth_);
    });
    std::optional<Block<double>> decoded;
    if (!smooth.empty()) {
      decoded = reconstruct(hierarchy_, stream_.effort, depth_, smooth, details_, workspace_,
                            [&](Index row) { advance(static_cast<double>(row) / static_cast<double>(size)); });
    }
    parallel_for(count, 8 * size, [&](Index j) {
      Member& member = members[j];
      std::vector<double> values =
          member.channel->smooth ? smooth_values(member, decoded.value()) : piecewise_values(member);
      for (std::size_t i = 0; i < member.exceptions.size(); ++i) {
        if (member.exceptions[i] != 0) values[i] = std::bit_cast<double>(member.exceptions[i]);
      }
      if (to_float_) require_fit(member, values);
      write(first + j, values);
    });
  }

  [[nodiscard]] std::vector<double> smooth_values(const Member& member, const Block<double>& decoded) const {
    const Quantizer& quantizer = member.channel->quantizer;
    const Level& level = hierarchy_.levels().back();
    const double drift = quantizer.drift(level.size()) / quantizer.step;
    require(depth_ < hierarchy_.depth() ||
                projections_agree(projection(decoded, member.lane, drift), member.channel->projection),
            "wrong graph: its weights differ from the encoder's by more than the stream's error bound allows");
    std::vector<double> values = large_vector<double>(level.size());
    parallel_for(level.size(), 8, [&](Index row) {
      values[level.vertex_at(row)] = quantizer.from_steps(decoded.row(row)[member.lane]);
    });
    return values;
  }

  [[nodiscard]] std::vector<double> piecewise_values(Member& member) const {
    const Quantizer& quantizer = member.channel->quantizer;
    PiecewiseCodes codes;
    codes.code(member.coders[0], hierarchy_, depth_, member.exceptions);
    codes.unrank();
    std::vector<double> values;
    values.reserve(codes.symbols.size());
    for (const std::int64_t symbol : codes.symbols) {
      values.push_back(quantizer.step > 0 ? quantizer.from_steps(static_cast<double>(symbol))
                                          : value_of(symbol, member.channel->shift));
    }
    return values;
  }

  /// A fill value need only be in range.
  static void require_fit(const Member& member, const std::vector<double>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (!is_finite(values[i])) continue;
      const bool may_round =
          member.channel->quantizer.fits_float ||
          (!member.exceptions.empty() && member.exceptions[i] != 0 && std::abs(values[i]) >= least_fill);
      require(std::abs(values[i]) <= double{std::numeric_limits<float>::max()} &&
                  (may_round || static_cast<double>(static_cast<float>(values[i])) == values[i]),
              "float cannot hold this stream's values within its error bound; decode it in double");
    }
  }

  const Hierarchy& hierarchy_;
  const Stream& stream_;
  int depth_;
  bool to_float_;
  std::optional<SmoothWorkspace> workspace_;
  // Of the latest channel, and of the latest smooth one.
  Exceptions exceptions_;
  std::vector<std::int64_t> details_;
};

}  // namespace mcsfb::detail::version1
