// What a stream has of one signal, and the order in which its parts are coded. One function serves both directions.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "mcsfb/codec/entropy/residual_model.hpp"
#include "mcsfb/codec/interpolation.hpp"
#include "mcsfb/codec/median.hpp"
#include "mcsfb/codec/references.hpp"

namespace mcsfb::detail {

/// How a signal is predicted on the graph.
struct Predictors {
  Median median = Median::none;
  InterpolationRule interpolation{};  ///< Without a median.

  bool operator==(const Predictors&) const = default;
};

/// A value that is stored exactly, because it would have decoded to a fill value or beyond its bound.
struct Patch {
  Word row = 0;
  Word bits = 0;
};

/// What a stream has of one real signal.
struct CodedSignal {
  Quantizer quantizer{};
  SharedMask mask{};
  Predictors predictors{};
  Multipliers weights{};             ///< Of the references.
  std::vector<Multipliers> mixes{};  ///< Of the iterates, for each rung.
  std::vector<Patch> patches{};      ///< By rising row.
  std::vector<Word> codes{};         ///< For each row: a rounded residual, or under a median the number of steps.
};

/// The entropy models of a chunk's signals, with what they remember of the signal before.
class SignalModel {
 public:
  explicit SignalModel(const Pyramid& pyramid) : pyramid_(&pyramid), residuals_(pyramid), medians_(pyramid) {}

  /// As of the latest interpolated signal.
  [[nodiscard]] const Multipliers& weights() const { return weights_; }
  /// The same, if that had the same smoothing. Otherwise there are none.
  [[nodiscard]] std::vector<Multipliers> mixes(Word smoothing) const {
    return smoothing == smoothing_ ? mixes_ : std::vector<Multipliers>();
  }

  /// Codes all of a signal but the codes of the levels from `depth` on. `nearest` is the first of its `references`.
  template <class Coder>
  void code(std::span<Coder> coders, CodedSignal& signal, const Reference& nearest, Index references, int depth) {
    Coder& coder = coders.front();
    code_quantizer(coder, signal.quantizer, nearest.quantizer);
    if (coder.bit(new_mask_, signal.mask != nearest.mask)) {
      Mask mask = signal.mask ? *signal.mask : Mask{std::vector<std::uint8_t>(pyramid_->size())};
      masks_.code(coder, *pyramid_, mask, *nearest.mask);
      signal.mask = std::make_shared<const Mask>(std::move(mask));
    } else {
      signal.mask = nearest.mask;
    }
    code_patches(coder, signal.patches);
    code_predictors(coder, signal.predictors);
    code_residuals(coders, signal, references, depth, [&](Index row) { return nearest[row]; });
  }

  /// The part of a signal that depends on its predictors. `nearest(row)` is a point of its first reference.
  template <class Coder>
  void code_residuals(std::span<Coder> coders, CodedSignal& signal, Index references, int depth,
                      FunctionRef<Word(Index)> nearest) {
    Coder& coder = coders.front();
    if (const Median median = signal.predictors.median; median != Median::none) {
      require(references > 0 || !needs_reference(median), "the first signal has no reference");
      std::vector<Word> reference(needs_reference(median) ? pyramid_->size() : 0);
      for (Index row = 0; row < std::ssize(reference); ++row)
        reference[row] = steps_of(nearest(row), signal.quantizer.width());
      medians_.code(coder, median, depth, *signal.mask, reference, signal.codes);
      return;
    }
    weight_model_.code(coder, signal.weights, weights_, references);
    weights_ = signal.weights;
    const Word smoothing = signal.predictors.interpolation.smoothing;
    mixes_ = mixes(smoothing);
    smoothing_ = smoothing;
    signal.mixes.resize(smoothing > 0 ? pyramid_->rung_count() : 0);
    for (std::size_t rung = 0; rung < signal.mixes.size(); ++rung) {
      Multipliers& before = mix_before(mixes_, rung);
      mix_model_.code(coder, signal.mixes[rung], before, format::mixed_iterates);
      before = signal.mixes[rung];
    }
    residuals_.code(coders, depth, *signal.mask, signal.codes);
  }

 private:
  template <class Coder>
  void code_quantizer(Coder& coder, Quantizer& quantizer, const Quantizer& before) {
    if (!coder.bit(new_quantizer_, quantizer != before)) {
      quantizer = before;
      return;
    }
    const Word mapping = coder.raw(quantizer.mapping, 2);
    require(mapping <= Quantizer::logarithmic, "a signal has an unknown mapping");
    quantizer.mapping = static_cast<Quantizer::Mapping>(mapping);
    if (mapping == Quantizer::exact) {
      quantizer = {.scale = coder.raw(quantizer.scale, 6)};
      return;
    }
    quantizer.positive = coder.raw(quantizer.positive ? 1 : 0, 1) != 0;
    quantizer.fits_float = coder.raw(quantizer.fits_float ? 1 : 0, 1) != 0;
    quantizer.scale = mapping == before.mapping
                          ? before.scale + scale_.code_signed(coder, as_signed(quantizer.scale - before.scale))
                          : coder.raw(quantizer.scale, 63 - format::scale_shift);
    const Word exponent = quantizer.scale >> (52 - format::scale_shift);
    require(exponent >= 2 && exponent < (mapping == Quantizer::linear ? 2047 : 1023 + 63),
            "a signal's step is out of range");
    quantizer.offset = before.offset + offset_.code_signed(coder, as_signed(quantizer.offset - before.offset));
  }

  template <class Coder>
  void code_patches(Coder& coder, std::vector<Patch>& patches) {
    const auto rows = static_cast<Word>(pyramid_->size());
    const Word count = patch_count_.code(coder, patches.size());
    require(count <= rows, "a signal has more patches than values");
    patches.resize(count);
    Word next = 0;
    for (Patch& patch : patches) {
      const Word gap = patch_gap_.code(coder, patch.row - next);
      require(gap < rows - next, "a patch is beyond the last row");
      patch = {next + gap, code_raw(coder, patch.bits, 64)};
      next = patch.row + 1;
    }
  }

  template <class Coder>
  void code_predictors(Coder& coder, Predictors& predictors) {
    if (coder.bit(new_predictors_, predictors != predictors_)) {
      const InterpolationRule& given = predictors.interpolation;
      predictors_ = {static_cast<Median>(coder.raw(static_cast<Word>(predictors.median), 3))};
      if (predictors_.median == Median::none) {
        predictors_.interpolation = {coder.raw(given.smoothing, 3), coder.raw(given.taper, 4),
                                     coder.raw(given.zeros_are_known ? 1 : 0, 1) != 0};
      }
      require(predictors_.median <= Median::changes && predictors_.interpolation.smoothing <= format::most_effort + 1,
              "a signal has an unknown predictor");
    }
    predictors = predictors_;
  }

  const Pyramid* pyramid_;
  BitModel new_quantizer_;
  BitModel new_mask_;
  BitModel new_predictors_;
  GammaModel scale_;
  GammaModel offset_;
  GammaModel patch_count_;
  GammaModel patch_gap_;
  MaskModel masks_;
  MultiplierModel weight_model_;
  MultiplierModel mix_model_;
  ResidualModel residuals_;
  MedianModel medians_;
  Predictors predictors_;
  Multipliers weights_;
  std::vector<Multipliers> mixes_;
  Word smoothing_ = 0;  ///< That `mixes_` belong to.
};

}  // namespace mcsfb::detail
