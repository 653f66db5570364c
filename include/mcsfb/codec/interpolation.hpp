// Prediction on the graph, for smooth signals. From the roots to the finest rung, each row is predicted from decoded
// rows, and its residual is rounded to whole steps, so errors do not add up.
//
// The prediction starts at the weighted mean of the row's decoded neighbours. It may then take Chebyshev steps against
// the penalty R², with R = I - D⁻¹W, which is the paper's interpolation cut short. A fitted mix of the last iterate and
// three earlier ones suits it to the signal's roughness.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/mask.hpp"
#include "mcsfb/codec/regression.hpp"

namespace mcsfb::detail {

/// How a signal is interpolated.
struct InterpolationRule {
  /// 0 takes the mean alone, and 1 takes two Chebyshev steps. From 2 on, it is one more than the effort.
  Word smoothing = 0;
  /// Each coarser rung has steps that are narrower by this many 32nds, since many later rows are predicted from it.
  Word taper = 0;
  /// Zeros are values that predict their neighbours, as on a shore. Otherwise they are holes, like marks.
  bool zeros_are_known = false;

  bool operator==(const InterpolationRule&) const = default;
};

/// One Chebyshev step: change = keep · change - length · R² x, and then x += change. Both are multipliers.
struct FixedPointStep {
  Word keep = 0;
  Word length = 0;
};

/// Together they apply the polynomial that is 1 at 0 and least between 4 b and 4, with b = min(1/2, 4 / count²). The
/// sparser the `known` among a level's `rows`, the farther their values must travel, and so the more steps.
inline std::vector<FixedPointStep> fixed_point_steps(Word smoothing, Index known, Index rows) {
  Index count = 1;
  while (count < format::most_chebyshev_steps && 4 * count * count * known < 25 * rows) ++count;
  count = smoothing < 2 ? 2 * as_signed(smoothing) : count * as_signed(smoothing - 1);
  if (count == 0) return {};
  constexpr Word one = Word{1} << 24U;
  constexpr Word excess = one >> format::multiplier_bits;
  const Word b = std::min(one / 2, 4 * one / static_cast<Word>(count * count));
  const Word centre = 2 * (one + b);
  const Word half = 2 * (one - b);
  std::vector<FixedPointStep> steps{{0, one * one / centre / excess}};
  for (Word rho = half * one / centre; std::ssize(steps) < count;) {
    const Word before = std::exchange(rho, one * one / (2 * centre * one / half - rho));
    steps.push_back({rho * before / one / excess, 2 * rho * one / half / excess});
  }
  return steps;
}

/// The mix that a rung's next one is coded against: its own in the signal before, or else that of the rung before it.
inline Multipliers& mix_before(std::vector<Multipliers>& mixes, std::size_t rung) {
  while (mixes.size() <= rung) mixes.push_back(mixes.empty() ? Multipliers() : mixes.back());
  return mixes[rung];
}

/// What the interpolation of one signal reads and writes.
struct InterpolatedSignal {
  InterpolationRule rule;
  Word width = 1;  ///< Of the finest rung's steps.
  const Mask* mask = nullptr;
  /// For each rung, the weight of each earlier iterate's difference from the last one.
  std::vector<Multipliers>* mixes = nullptr;
  /// A known zero has its value here. The encoder passes the values of all rows, which are replaced by their codes.
  std::span<Word> codes{};
  /// Only the encoder gives it, and then fits the mixes too. A residual is rounded away from 0 once it is this near the
  /// next step.
  std::optional<double> rounding{};
};

/// It owns the work space, so one serves one calling thread.
class Interpolator {
 public:
  explicit Interpolator(const Pyramid& pyramid) : pyramid_(&pyramid) {}

