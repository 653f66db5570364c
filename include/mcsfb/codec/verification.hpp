// The encoder compares what a signal will decode to with its original, so no guarantee rests on an error analysis
// alone.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstring>
#include <mutex>
#include <numeric>
#include <vector>

#include "mcsfb/codec/chunk.hpp"
#include "mcsfb/codec/source_signal.hpp"

namespace mcsfb::detail {

/// In `unit`s squared, and at worst if a decoder may round the values to `float`.
inline double squared_error(const Chunk& chunk, const SourceSignal& source, const CodedSignal& signal, double unit) {
  if (signal.quantizer.mapping == Quantizer::exact) return 0;
  std::vector<double> sums((std::ssize(source.values()) + block_rows - 1) / block_rows);
  for_blocks(0, std::ssize(source.values()), 8, [&](Index from, Index to) {
    BlockOfWords bits;
    chunk.values(signal, from, to, bits.data());
    double sum = 0;
    for (Index row = from; row < to; ++row) {
      if (!signal.mask->has_code(row)) continue;
      const auto decoded = std::bit_cast<double>(bits[row - from]);
      const double narrowed = signal.quantizer.fits_float ? static_cast<double>(static_cast<float>(decoded)) : decoded;
      const double error =
          std::max(std::abs(decoded - source.values()[row]), std::abs(narrowed - source.values()[row])) / unit;
      sum += error * error;
    }
    sums[from / block_rows] = sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Patches each value that decodes to a fill value, or further off than `absolute` plus `relative` times itself.
/// Returns the hash of the decoded values.
inline Word patch_values(const Chunk& chunk, const SourceSignal& source, CodedSignal& signal, double absolute,
                         double relative) {
  signal.patches.clear();
  const bool exact = signal.quantizer.mapping == Quantizer::exact;
  const bool narrows = signal.quantizer.fits_float;
  std::atomic<Word> hash = 0;
  std::mutex mutex;
  for_blocks(0, std::ssize(source.values()), 8, [&](Index from, Index to) {
    BlockOfWords bits;
    chunk.values(signal, from, to, bits.data());
    const double* values = &source.values()[from];
    const std::uint8_t* kinds = &signal.mask->kinds[from];
    std::array<std::uint8_t, block_rows> wrong;
    for (Index i = 0; i < to - from; ++i) {
      const auto original = std::bit_cast<Word>(values[i]);
      const bool beyond =
          std::abs(std::bit_cast<double>(bits[i]) - values[i]) > absolute + relative * std::abs(values[i]);
      const bool finite = std::max(bits[i] & ~sign_bit, original & ~sign_bit) < infinity_bits<double>;
      wrong[i] = (exact ? bits[i] != original : beyond || !finite) ? 1 : 0;
      bits[i] = kinds[i] == Mask::mark ? original : bits[i];
    }
    for (const double fill : source.surveyed().fills) {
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
      signal.patches.push_back({static_cast<Word>(from + i), bits[i]});
    }
    hash += chunk.hash(from, to, bits.data());
  });
  std::ranges::sort(signal.patches, {}, &Patch::row);
  return hash;
}

}  // namespace mcsfb::detail
