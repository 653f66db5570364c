// Encodes the signals of one chunk, one after another. For each it chooses a quantizer, the references' weights and the
// predictors. It then decodes the signal as the decoder will, and checks every value against its bound.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/predictor_choice.hpp"
#include "mcsfb/codec/step_search.hpp"
#include "mcsfb/codec/stream.hpp"
#include "mcsfb/codec/verification.hpp"

namespace mcsfb::detail {

class ChunkEncoder {
 public:
  /// For the target `bits`, each signal's bound is `share` of its range. `options` must outlive it.
  ChunkEncoder(const Pyramid& pyramid, const StreamInfo& info, const EncodeOptions& options, double share)
      : pyramid_(&pyramid),
        options_(&options),
        share_(share),
        layers_(info.layers),
        parts_(info.is_complex ? 2 : 1),
        chunk_(pyramid, layers_ * parts_, info.is_single_precision),
        source_(pyramid, info.is_single_precision),
        choice_(pyramid, layers_ * parts_, options.effort, taper(), rounding()),
        coders_(coder_count(pyramid.size())) {
    signal_.codes = large_vector<Word>(pyramid.size());
  }

  [[nodiscard]] Index times() const { return header_.times; }

  /// Encodes one time: the columns from `first_column` on. `done(share)` is called after each signal. The `last` time
  /// of a chunk need not become a reference.
  void append(const SignalView& view, Index first_column, bool last, FunctionRef<void(double)> done) {
    for (Index k = 0; k < layers_ * parts_; ++k) {
      const Index column = first_column + k % layers_;
      const bool alone = last && layers_ * parts_ == 1 && (first_column == 0 || options_->times_per_chunk == 1);
      choice_.start_signal(chunk_.number() > 0 ? Position::later : alone ? Position::alone : Position::first);
      double half_range = 0;
      if (parts_ == 2 && options_->relative_error) {
        source_.load(view, column, 1 - k / layers_, options_->fill_values);
        half_range = source_.surveyed().half_range();
      }
      source_.load(view, column, k / layers_, options_->fill_values);
      encode_signal(std::max(half_range, source_.surveyed().half_range()));
      if (!last || k + 1 < layers_ * parts_) keep_signal();
      done(static_cast<double>(k + 1) / static_cast<double>(layers_ * parts_));
    }
    if (++header_.times % times_per_check() == 0) write_hash();
  }

  /// `weights` are those of the graph.
  std::string finish(Index first_time, bool last, const WeightsCheck& weights) {
    if (header_.times % times_per_check() != 0) write_hash();
    header_.first_time = first_time;
    header_.last = last;
    if (reads_weights_) header_.weights = weights;
    if (!range_.empty()) header_.range = short_range();
    std::vector<std::string> parts;
    for (RangeEncoder& coder : coders_) parts.push_back(coder.finish());
    return chunk_record(header_, parts);
  }

 private:
  [[nodiscard]] Index times_per_check() const { return Chunk::times_per_check(pyramid_->size() * layers_ * parts_); }
  void write_hash() { code_raw(coders_.front(), std::exchange(hash_, 0), 64); }

  /// Without a bound on each value, a dead zone and finer steps on the coarse rungs give less error for the bytes.
  [[nodiscard]] bool bounded() const { return !options_->nmse && !options_->bits; }
  [[nodiscard]] double rounding() const { return bounded() ? 0.5 : 0.41; }
  [[nodiscard]] Word taper() const { return bounded() ? 0 : 2; }

  void encode_signal(double half_range) {
    const double each_part = parts_ == 2 ? 0.7071067 : 1;  // Just under 1/√2.
    const auto of_range = [&](double share) {
      return 2 * std::min(share * half_range, std::numeric_limits<double>::max() / 2);
    };
    double bound = options_->pointwise_error.value_or(each_part * options_->max_error.value_or(0));
    if (options_->relative_error) bound = of_range(each_part * *options_->relative_error);
    if (options_->bits) bound = of_range(share_);
    const Quantizer::Mapping mapping = options_->pointwise_error ? Quantizer::logarithmic : Quantizer::linear;
    options_->nmse ? meet_nmse(*options_->nmse) : approximate(bound > 0 ? mapping : Quantizer::exact, bound);
    if (!bounded()) bound = std::numeric_limits<double>::max();
    hash_ += options_->pointwise_error ? patch_values(chunk_, source_, signal_, 0, bound)
                                       : patch_values(chunk_, source_, signal_, bound, 0);
    chunk_.code(std::span(coders_), signal_, pyramid_->depth());
    // A median gives the rows without a code their points while it is coded.
    if (signal_.predictors.median != Median::none) chunk_.rebuild(signal_, pyramid_->depth());
    reads_weights_ = reads_weights_ || signal_.predictors.median == Median::none;
    if (signal_.quantizer.mapping != Quantizer::linear) return;
    range_.low = std::min(range_.low, source_.range().low);
    range_.high = std::max(range_.high, source_.range().high);
  }

