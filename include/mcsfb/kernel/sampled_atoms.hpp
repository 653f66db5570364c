// Multiplies by the matrix Φ, whose columns are the chosen atoms h_m(A) δ_i, and by its transpose. Φᵀ x is one
// Chebyshev recurrence that sums only the sampled rows, and Φ c is one Clenshaw sum that adds the coefficients at those
// rows.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/recurrence.hpp"

namespace mcsfb::detail {

/// Samples are kept band after band, as the caller's coefficients are, but within a band by the kernel's rows.
class SampledAtoms {
 public:
  SampledAtoms(const Operator& op, Polynomials filters, const VertexSets& sets)
      : filters_(std::move(filters)), tiles_(tiles_of(op.rows())) {
    std::size_t samples = 0;
    for (const auto& set : sets) samples += set.size() * op.parts();
    require(samples <= std::numeric_limits<Row>::max(), "there are too many samples");
    rows_.resize(samples);
    source_.resize(samples);
    starts_.resize(sets.size() * tiles_ + 1);
    std::vector<SortKey> keys(samples);  // The kernel's row, and the caller's coefficient.
    Row end = 0;
    Row* next_start = starts_.data();
    for (const auto& set : sets) {
      Row s = end;
      for (const Index vertex : set) {
        for (int part = 0; part < op.parts(); ++part, ++end) keys[end] = sort_key(op.row_of(vertex, part), end);
      }
      sort_keys(keys.data() + s, keys.data() + end);
      for (Index tile = 0; tile < tiles_; ++tile) {
        for (; s < end && high_of(keys[s]) < (tile + 1) * tile_rows; ++s) {
          rows_[s] = high_of(keys[s]);
          source_[s] = low_of(keys[s]);
        }
        *++next_start = s;
      }
    }
    position_ = inverse_permutation(source_);
  }

  [[nodiscard]] Index size() const { return std::ssize(rows_); }
  [[nodiscard]] const Polynomials& filters() const { return filters_; }
  /// The caller's coefficient for each sample, and its inverse.
  [[nodiscard]] const std::vector<Row>& source() const { return source_; }
  [[nodiscard]] const std::vector<Row>& position() const { return position_; }

  /// Calls `visit(sample, band, row)` for every sample.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Index m = 0; m < filters_.cols(); ++m) {
      for (Index s = start(m, 0); s < start(m, tiles_); ++s) visit(s, m, Index{rows_[s]});
    }
  }

  /// samples = Φᵀ x
  template <class Real>
  void analyze(Recurrence<Real>& recurrence, const Load<Real>& load, Block<Real>& samples) const {
    const int order = order_of(filters_);
    recurrence.chebyshev(order, [&](int step, Tiles tiles, Block<Real>& term, const Block<Real>& before) {
      if (step == 0) load(term, tiles);
      if (!collects_at(step, order)) return;
      for (Index m = 0; m < filters_.cols(); ++m) {
        const Index first = start(m, tiles.first);
        const Index last = start(m, tiles.last);
        if (step == 1) std::fill(samples.row(first), samples.row(last), Real{0});
        collector<Real>(term.lanes())(rows_.data() + first, last - first, static_cast<Real>(filters_(step, m)),
                                      term.row(0), static_cast<Real>(pending_weight(filters_, step, m)), before.row(0),
                                      samples.row(first));
      }
    });
  }

  /// Φ samples, left in `recurrence.result()`. The blocks have at most one cache line to a row.
  template <class Real>
  void combine(Recurrence<Real>& recurrence, const Block<Real>& samples) const {
    const int order = order_of(filters_);
    recurrence.clenshaw(order, [&](int step, Tiles tiles, Block<Real>& term, const Block<Real>& /*before*/) {
      for (Index m = 0; m < filters_.cols(); ++m) {
        const Index first = start(m, tiles.first);
        const auto inject = term.interleaved() ? inject_interleaved<Real> : inject_single<Real>;
        inject(rows_.data() + first, start(m, tiles.last) - first, static_cast<Real>(filters_(order - step, m)),
               samples.row(first), term.row(0));
      }
    });
  }

 private:
  [[nodiscard]] Index start(Index band, Index tile) const { return starts_[band * tiles_ + tile]; }

  template <class Real>
  static void collect_single(const Row* rows, Index count, Real now, const Real* term, Real earlier, const Real* before,
                             Real* sums) {
    using Four = Pack<Real, 4>;
    Index s = 0;
    for (; s + 4 <= count; s += 4) {
      (Four::load(sums + s) + now * Four::gather(term, rows + s) + earlier * Four::gather(before, rows + s))
          .store(sums + s);
    }
    // Separate statements, as in `Pack`, or Clang would fuse these products alone, and round them differently.
    for (; s < count; ++s) {
      const Real newer = now * term[rows[s]];
      const Real older = earlier * before[rows[s]];
      sums[s] = sums[s] + newer + older;
    }
  }

  template <class Real, int Lanes>
  static void collect_interleaved(const Row* rows, Index count, Real now, const Real* term, Real earlier,
                                  const Real* before, Real* sums) {
    using Numbers = Pack<Real, Lanes>;
    for (Index s = 0; s < count; ++s, sums += Lanes) {
      const Index at = Index{rows[s]} * Lanes;
      (Numbers::load(sums) + now * Numbers::load(term + at) + earlier * Numbers::load(before + at)).store(sums);
    }
  }

  template <class Real>
  static auto collector(int lanes) {
    constexpr int one_line = line_length<Real>;
    if (lanes == 1) return collect_single<Real>;
    return lanes == one_line ? collect_interleaved<Real, one_line>
                             : collect_interleaved<Real, max_row_lines * one_line>;
  }

  template <class Real>
  static void inject_single(const Row* rows, Index count, Real weight, const Real* samples, Real* term) {
#pragma GCC unroll 4
    for (Index s = 0; s < count; ++s) term[rows[s]] += weight * samples[s];
  }

  template <class Real>
  static void inject_interleaved(const Row* rows, Index count, Real weight, const Real* samples, Real* term) {
    constexpr Index lanes = line_length<Real>;
    for (Index s = 0; s < count; ++s) {
      Real* target = term + rows[s] * lanes;
      (Line<Real>::load(target) + weight * Line<Real>::load(samples + s * lanes)).store(target);
    }
  }

  Polynomials filters_;
  Index tiles_;
  std::vector<Row> rows_;
  std::vector<Row> starts_;  ///< The first sample of each band in each tile.
  std::vector<Row> source_;
  std::vector<Row> position_;
};

}  // namespace mcsfb::detail
