// Encodes the signals of one chunk, one after another. For each it chooses a quantizer, the references' weights and the
// predictors. It then decodes the signal as the decoder will, and checks every value against its bound.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <limits>
#include <mutex>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "mcsfb/codec/chunk.hpp"
#include "mcsfb/codec/reference_fit.hpp"
#include "mcsfb/codec/source_signal.hpp"
#include "mcsfb/codec/step_search.hpp"
#include "mcsfb/codec/stream.hpp"
#include "mcsfb/codec/trials.hpp"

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
        trials_(pyramid),
        fit_(pyramid, layers_ * parts_),
        sampled_targets_(layers_ * parts_),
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
      position_ = chunk_.number() > 0 ? Position::later : alone ? Position::alone : Position::first;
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
    chosen_ = false;
    options_->nmse ? meet_nmse(*options_->nmse) : approximate(bound > 0 ? mapping : Quantizer::exact, bound);
    check_values(bounded() ? bound : std::numeric_limits<double>::max());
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
    fit_.keep(chunk_.number(), chunk_.points());
    sampled_targets_.place_of(chunk_.number()) = trials_.sampled(source_.targets());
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

  /// Sets the quantizer, the weights and the predictors. Those are tried anew if `forced`, at the signals 0, 1, 2, 4
  /// and so on, at the second time, and where the kind of signal changes. Returns the bytes of the best trial, if there
  /// was one.
  double choose(const Quantizer& quantizer, bool forced) {
    signal_.quantizer = quantizer;
    source_.place(quantizer);
    const Index number = chunk_.number();
    const bool has_zeros = quantizer.mapping == Quantizer::linear &&
                           std::memchr(signal_.mask->kinds.data(), Mask::zero, pyramid_->size()) != nullptr;
    const bool due = !chosen_ && (std::has_single_bit(static_cast<Word>(number)) || number == layers_ * parts_);
    const bool tries = forced || due || tried_on_ != quantizer.mapping || (has_zeros && !zeros_tried_);
    if (tries && has_zeros) choose_zeros();
    const InterpolationRule rule{0, taper(), zeros_are_known_ && quantizer.mapping == Quantizer::linear};
    if (tries || predictors_.median == Median::none) fit_weights(rule.zeros_are_known);
    const double bytes = tries ? run_trials(rule, forced) : 0;
    signal_.predictors = predictors_;
    return bytes;
  }

  SampledSignal sampled_signal() {
    return {signal_.quantizer.width(), std::make_shared<const Mask>(Mask{trials_.sampled(signal_.mask->kinds)}),
            trials_.sampled(source_.targets())};
  }

  double run_trials(const InterpolationRule& rule, bool forced) {
    const Index number = chunk_.number();
    tried_on_ = forced ? std::nullopt : std::optional(signal_.quantizer.mapping);
    chosen_ = true;
    const SampledSignal whole{signal_.quantizer.width(), signal_.mask, source_.targets()};
    const Candidates candidates = trials_.candidates(whole, position_, rule, options_->effort);
    if (candidates.size() == 1 && !forced) {
      predictors_ = candidates.front().predictors;
      return 0;
    }
    SampledSignal sample = sampled_signal();
    if (number > 0) {
      for (const Row row : trials_.rows()) {
        if (!signal_.weights.empty()) chunk_.base(signal_.weights, row, row + 1, &sample.base.emplace_back());
        sample.nearest.push_back(chunk_.nearest_reference()[row]);
      }
      if (predictors_.median == Median::none) sample.nearest_targets = sampled_targets_[chunk_.nearest().front()];
      sample.signals_ahead = 2 * number;
    }
    double bytes = 0;
    std::tie(predictors_, bytes) = trials_.best(candidates, sample, whole, rounding());
    return bytes;
  }

  /// Tries zeros as holes and as values. It uses no references, since they were made under the choice so far and would
  /// favour it. A change makes them worse for a while, so it must save 3%.
  void choose_zeros() {
    const SampledSignal sample = sampled_signal();
    const auto bytes = [&](bool known) { return trials_.bytes(sample, {Median::none, {0, 0, known}}, rounding()); };
    if (bytes(!zeros_are_known_) * (zeros_tried_ ? 1.03 : 1) < bytes(zeros_are_known_))
      zeros_are_known_ = !zeros_are_known_;
    zeros_tried_ = true;
  }

  void fit_weights(bool zeros_are_known) {
    const Quantizer& now = signal_.quantizer;
    const Quantizer& before = chunk_.nearest_reference().quantizer;
    const bool scales = now.mapping != Quantizer::exact && now.mapping == before.mapping;
    const double ratio = scales ? std::min(before.spacing() / now.spacing(), 64.0) : 1;
    const Multipliers plain{static_cast<Word>(std::llround(std::ldexp(ratio, format::multiplier_bits)))};
    signal_.weights = chunk_.number() > 0 ? plain : Multipliers();
    if (chunk_.number() == 0 ||
        fit_.repeats(source_.targets(), now.width(), *signal_.mask, chunk_.nearest_reference(), plain[0]))
      return;
    signal_.weights = fit_.weights(source_.targets(), now.width(), *signal_.mask, zeros_are_known, chunk_.nearest(),
                                   chunk_.model().weights(), plain);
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
      return std::log2(squared_error(unit) / allowed + 1e-9);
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

  /// In `unit`s squared, and at worst if a decoder may round the values to `float`.
  [[nodiscard]] double squared_error(double unit) const {
    if (signal_.quantizer.mapping == Quantizer::exact) return 0;
    std::vector<double> sums((pyramid_->size() + block_rows - 1) / block_rows);
    for_blocks(0, pyramid_->size(), 8, [&](Index from, Index to) {
      BlockOfWords bits;
      chunk_.values(signal_, from, to, bits.data());
      double sum = 0;
      for (Index row = from; row < to; ++row) {
        if (!signal_.mask->has_code(row)) continue;
        const auto decoded = std::bit_cast<double>(bits[row - from]);
        const double narrowed =
            signal_.quantizer.fits_float ? static_cast<double>(static_cast<float>(decoded)) : decoded;
        const double error =
            std::max(std::abs(decoded - source_.values()[row]), std::abs(narrowed - source_.values()[row])) / unit;
        sum += error * error;
      }
      sums[from / block_rows] = sum;
    });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  }

  /// Patches each value that decodes beyond `bound` or to a fill value, and adds the decoded values to the hash.
  void check_values(double bound) {
    signal_.patches.clear();
    const double absolute = options_->pointwise_error ? 0 : bound;
    const double relative = options_->pointwise_error ? bound : 0;
    const bool exact = signal_.quantizer.mapping == Quantizer::exact;
    const bool narrows = signal_.quantizer.fits_float;
    std::atomic<Word> hash = 0;
    std::mutex mutex;
    for_blocks(0, pyramid_->size(), 8, [&](Index from, Index to) {
      BlockOfWords bits;
      chunk_.values(signal_, from, to, bits.data());
      const double* values = &source_.values()[from];
      const std::uint8_t* kinds = &signal_.mask->kinds[from];
      std::array<std::uint8_t, block_rows> wrong;
      for (Index i = 0; i < to - from; ++i) {
        const auto original = std::bit_cast<Word>(values[i]);
        const bool beyond =
            std::abs(std::bit_cast<double>(bits[i]) - values[i]) > absolute + relative * std::abs(values[i]);
        const bool finite = std::max(bits[i] & ~sign_bit, original & ~sign_bit) < infinity_bits<double>;
        wrong[i] = (exact ? bits[i] != original : beyond || !finite) ? 1 : 0;
        bits[i] = kinds[i] == Mask::mark ? original : bits[i];
      }
      for (const double fill : source_.surveyed().fills) {
        for (Index i = 0; i < to - from && !exact; ++i) {
          const auto decoded = std::bit_cast<double>(bits[i]);
          wrong[i] |= decoded == fill || (narrows && static_cast<float>(decoded) == static_cast<float>(fill)) ? 1 : 0;
        }
      }
      const bool any = std::memchr(wrong.data(), 1, to - from) != nullptr;
      for (Index i = 0; any && i < to - from; ++i) {
        if (wrong[i] == 0 || kinds[i] >= Mask::zero) continue;
        bits[i] = std::bit_cast<Word>(values[i]);
        const std::lock_guard lock(mutex);
        signal_.patches.push_back({static_cast<Word>(from + i), bits[i]});
      }
      hash += chunk_.hash(from, to, bits.data());
    });
    std::ranges::sort(signal_.patches, {}, &Patch::row);
    hash_ += hash;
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
  Position position_ = Position::first;
  Trials trials_;
  ReferenceFit fit_;
  Latest<std::vector<Word>> sampled_targets_;
  // The outcome of the latest trials.
  Predictors predictors_;
  std::optional<Quantizer::Mapping> tried_on_;
  bool chosen_ = false;  ///< They were on the current signal.
  bool zeros_tried_ = false;
  bool zeros_are_known_ = false;
  // What is written.
  std::vector<RangeEncoder> coders_;
  ChunkHeader header_;
  Word hash_ = 0;     ///< Of the values since the latest check.
  ValueRange range_;  ///< Of the signals with the linear mapping.
  bool reads_weights_ = false;
};

}  // namespace mcsfb::detail
