// NumPy arrays as Eigen matrices, and back. mcsfb/_convert.py has settled their types before they arrive here.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/core/memory.hpp"
#include "mcsfb/core/threads.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::python {

namespace py = pybind11;

template <class Number>
using Contiguous = py::array_t<Number, py::array::c_style>;
using Strided = py::array_t<double, 0>;
using SparseView = Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor, int>>;

/// A view of a `_convert.Csr`, which must outlive it.
inline SparseView sparse_view(const py::tuple& csr) {
  const auto values = csr[4].cast<py::array>();
  const auto indices = [&](int field) { return static_cast<const int*>(csr[field].cast<py::array>().data()); };
  return {csr[0].cast<Index>(), csr[1].cast<Index>(), values.size(),
          indices(2),           indices(3),           static_cast<const double*>(values.data())};
}

/// The columns of a two-dimensional array, which must outlive this.
template <class Real>
class ColumnsOf {
 public:
  using View = Eigen::Map<const Matrix<Real>, 0, Eigen::OuterStride<>>;

  explicit ColumnsOf(const py::array& array)
      : data_(static_cast<const Real*>(array.data())),
        rows_(array.shape(0)),
        columns_(array.shape(1)),
        row_step_(array.strides(0) / array.itemsize()),
        column_step_(columns_ > 1 ? array.strides(1) / array.itemsize() : rows_) {}

  /// Copies them unless each is contiguous. It needs no GIL.
  [[nodiscard]] View view() {
    if (row_step_ == 1 && column_step_ >= rows_) return {data_, rows_, columns_, Eigen::OuterStride<>(column_step_)};
    // A tile of a C-ordered array stays in the cache while its columns are read, which NumPy's own copy does not do.
    constexpr Index tile = 256;
    copy_ = detail::large_matrix<Real>(rows_, columns_);
    detail::parallel_for((rows_ + tile - 1) / tile, tile * columns_, [&](Index number) {
      const Index end = std::min(rows_, (number + 1) * tile);
      for (Index j = 0; j < columns_; ++j) {
        for (Index i = number * tile; i < end; ++i) copy_(i, j) = data_[i * row_step_ + j * column_step_];
      }
    });
    return {copy_.data(), rows_, columns_, Eigen::OuterStride<>(rows_)};
  }

 private:
  const Real* data_;
  Index rows_;
  Index columns_;
  Index row_step_;
  Index column_step_;
  Matrix<Real> copy_;
};
using Columns = ColumnsOf<double>;

/// Moves the contents of `source` into an object that Python owns. Eigen 3.4's sparse matrices can only be swapped.
template <class Container>
std::pair<Container*, py::capsule> hand_over(Container& source) {
  auto moved = std::make_unique<Container>();
  moved->swap(source);
  py::capsule owner(moved.get(), [](void* held) { delete static_cast<Container*>(held); });
  return {moved.release(), std::move(owner)};
}

/// An editable view, which keeps `owner` alive.
template <class Real>
py::array array_view(Matrix<Real>& matrix, const py::handle& owner) {
  return py::array_t<Real, py::array::f_style>({matrix.rows(), matrix.cols()}, matrix.data(), owner);
}

/// Without a copy.
inline py::array to_array(Matrix<double> matrix) {
  const auto [held, owner] = hand_over(matrix);
  return array_view(*held, owner);
}

template <class Number>
py::array to_array(const std::vector<Number>& numbers) {
  return Contiguous<Number>(std::ssize(numbers), numbers.data());
}

/// SciPy's (data, indices, indptr), without a copy. The matrix is symmetric, so its storage order does not matter.
template <class Sparse>
py::tuple to_csr(Sparse matrix) {
  matrix.makeCompressed();
  const auto [held, owner] = hand_over(matrix);
  return py::make_tuple(Contiguous<double>(held->nonZeros(), held->valuePtr(), owner),
                        Contiguous<int>(held->nonZeros(), held->innerIndexPtr(), owner),
                        Contiguous<int>(held->outerSize() + 1, held->outerIndexPtr(), owner));
}

/// A message may quote a path or a piece of a file, which need not be UTF-8.
inline py::str to_text(const std::string& text) {
  return py::bytes(text).attr("decode")("utf-8", "backslashreplace");
}

inline py::list to_texts(const std::vector<std::string>& texts) {
  py::list list;
  for (const std::string& text : texts) list.append(to_text(text));
  return list;
}

}  // namespace mcsfb::python