  void keep_signal() {
    chunk_.keep(signal_);
    choice_.keep(chunk_.number(), chunk_.points(), source_.targets());
    chunk_.advance();
  }

  /// Sets all of the signal but its patches, and the chunk's points.
  void approximate(Quantizer::Mapping mapping, double bound) {
    const Reference& before = chunk_.nearest_reference();
    signal_.mask = source_.classify(mapping, before.mask);
    const ValueRange& range = source_.range();
    std::optional<Quantizer> lossy;
    if (range.low < range.high && mapping == Quantizer::linear)
      lossy = linear_quantizer(bound, range, before.quantizer);
    if (range.low < range.high && mapping == Quantizer::logarithmic)
      lossy = logarithmic_quantizer(bound, range, before.quantizer);
    if (!lossy && mapping == Quantizer::logarithmic) return approximate(Quantizer::exact, 0);
    const Quantizer exact = range.empty() ? before.quantizer : exact_quantizer(range, before.quantizer);
    if (range.low >= range.high) {
      signal_.quantizer = exact;
      signal_.predictors = {range.empty() ? Median::values : Median::ranks};
      source_.place(range.empty() ? Quantizer() : exact);
    } else if (lossy && mapping == Quantizer::linear && source_.has_few_values(2 * bound)) {
      // Labels are kept exactly, unless that takes clearly more bytes.
      const double lossy_bytes = choose(*lossy, true);
      if (choose(exact, true) > 1.02 * lossy_bytes + 16) choose(*lossy, true);
    } else {
      choose(lossy.value_or(exact), false);
    }
    signal_.mixes = chunk_.model().mixes(signal_.predictors.interpolation.smoothing);
    chunk_.quantize(signal_, source_.targets(), rounding());
  }

  double choose(const Quantizer& quantizer, bool forced) {
    signal_.quantizer = quantizer;
    source_.place(quantizer);
    return choice_.choose({chunk_, signal_, source_.targets()}, forced);
  }

  /// Searches for the largest step that keeps the NMSE. Rounding errors are spread evenly, so the search starts where a
  /// third of the bound's square is the mean that is allowed.
  void meet_nmse(double target) {
    const Survey& survey = source_.surveyed();
    const double unit = std::max(std::abs(survey.low), std::abs(survey.high));
    double allowed = 0;
    for (const double& value : source_.values()) {
      if (unit > 0 && survey.is_ordinary(value)) allowed += 0.9999 * target * (value / unit) * (value / unit);
    }
    double latest = 0;
    const auto excess = [&](double power) {
      approximate(Quantizer::linear, std::min(std::exp2(latest = power) * unit, 0x1p1020));
      return std::log2(squared_error(chunk_, source_, signal_, unit) / allowed + 1e-9);
    };
    std::optional<double> power;
    if (allowed > 0)
      power =
          StepSearch{std::log2(3 * allowed / static_cast<double>(survey.ordinary)) / 2, 1.6, -60, 3, 0.03}.run(excess);
    if (power == latest) return;
    // Trials since then may have changed the predictors, so the best step is measured again.
    for (const double lower : {0.0, 0.25, 1.0}) {
      if (power && excess(*power - lower) <= 0) return;
    }
    approximate(Quantizer::exact, 0);
  }

  /// The ends move outwards to numbers that take few bytes, unless that would reach 0 or a fill value.
  [[nodiscard]] std::array<double, 2> short_range() const {
    const double grid = std::ldexp(1.0, std::max(std::ilogb(range_.high / 2 - range_.low / 2), -1000) - 8);
    const auto either = [&](double rounded, double end) {
      const auto is_near = [&](double fill) { return std::abs(fill - rounded) <= 0x1p-22 * std::abs(rounded); };
      return rounded == 0 || std::ranges::any_of(options_->fill_values, is_near) ? end : rounded;
    };
    return {either(std::floor(range_.low / grid) * grid, range_.low),
            either(std::ceil(range_.high / grid) * grid, range_.high)};
  }

  const Pyramid* pyramid_;
  const EncodeOptions* options_;
  double share_;
  Index layers_;
  Index parts_;
  Chunk chunk_;
  SourceSignal source_;
  CodedSignal signal_;
  PredictorChoice choice_;
  // What is written.
  std::vector<RangeEncoder> coders_;
  ChunkHeader header_;
  Word hash_ = 0;     ///< Of the values since the latest check.
  ValueRange range_;  ///< Of the signals with the linear mapping.
  bool reads_weights_ = false;
};

}  // namespace mcsfb::detail
