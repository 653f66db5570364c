// Codes a magnitude whose size can be foreseen. Its leading bits are one of 16 symbols, with a table of probabilities
// for each context. Large magnitudes are shifted down first, so all scales share a few tables, which a small graph can
// afford to learn.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "mcsfb/codec/entropy/integer_models.hpp"
#include "mcsfb/codec/format.hpp"

namespace mcsfb::detail {

/// A *size* is log₂(1 + magnitude) in fixed point, taken as linear between powers of two. One bit is this size.
inline constexpr Word one_bit = Word{1} << format::size_bits;

inline Word size_of(Word magnitude) {
  const Word x = std::max(magnitude, magnitude + 1);
  const auto zeros = static_cast<unsigned>(std::countl_zero(x));
  return (62 - Word{zeros}) * one_bit + (x << zeros >> (63 - format::size_bits));
}

/// The counts of the symbols so far, and their probabilities, which follow the counts at growing intervals.
class SymbolTable {
 public:
  /// Starts at the geometric distribution whose mean is `mean` / `one_bit`.
  explicit SymbolTable(Word mean) {
    Word left = format::prior_count;
    for (std::uint32_t& count : counts_) {
      const Word larger = left * mean / (mean + one_bit);
      count = static_cast<std::uint32_t>(left - larger);
      left = larger;
      mean = std::max(mean, one_bit / 4);
    }
    counts_.back() += static_cast<std::uint32_t>(left);
    refresh();
  }

  template <class Coder>
  unsigned code(Coder& coder, unsigned symbol) {
    symbol = coder.symbol(tails_, symbol);
    counts_[symbol] += format::count_per_symbol;
    if (--until_refresh_ == 0) refresh();
    return symbol;
  }

 private:
  /// Every symbol keeps a probability of at least 2⁻¹⁶.
  void refresh() {
    Word total = 0;
    for (const std::uint32_t count : counts_) total += count;
    const Word factor = (Word{65536 - 16} << 24U) / total;
    Word larger = 0;
    for (std::size_t symbol = counts_.size(); symbol-- > 0;) {
      tails_[symbol] = static_cast<std::uint32_t>((larger * factor >> 24U) + 15 - symbol);
      larger += counts_[symbol];
      if (total > format::most_count) counts_[symbol] /= 2;
    }
    until_refresh_ = static_cast<std::uint32_t>(total / (8 * format::count_per_symbol)) + 1;
  }

  Tails tails_{};
  std::array<std::uint32_t, 16> counts_{};
  std::uint32_t until_refresh_ = 0;
};

class MagnitudeModel {
 public:
  /// A table, and the low bits of a magnitude that are left raw.
  struct Context {
    std::uint16_t table;
    std::uint16_t shift;
  };

  /// `variants` tables serve each expected size.
  explicit MagnitudeModel(unsigned variants) : variants_(variants) {
    for (Word expected = 0; expected < 3 * one_bit; ++expected) {
      const Context first = context(expected, 0);
      if (first.table < tables_.size()) continue;
      const Word magnitude = ((one_bit + expected % one_bit) << (expected / one_bit)) - one_bit;
      tables_.resize(first.table + variants, SymbolTable((magnitude * 3 / 2 + 2) >> first.shift));
    }
  }

  /// There are two classes to an octave of the expected size up to one bit, and then four to a bit. From two bits on,
  /// the same four serve each further bit.
  [[nodiscard]] Context context(Word expected, unsigned variant) const {
    const Word shift = std::clamp<Word>(expected / one_bit, 1, 60) - 1;
    const Word fine = size_of(expected + 3) / (one_bit / 2) - 4;
    const Word coarse = (shift > 0 ? 22 : 18) + expected / (one_bit / 4) % 4;
    return {static_cast<std::uint16_t>((expected < one_bit ? fine : coarse) * variants_ + variant),
            static_cast<std::uint16_t>(shift)};
  }

  template <class Coder>
  Word code(Coder& coder, Context context, Word magnitude) {
    constexpr Word escape = 15;
    const Word leading = magnitude >> context.shift;
    Word result = tables_[context.table].code(coder, static_cast<unsigned>(std::min(leading, escape)));
    if (result == escape) result += beyond_.code(coder, leading - escape);
    return result << context.shift | code_raw(coder, magnitude, context.shift);
  }

 private:
  unsigned variants_;
  std::vector<SymbolTable> tables_;
  GammaModel beyond_;
};

}  // namespace mcsfb::detail
