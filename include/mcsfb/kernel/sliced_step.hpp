// Multiplies some tiles of a sliced matrix by one vector (SpMV) or by interleaved vectors (SpMM). A *kernel* sums each
// row's entries, and its *operands* finish the row, either as a step of the Chebyshev recurrence or as a plain product.
#pragma once

#include <algorithm>
#include <array>
#include <type_traits>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/pack.hpp"
#include "mcsfb/kernel/sliced_matrix.hpp"

namespace mcsfb::detail {

/// next = gain * (off-diagonal product) + factor * diagonal ∘ current - next.
template <class Real>
struct StepOperands {
  /// Counted in numbers. A line that another core has read takes long to claim for writing, and scattered reads crowd
  /// out the processor's own prefetches.
  static constexpr Index prefetch_distance = Index{16} * line_length<Real>;

  const Real* current;
  Real* next;
  const Real* diagonal;
  Real gain;
  Real factor;

  /// The schedule keeps the matrix in the cache.
  static void prefetch_matrix(const void* /*entries*/) {}

  template <int Count>
  [[gnu::always_inline]] void finish_rows(Index first, const Pack<Real, Count>& sum) const {
    using Numbers = Pack<Real, Count>;
    __builtin_prefetch(next + first + prefetch_distance, 1);
    const Numbers own = factor * Numbers::load(diagonal + first) * Numbers::load(current + first);
    (gain * sum + (own - Numbers::load(next + first))).store(next + first);
  }

  template <int Lanes>
  [[gnu::always_inline]] void finish_row(Index row, const Pack<Real, Lanes>& sum) const {
    using Numbers = Pack<Real, Lanes>;
    if constexpr (Lanes > line_length<Real>) {
      for (Index k = 0; k < Lanes; k += line_length<Real>) {
        __builtin_prefetch(next + row * Lanes + k + prefetch_distance, 1);
        __builtin_prefetch(current + row * Lanes + k + prefetch_distance);
      }
    }
    const Numbers own = factor * diagonal[row] * Numbers::load(current + row * Lanes);
    (gain * sum + (own - Numbers::load(next + row * Lanes))).store(next + row * Lanes);
  }

  [[nodiscard]] Real* target(Index row, Index lanes) const { return next + row * lanes; }
};

/// product = (off-diagonal product) / `SlicedMatrix::unit`, in a buffer that starts at row `first_row`.
template <class Real>
struct ProductOperands {
  static constexpr Real gain = 1;
  const Real* current;
  Real* product;
  Index first_row;
  /// What the caller will read next: blocks like `current`, and a number for each row. The same rows of these are
  /// prefetched, so that the wait for memory overlaps the product.
  std::array<const Real*, 3> next_blocks{current, current, current};
  const Real* next_factors = current;

  /// A plain product streams the matrix from memory, in pieces that are too short for the processor's own prefetches.
  template <class Entry>
  [[gnu::always_inline]] static void prefetch_matrix(const Entry* entries) {
    constexpr Index ahead = 2048;
    __builtin_prefetch(entries + ahead);
  }

  template <int Count>
  [[gnu::always_inline]] void finish_rows(Index first, const Pack<Real, Count>& sum) const {
    for (const Real* block : next_blocks) __builtin_prefetch(block + first);
    __builtin_prefetch(next_factors + first);
    sum.store(target(first, 1));
  }

  template <int Lanes>
  [[gnu::always_inline]] void finish_row(Index row, const Pack<Real, Lanes>& sum) const {
    for (const Real* block : next_blocks) __builtin_prefetch(block + row * Lanes);
    sum.store(target(row, Lanes));
  }

  [[nodiscard]] Real* target(Index row, Index lanes) const { return product + (row - first_row) * lanes; }
};

/// sum += weight * term, where an unweighted matrix has no weights to read.
template <bool Weighted, class Sum, class Real>
[[gnu::always_inline]] inline void add_term(Sum& sum, const Real* weights, Index at, const Sum& term) {
  if constexpr (Weighted) {
    sum += weights[at] * term;
  } else {
    sum += term;
  }
}

/// The kernel for one vector. The lanes of a register are the rows of a slice.
template <class Real, bool Weighted>
struct SpmvKernel {
  using Eight = Pack<Real, slice_rows>;
  /// Scattered reads from memory crowd out the processor's own prefetches of the indices.
  static constexpr Index columns_ahead = 256;

  template <class Operands>
  [[gnu::always_inline]] static void slice(const Operands& op, Index first, SlicedMatrix::Slice shape,
                                           const Row* column, const Real* value, Index /*run_stride*/, bool prefetch) {
    Eight sum;
    const auto add = [&](const Eight& term) {
      if constexpr (Weighted) {
        Operands::prefetch_matrix(value);
        sum += Eight::load(value) * term;
        value += slice_rows;
      } else {
        sum += term;
      }
    };
    Row runs = shape.runs;
    for (; runs >= 4; runs -= 4, column += 4) {
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) add(Eight::load(op.current + column[k]));
    }
    for (; runs > 0; --runs) add(Eight::load(op.current + *column++));
    for (Row slot = 0; slot < shape.scattered; ++slot, column += slice_rows) {
      Operands::prefetch_matrix(column);
      if (prefetch) __builtin_prefetch(column + columns_ahead);
      add(Eight::gather(op.current, column));
    }
    op.finish_rows(first, sum);
  }

