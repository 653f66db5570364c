// An adaptive binary range coder. Coded bytes grow from the front, and raw bits from the back.
//
// The encoder and the decoder have the same members, which take a value and return the one in the stream. So a model is
// written once for both directions. All arithmetic is on integers.
#pragma once

#include <algorithm>
#include <array>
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

  [[gnu::always_inline]] void update(bool bit) {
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

/// The range is kept above this.
inline constexpr std::uint32_t least_range = 1U << 24U;

class RangeEncoder {
 public:
  [[gnu::always_inline]] bool bit(BitModel& model, bool value) {
    const std::uint32_t split = (range_ >> 16U) * model.probability;
    low_ += value ? 0 : split;
    range_ = value ? split : range_ - split;
    model.update(value);
    for (; range_ < least_range; range_ <<= 8U) shift_out();
    return value;
  }

  /// The lowest `count` bits of `value`, for a `count` of up to 32.
  [[gnu::always_inline]] std::uint64_t raw(std::uint64_t value, unsigned count) {
    value &= (std::uint64_t{1} << count) - 1;
    pending_ |= value << pending_count_;
    for (pending_count_ += count; pending_count_ >= 8; pending_count_ -= 8, pending_ >>= 8U) {
      raw_ += static_cast<char>(pending_ & 0xFFU);
    }
    return value;
  }

  /// Two bytes name a part of the range, whatever follows them.
  [[gnu::cold]] std::string finish() {
    low_ += 0xFFFFU;
    shift_out();
    shift_out();
    raw(0, 7);
    return coded_.append(raw_.rbegin(), raw_.rend());
  }

 private:
  [[gnu::noinline]] void shift_out() {
    if (low_ >> 32U != 0) {
      for (std::size_t i = coded_.size(); i-- > 0;) {
        coded_[i] = static_cast<char>(static_cast<unsigned char>(coded_[i]) + 1U);
        if (coded_[i] != 0) break;
      }
    }
    coded_ += static_cast<char>((low_ >> 24U) & 0xFFU);
    low_ = (low_ & 0xFFFFFFU) << 8U;
  }

  std::uint64_t low_ = 0;
  std::uint32_t range_ = ~0U;
  unsigned pending_count_ = 0;
  std::uint64_t pending_ = 0;
  std::string coded_;
  std::string raw_;
};

/// Any bytes decode to something: past their ends it reads zeros.
class RangeDecoder {
 public:
  explicit RangeDecoder(std::string_view bytes) : bytes_(bytes), back_(bytes.size()) {
    for (int i = 0; i < 4; ++i) shift_in();
  }

  [[gnu::always_inline]] bool bit(BitModel& model, bool /*unknown*/) {
    const std::uint32_t split = (range_ >> 16U) * model.probability;
    const bool value = code_ < split;
    code_ -= value ? 0 : split;
    range_ = value ? split : range_ - split;
    model.update(value);
    for (; range_ < least_range; range_ <<= 8U) shift_in();
    return value;
  }

  [[gnu::always_inline]] std::uint64_t raw(std::uint64_t /*unknown*/, unsigned count) {
    for (; pending_count_ < count; pending_count_ += 8) pending_ |= std::uint64_t{at(--back_)} << pending_count_;
    const std::uint64_t value = pending_ & ((std::uint64_t{1} << count) - 1);
    pending_ >>= count;
    pending_count_ -= count;
    return value;
  }

 private:
  [[nodiscard]] std::uint32_t at(std::size_t i) const {
    return i < bytes_.size() ? static_cast<unsigned char>(bytes_[i]) : 0U;
  }
  void shift_in() { code_ = (code_ << 8U) | at(front_++); }

  std::string_view bytes_;
  std::size_t front_ = 0;
  std::size_t back_;
  std::uint32_t code_ = 0;
  std::uint32_t range_ = ~0U;
  unsigned pending_count_ = 0;
  std::uint64_t pending_ = 0;
};

/// The lowest `count` bits of `value`, for a `count` of up to 64.
template <class Coder>
[[gnu::always_inline]] inline std::uint64_t code_raw(Coder& coder, std::uint64_t value, unsigned count) {
  if (count <= 32) return coder.raw(value, count);
  const std::uint64_t low = coder.raw(value, 32);
  return low | coder.raw(value >> 32U, count - 32) << 32U;
}

}  // namespace mcsfb::detail