  /// Sets `x` on the first `depth` levels.
  void run(const InterpolatedSignal& task, int depth, std::span<Word> x) {
    std::vector<Word> widths(pyramid_->rung_count(), task.width);
    for (Word k = widths.size() - 1, width = task.width << 8U; k-- > 0 && task.width > 1;) {
      width = width * (format::taper_unit - task.rule.taper) / format::taper_unit;
      widths[k] = std::max(width >> 8U, format::narrowest_step) | 1U;
    }
    Holes holes{task.mask->kinds.data(), task.rule.zeros_are_known ? Mask::mark : Mask::zero};
    holes.any = task.rule.smoothing > 0 && std::ranges::max(task.mask->kinds) >= holes.least_kind;
    for (int m = 0, number = 0; m < depth; ++m) {
      const Pyramid::Level& level = pyramid_->levels()[m];
      for (std::size_t k = 0; k < level.rungs.size(); ++k, ++number) {
        const Adjacency& rung = level.rungs[k];
        const std::vector<FixedPointStep> steps =
            fixed_point_steps(m > 0 ? task.rule.smoothing : 0, rung.first, level.graph.last);
        Multipliers& mix = mix_before(*task.mixes, number);
        if (!steps.empty()) relax(level, k, steps, holes, x.data());
        if (!steps.empty() && task.rounding) mix = fit_mix(task, rung, widths[number], mix, x);
        for_blocks(rung.first, rung.last, 8, [&](Index from, Index to) {
          BlockOfWords predictions;
          steps.empty() ? rung.means(x.data(), from, to, predictions.data())
                        : mix_iterates(mix, from - rung.first, x.subspan(from, to - from), predictions);
          finish(task, widths[number], from, predictions, x.subspan(from, to - from));
        });
      }
    }
  }

  /// For a preview: the rows of the levels from `depth` on become their neighbours' means.
  void extend(int depth, std::span<Word> x) const {
    for (int m = depth; m < pyramid_->depth(); ++m) {
      for (const Adjacency& rung : pyramid_->levels()[m].rungs) set_to_means(rung, x.data());
    }
  }

 private:
  /// The rows that have neither a code nor a known value.
  struct Holes {
    const std::uint8_t* kinds;
    std::uint8_t least_kind;
    bool any = false;
  };

  static void set_to_means(const Adjacency& rung, Word* x) {
    for_blocks(rung.first, rung.last, 8, [&](Index from, Index to) {
      BlockOfWords means;
      rung.means(x, from, to, means.data());
      std::copy_n(means.data(), to - from, x + from);
    });
  }

  /// Iterates on the level's rows from the rung `k` on, and keeps that rung's part of three iterates. Earlier
  /// holes stay unknown too, or their first prediction, from afar, would spoil those around them.
  void relax(const Pyramid::Level& level, std::size_t k, std::span<const FixedPointStep> steps, const Holes& holes,
             Word* x) {
    const Adjacency& graph = level.graph;
    const Adjacency& rung = level.rungs[k];
    if (laplacian_.size() == 0) {
      for (AlignedArray<Word>* array : {&laplacian_, &change_}) *array = AlignedArray<Word>(pyramid_->size());
      for (AlignedArray<Word>& array : iterates_) array = AlignedArray<Word>(pyramid_->size());
    }
    for (; k < level.rungs.size(); ++k) set_to_means(level.rungs[k], x);
    Word* laplacian = laplacian_.data();
    Word* change = change_.data();
    for (std::size_t number = 0; number < steps.size(); ++number) {
      for (std::size_t j = 0; j < iterates_.size(); ++j) {
        if (number == j * steps.size() / iterates_.size())
          std::copy(x + rung.first, x + rung.last, iterates_[j].data());
      }
      for_blocks(0, graph.last, 8, [&](Index from, Index to) {
        BlockOfWords means;
        graph.means(x, from, to, means.data());
        for (Index row = from; row < to; ++row) laplacian[row] = x[row] - means[row - from];
      });
      const Index end = number + 1 < steps.size() ? graph.last : rung.last;
      const Index first = holes.any ? 0 : rung.first;
      for_blocks(first / Adjacency::slice_rows * Adjacency::slice_rows, end, 8, [&](Index from, Index to) {
        const FixedPointStep step = steps[number];
        const Index start = std::max(from, first);
        BlockOfWords means;
        graph.means(laplacian, from, to, means.data());
        if (number == 0) std::fill(change + start, change + to, 0);
        for (Index row = start; row < to; ++row) {
          const Word slope = laplacian[row] - means[row - from];
          change[row] = shift_rounded(step.keep * change[row] - step.length * slope, format::multiplier_bits);
        }
        for (Index row = start, known = std::min(to, rung.first); row < known; ++row)
          change[row] = holes.kinds[row] >= holes.least_kind ? change[row] : 0;
        for (Index row = start; row < to; ++row) x[row] += change[row];
      });
    }
  }

