// A range coder for bits and for symbols of a small alphabet. Coded bytes grow from the front, and raw bits from the
// back.
//
// The encoder and the decoder have the same members, which take a value and return the one in the stream. So a model is
// written once for both directions. All arithmetic is on integers.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace mcsfb::detail {

/// The probability of a 1: the mean of the bits so far at first, and then a moving average.
struct BitModel {
  static constexpr int memory = 255;
  static constexpr int least = 16;  ///< In 65,536ths, so that no bit costs more than 12.

  std::uint16_t probability = 1U << 15U;
  std::uint16_t count = 0;

  void update(bool bit) {
    static constexpr auto rates = [] {
      std::array<int, memory + 1> table{};
      for (int n = 0; n <= memory; ++n) table[n] = (1 << 16) / (2 * n + 3);
      return table;
    }();
    // Rounding is towards the bit, or a long run of it would leave the probability short of its limit.
    const int gap = bit ? 65536 - least - probability : probability - least;
    const int move = (gap * rates[count] + 0x3FFF) >> 15;
    probability = static_cast<std::uint16_t>(probability + (bit ? move : -move));
    count = static_cast<std::uint16_t>(count + (count < memory ? 1 : 0));
  }
};

/// For each symbol, the probability of a larger one, in 65,536ths. It falls strictly, to 0.
using Tails = std::array<std::uint32_t, 16>;

/// The bits, in whole bytes, by which a range must grow to be at least 2²⁴ again.
inline unsigned range_shift(std::uint32_t range) {
  return static_cast<unsigned>(std::countl_zero(range)) & ~7U;
}

/// All ones if `symbol` is 0. The first symbol gets what the others leave of the range, without a branch.
inline std::uint32_t if_zero(unsigned symbol) {
  return -((symbol - 1) >> 31U);
}

class RangeEncoder {
 public:
  bool bit(BitModel& model, bool value) {
    const std::uint32_t split = (range_ >> 16U) * model.probability;
    narrow(value ? 0 : split, value ? split : range_);
    model.update(value);
    return value;
  }

  unsigned symbol(const Tails& tails, unsigned value) {
    const std::uint32_t unit = range_ >> 16U;
    const std::uint32_t above = unit * tails[(value - 1) % tails.size()];
    narrow(unit * tails[value], above + (range_ & if_zero(value)));
    return value;
  }

  /// The lowest `count` bits of `value`, for a `count` of up to 32.
  std::uint64_t raw(std::uint64_t value, unsigned count) {
    value &= (std::uint64_t{1} << count) - 1;
    pending_ |= value << pending_count_;
    pending_count_ += count;
    if (pending_count_ >= 32) flush_raw();
    return value;
  }

  /// Two bytes name a part of the range, whatever follows them.
  std::string finish() {
    low_ = (low_ + 0xFFFFU) << 16U;
    surplus_ += 16;
    flush_coded();
    raw(0, 7);
    flush_raw();
    return coded_.append(raw_.rbegin(), raw_.rend());
  }

 private:
  void narrow(std::uint32_t from, std::uint32_t to) {
    const unsigned shift = range_shift(to - from);
    low_ = (low_ + from) << shift;
    range_ = (to - from) << shift;
    surplus_ += shift;
    if (surplus_ >= 16) flush_coded();
  }

  /// Moves the bytes above the lowest 32 bits out of `low_`, after its carry.
  void flush_coded() {
    bool carry = low_ >> (32 + surplus_) != 0;
    for (std::size_t i = coded_.size(); carry && i-- > 0;) {
      coded_[i] = static_cast<char>(static_cast<unsigned char>(coded_[i]) + 1U);
      carry = coded_[i] == 0;
    }
    for (; surplus_ > 0; surplus_ -= 8) coded_ += static_cast<char>((low_ >> (24 + surplus_)) & 0xFFU);
    low_ &= 0xFFFFFFFFU;
  }

  void flush_raw() {
    for (; pending_count_ >= 8; pending_count_ -= 8, pending_ >>= 8U) raw_ += static_cast<char>(pending_ & 0xFFU);
  }

  std::uint64_t low_ = 0;
  std::uint32_t range_ = ~0U;
  std::uint64_t surplus_ = 0;  ///< The bits of `low_` beyond 32, without its carry.
  unsigned pending_count_ = 0;
  std::uint64_t pending_ = 0;  ///< Raw bits.
  std::string coded_;
  std::string raw_;
};

/// Any bytes decode to something: past their ends it reads zeros.
class RangeDecoder {
 public:
  explicit RangeDecoder(std::string_view bytes) : bytes_(bytes), back_(bytes.size()) {
    for (; front_ < 4; ++front_) code_ = code_ << 8U | at(front_);
  }

  bool bit(BitModel& model, bool /*unknown*/) {
    const std::uint32_t split = (range_ >> 16U) * model.probability;
    const bool value = code_ < split;
    narrow(value ? 0 : split, value ? split : range_);
    model.update(value);
    return value;
  }

  unsigned symbol(const Tails& tails, unsigned /*unknown*/) {
    const std::uint32_t unit = range_ >> 16U;
    // Four symbols are tried at once, which mostly takes neither a division nor a branch that is hard to foresee.
    const auto larger = [&](unsigned symbol) { return code_ < unit * tails[symbol] ? 1U : 0U; };
    unsigned value = 0;
    while (larger(value + 3) != 0) value += 4;
    value += larger(value) + larger(value + 1) + larger(value + 2);
    const std::uint32_t above = unit * tails[(value - 1) % tails.size()];
    narrow(unit * tails[value], above + (range_ & if_zero(value)));
    return value;
  }

  std::uint64_t raw(std::uint64_t /*unknown*/, unsigned count) {
    if (pending_count_ < 32) {
      for (; pending_count_ <= 56; pending_count_ += 8) pending_ |= std::uint64_t{at(--back_)} << pending_count_;
    }
    const std::uint64_t value = pending_ & ((std::uint64_t{1} << count) - 1);
    pending_ >>= count;
    pending_count_ -= count;
    return value;
  }

 private:
  [[nodiscard]] std::uint32_t at(std::size_t i) const {
    return i < bytes_.size() ? static_cast<unsigned char>(bytes_[i]) : 0U;
  }

  /// A range is never below 2⁸, so two more bytes are enough. It has no branch that depends on the data.
  void narrow(std::uint32_t from, std::uint32_t to) {
    const unsigned shift = range_shift(to - from);
    code_ = (code_ - from) << shift | (at(front_) << 8U | at(front_ + 1)) << shift >> 16U;
    range_ = (to - from) << shift;
    front_ += shift / 8;
  }

  std::string_view bytes_;
  std::size_t front_ = 0;
  std::size_t back_;
  std::uint32_t code_ = 0;
  std::uint64_t pending_ = 0;
  std::uint32_t range_ = ~0U;
  unsigned pending_count_ = 0;
};

/// The lowest `count` bits of `value`, for a `count` of up to 64.
template <class Coder>
std::uint64_t code_raw(Coder& coder, std::uint64_t value, unsigned count) {
  if (count <= 32) return coder.raw(value, count);
  const std::uint64_t low = coder.raw(value, 32);
  return low | coder.raw(value >> 32U, count - 32) << 32U;
}

}  // namespace mcsfb::detail
