// Codes the rounded residuals of an interpolation. A code's size is foreseen from two sides: from the codes at its
// neighbours in earlier rungs, and from a moving average of the earlier signals' codes at and around its row.
//
// Each range coder takes a stretch of each rung, and reads no other coder's, so threads can work side by side. The
// contexts of a batch of rows are made before any of them is coded, so the compiler can vectorize that work.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/entropy/magnitude_model.hpp"
#include "mcsfb/codec/mask.hpp"

namespace mcsfb::detail {

inline Index coder_count(Index vertices) {
  const Index count = std::clamp<Index>(vertices / format::vertices_per_coder, 1, format::most_coders);
  return static_cast<Index>(std::bit_floor(static_cast<Word>(count)));
}

class ResidualModel {
 public:
  explicit ResidualModel(const Pyramid& pyramid)
      : pyramid_(&pyramid), models_(coder_count(pyramid.size()), MagnitudeModel(format::contrast_classes)) {}

  /// Codes the rows of the first `depth` levels that have a code.
  template <class Coder>
  void code(std::span<Coder> coders, int depth, const Mask& mask, std::span<Word> codes) {
    has_history_ = !history_.empty();
    if (!has_history_) {
      history_ = large_vector<std::uint16_t>(pyramid_->size());
      around_ = large_vector<Word>(pyramid_->size());
    }
    const Index parts = std::ssize(coders);
    const bool feeds_back = !has_history_ && parts == 1;
    const Index length = feeds_back ? format::feedback_batch_rows : rows;
    std::vector<Trend> trends(parts);
    for (int m = 0; m < depth; ++m) {
      for (const Adjacency& rung : pyramid_->levels()[m].rungs) {
        const Index batches = (rung.last - rung.first + length - 1) / length;
        parallel_for(parts, 32 * (rung.last - rung.first) / parts, [&](Index part) {
          // Copies, which share no cache line with another thread's.
          Coder coder = std::move(coders[part]);
          Trend trend = trends[part];
          for (Index k = batches * part / parts; k < batches * (part + 1) / parts; ++k) {
            const Index first = rung.first + k * length;
            Batch batch(first, std::min(length, rung.last - first), mask);
            foresee(batch, rung, trend);
            code_batch(coder, models_[part], batch, &codes[batch.first]);
            learn(batch, trend);
            if (feeds_back) feed_back(batch, rung);
          }
          coders[part] = std::move(coder);
          trends[part] = trend;
        });
      }
    }
  }

 private:
  static constexpr Index rows = format::batch_rows;
  using Sizes = std::array<Size, rows>;

  /// Sums over a coder's latest rows, which fade from batch to batch.
  struct Trend {
    Size size = 2 * one_bit;    ///< Of the codes.
    Size near = 2 * one_bit;    ///< As the neighbours foresaw it.
    Size before = 2 * one_bit;  ///< As the earlier signals foresaw it.
    Size recent = 2 * one_bit;  ///< The mean size in the last few batches.

    /// How far off a forecast has lately been, in 256ths.
    [[nodiscard]] Size scale(Size foreseen, Size prior) const {
      return static_cast<Size>(std::min<Word>(256 * Word{size + prior} / (foreseen + prior), 2048));
    }
  };

  /// The arrays have room for a whole batch, so that their loops have a fixed length.
  struct Batch {
    Batch(Index from, Index length, const Mask& mask) : first(from), count(length) {
      kinds.fill(Mask::zero);
      copy(&mask.kinds[first], kinds.data());
    }

    template <class From, class To>
    void copy(const From* from, To* to) const {
      count == rows ? std::copy_n(from, rows, to) : std::copy_n(from, count, to);
    }

    Index first;
    Index count;
    Size before_scale = 0;
    std::array<std::uint8_t, rows> kinds;
    std::array<std::uint16_t, rows> history{};
    Sizes near, before, expected, table, shift, size;
  };

