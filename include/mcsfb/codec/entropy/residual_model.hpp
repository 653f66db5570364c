// Codes the rounded residuals of an interpolation. A code's size is foreseen from two sides: from the codes at its
// neighbours in earlier rungs, and from a moving average of the earlier signals' codes at and around its row.
//
// Each range coder takes a stretch of each rung, and reads no other coder's, so threads can work side by side.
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
      : pyramid_(&pyramid), models_(coder_count(pyramid.size()), MagnitudeModel(6)) {}

  /// Codes the rows of the first `depth` levels that have a code.
  template <class Coder>
  void code(std::span<Coder> coders, int depth, const Mask& mask, std::span<Word> codes) {
    const bool has_history = !history_.empty();
    if (!has_history) {
      history_ = large_vector<std::uint16_t>(pyramid_->size());
      around_ = large_vector<Word>(pyramid_->size());
    }
    const Index parts = std::ssize(coders);
    std::vector<Trend> trends(parts);
    for (int m = 0; m < depth; ++m) {
      for (const Adjacency& rung : pyramid_->levels()[m].rungs) {
        const Index batches = (rung.last - rung.first + format::batch_rows - 1) / format::batch_rows;
        parallel_for(parts, 32 * (rung.last - rung.first) / parts, [&](Index part) {
          // Copies, which share no cache line with another thread's.
          Coder coder = std::move(coders[part]);
          Trend trend = trends[part];
          for (Index batch = batches * part / parts; batch < batches * (part + 1) / parts; ++batch) {
            code_batch(coder, models_[part], trend, rung, rung.first + batch * format::batch_rows, has_history, mask,
                       codes.data());
          }
          coders[part] = std::move(coder);
          trends[part] = trend;
        });
      }
    }
  }

 private:
  static constexpr Word largest_size = 0xFFFF;

  /// Sums over a coder's latest rows, which fade from batch to batch.
  struct Trend {
    Word size = 2 * one_bit;     ///< Of the codes.
    Word near = 2 * one_bit;     ///< As the neighbours foresaw it.
    Word history = 2 * one_bit;  ///< As the earlier signals foresaw it.
    Word recent = 2 * one_bit;   ///< The mean size in the last few batches.
  };

  template <class Coder>
  void code_batch(Coder& coder, MagnitudeModel& model, Trend& trend, const Adjacency& rung, Index first,
                  bool has_history, const Mask& mask, Word* codes) {
    const Index count = std::min(format::batch_rows, rung.last - first);
    std::array<Word, format::batch_rows> sums;
    rung.weighted_sums(around_.data(), first, first + count, sums.data());
    // Each forecast is scaled by how far off it has lately been, in 256ths.
    const auto scale = [&](Word foreseen, Word k) {
      return std::min<Word>(256 * (trend.size + k) / (foreseen + k), 2048);
    };
    const Word near_scale = scale(trend.near, one_bit * iknob(5, 8));
    const Word history_scale = scale(trend.history, one_bit * iknob(6, 4));
    std::array<Word, format::batch_rows> nears, befores, expecteds;
    std::array<MagnitudeModel::Context, format::batch_rows> contexts;
    const Word wr = iknob(7, 2), wo = iknob(8, 10), wn = iknob(9, 7), wa = iknob(10, 8), wh = iknob(11, 5),
               eps = iknob(17, 40);
    for (Index i = 0; i < count; ++i) {
      nears[i] = (sums[i] & 0xFFFFFFFFU) >> format::share_bits;
      befores[i] = (wo * history_[first + i] + (16 - wo) * (sums[i] >> (32 + format::share_bits))) / 16;
      const Word near = ((16 - wr) * (nears[i] * near_scale / 256) + wr * trend.recent) / 16;
      const Word before = befores[i] * history_scale / 256;
      const Word a = near + eps;
      const Word b = before + eps;
      const unsigned contrast = 1U + (4 * b > a) + (5 * b > 3 * a) + (3 * b > 5 * a) + (b > 4 * a);
      expecteds[i] = std::min(has_history ? (wn * near + (16 - wn) * before) / 16 : near, largest_size);
      contexts[i] = model.context(expecteds[i], has_history ? contrast : 0);
    }
    std::array<Word, format::batch_rows> sizes;
    for (Index i = 0; i < count; ++i) {
      if (!mask.has_code(first + i)) continue;
      const std::int64_t code = as_signed(codes[first + i]);
      const Word magnitude = model.code(coder, contexts[i], magnitude_of(code));
      codes[first + i] = static_cast<Word>(code_sign(coder, code, magnitude));
      sizes[i] = std::min(size_of(magnitude), largest_size);
    }
    Trend batch{0, 0, 0, 0};
    Word coded = 0;
    for (Index i = 0; i < count; ++i) {
      const bool has_code = mask.has_code(first + i);
      const Word size = has_code ? sizes[i] : expecteds[i];
      const Word old = history_[first + i];
      around_[first + i] = (wa * size + (16 - wa) * expecteds[i]) / 16 | old << 32U;
      history_[first + i] = static_cast<std::uint16_t>(
          has_history ? (wh * size + (16 - wh) * (old * std::min<Word>(history_scale, iknob(18, 256)) / 256)) / 16
                      : size);
      batch.size += has_code ? size : 0;
      batch.near += has_code ? nears[i] : 0;
      batch.history += has_code ? befores[i] : 0;
      coded += has_code ? 1 : 0;
    }
    if (coded == 0) return;
    const Word fade = iknob(12, 8);
    trend.size += batch.size - trend.size / fade;
    trend.near += batch.near - trend.near / fade;
    trend.history += batch.history - trend.history / fade;
    trend.recent = (iknob(13, 8) * (batch.size / coded) + (16 - iknob(13, 8)) * trend.recent) / 16;
  }

  const Pyramid* pyramid_;
  std::vector<MagnitudeModel> models_;  ///< One for each coder.
  std::vector<std::uint16_t> history_;  ///< The moving average of each row's sizes.
  /// What a row tells its later neighbours: its size in this signal, and 2³² times its history before this signal. One
  /// weighted sum then gives the means of both.
  std::vector<Word> around_;
};

}  // namespace mcsfb::detail
