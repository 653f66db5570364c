// What fixes a bank's atoms, besides the operator.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <string_view>
#include <tuple>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/fingerprint.hpp"
#include "mcsfb/solve/options.hpp"

namespace mcsfb {

/// How the atoms were chosen, and so how they are inverted.
enum class Method {
  exact,     ///< `ExactMcsfb`
  random,    ///< `FastMcsfb`
  adapted,   ///< `FastMcsfb`, with sets adapted to a signal
  lossless,  ///< `LosslessMcsfb`
  pursuit,   ///< `compress`; inverted by `LosslessMcsfb`
  iterated,  ///< `IteratedMcsfb`
};

/// The round trip of fresh random signals that ends a lossless set-up.
struct DesignCheck {
  bool passed = false;  ///< The signals came back within the lossless tolerance.
  int iterations = 0;   ///< What a synthesis is expected to take.
  double nmse = 0;      ///< The worst among the signals.
  /// Of the scaled atoms. It turns a residual into a bound on the error.
  double smallest_singular_value = 0;

  /// Member by member.
  bool operator==(const DesignCheck&) const = default;
};

/// What fixes a bank's atoms, besides the operator. Atom j of band m is centred on the vertex i = sets[m][j]. For all
/// methods but `iterated` it is h_m(L) δ_i.
struct Design {
  Method method = Method::lossless;  ///< How the atoms were chosen.
  Index vertices = 0;                ///< N.
  Fingerprint fingerprint{};         ///< Of the operator that the design is for.
  /// M + 1 values that never decrease. The first and last are the spectrum bounds. For `iterated`, which knows no
  /// eigenvalues, they count vertices, from 0 to N.
  std::vector<double> band_ends{};
  /// Each in increasing order. For `iterated` they follow from the graph, so a file leaves them empty, and
  /// `IteratedMcsfb::design()` has them.
  VertexSets sets{};
  bool mean_removed = false;  ///< The signal's mean is stored apart from its coefficients.

  int order = 0;           ///< Polynomial methods: the degree K.
  bool damping = true;     ///< Polynomial methods: Jackson damping.
  std::uint64_t seed = 0;  ///< Polynomial methods: of the random probes.

  /// `exact`: the band of each eigenvalue, in increasing order of eigenvalue.
  std::vector<int> band_of_eigenvalue{};
  /// `exact`: identifies the eigenvectors if the bands split a repeated eigenvalue, and is 0 otherwise.
  std::uint64_t eigenvector_digest = 0;
  /// `random` and `adapted`: the probability ω with which each member of `sets` was drawn.
  std::vector<std::vector<double>> probabilities{};
  InterpolationOptions interpolation{};  ///< `random` and `adapted`.
  DesignCheck check{};                   ///< `lossless`.

  /// `iterated`: the hierarchy follows the rule that shrinks every level, as that of every new bank does. It is false
  /// in files of format version 2.
  bool shrinking = false;

  /// M.
  [[nodiscard]] int bands() const { return static_cast<int>(sets.size()); }
  /// The first and the last band end.
  [[nodiscard]] SpectrumBounds bounds() const { return {band_ends.front(), band_ends.back()}; }

  /// The number of atoms in each band.
  [[nodiscard]] std::vector<Index> band_sizes() const {
    std::vector<Index> sizes(sets.size());
    for (int m = 0; m < bands(); ++m) sizes[m] = band_size(m);
    return sizes;
  }

  /// The number of atoms in the bands below `band`. Throws `Error` unless 0 ≤ `band` ≤ M.
  [[nodiscard]] Index band_start(int band) const {
    detail::require_in_range("the band", band, 0, bands());
    Index start = 0;
    for (int m = 0; m < band; ++m) start += band_size(m);
    return start;
  }

  /// The number of atoms in all bands.
  [[nodiscard]] Index atoms() const { return band_start(bands()); }

  /// Member by member, except for `shrinking`, and that sets which a file left out match any.
  bool operator==(const Design& other) const {
    const auto rest = [](const Design& d) {
      return std::tie(d.method, d.vertices, d.fingerprint, d.band_ends, d.mean_removed, d.order, d.damping, d.seed,
                      d.band_of_eigenvalue, d.eigenvector_digest, d.probabilities, d.interpolation, d.check);
    };
    return rest(*this) == rest(other) && (lacks_sets() || other.lacks_sets() || sets == other.sets);
  }

