// The predictor for smooth signals. From the roots to the finest rung, each rung is predicted from decoded values, and
// its residual is rounded, so errors do not add up:
//
//   value = x + Σ w_k (x_k - x) + width · detail,    detail = α · (the previous signal's detail) + code
//
// x is the lifting prediction, and x_k three of the iterates before it, so the weights w_k suit the interpolant to the
// signal's roughness. With α = 1 this codes the difference from the previous signal. Details are in fixed point, so
// nothing drifts along a series, and a block of signals can be predicted at once. All values are in steps.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "mcsfb/codec/version1/activity.hpp"
#include "mcsfb/codec/version1/quantizer.hpp"
#include "mcsfb/lifting/prediction.hpp"

namespace mcsfb::detail::version1 {

inline constexpr int iterates = 3;

/// The w_k, and then α, as multiples of `weight_units`.
using RungWeights = std::array<std::int64_t, iterates + 1>;
inline constexpr unsigned temporal_bits = 12;
inline constexpr std::array<double, iterates + 1> weight_units{0x1p-7, 0x1p-7, 0x1p-7, 1.0 / (1U << temporal_bits)};

/// Details are stored in fixed point, as multiples of 1 / `detail_unit`.
inline constexpr double detail_unit = 64;

/// What the stream has of one signal.
struct SmoothCodes {
  /// A rung's width is (its end / N)^(taper / 32), down to a limit. Many later rungs are predicted from a coarse one.
  int taper = 0;
  std::vector<std::uint8_t> free{};    ///< From `free_rows`, or empty. These have no code, and a detail of 0.
  std::vector<RungWeights> weights{};  ///< The roots', and then each rung's.
  std::vector<std::int64_t> codes{};   ///< For each row.

  [[nodiscard]] double width(Index end, Index vertices) const {
    return std::max(0.125, std::pow(static_cast<double>(end) / static_cast<double>(vertices), taper / 32.0));
  }

  [[nodiscard]] bool is_free(Index row) const { return !free.empty() && free[row] != 0; }

  /// Codes of levels from `depth` on are left out.
  template <class Coder>
  void code(std::span<Coder> coders, const Hierarchy& hierarchy, int depth) {
    Coder& coder = coders.front();
    make_room(hierarchy);
    taper = static_cast<int>(coder.raw(taper, 4));
    BitModel changed;
    GammaModel change;
    RungWeights before{};
    for (RungWeights& rung : weights) {
      if (coder.bit(changed, rung != before)) {
        for (int k = 0; k <= iterates; ++k) {
          before[k] = wrapping_sum(before[k], change.code_signed(coder, wrapping_difference(rung[k], before[k])));
        }
      }
      rung = before;
    }
    code_residuals(coders, hierarchy, depth, free, codes);
  }

  void make_room(const Hierarchy& hierarchy) {
    std::size_t rungs = 1;
    for (const Level& level : hierarchy.levels()) rungs += level.rungs.size();
    weights.resize(rungs);
    if (codes.empty()) codes = large_vector<std::int64_t>(hierarchy.vertices());
  }
};

/// α times the previous signal's detail.
inline std::int64_t carried_detail(const RungWeights& weights, std::int64_t previous) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(weights.back()) * static_cast<std::uint64_t>(previous)) >>
         temporal_bits;
}

inline std::int64_t detail_of(std::int64_t carried, std::int64_t code) {
  return wrapping_sum(carried, static_cast<std::int64_t>(static_cast<std::uint64_t>(code) * std::uint64_t{64}));
}

/// The predictions of one rung, for each signal of a block.
struct RungPrediction {
  std::size_t number;  ///< Among `SmoothCodes::weights`.
  RowRange rows;
  const Block<double>& last;
  const std::array<Block<double>, iterates>& earlier;  ///< From the rung's first row on.

  [[nodiscard]] double correction(int k, Index row, int lane) const {
    return earlier[k].row(row - rows.first)[lane] - last.row(row)[lane];
  }

  [[nodiscard]] double at(Index row, int lane, const RungWeights& weights) const {
    double value = last.row(row)[lane];
    for (int k = 0; k < iterates; ++k)
      value += static_cast<double>(weights[k]) * weight_units[k] * correction(k, row, lane);
    return value;
  }
};

/// What `reconstruct` keeps from one block of signals to the next.
struct SmoothWorkspace {
  SmoothWorkspace(const Hierarchy& hierarchy, int signals)
      : SmoothWorkspace(hierarchy, signals, longest_rung(hierarchy)) {}

  Predictor predictor;
  std::array<Block<double>, iterates> earlier;

 private:
  SmoothWorkspace(const Hierarchy& hierarchy, int signals, Index rows)
      : predictor(hierarchy.levels().back(), signals), earlier{{{rows, signals}, {rows, signals}, {rows, signals}}} {}

