// One real signal as the encoder holds it: its values by rows, its mask, and the lattice points that stand for it.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <memory>
#include <span>
#include <vector>

#include "mcsfb/codec/mask.hpp"
#include "mcsfb/codec/quantizer.hpp"
#include "mcsfb/codec/survey.hpp"

namespace mcsfb::detail {

/// The caller's column-major matrix, of any scalar type.
template <class Void>
struct BasicSignalView {
  Void* data = nullptr;
  bool single_precision = false;
  Index parts = 1;          ///< 2 if it is complex.
  Index column_stride = 0;  ///< In real numbers.

  template <class Dense>
  static BasicSignalView of(Dense& matrix) {
    using Scalar = typename Dense::Scalar;
    return {matrix.data(), std::is_same_v<RealOf<Scalar>, float>, parts_of<Scalar>,
            matrix.outerStride() * parts_of<Scalar>};
  }

  /// Calls `use(numbers)` with a pointer to the first number of a column's real or imaginary `part`.
  template <class Use>
  void visit(Index column, Index part, const Use& use) const {
    using Float = std::conditional_t<std::is_const_v<Void>, const float, float>;
    using Double = std::conditional_t<std::is_const_v<Void>, const double, double>;
    const Index start = column * column_stride + part;
    single_precision ? use(static_cast<Float*>(data) + start) : use(static_cast<Double*>(data) + start);
  }
};

using SignalView = BasicSignalView<const void>;

class SourceSignal {
 public:
  SourceSignal(const Pyramid& pyramid, bool single_precision)
      : pyramid_(&pyramid),
        single_precision_(single_precision),
        values_(large_vector<double>(pyramid.size())),
        targets_(large_vector<Word>(pyramid.size())) {
    mask_.kinds.resize(pyramid.size());
  }

  [[nodiscard]] const Survey& surveyed() const { return survey_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  /// Of the rows that have a code, after `classify`.
  [[nodiscard]] const ValueRange& range() const { return range_; }
  /// After `place`. A row without a code has the point of 0.
  [[nodiscard]] const std::vector<Word>& targets() const { return targets_; }

  void load(const SignalView& view, Index column, Index part, std::span<const double> fills) {
    view.visit(column, part, [&](const auto* numbers) {
      for_blocks(0, pyramid_->size(), 4, [&](Index from, Index to) {
        const Row* vertex_of = pyramid_->vertex_of().data();
        for (Index row = from; row < to; ++row)
          values_[row] = static_cast<double>(numbers[vertex_of[row] * view.parts]);
      });
    });
    survey_ = survey(std::span<const double>(values_), fills, single_precision_);
  }

  /// Sorts the values into kinds, as a mapping needs them. Returns `before` if that is the same mask.
  SharedMask classify(Quantizer::Mapping mapping, const SharedMask& before) {
    constexpr Index pieces = 16;
    std::array<ValueRange, pieces> ranges;
    const Index size = pyramid_->size();
    parallel_for(pieces, size / 4,
                 [&](Index k) { ranges[k] = classify_rows(mapping, size * k / pieces, size * (k + 1) / pieces); });
    range_ = {.single_precision = single_precision_};
    for (const ValueRange& part : ranges) {
      range_ = {std::min(range_.low, part.low), std::max(range_.high, part.high),
                std::min(range_.least_magnitude, part.least_magnitude), range_.all_bits | part.all_bits,
                single_precision_};
    }
    mask_.marks.clear();
    const std::vector<std::uint8_t>& kinds = mask_.kinds;
    const auto* first = static_cast<const std::uint8_t*>(std::memchr(kinds.data(), Mask::mark, kinds.size()));
    for (Index row = first != nullptr ? first - kinds.data() : size; row < size; ++row) {
      if (kinds[row] == Mask::mark) mask_.marks.push_back(std::bit_cast<Word>(values_[row]));
    }
    return mask_ == *before ? before : std::make_shared<const Mask>(mask_);
  }

  void place(const Quantizer& quantizer) {
    for_blocks(0, pyramid_->size(), 4, [&](Index from, Index to) {
      BlockOfWords bits;
      const std::uint8_t* kinds = &mask_.kinds[from];
      std::memcpy(bits.data(), &values_[from], (to - from) * sizeof(Word));
      for (Index i = 0; i < to - from; ++i) bits[i] = kinds[i] < Mask::zero ? bits[i] : 0;
      quantizer.points_of(std::span(bits).first(to - from), &targets_[from]);
    });
  }

  /// Whether it has few distinct values, as labels have, and none within `step` of another.
  [[nodiscard]] bool has_few_values(double step) const {
    constexpr std::size_t few = 256;
    std::vector<double> seen;
    for (Index row = 0; row < pyramid_->size(); ++row) {
      const double value = values_[row];
      if (!mask_.has_code(row)) continue;
      const auto place = std::ranges::lower_bound(seen, value);
      if (place != seen.end() && *place == value) continue;
      const bool near =
          (place != seen.end() && *place - value < step) || (place != seen.begin() && value - place[-1] < step);
      if (near || seen.size() == few) return false;
      seen.insert(place, value);
    }
    return true;
  }

 private:
  /// The logarithmic mapping leaves the ends of the number range, where it would lose precision or overflow, to the
  /// marks. Only the linear one takes -0 for 0.
  ValueRange classify_rows(Quantizer::Mapping mapping, Index from, Index to) {
    const bool logarithmic = mapping == Quantizer::logarithmic;
    const Word least = logarithmic ? magnitude_bits(single_precision_ ? 0x1p-124 : 0x1p-1020) : 1;
    const Word top = logarithmic ? magnitude_bits(single_precision_ ? 0x1p126 : 0x1p1020) : ~Word{0};
    const Word most = std::clamp(survey_.outlier_bits, least, top);
    ValueRange range;
    for (Index row = from; row < to; ++row) {
      const double value = values_[row];
      const auto bits = std::bit_cast<Word>(value);
      const bool is_fill = survey_.is_fill(value);
      Mask::Kind kind = logarithmic && bits >= sign_bit ? Mask::negative : Mask::plain;
      if (magnitude_bits(value) - least < most - least && !is_fill) {
        range.low = std::min(range.low, value);
        range.high = std::max(range.high, value);
        range.least_magnitude = std::min(range.least_magnitude, std::abs(value));
        range.all_bits |= bits;
      } else {
        kind = !is_fill && (bits == 0 || (bits == sign_bit && mapping == Quantizer::linear)) ? Mask::zero : Mask::mark;
      }
      mask_.kinds[row] = kind;
    }
    return range;
  }

  const Pyramid* pyramid_;
  bool single_precision_;
  std::vector<double> values_;
  Survey survey_;
  Mask mask_;
  ValueRange range_;
  std::vector<Word> targets_;
};

}  // namespace mcsfb::detail
