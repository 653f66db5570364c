// The partition of the vertices into one uniqueness set for each band (the result of the paper's Algorithm 1).
#pragma once

#include <algorithm>
#include <limits>
#include <numeric>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/progress.hpp"
#include "mcsfb/sampling/uniqueness_pivots.hpp"
#include "mcsfb/spectral/lapack.hpp"

namespace mcsfb {
namespace detail {

/// The members of each band, in increasing order.
using BandMembers = std::vector<std::vector<Index>>;

inline BandMembers members_of(const std::vector<int>& band_of, int bands) {
  BandMembers members(bands);
  for (Index i = 0; i < std::ssize(band_of); ++i) members[band_of[i]].push_back(i);
  return members;
}

/// A band may be empty, so even a tiny matrix can have the usual number of them.
inline Index most_exact_bands(Index size) {
  return std::max<Index>(size, limits::bands);
}

/// The number of bands in a list that a caller gave.
inline int checked_band_count(std::string_view name, const std::vector<int>& band_of, Index size) {
  require(std::ssize(band_of) == size, name, " has ", band_of.size(), " entries, but ", size, " are needed");
  for (const int band : band_of) {
    if (band < 0 || band >= most_exact_bands(size)) fail(name, " holds ", band, ", which is no band's number");
  }
  return std::ranges::max(band_of) + 1;
}

template <class Scalar>
Matrix<Scalar> submatrix(const DenseView<Scalar>& matrix, std::span<const Index> rows, std::span<const Index> columns) {
  Matrix<Scalar> result(std::ssize(rows), std::ssize(columns));
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i) result(i, j) = matrix(rows[i], columns[j]);
  }
  return result;
}

inline std::vector<Index> indices(Index first, Index last) {
  std::vector<Index> list(last - first);
  std::iota(list.begin(), list.end(), first);
  return list;
}

/// Gives the bands their rows, lowest band first. The inverse of what is left of A is a Schur complement of A⁻¹, so
/// nothing is inverted again; and halving the list of bands, as recursive LU does, keeps the work in matrix products.
template <class Scalar>
class Partitioner {
 public:
  /// `duals` is A⁻ᴴ, which for a unitary matrix is A itself.
  static VertexSets run(const Matrix<Scalar>& matrix, const Matrix<Scalar>& duals, const BandMembers& bands,
                        const DenseAlgebra<Scalar>& algebra, const ProgressCallback& progress) {
    Partitioner self(matrix, bands, algebra, progress);
    std::size_t last = bands.size() - 1;  // The last band that has columns takes the rows that are left.
    while (bands[last].empty()) --last;
    std::vector<Index> columns;
    for (std::size_t m = 0; m < last; ++m) columns.insert(columns.end(), bands[m].begin(), bands[m].end());
    self.total_ = std::ssize(columns);
    self.assign(0, last, submatrix<Scalar>(duals, self.free_, columns));
    self.sets_[last] = std::move(self.free_);
    report(progress, stage, 1);
    return std::move(self.sets_);
  }

 private:
  static constexpr std::string_view stage = "partitioning the vertices";

  Partitioner(const Matrix<Scalar>& matrix, const BandMembers& bands, const DenseAlgebra<Scalar>& algebra,
              const ProgressCallback& progress)
      : matrix_(&matrix),
        bands_(&bands),
        algebra_(algebra),
        progress_(&progress),
        free_(indices(0, matrix.rows())),
        sets_(bands.size()) {}

  /// `duals` has a row for each free row of A, and the columns of the bands from `first` to before `last`.
  void assign(std::size_t first, std::size_t last, const DenseView<Scalar>& duals) {
    if (duals.cols() == 0) return;
    if (last - first == 1) return assign_band(first, duals);
    const std::size_t middle = (first + last) / 2;
    Index split = 0;
    for (std::size_t m = first; m < middle; ++m) split += std::ssize((*bands_)[m]);
    const std::vector<Index> before = free_;
    assign(first, middle, duals.leftCols(split));
    assign(middle, last, schur_complement(duals, split, before));
  }