  void foresee(Batch& batch, const Adjacency& rung, const Trend& trend) const {
    std::array<Word, rows> sums{};
    rung.weighted_sums(around_.data(), batch.first, batch.first + batch.count, sums.data());
    batch.copy(&history_[batch.first], batch.history.data());
    const Size near_scale = trend.scale(trend.near, format::near_prior);
    const Size before_scale = batch.before_scale = trend.scale(trend.before, format::history_prior);
    const Size recent = trend.recent;
    const Size history_weight = has_history_ ? format::history_weight : 0;
    const Size has_contrast = has_history_ ? ~0U : 0U;
    for (Index i = 0; i < rows; ++i) {
      batch.near[i] = static_cast<Size>(sums[i]) >> format::share_bits;
      batch.before[i] =
          blend(static_cast<Size>(sums[i] >> (32 + format::share_bits)), batch.history[i], format::own_history_weight);
      const Size near = blend(batch.near[i] * near_scale / 256, recent, format::recent_weight);
      const Size before = batch.before[i] * before_scale / 256;
      const Size a = near + format::contrast_floor;
      const Size b = before + format::contrast_floor;
      const Size contrast = 1U + (4 * b > a) + (5 * b > 3 * a) + (3 * b > 5 * a) + (b > 4 * a);
      batch.size[i] = batch.expected[i] = std::min(blend(near, before, history_weight), format::largest_size);
      batch.table[i] = contrast & has_contrast;
    }
    for (Index i = 0; i < rows; ++i) {
      batch.table[i] += format::contrast_classes * MagnitudeModel::size_class(batch.expected[i]);
      batch.shift[i] = MagnitudeModel::shift(batch.expected[i]);
    }
  }

  template <class Coder>
  static void code_batch(Coder& coder, MagnitudeModel& model, Batch& batch, Word* codes) {
    Sizes symbols;
    Coder local = std::move(coder);  // Nothing can point to a copy, so it stays in registers.
    for (Index i = 0; i < batch.count; ++i) {
      if (batch.kinds[i] < Mask::zero)
        symbols[i] = model.code_symbol(local, batch.table[i], batch.shift[i], magnitude_of(as_signed(codes[i])));
    }
    coder = std::move(local);
    for (Index i = 0; i < batch.count; ++i) {
      if (batch.kinds[i] >= Mask::zero) continue;
      const std::int64_t code = as_signed(codes[i]);
      const Word magnitude = model.code_rest(coder, symbols[i], batch.shift[i], magnitude_of(code));
      codes[i] = static_cast<Word>(code_sign(coder, code, magnitude));
      batch.size[i] = std::min(size_of(magnitude), format::largest_size);
    }
  }

  /// A row without a code counts with its expected size.
  void learn(const Batch& batch, Trend& trend) {
    const Size decay = std::min<Size>(batch.before_scale, 256);
    const Size size_weight = has_history_ ? format::newest_weight : format::whole_weight;
    std::array<Word, rows> around;
    std::array<std::uint16_t, rows> history;
    Trend sum{0, 0, 0, 0};
    Size coded = 0;
    for (Index i = 0; i < rows; ++i) {
      around[i] = blend(batch.expected[i], batch.size[i], format::own_size_weight) | Word{batch.history[i]} << 32U;
      history[i] = static_cast<std::uint16_t>(blend(batch.history[i] * decay / 256, batch.size[i], size_weight));
      const Size counts = batch.kinds[i] < Mask::zero ? ~0U : 0U;
      sum.size += batch.size[i] & counts;
      sum.near += batch.near[i] & counts;
      sum.before += batch.before[i] & counts;
      coded -= counts;
    }
    batch.copy(around.data(), &around_[batch.first]);
    batch.copy(history.data(), &history_[batch.first]);
    if (coded == 0) return;
    trend.size += sum.size - trend.size / format::trend_batches;
    trend.near += sum.near - trend.near / format::trend_batches;
    trend.before += sum.before - trend.before / format::trend_batches;
    trend.recent = (trend.recent + sum.size / coded) / 2;
  }

  /// With no history to go by, rows also tell the rest of their rung, through the neighbours that they share.
  void feed_back(const Batch& batch, const Adjacency& rung) {
    for (Index i = 0; i < batch.count; ++i) {
      if (batch.kinds[i] >= Mask::zero) continue;
      rung.for_each_neighbour(batch.first + i, [&](Index other, Word) {
        around_[other] = blend(static_cast<Size>(around_[other]), batch.size[i], format::feedback_weight);
      });
    }
  }

  const Pyramid* pyramid_;
  std::vector<MagnitudeModel> models_;  ///< One for each coder.
  bool has_history_ = false;
  std::vector<std::uint16_t> history_;  ///< The moving average of each row's sizes.
  /// What a row tells its later neighbours: its size in this signal, and 2³² times its history before this signal. One
  /// weighted sum then gives the means of both.
  std::vector<Word> around_;
};

}  // namespace mcsfb::detail
