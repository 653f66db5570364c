// The multipliers of a linear prediction, in fixed point. They are coded as changes from the ones before, and a change
// takes few bits if it is a small multiple of a large power of two.
#pragma once

#include <bit>
#include <vector>

#include "mcsfb/codec/entropy/integer_models.hpp"
#include "mcsfb/codec/format.hpp"
#include "mcsfb/core/error.hpp"

namespace mcsfb::detail {

/// Multiples of 2⁻¹⁶. Those beyond the end count as 0.
using Multipliers = std::vector<Word>;

class MultiplierModel {
 public:
  template <class Coder>
  void code(Coder& coder, Multipliers& multipliers, const Multipliers& before, Index most) {
    if (!coder.bit(any_changed_, multipliers != before)) {
      multipliers = before;
      return;
    }
    const Word count = before.size() + count_.code_signed(coder, std::ssize(multipliers) - std::ssize(before));
    require(count <= static_cast<Word>(most), "a prediction has too many multipliers");
    multipliers.resize(count);
    for (std::size_t k = 0; k < count; ++k) {
      const Word old = k < before.size() ? before[k] : 0;
      const std::int64_t change = as_signed(multipliers[k] - old);
      multipliers[k] = old;
      if (!coder.bit(changed_, change != 0)) continue;
      const int zeros = std::countr_zero(static_cast<Word>(change)) % 64;
      zeros_ = (zeros_ + shift_.code_signed(coder, zeros - as_signed(zeros_))) % 64;
      const Word odd = 2 * multiple_.code(coder, magnitude_of(change) >> zeros_ >> 1U) + 1;
      multipliers[k] += static_cast<Word>(code_sign(coder, change, odd)) << zeros_;
    }
  }

 private:
  BitModel any_changed_;
  BitModel changed_;
  GammaModel count_;
  GammaModel shift_;
  GammaModel multiple_;
  Word zeros_ = format::multiplier_bits - 3;  ///< The trailing zeros of the latest change.
};

}  // namespace mcsfb::detail