  void assign_band(std::size_t band, const DenseView<Scalar>& duals) {
    const auto after_pivot = [&] {
      report(*progress_, stage, static_cast<double>(done_++) / static_cast<double>(total_));
    };
    std::vector<Index>& set = sets_[band];
    set = diagonal_pivots<Scalar>(submatrix<Scalar>(*matrix_, free_, (*bands_)[band]), duals, algebra_, after_pivot);
    for (Index& row : set) row = free_[row];
    std::ranges::sort(set);
    std::erase_if(free_, [&](Index row) { return std::ranges::binary_search(set, row); });
  }

  /// Eliminates the first `split` columns of `duals` by those of the rows `before` that are no longer free.
  [[nodiscard]] Matrix<Scalar> schur_complement(const DenseView<Scalar>& duals, Index split,
                                                const std::vector<Index>& before) const {
    std::vector<Index> kept;
    std::vector<Index> taken;
    for (Index i = 0; i < std::ssize(before); ++i) {
      (std::ranges::binary_search(free_, before[i]) ? kept : taken).push_back(i);
    }
    const std::vector<Index> left = indices(0, split);
    const std::vector<Index> right = indices(split, duals.cols());
    Matrix<Scalar> multipliers = submatrix<Scalar>(duals, taken, right);
    algebra_.solve(algebra_.factor(submatrix<Scalar>(duals, taken, left)), multipliers);
    Matrix<Scalar> rest = submatrix<Scalar>(duals, kept, right);
    algebra_.add_product(rest, -1, submatrix<Scalar>(duals, kept, left), multipliers, ProductForm::plain);
    return rest;
  }

  const Matrix<Scalar>* matrix_;
  const BandMembers* bands_;
  DenseAlgebra<Scalar> algebra_;
  const ProgressCallback* progress_;
  std::vector<Index> free_;
  VertexSets sets_;
  Index done_ = 0;
  Index total_ = 0;
};

template <class Scalar>
VertexSets partition_rows(Matrix<Scalar> matrix, const std::vector<int>& band_of_column,
                          const DenseAlgebra<Scalar>& algebra, const ProgressCallback& progress) {
  require_square(matrix);
  require_signals(matrix, matrix.rows(), "the matrix");
  const int bands = checked_band_count("band_of_column", band_of_column, matrix.cols());
  // The pivots do not depend on the scales of rows and columns, so neither should the test for singularity.
  const auto equilibrate = [](auto line) {
    const double largest = line.cwiseAbs().maxCoeff();
    if (largest > 0) line *= 1 / largest;
  };
  for (Index i = 0; i < matrix.rows(); ++i) equilibrate(matrix.row(i));
  for (Index j = 0; j < matrix.cols(); ++j) equilibrate(matrix.col(j));
  const Matrix<Scalar> duals = algebra.inverse(algebra.factor(matrix.adjoint()));
  constexpr double most_error = 0.1;  // Relative, in the inverse. Beyond it, no digit is right.
  require(matrix.norm() * duals.norm() * std::numeric_limits<double>::epsilon() < most_error,
          "the matrix is singular to working precision");
  return Partitioner<Scalar>::run(matrix, duals, members_of(band_of_column, bands), algebra, progress);
}

}  // namespace detail

/// Splits the rows of a nonsingular matrix into one set for each band of columns, so that every band's square block is
/// nonsingular. For a matrix of eigenvectors, these are uniqueness sets. Throws `Error` if the matrix is singular.
template <class Derived>
requires detail::SupportedScalar<typename Derived::Scalar> VertexSets
uniqueness_partition(const Eigen::MatrixBase<Derived>& matrix, const std::vector<int>& band_of_column,
                     const ProgressCallback& progress = {}) {
  using Double = detail::DoubleOf<typename Derived::Scalar>;
  return detail::partition_rows<Double>(matrix.template cast<Double>(), band_of_column,
                                        detail::fastest_algebra<Double>(), progress);
}

}  // namespace mcsfb
