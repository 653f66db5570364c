// All N x M atoms h_m(A) δ_i, and which of them are chosen.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "mcsfb/sampling/ordered_graph.hpp"
#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/solve/least_squares.hpp"

namespace mcsfb::detail {

/// How an atom's squared norm q is estimated. Its band's mean limits the scale of an atom that is nearly zero.
enum class AtomScaling {
  /// (q + mean)/2 from 32 probes. The scales weigh a least-squares fit, so stored designs with more or fewer than N
  /// atoms rely on it.
  rough,
  /// max(q, mean/2) from 128 probes, for a basis, which has the same inverse with any scales. The largest singular
  /// values come from atoms whose norm was underrated, so this saves a tenth of the iterations.
  accurate,
};

/// About 1/‖h_m(A) δ_i‖ for each vertex and band. A design's seed gives them again, so no file holds them, and the
/// constants are final. A band without eigenvalues has atoms of little but rounding error, and scales of zero.
inline Matrix<float> atom_scales(const Operator& op, const Polynomials& filters, std::uint64_t seed,
                                 AtomScaling scaling) {
  const bool rough = scaling == AtomScaling::rough;
  constexpr double empty_share = 1e-3;  // Of the bound Σ|c_k| on the filter. Jackson's damping leaks about this much.
  constexpr double empty_norm = 1e-9;   // For a band of no width.
  const Matrix<double> squares = sampling_weights(op, filters, {.probes = rough ? 32 : 128, .seed = seed});
  Matrix<float> scales = Matrix<float>::Zero(squares.rows(), squares.cols());
  for (Index m = 0; m < squares.cols(); ++m) {
    const double mean = squares.col(m).mean();
    if (std::sqrt(mean) <= std::max(empty_share * filters.col(m).lpNorm<1>(), empty_norm)) continue;
    for (Index i = 0; i < squares.rows(); ++i) {
      const double blended = rough ? (squares(i, m) + mean) / 2 : std::max(squares(i, m), mean / 2);
      scales(i, m) = static_cast<float>(1 / std::sqrt(blended));
    }
  }
  return scales;
}

struct Atom {
  Row node = 0;
  Row band = 0;
};

/// A flag for each node and band.
using AtomFlags = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

/// The chosen atoms, ready for the solvers.
struct ChosenAtoms {
  Operator op;
  SampledAtoms atoms;
  Vector<float> scales;

  template <class Real>
  [[nodiscard]] ScaledAtoms<Real> scaled(int vectors) const {
    return {op, atoms, scales, vectors};
  }
};

struct Dictionary {
  Operator op;
  Polynomials filters;
  Matrix<float> scales;  ///< By vertex and band.
  OrderedGraph graph;
  AtomFlags chosen;

  Dictionary(const Operator& prepared, Polynomials polynomials, std::uint64_t seed,
             AtomScaling scaling = AtomScaling::accurate)
      : op(prepared),
        filters(std::move(polynomials)),
        scales(atom_scales(op, filters, seed, scaling)),
        graph(op),
        chosen(AtomFlags::Zero(op.vertices(), filters.cols())) {}

  [[nodiscard]] Index bands() const { return filters.cols(); }
  [[nodiscard]] bool usable(Index band) const { return scales(0, band) > 0; }

  /// The atoms that could still be chosen.
  [[nodiscard]] AtomFlags open() const {
    AtomFlags flags = !chosen;
    for (Index m = 0; m < bands(); ++m) {
      if (!usable(m)) flags.col(m).setZero();
    }
    return flags;
  }

  /// The chosen vertices of each band, in the kernel's order.
  [[nodiscard]] VertexSets sets() const {
    VertexSets result(bands());
    for (Index m = 0; m < bands(); ++m) {
      for (Index node = 0; node < graph.size(); ++node) {
        if (chosen(node, m)) result[m].push_back(graph.vertex(node));
      }
    }
    return result;
  }

  [[nodiscard]] VertexSets sorted_sets() const {
    VertexSets result = sets();
    for (auto& set : result) std::ranges::sort(set);
    return result;
  }

  [[nodiscard]] ChosenAtoms chosen_atoms() const {
    SampledAtoms atoms(op, filters, sets());
    Vector<float> factors = sample_scales(op, atoms, scales);
    return {op, std::move(atoms), std::move(factors)};
  }

  /// h_m(A) x for every band: the inner products of x with all atoms.
  template <class Real>
  void correlate(const Block<Real>& x, std::vector<Block<Real>>& products) const {
    Recurrence<Real> recurrence(op, x.vectors());
    if (products.empty()) products = make_blocks(recurrence, bands());
    filter_block<Real>(
        recurrence, filters, [&](Block<Real>& term, Tiles tiles) { term.assign(x, tiles); }, products);
  }
};

}  // namespace mcsfb::detail
