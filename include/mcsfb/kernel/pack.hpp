// Wraps the vector types of GCC and Clang. A `Pack` is a fixed count of numbers in the widest SIMD registers that the
// compiler was told about, so that one source serves SSE2, AVX2, AVX-512 and other instruction sets.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#ifdef __AVX512F__
#include <immintrin.h>
#endif

#include "mcsfb/core/memory.hpp"

namespace mcsfb::detail {

#if defined(__AVX512F__)
inline constexpr std::size_t register_bytes = 64;
#elif defined(__AVX__)
inline constexpr std::size_t register_bytes = 32;
#else
inline constexpr std::size_t register_bytes = 16;
#endif

/// The numbers in a cache line, and so the signals in an interleaved block.
template <class Real>
inline constexpr int line_length = line_bytes / sizeof(Real);

template <class Real, std::size_t Bytes>
struct Register {
  using Type [[gnu::vector_size(Bytes)]] = Real;
  Type value;
};

template <class Real, int Count>
class Pack {
  static constexpr std::size_t part_bytes = std::min(Count * sizeof(Real), register_bytes);
  static constexpr std::size_t part_length = part_bytes / sizeof(Real);
  using Part = Register<Real, part_bytes>;

 public:
  static constexpr int registers = Count / part_length;

  [[gnu::always_inline]] static Pack load(const Real* from) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) std::memcpy(&pack.parts_[p].value, from + p * part_length, part_bytes);
    return pack;
  }

  /// Lane k gets table[(picks[k] >> shift) % 16]. The table has 16 numbers.
  [[gnu::always_inline]] static Pack pick(const Real* table, const std::uint8_t* picks, int shift) {
#ifdef __AVX512F__
    if constexpr (std::is_same_v<Real, double> && Count == line_length<double>) {
      const __m512i places = _mm512_maskz_cvtepu8_epi64(0xFF, _mm_loadu_si64(picks)) >> shift;
      Pack pack;
      pack.parts_[0].value = _mm512_permutex2var_pd(_mm512_loadu_pd(table), places, _mm512_loadu_pd(table + Count));
      return pack;
    }
#endif
    std::array<Real, Count> values;
    for (int k = 0; k < Count; ++k) values[k] = table[(picks[k] >> shift) % 16];
    return load(values.data());
  }

  /// Lane k gets from[at[k]]. It uses scalar loads, which beat the gather instructions of most processors.
  [[gnu::always_inline]] static Pack gather(const Real* from, const std::uint32_t* at) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) {
      gather_part(pack.parts_[p], from, at + p * part_length, std::make_index_sequence<part_length>());
    }
    return pack;
  }

  [[gnu::always_inline]] void store(Real* to) const {
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) std::memcpy(to + p * part_length, &parts_[p].value, part_bytes);
  }

  [[gnu::always_inline]] Pack& operator+=(const Pack& other) {
    return *this = *this + other;
  }

  [[gnu::always_inline]] friend Pack operator+(const Pack& a, const Pack& b) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) pack.parts_[p].value = a.parts_[p].value + b.parts_[p].value;
    return pack;
  }

  [[gnu::always_inline]] friend Pack operator-(const Pack& a, const Pack& b) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) pack.parts_[p].value = a.parts_[p].value - b.parts_[p].value;
    return pack;
  }

  [[gnu::always_inline]] friend Pack operator*(const Pack& a, const Pack& b) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) pack.parts_[p].value = a.parts_[p].value * b.parts_[p].value;
    return pack;
  }

  [[gnu::always_inline]] friend Pack operator/(const Pack& a, const Pack& b) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) pack.parts_[p].value = a.parts_[p].value / b.parts_[p].value;
    return pack;
  }

  [[gnu::always_inline]] friend Pack operator*(Real a, const Pack& b) {
    Pack pack;
#pragma GCC unroll 16
    for (int p = 0; p < registers; ++p) pack.parts_[p].value = a * b.parts_[p].value;
    return pack;
  }

  [[gnu::always_inline]] [[nodiscard]] Real sum() const {
    std::array<Real, Count> values;
    store(values.data());
    if constexpr (Count == 2) {
      return values[0] + values[1];
    } else {
      using Half = Pack<Real, Count / 2>;
      return (Half::load(values.data()) + Half::load(values.data() + Count / 2)).sum();
    }
  }

 private:
  /// Indices are read in pairs, since the number of loads is what limits a gather.
  template <std::size_t... I>
  [[gnu::always_inline]] static void gather_part(Part& part, const Real* from, const std::uint32_t* at,
                                                 std::index_sequence<I...> /*lanes*/) {
    constexpr std::size_t upper = std::endian::native == std::endian::little ? 1 : 0;
    std::uint64_t pairs[part_length / 2];
#pragma GCC unroll 8
    for (std::size_t k = 0; k < part_length / 2; ++k) std::memcpy(pairs + k, at + 2 * k, sizeof *pairs);
    part.value = typename Part::Type{from[I % 2 == upper ? pairs[I / 2] >> 32U : pairs[I / 2] & 0xFFFFFFFFU]...};
  }

  std::array<Part, registers> parts_{};
};

template <class Real>
using Line = Pack<Real, line_length<Real>>;

}  // namespace mcsfb::detail
