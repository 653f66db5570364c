// What the encoder and the decoder of a chunk share. This is where the stages meet:
//
//   value = quantizer(point),    point = base + interpolation(codes)    or    point = width · median prediction
//
// The base comes from the references, and the mask and the patches are laid over the values.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "mcsfb/codec/signal_model.hpp"
#include "mcsfb/lifting/weights.hpp"

namespace mcsfb::detail {

/// A chunk, as far as it is coded. Its signals are real: the imaginary parts of a time follow its real parts, as
/// further layers.
class Chunk {
 public:
  Chunk(const Pyramid& pyramid, Index layers, bool single_precision)
      : pyramid_(&pyramid),
        layers_(layers),
        single_precision_(single_precision),
        model_(pyramid),
        interpolator_(pyramid),
        references_(layers),
        points_(large_vector<Word>(pyramid.size())) {
    nothing_.mask = std::make_shared<const Mask>(Mask{std::vector<std::uint8_t>(pyramid.size())});
  }

  [[nodiscard]] const SignalModel& model() const { return model_; }
  /// The number of the current signal.
  [[nodiscard]] Index number() const { return number_; }
  /// The numbers of its references.
  [[nodiscard]] const std::vector<Index>& nearest() const { return nearest_; }
  [[nodiscard]] const Reference& nearest_reference() const { return number_ > 0 ? references_[nearest_[0]] : nothing_; }
  /// Its lattice points, after `quantize` or `rebuild`.
  [[nodiscard]] std::vector<Word>& points() { return points_; }

  template <class Coder>
  void code(std::span<Coder> coders, CodedSignal& signal, int depth) {
    model_.code(coders, signal, nearest_reference(), std::ssize(nearest_), depth);
  }

  /// The base of the rows from `from` to before `to`.
  void base(const Multipliers& weights, Index from, Index to, Word* base) const {
    std::fill_n(base, to - from, 0);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      if (weights[k] != 0) references_[nearest_[k]].accumulate(weights[k], from, to, base);
    }
    for (Index i = 0; i < to - from; ++i) base[i] = shift_rounded(base[i], format::multiplier_bits);
  }

  /// For the encoder: sets the codes and the mixes so that the points come near the `targets`, and sets the points.
  void quantize(CodedSignal& signal, std::span<const Word> targets, double rounding) {
    if (signal.predictors.median != Median::none) {
      for (Index row = 0; row < pyramid_->size(); ++row)
        signal.codes[row] = steps_of(targets[row], signal.quantizer.width());
      return rebuild(signal, pyramid_->depth());
    }
    interpolate(signal, pyramid_->depth(), rounding, [&](Index from, Index to, const Word* base) {
      Word* codes = &signal.codes[from];
      for (Index i = 0; i < to - from; ++i) codes[i] = targets[from + i] - base[i];
    });
  }

  /// Sets the points of the first `depth` levels from the codes.
  void rebuild(CodedSignal& signal, int depth) {
    if (signal.predictors.median != Median::none) {
      const Word width = signal.quantizer.width();
      for (Index row = 0, end = rows_of(depth); row < end; ++row) points_[row] = width * signal.codes[row];
      return;
    }
    interpolate(signal, depth, std::nullopt, [&](Index from, Index to, const Word* base) {
      if (!signal.predictors.interpolation.zeros_are_known) return;
      Word* codes = &signal.codes[from];
      const std::uint8_t* kinds = &signal.mask->kinds[from];
      const Word zero = -signal.quantizer.offset;
      for (Index i = 0; i < to - from; ++i) codes[i] = kinds[i] == Mask::zero ? zero - base[i] : codes[i];
    });
  }

  /// For a preview: sets the points of the levels from `depth` on from the others.
  void extend(const CodedSignal& signal, int depth) {
    signal.predictors.median == Median::none ? interpolator_.extend(depth, points_)
                                             : extend_by_medians(*pyramid_, depth, points_);
  }

  /// The bits of the doubles in the rows from `from` to before `to`, but for marks and patches.
  void values(const CodedSignal& signal, Index from, Index to, Word* bits) const {
    signal.quantizer.bits_of(std::span(points_).subspan(from, to - from), single_precision_, bits);
    const std::uint8_t* kinds = &signal.mask->kinds[from];
    for (Index i = 0; i < to - from; ++i) bits[i] = kinds[i] < Mask::zero ? bits[i] | Word{kinds[i]} << 63U : 0;
  }

  /// What the values of some rows add to the hash.
  [[nodiscard]] Word hash(Index from, Index to, const Word* bits) const {
    const auto start = static_cast<Word>(number_ * pyramid_->size() + from + 1);
    Word sum = 0;
    for (Index i = 0; i < to - from; ++i) sum += hash_pair(start + i, bits[i]);
    return sum;
  }

  /// Makes the current signal a reference.
  void keep(const CodedSignal& signal) {
    Reference& reference = references_.place_of(number_);
    reference.quantizer = signal.quantizer;
    reference.mask = signal.mask;
    reference.assign(points_);
  }

  void advance() { nearest_ = nearest_signals(++number_, layers_); }

  /// The times from one hash to the next.
  static Index times_per_check(Index values_per_time) { return (format::values_per_check - 1) / values_per_time + 1; }

 private:
  [[nodiscard]] Index rows_of(int depth) const { return pyramid_->levels()[depth - 1].graph.last; }

  /// The interpolation works on differences from the base. `prepare(from, to, base)` puts those that are known among
  /// the codes.
  void interpolate(CodedSignal& signal, int depth, std::optional<double> rounding,
                   FunctionRef<void(Index, Index, const Word*)> prepare) {
    const bool has_base = !signal.weights.empty();
    if (has_base && base_.empty()) base_ = large_vector<Word>(pyramid_->size());
    for_blocks(0, rows_of(depth), 1 + std::ssize(signal.weights), [&](Index from, Index to) {
      BlockOfWords none;
      Word* start = has_base ? &base_[from] : none.data();
      base(signal.weights, from, to, start);
      prepare(from, to, start);
    });
    interpolator_.run({signal.predictors.interpolation, signal.quantizer.width(), signal.mask.get(), &signal.mixes,
                       signal.codes, rounding},
                      depth, points_);
    for_blocks(0, has_base ? rows_of(depth) : 0, 1, [&](Index from, Index to) {
      for (Index row = from; row < to; ++row) points_[row] += base_[row];
    });
  }

  const Pyramid* pyramid_;
  Index layers_;
  bool single_precision_;
  SignalModel model_;
  Interpolator interpolator_;
  Latest<Reference> references_;
  Reference nothing_;  ///< What the first signal's quantizer and mask are coded against.
  Index number_ = 0;
  std::vector<Index> nearest_;
  std::vector<Word> base_;
  std::vector<Word> points_;
};

}  // namespace mcsfb::detail
