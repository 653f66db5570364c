// The settings of the lossless transform.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/spectral/band_layout.hpp"

namespace mcsfb {

struct LosslessOptions {
  int bands = 5;
  int order = 12;  ///< A higher order gives sharper bands, and makes set-up and synthesis much dearer.
  BandLayout layout = BandLayout::spectrum_logarithmic;
  bool adjust_ends = false;
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  std::optional<SpectrumBounds> bounds{};
  /// The atoms beyond N that may be added if the check needs them, as a share of N. Zero is strictly critical.
  double max_surplus = 0.02;
  int max_iterations = 3000;  ///< The check fails if a synthesis needs more.
  /// If the check fails, the constructor throws. With this it returns a bank that never reports convergence.
  bool allow_lossy = false;
  std::uint64_t seed = 0;
  ProgressCallback progress{};  ///< The bank keeps it, for synthesis too.
};

}  // namespace mcsfb
