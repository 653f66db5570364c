// One real signal, as the encoder holds it, and the channels that it can be stored as.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "mcsfb/codec/exceptions.hpp"
#include "mcsfb/codec/piecewise.hpp"
#include "mcsfb/codec/smooth_encoder.hpp"
#include "mcsfb/codec/stream.hpp"
#include "mcsfb/codec/survey.hpp"

namespace mcsfb::detail {

class ChannelSource {
 public:
  [[gnu::noinline]] ChannelSource(const Hierarchy& hierarchy, std::vector<double> values, bool single_precision)
      : hierarchy_(&hierarchy), values_(std::move(values)), survey_(survey(values_.data(), std::ssize(values_))) {
    blank_.quantizer = Quantizer::around(survey_.low, survey_.high, single_precision);
    if (survey_.has_exceptions) {
      exceptions_.resize(values_.size());
      for (std::size_t i = 0; i < values_.size(); ++i) {
        if (!survey_.is_exception(values_[i])) continue;
        exceptions_[i] = std::bit_cast<std::uint64_t>(values_[i]);
        values_[i] = survey_.low;
      }
      blank_.has_exceptions = true;
    }
  }

  /// `before` is the previous channel's exceptions, and becomes this one's.
  void follow(Exceptions& before) {
    blank_.repeats_exceptions = blank_.has_exceptions && exceptions_ == before;
    if (blank_.has_exceptions && !blank_.repeats_exceptions) code_exceptions(coder_, *hierarchy_, exceptions_);
    before = exceptions_;
  }

  [[nodiscard]] const Survey& surveyed() const { return survey_; }
  [[nodiscard]] const Quantizer& range() const { return blank_.quantizer; }
  [[nodiscard]] const std::vector<std::uint8_t>& free() const { return free_; }
  [[nodiscard]] Index size() const { return std::ssize(values_); }

  /// Lays the values out for the smooth predictor.
  void prepare_smooth() {
    const double centre = range().centre();
    const double half_range = range().half_range();
    const auto normalized = [&](double value) { return (value - centre) / half_range; };
    std::vector<double> filled;
    if (!exceptions_.empty()) {
      for (const double value : values_) filled.push_back(normalized(value));
      fill_holes(*hierarchy_, exceptions_, filled);
      free_ = free_rows(*hierarchy_, exceptions_);
    }
    rows_ = large_vector<double>(size());
    parallel_for(size(), 8, [&](Index row) {
      const Row vertex = hierarchy_->owners()[row];
      rows_[row] = filled.empty() ? normalized(values_[vertex]) : std::clamp(filled[vertex], -1.0, 1.0);
    });
  }

  [[nodiscard]] SmoothTarget target(const Quantizer& quantizer) const {
    return {rows_, quantizer.half_range() / quantizer.step};
  }

  /// Σ f², in half ranges squared.
  [[gnu::noinline]] [[nodiscard]] double energy() const {
    double sum = 0;
    for (Index i = 0; i < size(); ++i) {
      const double value = values_[i] / range().half_range();
      if (exceptions_.empty() || exceptions_[i] == 0) sum += value * value;
    }
    return sum;
  }

  /// In half ranges squared. `decoded` is in steps, in the finest level's rows.
  [[gnu::noinline]] [[nodiscard]] double squared_error(const Quantizer& quantizer, const Block<double>& decoded,
                                                       int lane) const {
    constexpr Index pieces = 16;
    const Level& level = hierarchy_->levels().back();
    const double unit = 2 / quantizer.half_range();
    std::array<double, pieces> parts{};
    parallel_for(pieces, size() / 2, [&](Index piece) {
      double part = 0;
      for (Index row = size() * piece / pieces, end = size() * (piece + 1) / pieces; row < end; ++row) {
        const Row vertex = level.originals[level.vertex[row]];
        if (!exceptions_.empty() && exceptions_[vertex] != 0) continue;
        const double error = (quantizer.from_steps(decoded.row(row)[lane]) / 2 - values_[vertex] / 2) * unit;
        part += error * error;
      }
      parts[piece] = part;
    });
    return std::accumulate(parts.begin(), parts.end(), 0.0);
  }

