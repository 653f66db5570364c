// The edges between a rank's own vertices, as a serial matrix.
#pragma once

#include <optional>

#include "mcsfb/petsc/matrix.hpp"

namespace mcsfb::petsc::detail {

/// Numbered from the rank's first row. It needs no communication.
inline RowMajorSparse<double> diagonal_block(const DistributedMatrix& matrix) {
  Mat block = nullptr;
  call(MatGetDiagonalBlock, matrix.get(), &block);
  Owned<Mat> converted;
  if (!is_aij(block)) {
    call(MatConvert, block, MATSEQAIJ, MAT_INITIAL_MATRIX, converted.receive());
    block = converted;
  }
  MatInfo info{};
  call(MatGetInfo, block, MAT_LOCAL, &info);
  RowMajorSparse<double> result(matrix.rows(), matrix.rows());
  result.reserve(static_cast<Index>(info.nz_used));
  for (Index row = 0; row < matrix.rows(); ++row) {
    result.startVec(row);
    visit_row(block, row, [&](auto columns, auto values) {
      for (std::size_t k = 0; k < columns.size(); ++k) result.insertBack(row, columns[k]) = values[k];
    });
  }
  result.finalize();
  return result;
}

/// A `Serial` made from this rank's block and `settings`, or nothing on a rank with no rows.
template <class Serial, class Settings>
std::optional<Serial> on_diagonal_block(const DistributedMatrix& matrix, const Settings& settings) {
  std::optional<Serial> serial;
  matrix.comm().collectively([&] {
    PetscBool has_rows = PETSC_FALSE;
    call(MatHasOperation, matrix.get(), MATOP_GET_ROW, &has_rows);
    require(has_rows == PETSC_TRUE, "the codec and the iterated bank need the matrix's entries, which a shell hides");
    if (matrix.rows() == 0) return;
    try {
      serial.emplace(diagonal_block(matrix), settings);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      fail("in the diagonal block that starts at row ", matrix.first_row(), ": ", error.what());
    }
  });
  return serial;
}

}  // namespace mcsfb::petsc::detail
