// The distribution of a distributed matrix's eigenvalues (the paper's Algorithm 2).
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/petsc/filtering.hpp"
#include "mcsfb/spectral/band_design.hpp"

namespace mcsfb::petsc {
namespace detail {

/// Seeds in two halves, which a `double` holds exactly.
inline void require_same_seed(const Communicator& comm, std::uint64_t seed) {
  comm.require_same("the seed", seed >> 32U, static_cast<std::uint32_t>(seed));
}

/// Calls `body()` with each of the serial code's probes as the recurrence's input.
template <class Body>
void for_probes(const VecRecurrence& recurrence, const DensityOptions& options, std::string_view stage,
                const Body& body) {
  const BoundedMatrix& matrix = recurrence.matrix();
  matrix.comm().report(options.progress, stage, 0);
  for_groups<float>(options.probes, [&](Index first, int count) {
    for (int j = 0; j < count; ++j) {
      fill_probe(matrix, recurrence.input(), Random(options.seed).fork(first), j);
      body();
      matrix.comm().report(options.progress, stage, static_cast<double>(first + j + 1) / options.probes);
    }
  });
}

/// The moments xᵀ T_k x come from half as many steps, by T_{2k} = 2 T_k² - T_0 and T_{2k-1} = 2 T_k T_{k-1} - T_1.
inline SpectralDensity estimate_density(const BoundedMatrix& matrix, const DensityOptions& options) {
  matrix.comm().require_same("the density's options", options.order, options.probes, options.points);
  require_same_seed(matrix.comm(), options.seed);
  require_in_range("probes", options.probes, 1, limits::probes);
  require_order(matrix, options.order);
  const int steps = (options.order + 1) / 2;
  std::vector<double> sums(2 * steps + 1);
  VecRecurrence recurrence(matrix);
  const auto add_products = [&](Index k, Index /*first*/, const VecRecurrence::Terms& terms) {
    if (k == 1) sums[0] += terms[0].squaredNorm();
    sums[2 * k - 1] += terms[k % 3].dot(terms[(k - 1) % 3]);
    sums[2 * k] += terms[k % 3].squaredNorm();
  };
  for_probes(recurrence, options, "estimating the spectrum",
             [&] { recurrence.require_bounded(steps, [&] { recurrence.run(steps, add_products); }); });
  matrix.comm().reduce(sums, MPI_SUM);
  for (std::size_t k = 2; k < sums.size(); ++k) sums[k] = 2 * sums[k] - sums[k % 2];
  sums.resize(options.order + 1);
  return {matrix.bounds(), traces_from_sums(std::move(sums), matrix.vertices()), options.points};
}

}  // namespace detail

/// The distribution of the eigenvalues, on every rank, from the serial code's probes. Throws `Error` for an option that
/// is out of range or differs between ranks.
inline SpectralDensity estimate_density(const ChebyshevOperator& op, const DensityOptions& options = {}) {
  return detail::estimate_density(detail::bounded_matrix_of(op), options);
}

using mcsfb::design_bands;

}  // namespace mcsfb::petsc
