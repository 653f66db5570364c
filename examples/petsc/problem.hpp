// Matrices and vectors for the program, its tests and its benchmark. A simulation has its own already.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/petsc/matrix.hpp"

namespace problem {

using mcsfb::Index;
using mcsfb::petsc::Owned;
using mcsfb::petsc::detail::call;
using mcsfb::petsc::detail::Communicator;

inline void assemble(Mat matrix) {
  call(MatAssemblyBegin, matrix, MAT_FINAL_ASSEMBLY);
  call(MatAssemblyEnd, matrix, MAT_FINAL_ASSEMBLY);
}

/// The Laplacian of the side × side grid with eight neighbours. Each rank makes its own rows.
inline Owned<Mat> grid_laplacian(MPI_Comm comm, PetscInt side) {
  constexpr PetscInt stencil = 9;
  const auto longest = static_cast<PetscInt>(std::sqrt(std::numeric_limits<PetscInt>::max()));
  mcsfb::detail::require_in_range("the grid's side", side, 1, longest);
  Owned<Mat> owner;
  call(MatCreateAIJ, comm, PETSC_DECIDE, PETSC_DECIDE, side * side, side * side, stencil, nullptr,
       Communicator(comm).size() > 1 ? stencil : 0, nullptr, owner.receive());
  Mat matrix = owner;
  PetscInt first = 0;
  PetscInt end = 0;
  call(MatGetOwnershipRange, matrix, &first, &end);
  for (PetscInt row = first; row < end; ++row) {
    std::array<PetscInt, stencil> columns{};
    std::array<double, stencil> values{};
    PetscInt count = 0;
    for (PetscInt y = std::max<PetscInt>(row / side - 1, 0); y <= std::min(row / side + 1, side - 1); ++y) {
      for (PetscInt x = std::max<PetscInt>(row % side - 1, 0); x <= std::min(row % side + 1, side - 1); ++x) {
        columns[count++] = y * side + x;
      }
    }
    for (PetscInt k = 0; k < count; ++k) values[k] = columns[k] == row ? static_cast<double>(count - 1) : -1;
    call(MatSetValues, matrix, 1, &row, count, columns.data(), values.data(), INSERT_VALUES);
  }
  assemble(matrix);
  return owner;
}

/// A vector for `matrix` with `value(row)` in each row.
template <class Value>
Owned<Vec> make_signal(Mat matrix, const Value& value) {
  const mcsfb::petsc::detail::DistributedMatrix layout(matrix);
  Owned<Vec> signal = layout.make_vector();
  const mcsfb::petsc::detail::WriteArray array(signal);
  for (Index i = 0; i < layout.rows(); ++i) (*array)[i] = value(layout.first_row() + i);
  return signal;
}

/// A wave with a step and a little noise.
inline double grid_value(Index side, Index row) {
  return std::sin(0.02 * static_cast<double>(row % side)) + (row > side * side / 3 ? 1 : 0) +
         0.01 * mcsfb::detail::Random(0).fork(row).normal();
}

/// Spreads the symmetric matrix that rank 0 holds. This rank gets `rows` rows, or an even share.
inline Owned<Mat> distribute(MPI_Comm raw, const Eigen::SparseMatrix<double>& whole, PetscInt rows = PETSC_DECIDE) {
  const Communicator comm(raw);
  const auto size = static_cast<PetscInt>(comm.max(comm.rank() == 0 ? static_cast<double>(whole.rows()) : 0));
  std::vector<PetscInt> is;
  std::vector<PetscInt> js;
  std::vector<double> values;
  for (PetscInt j = 0; j < size && comm.rank() == 0; ++j) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(whole, j); entry; ++entry) {
      is.push_back(static_cast<PetscInt>(entry.row()));
      js.push_back(j);
      values.push_back(entry.value());
    }
  }
  Owned<Mat> owner;
  call(MatCreate, raw, owner.receive());
  Mat matrix = owner;
  call(MatSetSizes, matrix, rows, rows, size, size);
  call(MatSetType, matrix, MATAIJ);
  call(MatSetPreallocationCOO, matrix, std::ssize(values), is.data(), js.data());
  call(MatSetValuesCOO, matrix, values.data(), INSERT_VALUES);
  return owner;
}

/// Copies between a distributed vector and `whole`, which only rank 0 has: forward to rank 0, or in reverse from it.
inline void transfer(Vec distributed, Eigen::VectorXd& whole, ScatterMode mode) {
  Owned<VecScatter> scatter;
  Owned<Vec> on_first;
  call(VecScatterCreateToZero, distributed, scatter.receive(), on_first.receive());
  const bool gathers = mode == SCATTER_FORWARD;
  if (!gathers) *mcsfb::petsc::detail::WriteArray(on_first) = whole;
  Vec from = gathers ? distributed : on_first;
  Vec to = gathers ? on_first : distributed;
  call(VecScatterBegin, VecScatter{scatter}, from, to, INSERT_VALUES, mode);
  call(VecScatterEnd, VecScatter{scatter}, from, to, INSERT_VALUES, mode);
  if (gathers) whole = *mcsfb::petsc::detail::ReadArray(on_first);
}

inline double norm(Vec vector, NormType type = NORM_2) {
  double value = 0;
  call(VecNorm, vector, type, &value);
  return value;
}

inline double distance(Vec a, Vec b, NormType type = NORM_2) {
  Owned<Vec> difference;
  call(VecDuplicate, a, difference.receive());
  call(VecWAXPY, Vec{difference}, -1.0, a, b);
  return norm(difference, type);
}

/// ‖estimate - truth‖² / ‖truth‖², which is 0 if they are equal.
inline double nmse(Vec estimate, Vec truth) {
  const double error = distance(estimate, truth);
  return error > 0 ? std::pow(error / norm(truth), 2) : 0;
}

}  // namespace problem
