// Seeded random numbers. The standard distributions differ between implementations, so they are not used.
#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>

namespace mcsfb::detail {

/// SplitMix64. `fork` names an independent stream, so that a value depends on its key and not on the threads.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix(seed + increment)) {}

  template <class Key>
  [[nodiscard]] Random fork(Key key) const {
    return Random(state_ ^ mix(static_cast<std::uint64_t>(key) + 1));
  }

  std::uint64_t bits() { return mix(state_ += increment); }

  /// Strictly between 0 and 1.
  double uniform() { return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52; }

  /// From 0 to `count` - 1.
  template <class Integer>
  Integer below(Integer count) {
    return static_cast<Integer>(bits() % static_cast<std::uint64_t>(count));
  }

  /// Standard normal, by the Box-Muller transform.
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

  /// Mean 0, variance 1 and bell-shaped: a sum of four uniform numbers. As a probe it serves as well as a normal number
  /// at a tenth of the cost, and has the same bits with every maths library.
  float nearly_normal() {
    const std::uint64_t word = bits();
    const auto sum = (word & 0xFFFFU) + ((word >> 16U) & 0xFFFFU) + ((word >> 32U) & 0xFFFFU) + (word >> 48U);
    return static_cast<float>(static_cast<int>(sum) - 2 * 0xFFFF) * (std::numbers::sqrt3_v<float> / 0x10000);
  }

 private:
  static constexpr std::uint64_t increment = 0x9E3779B97F4A7C15U;

  static std::uint64_t mix(std::uint64_t z) {
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace mcsfb::detail
