// All of the fast transform's design that needs no vector: band ends, numbers of samples, seeds and probabilities.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/sampling/sample_shares.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/transform/design.hpp"
#include "mcsfb/transform/fast_options.hpp"

namespace mcsfb::detail {

inline const FastOptions& checked(const FastOptions& options) {
  require_valid(band_options_of(options));
  require_in_range("order", options.order, 1, limits::order);
  require_in_range("probes", options.probes, 1, limits::probes);
  require_valid(options.interpolation);
  return options;
}

inline DensityOptions density_options_of(const FastOptions& options) {
  return {.order = options.order, .probes = options.probes, .seed = options.seed, .progress = options.progress};
}

/// Shared by the serial and the distributed transform, which estimate the weights and draw the sets in their own ways.
/// A band's `strength` is |h_m(A) f|, for f scaled to a root mean square of 1 so that its units do not matter.
class SamplingPlan {
 public:
  SamplingPlan(const SpectralDensity& density, Index vertices, const Fingerprint& fingerprint,
               const FastOptions& options)
      : adapt_weights_(options.adapt_weights), adapt_counts_(options.adapt_counts) {
    design_.method = Method::random;
    design_.vertices = vertices;
    design_.fingerprint = fingerprint;
    design_.band_ends = design_bands(density, band_options_of(options));
    design_.sets.resize(design_.band_ends.size() - 1);
    design_.probabilities.resize(design_.sets.size());
    design_.mean_removed = options.remove_mean;
    design_.order = options.order;
    design_.damping = options.damping;
    design_.seed = options.seed;
    design_.interpolation = options.interpolation;
    const Index mean = options.remove_mean ? 1 : 0;
    require_in_range("samples", options.samples.value_or(vertices), 1, vertices * design_.bands() + mean);
    samples_ = options.samples.value_or(vertices) - mean;
    eigenvalue_counts_.resize(design_.bands());
    for (int m = 0; m < design_.bands(); ++m) {
      eigenvalue_counts_[m] = density.count(design_.band_ends[m], design_.band_ends[m + 1]);
    }
  }

  /// With empty sets.
  [[nodiscard]] const Design& design() const { return design_; }

  [[nodiscard]] bool adapts() const { return adapt_weights_ || adapt_counts_; }

  /// The samples of each band, in proportion to its eigenvalues.
  [[nodiscard]] std::vector<Index> sizes() const {
    return share_samples(eigenvalue_counts_, samples_, design_.vertices);
  }

  /// With `adapt_counts`, a band's share grows by log(1 + ‖strength‖).
  [[nodiscard]] std::vector<Index> sizes(const Vector<double>& strength_norms) const {
    Vector<double> shares = eigenvalue_counts_;
    for (Index m = 0; m < shares.size() && adapt_counts_; ++m) shares[m] *= std::log1p(strength_norms[m]);
    return sum_of(shares.data(), shares.size()) > 0 ? share_samples(shares, samples_, design_.vertices) : sizes();
  }

  /// With `adapt_weights`, a vertex's weight grows by log(1 + strength), unless the band is zero on the whole graph.
  void adapt(Eigen::Ref<Vector<double>> weights, const Eigen::Ref<const Vector<double>>& strength,
             bool band_is_zero) const {
    if (!adapt_weights_ || band_is_zero) return;
    for (Index i = 0; i < weights.size(); ++i) weights[i] *= std::log1p(strength[i]);
  }

  /// Of a band's draw. The negative key keeps it apart from the probes' streams.
  [[nodiscard]] std::uint64_t seed(int band) const { return Random(design_.seed).fork(-1 - band).bits(); }

  /// ω for a vertex, in a band whose weights sum to `total`.
  [[nodiscard]] double probability(double weight, double total) const {
    return std::max(least_probability / static_cast<double>(design_.vertices), total > 0 ? weight / total : 0);
  }

 private:
  /// Relative to 1/N. Interpolation divides by the probability, and a band may need more vertices than have any weight.
  static constexpr double least_probability = 1e-4;

  bool adapt_weights_;
  bool adapt_counts_;
  Design design_;
  Index samples_ = 0;
  Vector<double> eigenvalue_counts_;
};

}  // namespace mcsfb::detail
