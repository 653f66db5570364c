// Sparse coding by orthogonal matching pursuit: few atoms whose combination is close to a signal.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/progress.hpp"
#include "mcsfb/kernel/transfer.hpp"

namespace mcsfb {

/// The settings of `sparse_code`, which stops at whichever comes first, or once no atom can lower the error.
struct SparseCodeOptions {
  std::optional<Index> count{};  ///< The most atoms to take.
  double nmse = 0;               ///< An error that is good enough, ‖f_rec - f‖²/‖f‖².
  ProgressCallback progress{};   ///< Called for each atom.
};

/// The result of `sparse_code`.
template <class Scalar = double>
struct SparseCode {
  std::vector<Index> atoms{};  ///< Columns of the dictionary, in the order in which they were chosen.
  Vector<Scalar> weights{};    ///< One for each of `atoms`, as the dictionary scales it.
  Vector<Scalar> signal{};     ///< The weighted sum of the atoms.
  std::vector<double> nmse{};  ///< Entry T is the error with the first T atoms, so the last is that of `signal`.
};

namespace detail {

/// Q R of the atoms chosen so far. A new atom costs O(N T).
template <class Scalar>
class GrowingQr {
 public:
  explicit GrowingQr(Index rows) : q_(rows, 0) {}

  /// Takes an atom of unit norm, unless it lies in the span of the others.
  bool append(Vector<Scalar> atom) {
    Vector<Scalar> column = Vector<Scalar>::Zero(size() + 1);
    column.head(size()) += project_out(atom);
    column.head(size()) += project_out(atom);  // One pass of Gram-Schmidt loses orthogonality, and two do not.
    const RealOf<Scalar> length = atom.norm();
    // What is left of an atom that lies in the span.
    constexpr auto rounding = 100 * std::numeric_limits<RealOf<Scalar>>::epsilon();
    if (length <= rounding) return false;
    if (size() == q_.cols()) q_.conservativeResize(Eigen::NoChange, std::min(q_.rows(), 2 * size() + 16));
    q_.col(size()) = atom / length;
    column[size()] = length;
    r_.push_back(std::move(column));
    return true;
  }

  [[nodiscard]] Index size() const { return std::ssize(r_); }
  [[nodiscard]] auto newest() const { return q_.col(size() - 1); }

  /// The weights of the atoms that come closest to `signal`.
  [[nodiscard]] Vector<Scalar> solve(Vector<Scalar> signal) const {
    Vector<Scalar> weights = project_out(signal);
    for (Index j = size() - 1; j >= 0; --j) {
      weights[j] /= std::real(r_[j][j]);
      weights.head(j) -= weights[j] * r_[j].head(j);
    }
    return weights;
  }

 private:
  /// Takes Q Qᴴ x from x, and returns Qᴴ x.
  Vector<Scalar> project_out(Vector<Scalar>& x) const {
    Vector<Scalar> parts(size());
    for (Index j = 0; j < size(); ++j) {
      parts[j] = q_.col(j).dot(x);
      x -= parts[j] * q_.col(j);
    }
    return parts;
  }

  Matrix<Scalar> q_;
  std::vector<Vector<Scalar>> r_;  ///< The columns of R, down to the diagonal.
};

template <class Scalar>
SparseCode<Scalar> match_atoms(const Signals<Scalar>& dictionary, Matrix<Scalar> signal,
                               const SparseCodeOptions& options) {
  using Real = RealOf<Scalar>;
  constexpr std::string_view stage = "choosing atoms";
  require_signals(dictionary, dictionary.rows(), "the dictionary");
  require_signals(signal, dictionary.rows());
  require(signal.cols() == 1, "sparse coding takes one signal, but there are ", signal.cols());
  require_in_range("count", options.count.value_or(0), 0, dictionary.cols());
  require_in_range("nmse", options.nmse, 0, 1);
  const Index most = std::min(options.count.value_or(dictionary.cols()), dictionary.rows());
  const Real unit = normalize_columns(signal)[0];
  Vector<Real> norms(dictionary.cols());
  for (Index j = 0; j < norms.size(); ++j) norms[j] = dictionary.col(j).blueNorm();

  SparseCode<Scalar> code{.nmse = {signal.squaredNorm() > 0 ? 1.0 : 0.0}};
  GrowingQr<Scalar> factors(dictionary.rows());
  Vector<Scalar> residual = signal;
  Vector<Real> matches(dictionary.cols());
  while (factors.size() < most && code.nmse.back() > options.nmse) {
    report(options.progress, stage, static_cast<double>(factors.size()) / static_cast<double>(most));
    parallel_for(dictionary.cols(), dictionary.rows(), [&](Index j) {
      matches[j] = norms[j] > 0 ? std::abs(dictionary.col(j).dot(residual)) / norms[j] : 0;
    });
    Index best = 0;
    constexpr Real rounding = 4 * std::numeric_limits<Real>::epsilon();  // Of an inner product with the residual.
    if (matches.maxCoeff(&best) <= rounding * signal.norm()) break;
    if (!factors.append(dictionary.col(best) / norms[best])) break;
    residual -= factors.newest().dot(residual) * factors.newest();
    code.atoms.push_back(best);
    code.nmse.push_back(static_cast<double>(residual.squaredNorm() / signal.squaredNorm()));
  }
  report(options.progress, stage, 1);
  code.weights = factors.solve(signal);
  for (Index k = 0; k < factors.size(); ++k) code.weights[k] *= unit / norms[code.atoms[k]];
  require_no_overflow<Scalar>(code.weights);
  code.signal = (signal - residual) * unit;
  return code;
}

}  // namespace detail

/// Approximates argmin ‖f - Φ x‖ over the x with few entries that are not zero. Atoms compete by their direction alone,
/// so the columns of `dictionary` may have any norms. Throws `Error` for several signals, a wrong length or a NaN.
template <class Derived>
requires detail::SupportedScalar<typename Derived::Scalar> SparseCode<typename Derived::Scalar> sparse_code(
    const Eigen::MatrixBase<Derived>& dictionary, const Signals<typename Derived::Scalar>& signal,
    const SparseCodeOptions& options) {
  return detail::match_atoms<typename Derived::Scalar>(dictionary.derived(), signal, options);
}

}  // namespace mcsfb
