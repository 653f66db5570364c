// Sums the terms T_k x of the Chebyshev recurrence on every row, into moments, into the outputs of filters, or into the
// adjoint of filtering. Each of these *collectors* is called on a few tiles while they are in the cache.
#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/recurrence.hpp"

namespace mcsfb::detail {

/// Writes the input into some tiles of a block.
template <class Real>
using Load = std::function<void(Block<Real>&, Tiles)>;

/// Chebyshev coefficients: row k holds the weight of T_k in each filter.
using Polynomials = Matrix<double>;

inline int order_of(const Polynomials& filters) {
  return static_cast<int>(filters.rows()) - 1;
}

/// Sums take the terms two at a time, at odd steps, which halves their memory traffic. The order is at least 1.
inline bool collects_at(int step, int order) {
  return step % 2 == 1 || step == order;
}

/// The weight of the term before `step`, if it has not been collected yet.
inline double pending_weight(const Polynomials& filters, int step, Index filter) {
  return step % 2 == 1 ? filters(step - 1, filter) : 0.0;
}

/// μ_k = Σ xᵀ T_k x over the vectors x of a block, for k up to twice `steps`, from T_{2k} = 2 T_k² - T_0 and
/// T_{2k-1} = 2 T_k T_{k-1} - T_1.
template <class Real>
Vector<double> chebyshev_moments(Recurrence<Real>& recurrence, int steps, const Load<Real>& load) {
  const Index count = 2 * steps + 1;
  const Index all_tiles = tiles_of(recurrence.op().rows());
  AlignedArray<Real> products(count * all_tiles);  // Tile after tile.
  recurrence.chebyshev(steps, [&](int step, Tiles tiles, Block<Real>& term, const Block<Real>& before) {
    if (step == 0) load(term, tiles);
    for (Index tile = tiles.first; tile < tiles.last; ++tile) {
      Real* own = &products[tile * count + Index{2} * step];
      own[0] = line_products(term, term, {tile, tile + 1}).sum();
      if (step > 0) own[-1] = line_products(term, before, {tile, tile + 1}).sum();
    }
  });
  Vector<double> moments(count);
  std::fill_n(moments.data(), count, 0.0);
  for (Index tile = 0; tile < all_tiles; ++tile) {
    for (Index k = 0; k < count; ++k) moments[k] += static_cast<double>(products[tile * count + k]);
  }
  for (Index k = 2; k < moments.size(); ++k) moments[k] = 2 * moments[k] - moments[k % 2];
  return moments;
}

/// sum = (sum, unless this is the first pair) + term_weights * term + before_weights * before
template <class Real>
void collect_pair(int step, Tiles tiles, const PerVector& term_weights, const Block<Real>& term,
                  const PerVector& before_weights, const Block<Real>& before, Block<Real>& sum) {
  if (step == 1) sum.set_zero(tiles);
  const Line<Real> now = term.spread(term_weights);
  const Line<Real> earlier = term.spread(before_weights);
  Real* target = sum.row(0);
  const Real* newer = term.row(0);
  const Real* older = before.row(0);
  sum.for_lines(tiles, [&](Index at) {
    (Line<Real>::load(target + at) + now * Line<Real>::load(newer + at) + earlier * Line<Real>::load(older + at))
        .store(target + at);
  });
}

/// outputs[m] = h_m(A) x
template <class Real>
void filter_block(Recurrence<Real>& recurrence, const Polynomials& filters, const Load<Real>& load,
                  std::span<Block<Real>> outputs) {
  recurrence.chebyshev(order_of(filters), [&](int step, Tiles tiles, Block<Real>& term, const Block<Real>& before) {
    if (step == 0) load(term, tiles);
    if (!collects_at(step, order_of(filters))) return;
    for (Index m = 0; m < filters.cols(); ++m) {
      collect_pair(step, tiles, for_all_vectors(filters(step, m)), term,
                   for_all_vectors(pending_weight(filters, step, m)), before, outputs[m]);
    }
  });
}

/// Vector j of `output` = h_j(A) times vector j of `input`.
template <class Real>
void filter_each(Recurrence<Real>& recurrence, const Polynomials& filters, const Block<Real>& input,
                 Block<Real>& output) {
  recurrence.chebyshev(order_of(filters), [&](int step, Tiles tiles, Block<Real>& term, const Block<Real>& before) {
    if (step == 0) term.assign(input, tiles);
    if (!collects_at(step, order_of(filters))) return;
    PerVector now{};
    PerVector earlier{};
    for (Index j = 0; j < filters.cols(); ++j) {
      now[j] = filters(step, j);
      earlier[j] = pending_weight(filters, step, j);
    }
    collect_pair(step, tiles, now, term, earlier, before, output);
  });
}

/// Σ h_m(A) inputs[m], left in `recurrence.result()`.
template <class Real>
void combine_blocks(Recurrence<Real>& recurrence, const Polynomials& filters, std::span<const Block<Real>> inputs) {
  recurrence.clenshaw(order_of(filters), [&](int step, Tiles tiles, Block<Real>& term, const Block<Real>& /*before*/) {
    for (Index m = 0; m < filters.cols(); ++m) {
      const auto weight = static_cast<Real>(filters(order_of(filters) - step, m));
      term.for_lines(tiles, [&](Index at) { term.set_line(at, term.line(at) + weight * inputs[m].line(at)); });
    }
  });
}

template <class Real>
std::vector<Block<Real>> make_blocks(const Recurrence<Real>& recurrence, Index count) {
  std::vector<Block<Real>> blocks;
  blocks.reserve(count);
  for (Index i = 0; i < count; ++i) blocks.push_back(recurrence.make_block());
  return blocks;
}

}  // namespace mcsfb::detail