  static Index longest_rung(const Hierarchy& hierarchy) {
    Index longest = hierarchy.levels().front().size();
    for (const Level& level : hierarchy.levels()) {
      for (const Rung& rung : level.rungs) longest = std::max(longest, rung.last - rung.first);
    }
    return longest;
  }
};

/// Rebuilds a block of signals from the roots on, and returns them in the finest level's rows.
/// - `advance(row)` is called before each rung, with its first row.
/// - `details` are the previous signal's, and become the last one's. A stream of one signal needs none.
/// - Levels from `depth` on get their neighbours' means and no details.
inline Block<double> reconstruct(const Hierarchy& hierarchy, int effort, int depth, std::span<SmoothCodes> signals,
                                 std::vector<std::int64_t>& details, std::optional<SmoothWorkspace>& workspace,
                                 FunctionRef<void(Index)> advance) {
  const auto count = static_cast<int>(signals.size());
  if (!workspace || workspace->predictor.x().vectors() != count) workspace.emplace(hierarchy, count);
  Predictor& predictor = workspace->predictor;
  std::array<Block<double>, iterates>& earlier = workspace->earlier;
  for (Block<double>& block : earlier)
    zero_rows(RowRange{0, hierarchy.levels().front().size()}.of(block));  // The roots'.
  Block<double> values(hierarchy.vertices(), count);
  std::size_t number = 0;
  const auto finish = [&](const Level& level, RowRange rung, const Block<double>& last) {
    const RungPrediction prediction{number++, rung, last, earlier};
    PerVector widths{};
    for (int j = 0; j < count; ++j) widths[j] = signals[j].width(rung.last, hierarchy.vertices());
    advance(rung.first);
    level.pieces.for_each(rung, values.lanes(), 16, [&](RowRange rows) {
      for (int j = 0; j < count; ++j) {
        const RungWeights weights = signals[j].weights[prediction.number];
        const double width = widths[j];
        for (Index row = rows.first; row < rows.last; ++row) {
          const double spatial = prediction.at(row, j, weights);
          std::int64_t none = 0;
          std::int64_t& detail = details.empty() ? none : details[row];
          const std::int64_t carried = carried_detail(weights, detail);
          detail = signals[j].is_free(row) ? 0 : detail_of(carried, signals[j].codes[row]);
          values.row(row)[j] = spatial + width / detail_unit * static_cast<double>(detail);
        }
      }
    });
  };
  finish(hierarchy.levels().front(), {0, hierarchy.levels().front().size()}, values);
  for (int m = 1; m < hierarchy.depth(); ++m) {
    const Level& level = hierarchy.levels()[m];
    predictor.select(level);
    predictor.reorder(values, false);
    if (m >= depth) {
      predictor.predict(level.rungs.front(), values, {}, [](int, RowRange) {});
      predictor.each({level.first_own_row(), level.size()},
                     [&](RowRange rows) { copy_rows(rows.of(values), rows.of(predictor.x())); });
      continue;
    }
    for (const Rung& rung : level.rungs) {
      const std::vector<ChebyshevStep> steps = chebyshev_steps(rung, effort);
      predictor.predict(rung, values, steps, [&](int step, RowRange rows) {
        rows.last = std::min(rows.last, rung.last);
        for (int k = 0; k < iterates && rows.first < rows.last; ++k) {
          if (step != k * std::ssize(steps) / iterates) continue;
          copy_rows(RowRange{rows.first - rung.first, rows.last - rung.first}.of(earlier[k]), rows.of(predictor.x()));
        }
      });
      finish(level, {rung.first, rung.last}, predictor.x());
    }
  }
  return values;
}

/// A sum of the values with random signs, in 64ths of the drift and modulo 2³². The decoder's differs from the
/// encoder's by about the 2-norm of the difference between their values.
inline std::uint32_t projection(const Block<double>& values, int lane, double drift_in_steps) {
  constexpr unsigned guard_bits = 16;  // So that rounding each term adds next to nothing.
  const double scale = 64.0 * (1U << guard_bits) / drift_in_steps;
  constexpr Index piece = 4096;
  std::atomic<std::uint64_t> sum = 0;
  parallel_for((values.rows() + piece - 1) / piece, 4 * piece, [&](Index k) {
    std::uint64_t part = 0;
    std::uint64_t signs = 0;
    for (Index row = k * piece, end = std::min(row + piece, values.rows()); row < end; ++row, signs >>= 1U) {
      if (row % 64 == 0) signs = hash_pair(row, 1);
      const double term = std::max(-0x1p62, std::min(0x1p62, values.row(row)[lane] * scale));
      part += static_cast<std::uint64_t>(static_cast<std::int64_t>(term)) * (1 - 2 * (signs & 1U));
    }
    sum += part;
  });
  return static_cast<std::uint32_t>(sum >> guard_bits);
}

/// Within an eighth of the drift.
inline bool projections_agree(std::uint32_t a, std::uint32_t b) {
  return a - b + 8 <= 16;
}

}  // namespace mcsfb::detail::version1
