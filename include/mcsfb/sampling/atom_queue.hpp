// A priority queue for scores that only fall, with constant-time operations. Scores within 2% count as equal.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <vector>

#include "mcsfb/sampling/dictionary.hpp"

namespace mcsfb::detail {

class AtomQueue {
 public:
  /// `score` is finite and not negative.
  void push(Atom atom, float score) {
    const std::uint32_t bucket = bucket_of(score);
    buckets_[bucket].push_back(atom);
    top_ = std::max(top_, bucket);
  }

  std::optional<Atom> pop() {
    while (top_ > 0 && buckets_[top_].empty()) --top_;
    if (buckets_[top_].empty()) return std::nullopt;
    const Atom atom = buckets_[top_].back();
    buckets_[top_].pop_back();
    return atom;
  }

  /// Whether `score` is below that with which the last atom popped was pushed.
  [[nodiscard]] bool has_fallen(float score) const { return bucket_of(score) < top_; }

 private:
  static constexpr unsigned dropped_bits = 17;  ///< Leaves six bits of a float's mantissa.

  /// The bits of a positive float rise with its value.
  static std::uint32_t bucket_of(float score) {
    return (std::bit_cast<std::uint32_t>(score) & 0x7FFFFFFFU) >> dropped_bits;
  }

  std::vector<std::vector<Atom>> buckets_{std::size_t{1} << (31 - dropped_bits)};
  std::uint32_t top_ = 0;
};

}  // namespace mcsfb::detail
