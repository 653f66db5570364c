// One step of the recurrence on some tiles: next = gain * (off-diagonal product) + factor * diagonal ∘ current - next.
#pragma once

#include <array>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/pack.hpp"
#include "mcsfb/kernel/sliced_matrix.hpp"

namespace mcsfb::detail {

template <class Real>
struct StepOperands {
  const Real* current;
  Real* next;
  const Real* diagonal;
  Real gain;
  Real factor;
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

/// One vector: the lanes of a register are the rows of a slice.
template <class Real, bool Weighted>
struct NarrowKernel {
  using Rows = Pack<Real, slice_rows>;

  [[gnu::always_inline]] static void slice(const StepOperands<Real>& op, Index first, SlicedMatrix::Slice shape,
                                           const Row* column, const Real* value) {
    Rows sum;
    const auto add = [&](const Rows& term) {
      if constexpr (Weighted) {
        sum += Rows::load(value) * term;
        value += slice_rows;
      } else {
        sum += term;
      }
    };
    Row runs = shape.runs;
    for (; runs >= 4; runs -= 4, column += 4) {
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) add(Rows::load(op.current + column[k]));
    }
    for (; runs > 0; --runs) add(Rows::load(op.current + *column++));
    for (Row slot = 0; slot < shape.scattered; ++slot, column += slice_rows) add(Rows::gather(op.current, column));
    const Rows own = op.factor * Rows::load(op.diagonal + first) * Rows::load(op.current + first);
    (op.gain * sum + (own - Rows::load(op.next + first))).store(op.next + first);
  }

  static void tail(const StepOperands<Real>& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
    Rows sums;
    Index k = 0;
    for (; k + slice_rows <= shape.length; k += slice_rows) {
      const Rows terms = Rows::gather(op.current, column + k);
      sums += Weighted ? Rows::load(value + k) * terms : terms;
    }
    Real sum = sums.sum();
    for (; k < shape.length; ++k) add_term<Weighted>(sum, value, k, op.current[column[k]]);
    op.next[shape.row] += op.gain * sum;
  }
};

/// Completes a row of interleaved vectors, given the sum over its slots.
template <class Real, int Lanes>
[[gnu::always_inline]] inline void finish_row(const StepOperands<Real>& op, Index row, const Pack<Real, Lanes>& sum) {
  using Numbers = Pack<Real, Lanes>;
  const Numbers own = op.factor * op.diagonal[row] * Numbers::load(op.current + row * Lanes);
  (op.gain * sum + (own - Numbers::load(op.next + row * Lanes))).store(op.next + row * Lanes);
}

template <bool Weighted, Index Lanes, class Real>
void add_tail(const StepOperands<Real>& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
  using Numbers = Pack<Real, Lanes>;
  Numbers sum;
  for (Index k = 0; k < shape.length; ++k)
    add_term<Weighted>(sum, value, k, Numbers::load(op.current + column[k] * Lanes));
  Real* target = op.next + shape.row * Lanes;
  (Numbers::load(target) + op.gain * sum).store(target);
}

/// Interleaved vectors: each row is a cache line, and as many rows advance at once as fill eight registers.
template <class Real, bool Weighted, bool Prefetch>
struct WideKernel {
  static constexpr Index lanes = line_length<Real>;
  static constexpr Index group = slice_rows / Line<Real>::registers;

