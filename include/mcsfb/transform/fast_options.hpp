// The settings of the paper's fast transform.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/solve/options.hpp"
#include "mcsfb/spectral/band_layout.hpp"

namespace mcsfb {

/// The defaults are the paper's Scenario A.
struct FastOptions {
  int bands = 5;
  int order = 25;
  BandLayout layout = BandLayout::spectrum_logarithmic;
  bool adjust_ends = true;
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  bool damping = true;
  std::optional<SpectrumBounds> bounds{};
  int probes = 30;
  std::optional<Index> samples{};  ///< The values to store, the mean included. N if not given.
  bool uniform_sampling = false;
  bool remove_mean = true;
  bool adapt_weights = false;  ///< Samples where a band's signal is strong.
  bool adapt_counts = false;   ///< Gives more samples to the bands that hold more of the signal.
  InterpolationOptions interpolation{};
  std::uint64_t seed = 0;
  ProgressCallback progress{};  ///< The bank keeps it, for synthesis too.

  /// Faster: order 25, and at most 100 iterations to a tolerance of 1e-8.
  static FastOptions scenario_a() { return {}; }
  /// More accurate: order 50, and at most 250 iterations to a tolerance of 1e-10.
  static FastOptions scenario_b() {
    return {.order = 50, .interpolation = {.tolerance = 1e-10, .max_iterations = 250}};
  }
};

}  // namespace mcsfb
