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

/// The settings of `FastMcsfb`. The defaults are the paper's Scenario A.
struct FastOptions {
  int bands = BandOptions{}.bands;               ///< M, the number of bands.
  int order = 25;                                ///< K, of the filters and the penalties.
  BandLayout layout = BandOptions{}.layout;      ///< How the bands share the spectrum.
  bool adjust_ends = BandOptions{}.adjust_ends;  ///< Moves each end to where the eigenvalues are sparsest nearby.
  std::vector<double> inner_ends{};  ///< The M - 1 ends between the bands, in place of `bands` and `layout`.
  bool damping = true;               ///< Jackson's damping, which removes the filters' ripple and widens their slopes.
  std::optional<SpectrumBounds> bounds{};  ///< Estimated if not given, and tested if given.
  int probes = 30;                         ///< Random vectors for the estimates of the spectrum.
  std::optional<Index> samples{};          ///< The values to store, the mean included. N if not given.
  bool uniform_sampling = false;           ///< Draws all vertices alike, and not by the energy of their atoms.
  bool remove_mean = true;                 ///< Stores each signal's mean apart, in place of one sample.
  bool adapt_weights = false;              ///< Samples where a band's signal is strong.
  bool adapt_counts = false;               ///< Gives more samples to the bands that hold more of the signal.
  InterpolationOptions interpolation{};    ///< For synthesis. The design keeps them.
  std::uint64_t seed = 0;                  ///< Of all random choices.
  ProgressCallback progress{};             ///< The bank keeps it, for synthesis too.

  /// Faster: order 25, and at most 100 iterations to a tolerance of 1e-8.
  static FastOptions scenario_a() { return {}; }
  /// More accurate: order 50, and at most 250 iterations to a tolerance of 1e-10.
  static FastOptions scenario_b() {
    return {.order = 50, .interpolation = {.tolerance = 1e-10, .max_iterations = 250}};
  }
};

}  // namespace mcsfb