  /// The first slice's columns serve all, and as many slices advance at once as fill eight registers.
  template <class Operands>
  [[gnu::always_inline]] static void stencil(const Operands& op, Index first, Index runs, const Row* column,
                                             const Real* value) {
    constexpr Index group = std::min(stencil_slices, 8 / Eight::registers);
    for (Index offset = 0; offset < stencil_rows; offset += group * slice_rows) {
      std::array<Eight, group> sums;
      for (Index k = 0; k < runs; ++k) {
        const Real* source = op.current + column[k] + offset;
        const Index at = k * stencil_rows + offset;
#pragma GCC unroll 4
        for (Index s = 0; s < group; ++s) {
          const Eight term = Eight::load(source + s * slice_rows);
          if constexpr (Weighted) {
            Operands::prefetch_matrix(value + at + s * slice_rows);
            sums[s] += Eight::load(value + at + s * slice_rows) * term;
          } else {
            sums[s] += term;
          }
        }
      }
#pragma GCC unroll 4
      for (Index s = 0; s < group; ++s) op.finish_rows(first + offset + s * slice_rows, sums[s]);
    }
  }

  template <class Operands>
  static void tail(const Operands& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
    Eight sums;
    Index k = 0;
    for (; k + slice_rows <= shape.length; k += slice_rows) {
      const Eight terms = Eight::gather(op.current, column + k);
      sums += Weighted ? Eight::load(value + k) * terms : terms;
    }
    Real sum = sums.sum();
    for (; k < shape.length; ++k) add_term<Weighted>(sum, value, k, op.current[column[k]]);
    *op.target(shape.row, 1) += op.gain * sum;
  }
};

template <bool Weighted, Index Lanes, class Real, class Operands>
void add_tail(const Operands& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
  using Numbers = Pack<Real, Lanes>;
  Numbers sum;
  for (Index k = 0; k < shape.length; ++k)
    add_term<Weighted>(sum, value, k, Numbers::load(op.current + column[k] * Lanes));
  Real* target = op.target(shape.row, Lanes);
  (Numbers::load(target) + op.gain * sum).store(target);
}

/// The kernel for interleaved vectors. Each row is a cache line, and as many rows advance at once as fill eight
/// registers. The values of one run are `run_stride` after those of the run before.
template <class Real, bool Weighted>
struct SpmmKernel {
  static constexpr Index lanes = line_length<Real>;
  static constexpr Index group = slice_rows / Line<Real>::registers;

  template <class Operands>
  [[gnu::always_inline]] static void slice(const Operands& op, Index first, SlicedMatrix::Slice shape,
                                           const Row* columns, const Real* value, Index run_stride, bool prefetch) {
    for (Index offset = 0; offset < slice_rows; offset += group) {
      std::array<Line<Real>, group> sums;
      Index at = offset;
      for (Row slot = 0; slot < shape.runs; ++slot, at += run_stride) {
        const Real* source = op.current + (columns[slot] + offset) * lanes;
#pragma GCC unroll 8
        for (Index i = 0; i < group; ++i) {
          add_term<Weighted>(sums[i], value, at + i, Line<Real>::load(source + i * lanes));
        }
      }
      const Row* column = columns + shape.runs + offset;
      for (Row slot = 0; slot < shape.scattered; ++slot, at += slice_rows, column += slice_rows) {
        if (prefetch) {
#pragma GCC unroll 8
          for (Index i = 0; i < group; ++i) {
            __builtin_prefetch(op.current + column[i + SlicedMatrix::look_ahead] * lanes);
          }
        }
#pragma GCC unroll 8
        for (Index i = 0; i < group; ++i) {
          add_term<Weighted>(sums[i], value, at + i, Line<Real>::load(op.current + column[i] * lanes));
        }
      }
#pragma GCC unroll 8
      for (Index i = 0; i < group; ++i) op.finish_row(first + offset + i, sums[i]);
    }
  }

  template <class Operands>
  static void tail(const Operands& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
    add_tail<Weighted, lanes>(op, shape, column, value);
  }
};

/// The kernel for several cache lines to a row, which suits a matrix whose step waits for memory. Rows advance one by
/// one, while later ones are prefetched at an even pace.
template <class Real, bool Weighted>
struct MultilineKernel {
  static constexpr Index lanes = Index{max_row_lines} * line_length<Real>;
  using Numbers = Pack<Real, lanes>;
  /// Their lines cover the latency of memory, and take only 8 KB of the first-level cache.
  static constexpr Index entries_ahead = 32;

