// A caller's matrix with its partition, and the checks on the vectors that come with it.
#pragma once

#include <petscdm.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/petsc/communicator.hpp"

namespace mcsfb::petsc::detail {

/// The power of two at or below a magnitude, or 1 for 0. Dividing by it is exact, and keeps squares in range.
inline double unit_of(double magnitude) {
  return magnitude > 0 ? std::ldexp(1.0, std::ilogb(magnitude)) : 1;
}

/// The least and the largest of some numbers. With none, `least` exceeds `most`.
struct Extremes {
  double least = std::numeric_limits<double>::max();
  double most = std::numeric_limits<double>::lowest();

  void add(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }

  /// Those of all ranks.
  [[nodiscard]] Extremes over(const Communicator& comm) const {
    std::array largest{-least, most};
    comm.reduce(largest, MPI_MAX);
    return {-largest[0], largest[1]};
  }

  [[nodiscard]] double unit() const { return unit_of(std::max(-least, most)); }
};

/// Keeps a reference to the matrix, and no copy of it.
class DistributedMatrix {
 public:
  explicit DistributedMatrix(Mat matrix) : comm_(communicator_of(matrix)) {
    comm_.collectively([&] {
      PetscBool assembled = PETSC_FALSE;
      call(MatAssembled, matrix, &assembled);
      require(assembled == PETSC_TRUE, "the matrix is not assembled: call MatAssemblyBegin and MatAssemblyEnd first");
      PetscInt columns = 0;
      call(MatGetSize, matrix, &vertices_, &columns);
      require(vertices_ == columns, "the matrix is not square: it has ", vertices_, " rows and ", columns, " columns");
      require(vertices_ > 0, "the matrix has no rows");
      call(MatGetLocalSize, matrix, &rows_, &columns);
      require(rows_ == columns, "the matrix's rows and columns must have the same partition, but a rank has ", rows_,
              " rows and ", columns, " columns");
      call(MatGetOwnershipRange, matrix, &first_, nullptr);
      call(PetscObjectReference, as_object(matrix));
      *matrix_->receive() = matrix;
    });
  }

  [[nodiscard]] Mat get() const { return *matrix_; }
  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] Index vertices() const { return vertices_; }
  /// This rank owns `rows()` rows, from `first_row()` on.
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index first_row() const { return first_; }

  /// Filled with zeros.
  [[nodiscard]] std::vector<Owned<Vec>> make_vectors(Index count) const {
    std::vector<Owned<Vec>> vectors(count);
    call(MatCreateVecs, get(), vectors[0].receive(), nullptr);
    comm_.collectively([&] {
      call(VecZeroEntries, Vec{vectors[0]});
      for (Index i = 1; i < count; ++i) {
        call(VecDuplicate, Vec{vectors[0]}, vectors[i].receive());
        call(VecZeroEntries, Vec{vectors[i]});
      }
    });
    return vectors;
  }

  [[nodiscard]] Owned<Vec> make_vector() const { return std::move(make_vectors(1)[0]); }

  /// Zeros, for the caller. The vector comes from the matrix's DM if that makes one which fits, since `VecView` needs
  /// the DM to write the values in the mesh's order.
  [[nodiscard]] Owned<Vec> make_result() const {
    DM mesh = nullptr;
    call(MatGetDM, get(), &mesh);
    if (mesh == nullptr) return make_vector();
    Owned<Vec> result;
    try {
      comm_.collectively([&] {
        call(DMCreateGlobalVector, mesh, result.receive());
        require_partition(result);
        call(VecZeroEntries, Vec{result});
      });
    } catch (const Error&) {
      return make_vector();
    }
    return result;
  }

  /// Zeros for this rank's rows. Running out of memory on one rank throws on all.
  [[nodiscard]] Matrix<double> make_columns(Index count) const {
    Matrix<double> columns;
    comm_.collectively([&] { columns.setZero(rows(), count); });
    return columns;
  }

  /// Throws on this rank alone.
  void require_partition(Vec signal) const {
    require(signal != nullptr, "the signal is a null Vec");
    PetscInt length = 0;
    call(VecGetSize, signal, &length);
    require(length == vertices_, "the signal has length ", length, ", but ", vertices_, " values are needed");
    call(VecGetLocalSize, signal, &length);
    require(length == rows_, "the signal must have the matrix's partition, but a rank has ", length, " values for ",
            rows_, " rows");
  }

  /// Throws on this rank alone.
  void require_signal(Vec signal) const {
    require_partition(signal);
    const ReadArray array(signal);
    const auto values = *array;
    if (all_finite(values)) return;
    const auto place = std::find_if_not(values.begin(), values.end(), is_finite<double>) - values.begin();
    fail("the signal has a NaN or infinite value at row ", first_ + place);
  }

  /// Also checks the signal.
  [[nodiscard]] Extremes checked_range(Vec signal) const {
    Extremes range;
    comm_.collectively([&] {
      require_signal(signal);
      const ReadArray array(signal);
      if (rows_ > 0) range = {(*array).minCoeff(), (*array).maxCoeff()};
    });
    return range.over(comm_);
  }

 private:
  static MPI_Comm communicator_of(Mat matrix) {
    require(matrix != nullptr, "the matrix is a null Mat");
    MPI_Comm comm = MPI_COMM_NULL;
    call(PetscObjectGetComm, as_object(matrix), &comm);
    return comm;
  }

  Communicator comm_;
  std::shared_ptr<Owned<Mat>> matrix_ = std::make_shared<Owned<Mat>>();
  PetscInt vertices_ = 0;
  PetscInt rows_ = 0;
  PetscInt first_ = 0;
};

/// Whether the matrix is in one of PETSc's compressed row formats, in which `MatGetRow` gives whole rows.
inline bool is_aij(Mat matrix) {
  PetscBool match = PETSC_FALSE;
  call(PetscObjectBaseTypeCompareAny, as_object(matrix), &match, MATSEQAIJ, MATMPIAIJ, "");
  return match == PETSC_TRUE;
}

/// Calls `visit(columns, values)` on one of this rank's rows.
template <class Visit>
void visit_row(Mat matrix, Index row, const Visit& visit) {
  PetscInt count = 0;
  const PetscInt* columns = nullptr;
  const double* values = nullptr;
  const auto restore = [&] { call(MatRestoreRow, matrix, static_cast<PetscInt>(row), &count, &columns, &values); };
  call(MatGetRow, matrix, static_cast<PetscInt>(row), &count, &columns, &values);
  try {
    visit(std::span(columns, count), std::span(values, count));
  } catch (...) {
    restore();
    throw;
  }
  restore();
}

template <class Derived>
void require_no_overflow(const Communicator& comm, const Eigen::DenseBase<Derived>& result) {
  comm.collectively([&] { require(all_finite(result), "the result overflows: the signal's values are too large"); });
}

}  // namespace mcsfb::petsc::detail
