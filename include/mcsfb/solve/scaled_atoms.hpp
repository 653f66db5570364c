// B = D Φᵀ, analysis by atoms scaled to about unit norm, and its adjoint. The scaling is the solvers' preconditioner.
#pragma once

#include <algorithm>
#include <utility>

#include "mcsfb/kernel/recurrence.hpp"
#include "mcsfb/kernel/sampled_atoms.hpp"

namespace mcsfb::detail {

/// The diagonal of D, in the order of the samples, from `scales(vertex, band)`.
inline Vector<float> sample_scales(const Operator& op, const SampledAtoms& atoms, const Matrix<float>& scales) {
  Vector<float> result(atoms.size());
  atoms.for_each(
      [&](Index s, Index band, Index row) { result[s] = scales(op.layout().source[row] / op.parts(), band); });
  return result;
}

/// Holds the workspace of one solve, and refers to `atoms` and `scales`.
template <class Real>
class ScaledAtoms {
 public:
  ScaledAtoms(const Operator& op, const SampledAtoms& atoms, const Vector<float>& scales, int vectors)
      : atoms_(&atoms), scales_(&scales), recurrence_(op, vectors), scaled_(atoms.size(), vectors) {}

  /// The same B, with a workspace of its own.
  template <class Other>
  [[nodiscard]] ScaledAtoms<Other> in_precision() const {
    return {op(), *atoms_, *scales_, recurrence_.vectors()};
  }

  [[nodiscard]] const Operator& op() const { return recurrence_.op(); }
  [[nodiscard]] Block<Real> make_signals() const { return recurrence_.make_block(); }
  [[nodiscard]] Block<Real> make_samples() const { return Block<Real>(atoms_->size(), recurrence_.vectors()); }

  /// y = B x
  void analyze(const Block<Real>& x, Block<Real>& y) {
    atoms_->analyze<Real>(
        recurrence_, [&](Block<Real>& term, Tiles tiles) { term.assign(x, tiles); }, y);
    scale(y, y);
  }

  /// x = Bᵀ y
  void combine(const Block<Real>& y, Block<Real>& x) {
    scale(y, scaled_);
    atoms_->combine(recurrence_, scaled_);
    std::swap(x, recurrence_.result());
  }

  /// to = D from
  void scale(const Block<Real>& from, Block<Real>& to) const {
    to.for_tiles([&](Tiles tiles) {
      const Index end = std::min(tiles.last_row(), to.rows());
      const float* factors = scales_->data();
      const Real* source = from.row(0);
      Real* target = to.row(0);
      if (!to.interleaved()) {
        for (Index s = tiles.first_row(); s < end; ++s) target[s] = static_cast<Real>(factors[s]) * source[s];
        return;
      }
      for (Index s = tiles.first_row(); s < end; ++s) {
        (static_cast<Real>(factors[s]) * Line<Real>::load(from.row(s))).store(to.row(s));
      }
    });
  }

 private:
  const SampledAtoms* atoms_;
  const Vector<float>* scales_;
  Recurrence<Real> recurrence_;
  Block<Real> scaled_;
};

}  // namespace mcsfb::detail
