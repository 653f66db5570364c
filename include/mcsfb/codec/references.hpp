// Prediction from earlier signals. A signal's *base* is a weighted sum of up to 16 decoded signals of its chunk, the
// nearest in time and layer. The prediction on the graph then works on the difference from the base.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/mask.hpp"
#include "mcsfb/codec/multipliers.hpp"
#include "mcsfb/codec/quantizer.hpp"

namespace mcsfb::detail {

/// How many of the latest signals can be references.
inline Index signals_kept(Index layers) {
  return std::max(format::most_references, format::times_kept * layers);
}

/// The numbers in the chunk of a signal's references, the nearest first, and the later first of two as near.
inline std::vector<Index> nearest_signals(Index signal, Index layers) {
  constexpr Index most = format::most_references;
  std::vector<std::pair<Index, Index>> found;
  for (Index back = 0; back <= std::max(most / layers + 1, format::times_kept); ++back) {
    for (Index across = std::max(-most, -(signal % layers)); across <= std::min(most, layers - 1 - signal % layers);
         ++across) {
      const Index age = back * layers - across;
      if (age <= 0 || age > std::min(signal, signals_kept(layers))) continue;
      found.emplace_back(format::time_distance * back + format::layer_distance * std::abs(across), age);
    }
  }
  std::ranges::sort(found);
  std::vector<Index> nearest;
  for (Index k = 0; k < std::min(most, std::ssize(found)); ++k) nearest.push_back(signal - found[k].second);
  return nearest;
}

/// A decoded signal, as later ones refer to it.
class Reference {
 public:
  Quantizer quantizer;
  SharedMask mask;

  [[nodiscard]] Word operator[](Index row) const {
    return wide_.empty() ? static_cast<Word>(narrow_[row]) : wide_[row];
  }

  /// Points are kept in 32 bits if all fit, which halves the memory that a base reads.
  void assign(const std::vector<Word>& points) {
    narrow_.resize(points.size());
    std::atomic<bool> fits = true;
    for_blocks(0, std::ssize(points), 2, [&](Index from, Index to) {
      Word lost = 0;
      for (Index row = from; row < to; ++row) {
        narrow_[row] = static_cast<std::int32_t>(points[row]);
        lost |= points[row] ^ static_cast<Word>(narrow_[row]);
      }
      if (lost != 0) fits = false;
    });
    wide_.assign(points.begin(), fits ? points.begin() : points.end());
    if (!fits) narrow_ = std::vector<std::int32_t>();
  }

  /// sums[i] += multiplier · (the point of the row `from` + i).
  void accumulate(Word multiplier, Index from, Index to, Word* sums) const {
    const auto add = [&](auto factor, const auto* points) {
      for (Index i = 0; i < to - from; ++i) sums[i] += static_cast<Word>(factor * points[from + i]);
    };
    if (!wide_.empty()) return add(multiplier, wide_.data());
    // The processor does not follow sixteen arrays that are read in turns.
    for (Index next = to; next < std::min(2 * to - from, std::ssize(narrow_)); next += 16)
      __builtin_prefetch(&narrow_[next]);
    // A product of two numbers of 32 bits is the faster one.
    const std::int64_t small = static_cast<std::int32_t>(multiplier);
    small == as_signed(multiplier) ? add(small, narrow_.data()) : add(multiplier, narrow_.data());
  }

 private:
  std::vector<std::int32_t> narrow_;
  std::vector<Word> wide_;
};

/// One item for each of the latest signals of a chunk. The next signal takes the oldest one's place.
template <class Item>
class Latest {
 public:
  explicit Latest(Index layers) : kept_(signals_kept(layers)) {}

  [[nodiscard]] const Item& operator[](Index signal) const { return items_[signal % kept_]; }

  Item& place_of(Index signal) {
    if (std::ssize(items_) <= signal % kept_) items_.emplace_back();
    return items_[signal % kept_];
  }

 private:
  Index kept_;
  std::vector<Item> items_;
};

}  // namespace mcsfb::detail
