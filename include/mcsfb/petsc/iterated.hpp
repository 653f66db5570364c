// The iterated bank on each rank's diagonal block.
#pragma once

#include <optional>

#include "mcsfb/petsc/diagonal_block.hpp"
#include "mcsfb/petsc/synthesis.hpp"
#include "mcsfb/transform/iterated.hpp"

namespace mcsfb::petsc {

/// An exact transform of a `Vec`. Each rank runs `mcsfb::IteratedMcsfb` on the edges between its own vertices, and
/// ranks communicate only to agree on errors. So the atoms and the number of bands depend on the partition, and a
/// design numbers its vertices from its rank's first row.
class IteratedMcsfb {
 public:
  /// The serial bank's type.
  using Block = mcsfb::IteratedMcsfb<double, detail::RowMajorSparse<double>>;

  /// Reads the matrix once: later changes do not reach the bank. Throws `Error` for a shell matrix, or unless the
  /// matrix is assembled and its diagonal blocks are finite and symmetric.
  explicit IteratedMcsfb(Mat matrix, const IteratedOptions& options = {}) : matrix_(matrix) {
    detail::with_diagonal_block(matrix_, [&](const auto& block) { block_.emplace(block, options); });
  }

  /// This rank's serial bank, for its design, single bands and coarse levels. A rank with no rows has none.
  [[nodiscard]] const std::optional<Block>& block() const { return block_; }

  /// One coefficient for each of this rank's rows. With no rows there is no design either. Throws `Error` unless the
  /// signal is finite and has the matrix's partition.
  [[nodiscard]] Coefficients<double> analyze(Vec signal) const {
    Coefficients<double> result;
    matrix_.comm().collectively([&] {
      matrix_.require_signal(signal);
      if (block_) result = block_->analyze(*detail::ReadArray(signal));
    });
    return result;
  }

  /// The inverse of `analyze`. Throws `Error` if the coefficients are not finite, or are from another graph or
  /// partition.
  [[nodiscard]] Synthesis synthesize(const Coefficients<double>& coefficients) const {
    Synthesis result{{}, matrix_.make_result()};
    matrix_.comm().collectively([&] {
      detail::require(coefficients.values.rows() == matrix_.rows(), "wrong partition: there are ",
                      coefficients.values.rows(), " coefficients on a rank with ", matrix_.rows(), " rows");
      if (!block_) return;
      detail::require(coefficients.values.cols() == 1, "the coefficients must be those of one signal");
      *detail::WriteArray(result.signal) = block_->synthesize(coefficients).signal;
    });
    return result;
  }

 private:
  detail::DistributedMatrix matrix_;
  std::optional<Block> block_;
};

}  // namespace mcsfb::petsc
