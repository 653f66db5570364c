// What the two polynomial transforms share: an operator and a design, and analysis by their atoms.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "mcsfb/core/spare.hpp"
#include "mcsfb/kernel/sample_windows.hpp"
#include "mcsfb/kernel/sampled_atoms.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "mcsfb/spectral/filtering.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb::detail {

inline Polynomials polynomials_of(const Operator& op, const Design& design) {
  return polynomials_of(op, band_filters(design.band_ends, design.order, design.damping));
}

/// A design for `op` that has no atoms yet.
inline Design start_design(const Operator& op, Method method, std::vector<double> band_ends, int order,
                           std::uint64_t seed) {
  VertexSets sets(band_ends.size() - 1);
  return {.method = method,
          .vertices = op.vertices(),
          .fingerprint = op.layout().fingerprint,
          .band_ends = std::move(band_ends),
          .sets = std::move(sets),
          .order = order,
          .seed = seed};
}

/// `op` within the bounds of a design that the caller brought.
template <HermitianOperator Op>
Operator prepare(const Op& op, const Design& design, Method own_method) {
  auto layout = layout_of(op);
  require_usable(design, own_method, layout->vertices, layout->fingerprint);
  return with_given_bounds(std::move(layout), design.bounds());
}

/// The operator for coefficients that another bank made.
inline Operator adopt(const Operator& op, const Design& design, Method own_method) {
  require_usable(design, own_method, op.vertices(), op.layout().fingerprint);
  if (design.bounds() == op.bounds()) return op;
  Operator rescaled = op.with_bounds(design.bounds());
  require_bounds_hold(rescaled, tested_order);
  return rescaled;
}

/// Each column's mean, summed in double precision about its first value, so that a constant's is exact.
template <class Scalar>
Vector<Scalar> column_means(const Signals<Scalar>& signals) {
  using Double = DoubleOf<Scalar>;
  Vector<Scalar> means(signals.cols());
  parallel_for(signals.cols(), signals.rows(), [&](Index j) {
    const auto first = static_cast<Double>(signals(0, j));
    const Scalar* column = signals.data() + j * signals.outerStride();
    const Double sum = sum_over(signals.rows(), [&](Index i) { return static_cast<Double>(column[i]) - first; });
    means[j] = static_cast<Scalar>(first + sum / static_cast<double>(signals.rows()));
  });
  return means;
}

class PolynomialBank {
 public:
  PolynomialBank(Operator op, std::shared_ptr<const Design> design)
      : op_(std::move(op)), design_(std::move(design)), atoms_(op_, polynomials_of(op_, *design_), design_->sets) {
    if (SampleWindows::pay_off(atoms_, op_.rows())) windows_.emplace(atoms_, op_.rows());
  }

  [[nodiscard]] const Operator& op() const { return op_; }
  [[nodiscard]] const std::shared_ptr<const Design>& design() const { return design_; }
  [[nodiscard]] const SampledAtoms& atoms() const { return atoms_; }

  template <class Scalar>
  [[nodiscard]] Coefficients<Scalar> analyze(const Signals<Scalar>& signals) const {
    using Real = RealOf<Scalar>;
    require_signals(signals, op_.vertices());
    Coefficients<Scalar> result{design_, large_matrix<Scalar>(design_->atoms(), signals.cols())};
    if (design_->mean_removed) result.means = column_means<Scalar>(signals);
    const auto analyze_group = [&](Recurrence<Real>& recurrence, Index first) {
      Load<Real> load = [&](Block<Real>& x, Tiles tiles) {
        const Scalar* means = design_->mean_removed ? result.means.data() + first : nullptr;
        load_rows(read_parts(signals), first, op_.layout().source, x, tiles, reinterpret_cast<const Real*>(means),
                  op_.parts());
      };
      if (recurrence.vectors() == 1) {
        // One signal is still in the cache now. Between the steps, each of its scattered reads would wait for memory.
        Block<Real>& x = recurrence.first_term();
        x.for_tiles([&](Tiles tiles) { load(x, tiles); });
        load = [](Block<Real>& /*x*/, Tiles /*tiles*/) {};
      }
      if constexpr (std::is_same_v<Real, double>) {
        if (windows_ && recurrence.vectors() == 1) {
          Block<double>& sums = recurrence.scratch(windows_->size());
          windows_->analyze(recurrence, load, sums);
          return store_rows(sums, windows_->position(), write_parts(result.values), first);
        }
      }
      Block<Real>& samples = recurrence.scratch(atoms_.size());
      atoms_.analyze<Real>(recurrence, load, samples);
      store_rows(samples, atoms_.position(), write_parts(result.values), first);
    };
    if (signals.cols() == 1) {
      auto& spare = std::get<Spare<Recurrence<Real>>>(*spares_);
      auto recurrence = spare.take(op_, 1);
      analyze_group(*recurrence, 0);
      spare.keep(std::move(recurrence));
    } else {
      for_independent_groups<Real>(op_, signals.cols(), analyze_group);
    }
    require_no_overflow(result.values);
    return result;
  }

  template <class Scalar>
  [[nodiscard]] Vector<Scalar> atom(int band, Index vertex) const {
    require_in_range("the band", band, 0, design_->bands() - 1);
    require_in_range("the vertex", vertex, 0, op_.vertices() - 1);
    return filter_signals<Scalar>(op_, atoms_.filters().col(band), Vector<Scalar>::Unit(op_.vertices(), vertex))[0];
  }

 private:
  Operator op_;
  std::shared_ptr<const Design> design_;
  SampledAtoms atoms_;
  std::optional<SampleWindows> windows_;
  /// The work space for the analysis of one signal, which is three vectors.
  using Spares = std::tuple<Spare<Recurrence<float>>, Spare<Recurrence<double>>>;
  std::shared_ptr<Spares> spares_ = std::make_shared<Spares>();
};

template <class Scalar>
void add_means(const Coefficients<Scalar>& coefficients, Matrix<Scalar>& signal) {
  for (Index j = 0; j < signal.cols() && coefficients.design->mean_removed; ++j) {
    const Scalar mean = coefficients.means[j];
    for (Index i = 0; i < signal.rows(); ++i) signal(i, j) += mean;
  }
}

}  // namespace mcsfb::detail
