// Sizes beyond which input is refused before anything is allocated for it.
#pragma once

#include "mcsfb/core/types.hpp"

namespace mcsfb::limits {

/// The kernel numbers its rows in 32 bits, and a complex vertex takes two rows.
inline constexpr Index vertices = 1'000'000'000;
/// Polynomial bands. The exact transform may have one band for each vertex.
inline constexpr int bands = 1'000;
/// The degree of a Chebyshev polynomial.
inline constexpr int order = 10'000;
/// The random vectors of one estimate.
inline constexpr int probes = 10'000;
/// The iterations of one solve.
inline constexpr int iterations = 10'000'000;

}  // namespace mcsfb::limits
