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

inline constexpr Size one_bit = Size{1} << format::size_bits;

inline Size size_of(Word magnitude) {
  const Word x = std::max(magnitude, magnitude + 1);
  const auto zeros = static_cast<unsigned>(std::countl_zero(x));
  return (62 - zeros) * one_bit + static_cast<Size>(x << zeros >> (63 - format::size_bits));
}

/// A weighted mean, in which `b` has `weight` 32nds.
inline Size blend(Size a, Size b, Size weight) {
  return (a * (format::whole_weight - weight) + b * weight + format::whole_weight / 2) / format::whole_weight;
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
      mean = std::max<Word>(mean, one_bit / 4);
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
    until_refresh_ = static_cast<std::uint32_t>(total / format::count_per_symbol / 8) + 1;
  }

  Tails tails_{};
  std::array<std::uint32_t, 16> counts_{};
  std::uint32_t until_refresh_ = 0;
};

class MagnitudeModel {
 public:
  /// `variants` tables serve each class of sizes. They start at 1.5 times the least magnitude of their class.
  explicit MagnitudeModel(unsigned variants) {
    for (Size expected = 0; expected < 3 * one_bit; ++expected) {
      if (std::size_t{size_class(expected)} * variants < tables_.size()) continue;
      const Word magnitude = ((one_bit + expected % one_bit) << (expected / one_bit)) - one_bit;
      tables_.resize(tables_.size() + variants, SymbolTable((3 * magnitude / 2 + 2) >> shift(expected)));
    }
  }

  /// There are two classes to an octave of the expected size up to one bit, and then four to a bit. From two bits on,
  /// the same four serve each further bit. The exponent of a `float` is a logarithm that every processor vectorizes.
  static Size size_class(Size expected) {
    const Size fine = (std::bit_cast<Size>(static_cast<float>(static_cast<int>(expected + 4))) >> 22U) - 2 * (127 + 2);
    const Size coarse = (expected < 2 * one_bit ? 18 : 22) + expected / (one_bit / 4) % 4;
    const Size is_fine = -((expected - one_bit) >> 31U);  // A mask: after a branch GCC would not vectorize.
    return (fine & is_fine) | (coarse & ~is_fine);
  }

  /// The low bits of a magnitude that are left raw.
  static Size shift(Size expected) { return std::clamp<Size>(expected / one_bit, 1, 60) - 1; }

  /// The first step: the magnitude's leading bits. `table` is the class times the number of variants, plus the variant.
  template <class Coder>
  unsigned code_symbol(Coder& coder, Size table, Size shift, Word magnitude) {
    return tables_[table].code(coder, static_cast<unsigned>(std::min<Word>(magnitude >> shift, escape)));
  }

  /// The second step, which returns the magnitude.
  template <class Coder>
  Word code_rest(Coder& coder, unsigned symbol, Size shift, Word magnitude) {
    const Word leading = symbol < escape ? symbol : escape + beyond_.code(coder, (magnitude >> shift) - escape);
    return shift == 0 ? leading : leading << shift | code_raw(coder, magnitude, shift);
  }

 private:
  static constexpr unsigned escape = 15;

  std::vector<SymbolTable> tables_;
  GammaModel beyond_;
};

}  // namespace mcsfb::detail
