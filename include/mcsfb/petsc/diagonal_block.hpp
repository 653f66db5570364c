// The entries between a rank's own rows, as a serial matrix, from any type of Mat that stores its entries.
#pragma once

#include "mcsfb/petsc/matrix.hpp"

namespace mcsfb::petsc::detail {

inline bool has_operation(Mat matrix, MatOperation operation) {
  PetscBool has = PETSC_FALSE;
  call(MatHasOperation, matrix, operation, &has);
  return has == PETSC_TRUE;
}

template <class... Types>
bool has_type(Mat matrix, Types... types) {
  PetscBool match = PETSC_FALSE;
  call(PetscObjectTypeCompareAny, as_object(matrix), &match, types..., "");
  return match == PETSC_TRUE;
}

/// Refuses a matrix that is known by its product alone, which `MatConvert` would multiply once for each column.
inline void require_entries(Mat matrix) {  // NOLINT(misc-no-recursion): matrices nest.
  if (has_type(matrix, MATNEST)) {
    PetscInt rows = 0;
    PetscInt columns = 0;
    Mat** parts = nullptr;
    call(MatNestGetSubMats, matrix, &rows, &columns, &parts);
    for (PetscInt k = 0; k < rows * columns; ++k) {
      if (Mat part = parts[k / columns][k % columns]) require_entries(part);
    }
  } else if (has_type(matrix, MATTRANSPOSEVIRTUAL)) {
    Mat transposed = nullptr;
    call(MatTransposeGetMat, matrix, &transposed);
    require_entries(transposed);
  } else if (!has_operation(matrix, MATOP_GET_ROW) && !has_type(matrix, MATIS, MATSEQMAIJ, MATMPIMAIJ, MATMPISELL)) {
    MatType type = nullptr;
    call(MatGetType, matrix, &type);
    fail("the codec and the iterated bank need the matrix's entries, which one of type \"", type, "\" hides");
  }
}

/// Numbered from the rank's first row, with the zeros that the matrix stores. Only a type that does not keep its
/// diagonal block apart needs communication, for a passing copy as AIJ.
inline RowMajorSparse<double> diagonal_block(const DistributedMatrix& matrix) {
  require_entries(matrix.get());
  Mat whole = matrix.get();
  Owned<Mat> whole_as_aij;
  if (!has_operation(whole, MATOP_GET_ROW) ||
      (matrix.comm().size() > 1 && !has_operation(whole, MATOP_GET_DIAGONAL_BLOCK))) {
    call(MatConvert, whole, MATAIJ, MAT_INITIAL_MATRIX, whole_as_aij.receive());
    whole = whole_as_aij;
  }
  RowMajorSparse<double> result(matrix.rows(), matrix.rows());
  if (matrix.rows() == 0) return result;
  Mat block = nullptr;
  call(MatGetDiagonalBlock, whole, &block);
  Owned<Mat> block_as_aij;
  if (!is_aij(block)) {
    call(MatConvert, block, MATSEQAIJ, MAT_INITIAL_MATRIX, block_as_aij.receive());
    block = block_as_aij;
  }
  const Index first = matrix.first_row();
  MatInfo info{};
  call(MatGetInfo, block, MAT_LOCAL, &info);
  result.reserve(static_cast<Index>(info.nz_used));
  for (Index row = 0; row < matrix.rows(); ++row) {
    result.startVec(row);
    visit_row(block, row, [&](auto columns, auto values) {
      for (std::size_t k = 0; k < columns.size(); ++k) {
        if (!is_finite(values[k])) {
          fail("the matrix has a NaN or infinite entry at (", first + row, ", ", first + columns[k], ")");
        }
        result.insertBack(row, columns[k]) = values[k];
      }
    });
  }
  result.finalize();
  return result;
}

/// Calls `use(block)` on each rank that has rows. If it throws on one rank, this throws on all.
template <class Use>
void with_diagonal_block(const DistributedMatrix& matrix, const Use& use) {
  matrix.comm().collectively([&] {
    RowMajorSparse<double> block = diagonal_block(matrix);
    try {
      if (matrix.rows() > 0) use(block);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      fail("in the diagonal block that starts at row ", matrix.first_row(), ": ", error.what());
    }
  });
}

}  // namespace mcsfb::petsc::detail
