// The settings of the lossless transform.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/spectral/band_layout.hpp"

namespace mcsfb {

/// The settings of `LosslessMcsfb`.
struct LosslessOptions {
  int bands = BandOptions{}.bands;  ///< M, the number of bands.
  int order = 12;                   ///< A higher order gives sharper bands, and makes set-up and synthesis much slower.
  BandLayout layout = BandOptions{}.layout;  ///< How the bands share the spectrum.
  bool adjust_ends = false;          ///< As in `BandOptions`. Off, since filters of so low an order cannot use a gap.
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  std::optional<SpectrumBounds> bounds{};  ///< Estimated if not given, and tested if given.
  /// The atoms beyond N that may be added if the check needs them, as a share of N. Zero is strictly critical.
  double max_surplus = 0.02;
  int max_iterations = 3000;  ///< The check fails if a synthesis needs more.
  /// If the check fails, the constructor throws. With this it returns a bank that never reports convergence.
  bool allow_lossy = false;
  std::uint64_t seed = 0;       ///< Of all random choices.
  ProgressCallback progress{};  ///< The bank keeps it, for synthesis too.
};

}  // namespace mcsfb