  /// `last` has the last iterate of some rows, from the place `start` in their rung on.
  void mix_iterates(const Multipliers& mix, Index start, std::span<const Word> last, BlockOfWords& predictions) const {
    BlockOfWords sums{};
    for (std::size_t j = 0; j < mix.size(); ++j) {
      const Word* iterate = &iterates_[j][start];
      for (std::size_t i = 0; i < last.size(); ++i) sums[i] += mix[j] * (iterate[i] - last[i]);
    }
    for (std::size_t i = 0; i < last.size(); ++i)
      predictions[i] = last[i] + shift_rounded(sums[i], format::multiplier_bits);
  }

  [[nodiscard]] Multipliers fit_mix(const InterpolatedSignal& task, const Adjacency& rung, Word width,
                                    const Multipliers& before, std::span<const Word> x) const {
    constexpr Index sample_size = 2048;
    constexpr Index fewest = 32;
    std::vector<Index> rows;
    double importance = 1;
    sample_rows(rung.first, rung.last, sample_size, [&](Index row, double stride) {
      if (task.mask->has_code(row)) rows.push_back(row);
      importance = stride;
    });
    const Index count = std::ssize(rows);
    if (count < fewest) return before;
    Regression regression{Matrix<double>(count, std::ssize(iterates_)), Vector<double>(count),
                          Vector<double>::Constant(count, importance)};
    const auto in_steps = [&](Word difference) {
      return static_cast<double>(as_signed(difference)) / static_cast<double>(width);
    };
    for (Index i = 0; i < count; ++i) {
      regression.target[i] = in_steps(task.codes[rows[i]] - x[rows[i]]);
      for (Index j = 0; j < std::ssize(iterates_); ++j)
        regression.predictors(i, j) = in_steps(iterates_[j][rows[i] - rung.first] - x[rows[i]]);
    }
    return regression.best(before, {});
  }

  /// x = prediction + width · code, for the rows from `first` on. A hole takes its prediction.
  static void finish(const InterpolatedSignal& task, Word width, Index first, const BlockOfWords& predictions,
                     std::span<Word> x) {
    const std::uint8_t* kinds = &task.mask->kinds[first];
    Word* codes = &task.codes[first];
    if (task.rounding) {
      const double inverse = 1 / static_cast<double>(width);
      const double rounding = *task.rounding;
      for (std::size_t i = 0; i < x.size(); ++i) {
        const Word residual = codes[i] - predictions[i];
        const double steps = static_cast<double>(as_signed(residual)) * inverse;
        const Word code = width == 1
                              ? residual
                              : static_cast<Word>(static_cast<std::int64_t>(steps + std::copysign(rounding, steps)));
        codes[i] = kinds[i] < Mask::zero ? code : codes[i];
      }
    }
    const int known = task.rule.zeros_are_known ? Mask::zero : -1;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const Word code = codes[i];
      const Word value = predictions[i] + (kinds[i] < Mask::zero ? width * code : 0);
      x[i] = kinds[i] == known ? code : value;
    }
  }

  const Pyramid* pyramid_;
  AlignedArray<Word> laplacian_;  ///< R x.
  AlignedArray<Word> change_;
  std::array<AlignedArray<Word>, format::mixed_iterates> iterates_;
};

}  // namespace mcsfb::detail
