// The constants of stream version 2, and its arithmetic. docs/stream-format.md specifies both, and stored streams
// depend on them. All prediction is in integers, so every compiler and processor decodes the same bits.
#pragma once

#include <cstdint>

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// A signed integer modulo 2⁶⁴. It is held unsigned, so that no stream can cause an overflow.
using Word = std::uint64_t;

/// log₂(1 + magnitude) in fixed point, taken as linear between powers of two.
using Size = std::uint32_t;

inline std::int64_t as_signed(Word word) {
  return static_cast<std::int64_t>(word);
}

/// word / 2^bits to the nearest integer, with halves rounded up.
inline Word shift_rounded(Word word, unsigned bits) {
  return static_cast<Word>(as_signed(word + (Word{1} << (bits - 1))) >> bits);
}

namespace format {

inline constexpr int version = 2;

// Chunks.
inline constexpr Index values_per_check = Index{1} << 20U;  ///< A hash follows the first time that reaches this count.
inline constexpr Index vertices_per_coder = Index{1} << 16U;
inline constexpr Index most_coders = 16;

// The graph's weights.
inline constexpr unsigned grade_shift = 44;          ///< A weight keeps 8 bits of its mantissa.
inline constexpr Word grade_offset = 0x55555555555;  ///< A third of a grade: no round number is near a boundary.
inline constexpr int weight_octaves = 13;            ///< The largest weight becomes an integer of 9 + 13 bits.
inline constexpr unsigned share_bits = 15;           ///< The shares of a row's neighbours add up to 2¹⁵.

// The quantizer.
inline constexpr Word step_width = 63;       ///< The lattice points in one step. It is odd, so a step has a middle.
inline constexpr unsigned scale_shift = 42;  ///< The distance of lattice points keeps 10 bits of its mantissa.

// Prediction.
inline constexpr unsigned multiplier_bits = 16;  ///< Multipliers are multiples of 2⁻¹⁶.
inline constexpr Index most_references = 16;
inline constexpr Index times_kept = 3;  ///< References lie within this many times, or within 16 signals.
inline constexpr Index layer_distance = 101;
inline constexpr Index time_distance = 100;
inline constexpr int mixed_iterates = 3;
inline constexpr Index most_chebyshev_steps = 10;  ///< At an effort of 1.
inline constexpr int most_effort = 4;
inline constexpr Word taper_unit = 32;
inline constexpr Word narrowest_step = 7;

// The tables of the entropy coder.
inline constexpr unsigned size_bits = 11;  ///< The size of a code, log₂(1 + |code|), is a multiple of 2⁻¹¹.
inline constexpr Size largest_size = 0xFFFF;
inline constexpr std::uint32_t count_per_symbol = 256;
inline constexpr std::uint32_t prior_count = 24 * count_per_symbol;
inline constexpr std::uint32_t most_count = 1U << 17U;  ///< A table's counts are halved beyond this sum.

// The forecast of a code's size. Weights are in 32nds.
inline constexpr Size whole_weight = 32;
inline constexpr Index batch_rows = 32;  ///< The rows whose contexts are made together.
inline constexpr Index feedback_batch_rows = 16;
inline constexpr Size trend_batches = 8;
inline constexpr Size near_prior = 64U << size_bits;
inline constexpr Size history_prior = 4U << size_bits;
inline constexpr Size contrast_classes = 6;  ///< How the two forecasts compare: in five classes, or there is only one.
inline constexpr Size contrast_floor = 40;
inline constexpr Size recent_weight = 4;        ///< The latest batches, against the neighbours.
inline constexpr Size own_history_weight = 26;  ///< A row's history, against its neighbours'.
inline constexpr Size history_weight = 18;      ///< The earlier signals, against this one.
inline constexpr Size own_size_weight = 22;     ///< A row's size against its forecast, in what it tells its neighbours.
inline constexpr Size newest_weight = 10;       ///< A row's size, against its history.
inline constexpr Size feedback_weight = 7;      ///< A row's size, against what an earlier neighbour had.
inline constexpr Size spread_weight = 8;        ///< Under a median: the neighbours' spread, against their sizes.
inline constexpr Size latest_weight = 2;        ///< Under a median: a row's size, against those of the rows before.

}  // namespace format
}  // namespace mcsfb::detail