  template <class Operands>
  [[gnu::always_inline]] static void slice(const Operands& op, Index first, SlicedMatrix::Slice shape,
                                           const Row* columns, const Real* value, Index run_stride, bool /*prefetch*/) {
    const Row* scattered = columns + shape.runs;
    const Index slots = shape.scattered;
    const Index lead = std::clamp<Index>(entries_ahead / (slots + 1), 1, slice_rows);
    for (Index i = 0; i < slice_rows; ++i) {
      // The row `lead` places on. In the next slice this is a guess, that its shape is the same.
      const Row* ahead = scattered + (i + lead < slice_rows ? i + lead : i + lead + (slots - 1) * slice_rows);
      Numbers sum;
      Index at = i;
      for (Row slot = 0; slot < shape.runs; ++slot, at += run_stride) {
        add_term<Weighted>(sum, value, at, Numbers::load(op.current + (columns[slot] + i) * lanes));
      }
      for (Index slot = 0; slot < slots; ++slot, at += slice_rows, ahead += slice_rows) {
#pragma GCC unroll 4
        for (Index k = 0; k < lanes; k += line_length<Real>) __builtin_prefetch(op.current + *ahead * lanes + k);
        add_term<Weighted>(sum, value, at, Numbers::load(op.current + scattered[slot * slice_rows + i] * lanes));
      }
      op.finish_row(first + i, sum);
    }
  }

  template <class Operands>
  static void tail(const Operands& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
    add_tail<Weighted, lanes>(op, shape, column, value);
  }
};

/// `operands` comes by value, so that the compiler knows that no store changes it.
template <class Kernel, bool Weighted, class Real, class Operands>
void step_tiles(const SlicedMatrix& matrix, Tiles tiles, const Operands operands) {
  const SlicedMatrix::Slice* slices = matrix.slices.data();
  const bool prefetch = matrix.poor_locality;
  for (Index tile = tiles.first; tile < tiles.last; ++tile) {
    const Row* column = matrix.columns.data() + matrix.tile_starts[tile].column;
    const Real* value = Weighted ? matrix.values.data<Real>() + matrix.tile_starts[tile].value : nullptr;
    unsigned stencils = matrix.tile_starts[tile].stencils;
    for (Index group = tile * tile_rows; group < (tile + 1) * tile_rows; group += stencil_rows, stencils >>= 1U) {
      const SlicedMatrix::Slice* slice = slices + static_cast<std::size_t>(group) / slice_rows;
      if ((stencils & 1U) != 0) {
        const Index runs = slice->runs;
        if constexpr (std::is_same_v<Kernel, SpmvKernel<Real, Weighted>>) {
          Kernel::stencil(operands, group, runs, column, value);
        } else {
#pragma GCC unroll 1
          for (Index s = 0; s < stencil_slices; ++s) {
            Kernel::slice(operands, group + s * slice_rows, {slice->runs, 0}, column + s * runs,
                          Weighted ? value + s * slice_rows : nullptr, stencil_rows, false);
          }
        }
        column += runs * stencil_slices;
        if constexpr (Weighted) value += runs * stencil_rows;
        continue;
      }
#pragma GCC unroll 1
      for (Index first = group; first < group + stencil_rows; first += slice_rows) {
        const SlicedMatrix::Slice shape = *slice++;
        Kernel::slice(operands, first, shape, column, value, slice_rows, prefetch);
        column += shape.columns();
        if constexpr (Weighted) value += shape.values();
      }
    }
    for (auto t = matrix.tile_starts[tile].tail; t < matrix.tile_starts[tile + 1].tail; ++t) {
      Kernel::tail(Operands(operands), matrix.tails[t], column, value);
      column += matrix.tails[t].length;
      if constexpr (Weighted) value += matrix.tails[t].length;
    }
  }
}

template <template <class, bool> class Kernel, class Real, class Operands>
void step_with(const SlicedMatrix& matrix, Tiles tiles, const Operands& operands) {
  if (matrix.weighted) return step_tiles<Kernel<Real, true>, true, Real>(matrix, tiles, operands);
  step_tiles<Kernel<Real, false>, false, Real>(matrix, tiles, operands);
}

/// Multiplies the rows of `tiles`. `lanes` is 1 or `line_length<Real>`.
template <class Real, class Operands = StepOperands<Real>>
void sliced_step(const SlicedMatrix& matrix, Tiles tiles, int lanes, const Operands& operands) {
  if (lanes == 1) return step_with<SpmvKernel, Real>(matrix, tiles, operands);
  step_with<SpmmKernel, Real>(matrix, tiles, operands);
}

/// The same for multi-line blocks. It stands apart so that only their users compile it.
template <class Real>
void multiline_step(const SlicedMatrix& matrix, Tiles tiles, int /*lanes*/, const StepOperands<Real>& operands) {
  step_with<MultilineKernel, Real>(matrix, tiles, operands);
}

}  // namespace mcsfb::detail