  [[gnu::always_inline]] static void slice(const StepOperands<Real>& op, Index first, SlicedMatrix::Slice shape,
                                           const Row* columns, const Real* value) {
    for (Index offset = 0; offset < slice_rows; offset += group) {
      std::array<Line<Real>, group> sums;
      Index at = offset;
      for (Row slot = 0; slot < shape.runs; ++slot, at += slice_rows) {
        const Real* source = op.current + (columns[slot] + offset) * lanes;
#pragma GCC unroll 8
        for (Index i = 0; i < group; ++i) {
          add_term<Weighted>(sums[i], value, at + i, Line<Real>::load(source + i * lanes));
        }
      }
      const Row* column = columns + shape.runs + offset;
      for (Row slot = 0; slot < shape.scattered; ++slot, at += slice_rows, column += slice_rows) {
        if constexpr (Prefetch) {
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
      for (Index i = 0; i < group; ++i) finish_row(op, first + offset + i, sums[i]);
    }
  }

  static void tail(const StepOperands<Real>& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
    add_tail<Weighted, lanes>(op, shape, column, value);
  }
};

/// A broad block, whose step waits for memory. Rows advance one by one, while later ones are prefetched at an even
/// pace.
template <class Real, bool Weighted>
struct BroadKernel {
  static constexpr Index lanes = Index{broad_lines} * line_length<Real>;
  using Numbers = Pack<Real, lanes>;

  [[gnu::always_inline]] static void slice(const StepOperands<Real>& op, Index first, SlicedMatrix::Slice shape,
                                           const Row* columns, const Real* value) {
    const Row* scattered = columns + shape.runs;
    const Index slots = shape.scattered;
    const Index lead = std::clamp<Index>(SlicedMatrix::look_ahead / (slots + 1), 1, slice_rows);
    for (Index i = 0; i < slice_rows; ++i) {
      // The row `lead` places on. In the next slice this is a guess, that its shape is the same.
      const Row* ahead = scattered + (i + lead < slice_rows ? i + lead : i + lead + (slots - 1) * slice_rows);
      Numbers sum;
      Index at = i;
      for (Row slot = 0; slot < shape.runs; ++slot, at += slice_rows) {
        add_term<Weighted>(sum, value, at, Numbers::load(op.current + (columns[slot] + i) * lanes));
      }
      for (Index slot = 0; slot < slots; ++slot, at += slice_rows, ahead += slice_rows) {
#pragma GCC unroll 4
        for (Index k = 0; k < lanes; k += line_length<Real>) __builtin_prefetch(op.current + *ahead * lanes + k);
        add_term<Weighted>(sum, value, at, Numbers::load(op.current + scattered[slot * slice_rows + i] * lanes));
      }
      finish_row(op, first + i, sum);
    }
  }

  static void tail(const StepOperands<Real>& op, SlicedMatrix::Tail shape, const Row* column, const Real* value) {
    add_tail<Weighted, lanes>(op, shape, column, value);
  }
};

/// `operands` comes by value, so that the compiler knows that no store changes it.
template <class Kernel, bool Weighted, class Real>
void step_tiles(const SlicedMatrix& matrix, Tiles tiles, const StepOperands<Real> operands) {
  const Row* column = matrix.columns.data() + matrix.tile_starts[tiles.first].column;
  const Real* value = matrix.values.data<Real>() + matrix.tile_starts[tiles.first].value;
  const SlicedMatrix::Slice* slices = matrix.slices.data();
  for (Index tile = tiles.first; tile < tiles.last; ++tile) {
    for (Index first = tile * tile_rows; first < (tile + 1) * tile_rows; first += slice_rows) {
      const SlicedMatrix::Slice slice = slices[static_cast<std::size_t>(first) / slice_rows];
      Kernel::slice(operands, first, slice, column, value);
      column += slice.runs + Index{slice.scattered} * slice_rows;
      if constexpr (Weighted) value += Index{slice.runs + slice.scattered} * slice_rows;
    }
    for (auto t = matrix.tile_starts[tile].tail; t < matrix.tile_starts[tile + 1].tail; ++t) {
      Kernel::tail(StepOperands<Real>(operands), matrix.tails[t], column, value);
      column += matrix.tails[t].length;
      if constexpr (Weighted) value += matrix.tails[t].length;
    }
  }
}

template <class Real, bool Weighted>
auto choose_step(int lanes, bool far_reaching) {
  if (lanes == 1) return step_tiles<NarrowKernel<Real, Weighted>, Weighted, Real>;
  if (lanes > line_length<Real>) return step_tiles<BroadKernel<Real, Weighted>, Weighted, Real>;
  return far_reaching ? step_tiles<WideKernel<Real, Weighted, true>, Weighted, Real>
                      : step_tiles<WideKernel<Real, Weighted, false>, Weighted, Real>;
}

template <class Real>
void sliced_step(const SlicedMatrix& matrix, Tiles tiles, int lanes, const StepOperands<Real>& operands) {
  const auto choose = matrix.weighted ? choose_step<Real, true> : choose_step<Real, false>;
  choose(lanes, matrix.far_reaching)(matrix, tiles, operands);
}

}  // namespace mcsfb::detail