 private:
  [[nodiscard]] bool lacks_sets() const {
    return method == Method::iterated && band_ends.size() == sets.size() + 1 && !sets.empty() && sets[0].empty();
  }

  [[nodiscard]] Index band_size(int m) const {
    return lacks_sets() ? static_cast<Index>(band_ends[m + 1] - band_ends[m]) : std::ssize(sets[m]);
  }
};

namespace detail {

/// The name of the class that inverts a method's coefficients.
inline std::string_view class_for(Method method) {
  if (method == Method::exact) return "ExactMcsfb";
  if (method == Method::iterated) return "IteratedMcsfb";
  return method == Method::random || method == Method::adapted ? "FastMcsfb" : "LosslessMcsfb";
}

inline constexpr int least_iteration_limit = 3000;

/// The iterations that a joint synthesis may take by default, which are more if its design's check was slow.
inline int iteration_limit(const DesignCheck& check) {
  constexpr int reserve = 3;  // Edited coefficients, which no signal may fit, can take twice the check's iterations.
  return std::clamp(reserve * check.iterations, least_iteration_limit, limits::iterations);
}

inline void require_valid_sets(const VertexSets& sets, Index vertices) {
  for (const auto& set : sets) {
    require(std::ranges::adjacent_find(set, std::greater_equal{}) == set.end(),
            "the vertices of a band must be in increasing order, without repeats");
    require(set.empty() || (set.front() >= 0 && set.back() < vertices), "a band has a vertex outside 0 to ",
            vertices - 1);
  }
}

inline void require_valid_exact_bands(const Design& design) {
  require(std::ssize(design.band_of_eigenvalue) == design.vertices, "the design must give each eigenvalue a band");
  std::vector<Index> sizes(design.sets.size());
  for (const int band : design.band_of_eigenvalue) {
    require_in_range("the band of an eigenvalue", band, 0, design.bands() - 1);
    ++sizes[band];
  }
  require(sizes == design.band_sizes(), "each band of the design must have as many vertices as eigenvalues");
}

inline void require_valid_levels(const Design& design) {
  require(std::ranges::all_of(design.band_ends, [](double end) { return end == std::floor(end); }) &&
              design.bounds() == SpectrumBounds{0, static_cast<double>(design.vertices)},
          "the band ends of an iterated design must be whole numbers from 0 to the number of vertices");
  require(design.atoms() == design.vertices && !design.mean_removed,
          "an iterated design must have one atom for each vertex, and no mean");
}

inline void require_valid_probabilities(const Design& design) {
  require(std::ranges::equal(design.sets, design.probabilities, {}, std::ranges::size, std::ranges::size),
          "the design must give each sample a probability");
  for (const auto& band : design.probabilities) {
    for (const double probability : band) require_positive("a sample's probability", probability);
  }
}

/// A design that came from a file or from the caller is consistent in itself.
inline void require_valid(const Design& design) {
  require_vertex_count(design.vertices);
  require(!design.sets.empty() && design.band_ends.size() == design.sets.size() + 1,
          "a design needs at least one band, and one more band end than bands");
  require(std::ranges::all_of(design.band_ends, is_finite<double>) && std::ranges::is_sorted(design.band_ends),
          "the band ends must be finite and must not decrease");
  require_valid_sets(design.sets, design.vertices);
  if (design.method == Method::exact) return require_valid_exact_bands(design);
  if (design.method == Method::iterated) return require_valid_levels(design);
  require_bounds(design.bounds());
  require_in_range("bands", design.bands(), 1, limits::bands);
  require_in_range("order", design.order, 1, limits::order);
  if (design.method == Method::random || design.method == Method::adapted) {
    require_valid(design.interpolation);
    require_valid_probabilities(design);
  }
  require_in_range("the check's iterations", design.check.iterations, 0, limits::iterations);
  if (design.check.passed) require_positive("the smallest singular value", design.check.smallest_singular_value);
}

/// The class that serves `own_method` can use this design on this operator.
inline void require_usable(const Design& design, Method own_method, Index vertices, const Fingerprint& fingerprint) {
  require(class_for(design.method) == class_for(own_method), "this design is for ", class_for(design.method),
          ", not for ", class_for(own_method));
  require_valid(design);
  require(design.vertices == vertices, "wrong graph: the design was made for ", design.vertices,
          " vertices, but this graph has ", vertices);
  require(design.fingerprint.matches(fingerprint),
          "wrong graph: the design was made for other edges, other weights or another kind of Laplacian");
}

}  // namespace detail
}  // namespace mcsfb