  [[gnu::cold]] [[nodiscard]] Channel smooth(const Quantizer& quantizer, SmoothCodes& codes,
                                             const Block<double>& decoded, int lane) const {
    Channel channel = blank_;
    channel.smooth = true;
    channel.quantizer = quantizer;
    channel.projection = projection(decoded, lane, quantizer.drift(size()) / quantizer.step);
    std::vector<RangeEncoder> coders(coders_for(size()));
    coders.front() = coder_;
    codes.code(std::span(coders), *hierarchy_, hierarchy_->depth());
    for (RangeEncoder& coder : coders) channel.parts.push_back(coder.finish());
    return channel;
  }

  /// Exact, if the quantizer has no step.
  [[gnu::noinline]] [[nodiscard]] Channel piecewise(const Quantizer& quantizer) const {
    Channel channel = blank_;
    channel.quantizer = quantizer;
    std::uint64_t all_bits = std::uint64_t{1} << 63U;
    for (const double& value : values_) all_bits |= magnitude_bits(value);
    channel.shift = static_cast<unsigned>(std::countr_zero(all_bits));
    PiecewiseCodes codes;
    codes.symbols.reserve(values_.size());
    for (const double& value : values_) {
      codes.symbols.push_back(quantizer.step > 0 ? round_to_integer(quantizer.to_steps(value))
                                                 : ordinal_of(value, channel.shift));
    }
    codes.rank();
    RangeEncoder coder = coder_;
    codes.code(coder, *hierarchy_, hierarchy_->depth(), exceptions_);
    channel.parts = {coder.finish()};
    return channel;
  }

  /// Few distinct values, as labels have, and none within `step` of another.
  [[nodiscard]] bool has_few_values(double step) const {
    constexpr std::size_t few = 256;
    std::vector<double> seen;
    for (Index i = 0; i < size(); ++i) {
      if (i > 0 && values_[i] == values_[i - 1]) continue;
      const auto place = std::lower_bound(seen.begin(), seen.end(), values_[i]);
      if (place != seen.end() && *place == values_[i]) continue;
      const bool near = (place != seen.end() && *place - values_[i] < step) ||
                        (place != seen.begin() && values_[i] - place[-1] < step);
      if (near || seen.size() == few) return false;
      seen.insert(place, values_[i]);
    }
    return true;
  }

  /// Whether medians beat the smooth predictor's codes on a sample of the last rung, whose neighbours are all known.
  [[nodiscard]] bool looks_piecewise(const Quantizer& quantizer, const SmoothCodes& smooth) const {
    constexpr Index samples = 2000;
    const Level& level = hierarchy_->levels().back();
    if (level.rungs.empty() || size() <= samples) return true;
    const auto symbol = [&](Row vertex) {
      return round_to_integer(quantizer.to_steps(values_[level.originals[vertex]]));
    };
    std::vector<std::int64_t> around;
    Index gain = 0;
    for (Index row = level.rungs.back().first, stride = (size() - row) / samples | 1; row < size(); row += stride) {
      if (smooth.is_free(row)) continue;
      around.clear();
      for (const Row neighbour : level.graph.pattern.neighbours(level.vertex[row])) around.push_back(symbol(neighbour));
      gain += log_size(magnitude_of(smooth.codes[row])) -
              log_size(magnitude_of(symbol(level.vertex[row]) - median_of(around)));
    }
    return gain > 0;
  }

 private:
  const Hierarchy* hierarchy_;
  std::vector<double> values_;  ///< By the caller's vertices. An exception is replaced by the lowest value.
  Survey survey_;
  Exceptions exceptions_;
  Channel blank_;       ///< What all of its channels share.
  RangeEncoder coder_;  ///< With the exceptions coded.
  std::vector<double> rows_;
  std::vector<std::uint8_t> free_;
};

}  // namespace mcsfb::detail
