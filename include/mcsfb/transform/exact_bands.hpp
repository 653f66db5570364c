// The exact transform's settings, and the ideal bands that they give on a known spectrum.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/sampling/uniqueness.hpp"
#include "mcsfb/spectral/band_layout.hpp"
#include "mcsfb/spectral/eigendecomposition.hpp"
#include "mcsfb/transform/design.hpp"

namespace mcsfb {

/// The settings of `ExactMcsfb`. An end never splits a repeated eigenvalue, so a band may be larger than its share, or
/// empty.
struct ExactOptions {
  int bands = BandOptions{}.bands;           ///< M, the number of bands.
  BandLayout layout = BandOptions{}.layout;  ///< How the bands share the spectrum.
  /// The M - 1 ends between the bands, in place of `bands` and `layout`. An eigenvalue on an end goes above it.
  std::vector<double> inner_ends{};
  /// Any partition, in place of all the above: the band of each eigenvalue, in increasing order of eigenvalue. If it
  /// splits a repeated eigenvalue, only the very same eigenvectors can invert the coefficients.
  std::vector<int> band_of_eigenvalue{};
  Index max_vertices = EigenOptions{}.max_vertices;  ///< A larger graph is refused, since the set-up takes O(N³) time.
  ProgressCallback progress{};                       ///< Called during the set-up.
};

namespace detail {

inline int checked_band_count(const ExactOptions& options, Index vertices) {
  if (!options.band_of_eigenvalue.empty()) {
    require(options.inner_ends.empty(), "give inner_ends or band_of_eigenvalue, but not both");
    return checked_band_count("band_of_eigenvalue", options.band_of_eigenvalue, vertices);
  }
  const BandOptions bands = band_options_of(options);
  require_valid(bands, most_exact_bands(vertices));
  return static_cast<int>(band_count(bands));
}

/// A cut c lies between the eigenvalues c - 1 and c. Eigenvalues closer than `resolution` times the operator's norm
/// count as one, because rounding decides how their eigenvectors mix.
class SpectrumCuts {
 public:
  SpectrumCuts(const Vector<double>& values, double resolution)
      : values_(values.begin(), values.end()), least_gap_(resolution * values.cwiseAbs().maxCoeff()) {}

  [[nodiscard]] Index size() const { return std::ssize(values_); }

  [[nodiscard]] bool is_clean(Index cut) const {
    return cut == 0 || cut == size() || values_[cut] - values_[cut - 1] > least_gap_;
  }

  /// The clean cut nearest to a share of the eigenvalues. The lowest eigenvalue always stays below it.
  [[nodiscard]] Index at_share(double share) const {
    constexpr double rounding = 1e-6;  // A product that should be whole must not be rounded down.
    const Index cut = std::max<Index>(1, static_cast<Index>(share * static_cast<double>(size()) + rounding));
    for (Index step = 0;; ++step) {
      if (step < cut && is_clean(cut - step)) return cut - step;
      if (is_clean(cut + step)) return cut + step;
    }
  }

  [[nodiscard]] Index at_value(double end) const {
    Index cut = std::ranges::lower_bound(values_, end - least_gap_ / 2) - values_.begin();
    while (!is_clean(cut)) --cut;
    return cut;
  }

  [[nodiscard]] double value_at(Index cut) const {
    return std::midpoint(values_[std::max<Index>(cut, 1) - 1], values_[std::min(cut, size() - 1)]);
  }

  [[nodiscard]] bool splits_an_eigenvalue(const std::vector<int>& band_of_eigenvalue) const {
    for (Index cut = 1; cut < size(); ++cut) {
      if (band_of_eigenvalue[cut] != band_of_eigenvalue[cut - 1] && !is_clean(cut)) return true;
    }
    return false;
  }

 private:
  std::vector<double> values_;
  double least_gap_;
};

/// Sets `band_of_eigenvalue` and `band_ends`. A partition that is not into intervals gets the ends of intervals of the
/// same sizes.
inline void set_ideal_bands(Design& design, const SpectrumCuts& spectrum, const ExactOptions& options) {
  const int bands = checked_band_count(options, spectrum.size());
  const SpectrumBounds bounds{spectrum.value_at(0), spectrum.value_at(spectrum.size())};
  std::vector<int> band_of;
  std::vector<double> ends{bounds.lower};
  for (int m = 1; m < bands; ++m) {
    const double share = share_below(options.layout, m, bands);
    Index cut = 0;
    if (!options.band_of_eigenvalue.empty()) {
      cut = std::ssize(band_of) + std::ranges::count(options.band_of_eigenvalue, m - 1);
      ends.push_back(spectrum.value_at(cut));
    } else if (!options.inner_ends.empty()) {
      ends.push_back(options.inner_ends[m - 1]);
      cut = spectrum.at_value(ends.back());
    } else if (follows_spectrum(options.layout)) {
      cut = spectrum.at_share(share);
      ends.push_back(spectrum.value_at(cut));
    } else {
      ends.push_back(std::lerp(bounds.lower, bounds.upper, share));
      cut = std::max(spectrum.at_value(ends.back()), spectrum.at_share(0));
    }
    band_of.resize(cut, m - 1);
  }
  band_of.resize(spectrum.size(), bands - 1);
  ends.push_back(std::max(bounds.upper, ends.back()));
  ends[0] = std::min(ends[0], ends[1]);
  design.band_ends = std::move(ends);
  design.band_of_eigenvalue = options.band_of_eigenvalue.empty() ? band_of : options.band_of_eigenvalue;
}

}  // namespace detail
}  // namespace mcsfb
