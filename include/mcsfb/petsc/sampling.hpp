// Random downsampling sets (the paper's Algorithm 4) that do not depend on the partition.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "mcsfb/petsc/density.hpp"

namespace mcsfb::petsc::detail {

/// Below this, relative to a signal or an atom of size 1, rounding shows, and with it the number of ranks.
inline constexpr double negligible = 1e-8;

/// Entry (i, m) estimates ‖h_m(A) δ_i‖² for this rank's row i.
inline Matrix<double> squared_atom_norms(const BoundedMatrix& matrix, const Polynomials& filters,
                                         const DensityOptions& options) {
  VecRecurrence recurrence(matrix);
  Matrix<double> sums = matrix.make_columns(filters.cols());
  Matrix<double> outputs = matrix.make_columns(filters.cols());
  for_probes(recurrence, options, "weighing the vertices", [&] {
    recurrence.checked_filter(filters, outputs);
    sums += outputs.cwiseAbs2();
  });
  sums = (sums / options.probes).cwiseMax(negligible * negligible);
  return sums;
}

/// This rank's places among the `count` smallest keys of all ranks, with ties going to the lowest rows. Keys sort
/// as their bits do, so negative ones come last. Each reduction fixes one more byte of the threshold (radix selection).
inline std::vector<Index> smallest_keys(const Communicator& comm, const Eigen::Ref<const Vector<double>>& keys,
                                        Index count) {
  const auto bits = [](double key) { return std::bit_cast<std::uint64_t>(key); };
  std::uint64_t threshold = 0;  // The leading bytes that are fixed so far.
  unsigned shift = 64;
  std::int64_t missing = count;  // To be taken among the keys that start with those bytes.
  std::int64_t local_ties = 0;
  bool exact = false;  // All keys that start with those bytes are taken.
  while (!exact && shift > 0) {
    shift -= 8;
    std::array<std::int64_t, 256> local{};
    for (const double key : keys) {
      const std::uint64_t leading = bits(key) >> shift;
      if (leading >> 8U == threshold) ++local[leading & 0xFFU];
    }
    std::array histogram = local;
    comm.reduce(histogram, MPI_SUM);
    std::size_t byte = 0;
    while (histogram[byte] < missing) missing -= histogram[byte++];
    threshold = threshold << 8U | byte;
    local_ties = local[byte];
    exact = histogram[byte] == missing;
  }
  if (!exact) missing -= comm.sum_before(local_ties);
  std::vector<Index> places;
  for (Index i = 0; i < keys.size(); ++i) {
    const std::uint64_t leading = bits(keys[i]) >> shift;
    if (leading < threshold || (leading == threshold && missing-- > 0)) places.push_back(i);
  }
  return places;
}

/// This rank's rows, in order, of `count` vertices drawn for the band of `filter`.
///
/// The smallest keys u/w, with u uniform, are a draw in proportion to the weights w (sequential Poisson sampling). But
/// such a draw has clumps and holes, which double the error on a grid, and the serial remedy, a walk through the
/// graph, would depend on the partition. So the vertices come in rounds, and each round lowers the weights of the atoms
/// that resemble those it took, as a determinantal process would. With random signs s and squared norms n,
/// (h(A) Σ_j s_j δ_j / √n_j)_i² / n_i estimates the sum of atom i's squared correlations with the new atoms j.
inline std::vector<Index> draw_rows(VecRecurrence& recurrence, const Polynomials& filter,
                                    const Eigen::Ref<const Vector<double>>& squared_norms,
                                    const Eigen::Ref<const Vector<double>>& weights, Index count,
                                    const Random& random) {
  constexpr int rounds = 8;        // Each costs a filter. Twice as many lower the error by about a tenth.
  constexpr double repulsion = 8;  // A weight falls by exp(-repulsion · correlation²). From 4 to 16 serve alike.
  constexpr double least_weight = 1e-30;  // Vertices of weight zero serve when the others run out.
  const BoundedMatrix& matrix = recurrence.matrix();
  Matrix<double> inverse_weights = matrix.make_columns(1);
  Matrix<double> work = matrix.make_columns(1);
  inverse_weights = weights.cwiseMax(least_weight).cwiseInverse();
  for (int round = 0; round < rounds; ++round) {
    const Index quota = count * (round + 1) / rounds - count * round / rounds;
    if (quota == 0) continue;
    const Random keys = random.fork(round);
    const Random signs = random.fork(rounds + round);
    for (Index i = 0; i < matrix.rows(); ++i)
      work(i) = keys.fork(matrix.first_row() + i).uniform() * inverse_weights(i);
    {
      const WriteArray impulses(recurrence.input());
      (*impulses).setZero();
      for (const Index i : smallest_keys(matrix.comm(), work.col(0), quota)) {
        inverse_weights(i) = -1;  // Its keys now come after all others.
        (*impulses)[i] = (signs.fork(matrix.first_row() + i).uniform() < 0.5 ? -1 : 1) / std::sqrt(squared_norms[i]);
      }
    }
    if (round + 1 == rounds) break;
    recurrence.checked_filter(filter, work);
    inverse_weights.col(0).array() *= (repulsion * (work.col(0).array().square() / squared_norms.array()).min(1)).exp();
  }
  std::vector<Index> rows;
  for (Index i = 0; i < matrix.rows(); ++i) {
    if (inverse_weights(i) < 0) rows.push_back(matrix.first_row() + i);
  }
  return rows;
}

}  // namespace mcsfb::petsc::detail
