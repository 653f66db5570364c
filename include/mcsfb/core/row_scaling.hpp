// Recognizes M⁻¹L, the form in which geometry and finite element codes often store a Laplacian.
#pragma once

#include <cmath>
#include <complex>
#include <string_view>
#include <vector>

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

/// Ends the message that refuses such a matrix. Averaging it with its transpose would change its eigenvalues.
inline constexpr std::string_view row_scaling_advice =
    "; it is a symmetric matrix scaled by rows, as M^-1 L is: give M^-1/2 L M^-1/2, which has the same eigenvalues, "
    "and multiply the signal by M^1/2";

/// Whether M A is Hermitian for some positive diagonal M. A breadth-first search sets m_j = m_i a_ij / conj(a_ji), and
/// the entries that close a cycle must agree with that. The matrix is square and finite.
template <class Sparse>
bool is_row_scaled_hermitian(const Sparse& matrix) {
  constexpr double slack = 1e-3;  // Text often has six digits, and their rounding adds up along a cycle.
  std::vector<double> log_masses(matrix.rows());
  std::vector<bool> reached(matrix.rows());
  std::vector<Index> queue;
  std::size_t next = 0;
  for (Index root = 0; root < matrix.rows(); ++root) {
    if (reached[root]) continue;
    reached[root] = true;
    for (queue.push_back(root); next < queue.size(); ++next) {
      const Index i = queue[next];
      for (typename Sparse::InnerIterator entry(matrix, i); entry; ++entry) {
        const std::complex<double> value(entry.value());
        const std::complex<double> mirror(matrix.coeff(entry.col(), entry.row()));
        if (value == 0.0 && mirror == 0.0) continue;
        if (value == 0.0 || mirror == 0.0) return false;
        const std::complex<double> log_ratio = std::log(value / std::conj(mirror));
        const Index j = entry.index();
        if (!reached[j]) {
          reached[j] = true;
          log_masses[j] = log_masses[i] + log_ratio.real();
          queue.push_back(j);
        }
        if (std::abs(log_masses[i] + log_ratio - log_masses[j]) > slack) return false;
      }
    }
  }
  return true;
}

}  // namespace mcsfb::detail
