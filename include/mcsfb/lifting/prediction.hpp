// Predicts a rung from the rows before it, which are *known*, and applies the transpose of that prediction P.
//
// The unknown rows start at the weighted mean of their known neighbours. They then take a fixed number of steps of the
// Chebyshev iteration towards the biharmonic interpolant, whose penalty is A = R², with R = I - D⁻¹W. This is the
// paper's interpolation cut short, so P is linear. Stored files depend on the constants.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/sliced_step.hpp"
#include "mcsfb/lifting/hierarchy.hpp"

namespace mcsfb::detail {

/// One step of the Chebyshev iteration: change = keep · change - length · A x, and then x += change.
struct ChebyshevStep {
  double keep = 0;
  double length = 0;
};

/// Returns the steps for a rung. Together they apply the polynomial that is 1 at 0 and least on the upper part of A's
/// spectrum. The sparser the known rows, the farther their values must travel, and so the more steps.
inline std::vector<ChebyshevStep> chebyshev_steps(const Rung& rung, int effort = 1) {
  constexpr double per_distance = 2.5;  // With more, the interpolant rings at jumps. With fewer, smooth fields lose.
  constexpr int most = 10;              // Known rows are that sparse only in dense graphs, where all are near.
  int count = 1;
  while (count < most && count * count * rung.known_share < per_distance * per_distance) ++count;
  count *= effort;
  constexpr double top = 4;  // R has its eigenvalues in [0, 2].
  const double bottom = top * std::min(0.5, 4.0 / (count * count));
  const double centre = (top + bottom) / 2;
  const double half = (top - bottom) / 2;
  std::vector<ChebyshevStep> steps{{0, 1 / centre}};
  for (double rho = half / centre; std::ssize(steps) < count;) {
    const double before = std::exchange(rho, 1 / (2 * centre / half - rho));
    steps.push_back({rho * before, 2 * rho / half});
  }
  return steps;
}

/// Predicts the rungs of a level, for one vector or a cache line of them. It owns the work space, so one serves one
/// calling thread.
class Predictor {
 public:
  using Visitor = FunctionRef<void(int step, RowRange)>;
  using Consumer = FunctionRef<void(RowRange, RowValues)>;

  Predictor(const Level& level, int vectors)
      : level_(&level),
        x_(level.size(), vectors),
        residual_(level.size(), vectors),
        change_(level.size(), vectors),
        lanes_(x_.lanes()) {}

  /// Reuses the work space for a level that is no larger than the constructor's. Fresh memory would cost more than a
  /// step, in page faults.
  void select(const Level& level) {
    level_ = &level;
    const RowRange padding{tiles_of(level.size()) * tile_rows, tiles_of(level.size()) * tile_rows + 1};
    zero_rows(padding.of(x_));
    zero_rows(padding.of(residual_));
  }

  /// The iterate. After `predict`, the rung's rows hold its prediction.
  [[nodiscard]] Block<double>& x() { return x_; }

  /// Calls `visit(step, rows)` on the rung's rows of each iterate but the last, and perhaps on later rows. Step 0 has
  /// the neighbours' means, which are also the result, on all unknown rows, if there are no steps.
  void predict(const Rung& rung, Block<double>& values, const std::vector<ChebyshevStep>& steps, Visitor visit) {
    const RowRange unknown{rung.first, level_->size()};
    each({0, level_->size()}, [&](RowRange rows) {
      if (rows.first >= rung.first) return zero_rows(rows.of(residual_));
      copy_rows(rows.of(x_), rows.of(values));
      copy_rows(rows.of(residual_), rows.of(values));
    });
    multiply(residual_, unknown, {&x_, &x_, &x_}, [&](RowRange rows, RowValues sums) {
      scale_rows(sums, lanes_, &rung.inverse_known_degree[rows.first - rung.first]);
      copy_rows(rows.of(x_), sums);
    });
    for (int k = 0; k < std::ssize(steps); ++k) {
      find_residual(x_, [](RowRange) {});
      const bool last = k + 1 == std::ssize(steps);
      advance(last ? RowRange{rung.first, rung.last} : unknown, steps[k], [&](RowRange rows) { visit(k, rows); });
    }
  }

  void predict(const Rung& rung, Block<double>& values) {
    predict(rung, values, chebyshev_steps(rung), [](int, RowRange) {});
  }

  /// Calls `use(rows, numbers)` on the known rows of Pᵀ(weights ∘ values). `weights` has one number for each row.
  ///
  /// Aᵀ = D A D⁻¹, so the same iteration serves on D⁻¹x, times the damping. What each step would add to the known rows
  /// is linear in its residual R x. So the residuals are summed, and R is applied once to their sum y.
  void transpose(const Rung& rung, Block<double>& values, const double* weights, Consumer use) {
    const RowRange all{0, level_->size()};
    const std::vector<ChebyshevStep> steps = chebyshev_steps(rung);
    std::vector<double> shares(steps.size());
    double carried = 1;
    for (std::size_t k = steps.size(); k-- > 0;) {
      shares[k] = -steps[k].length * carried;
      carried = 1 + steps[k].keep * carried;
    }
    if (!sum_) sum_.emplace(x_.rows(), x_.vectors());
    Block<double>& sum = *sum_;
    each(all, [&](RowRange rows) {
      if (rows.first < rung.first || rows.first >= rung.last) return zero_rows(rows.of(x_));
      copy_rows(rows.of(x_), rows.of(values));
      scale_rows(rows.of(x_), lanes_, weights + rows.first);
      scale_rows(rows.of(x_), lanes_, &level_->inverse_degree[rows.first]);
      if (!level_->damping.empty()) scale_rows(rows.of(x_), lanes_, &level_->damping[rows.first]);
    });
    for (std::size_t k = 0; k < steps.size(); ++k) {
      find_residual(sum, [&](RowRange rows) {
        combine_rows(rows.of(sum), k == 0 ? 0 : 1, rows.of(sum), shares[k], rows.of(residual_));
      });
      advance({rung.first, all.last}, steps[k], [](RowRange) {});
    }
    // The known rows get D R y, which is D y - W y, and W (x unscaled / known degree) from the start.
    each(all, [&](RowRange rows) {
      if (rows.first >= rung.first) {
        divide_rows(rows.of(x_), &level_->inverse_degree[rows.first]);
        if (!level_->damping.empty()) divide_rows(rows.of(x_), &level_->damping[rows.first]);
        scale_rows(rows.of(x_), lanes_, &rung.inverse_known_degree[rows.first - rung.first]);
      }
      combine_rows(rows.of(x_), 1, rows.of(x_), -1, rows.of(sum));
    });
    multiply(x_, {0, rung.first}, {&sum, &values, &values}, [&](RowRange rows, RowValues sums) {
      divide_rows(rows.of(sum), &level_->inverse_degree[rows.first]);
      combine_rows(sums, 1, sums, 1, rows.of(sum));
      use(rows, sums);
    });
  }

  /// Moves the coarse set's rows of `values` to the next level's order, or back.
  void reorder(Block<double>& values, bool to_coarse) {
    const RowRange coarse{0, level_->first_own_row()};
    each(coarse, [&](RowRange rows) { copy_rows(rows.of(x_), rows.of(values)); });
    each(coarse, [&](RowRange rows) {
      for (Index row = rows.first; row < rows.last; ++row) {
        const Index other = level_->coarser_row[row];
        double* to = values.row(to_coarse ? other : row);
        const double* from = x_.row(to_coarse ? row : other);
        if (lanes_ == 1) {
          *to = *from;
        } else {
          Line<double>::load(from).store(to);
        }
      }
    });
  }

  void each(RowRange range, FunctionRef<void(RowRange)> body) const { level_->pieces.for_each(range, lanes_, 1, body); }

 private:
  void divide_rows(RowValues y, const double* divisors) const {
    std::array<double, Pieces::size> factors;
    for (std::size_t row = 0, rows = y.size() / lanes_; row < rows; ++row) factors[row] = 1 / divisors[row];
    scale_rows(y, lanes_, factors.data());
  }

  /// Sets residual = R x, and calls `visit` on each piece. The rows of `next` are prefetched for it.
  void find_residual(const Block<double>& next, FunctionRef<void(RowRange)> visit) {
    multiply(x_, {0, level_->size()}, {&residual_, &x_, &next}, [&](RowRange rows, RowValues sums) {
      scale_rows(sums, lanes_, &level_->inverse_degree[rows.first]);
      combine_rows(rows.of(residual_), 1, rows.of(x_), -1, sums);
      visit(rows);
    });
  }

  /// Takes one step on the rows `range` of x, from their residual. `visit` gets the rows before they change.
  void advance(RowRange range, ChebyshevStep step, FunctionRef<void(RowRange)> visit) {
    const std::vector<double>& damping = level_->damping;
    multiply(residual_, range, {&residual_, &change_, &x_}, [&](RowRange rows, RowValues sums) {
      visit(rows);
      scale_rows(sums, lanes_, &level_->inverse_degree[rows.first]);
      combine_rows(sums, 1, sums, -1, rows.of(residual_));
      if (!damping.empty()) scale_rows(sums, lanes_, &damping[rows.first]);
      combine_rows(rows.of(change_), step.keep, rows.of(change_), step.length, sums);
      combine_rows(rows.of(x_), 1, rows.of(x_), 1, rows.of(change_));
    });
  }

  /// Calls `use(rows, numbers)` on pieces of W x, while they are in the cache. The same rows of the blocks `next` are
  /// prefetched.
  void multiply(const Block<double>& x, RowRange range, std::array<const Block<double>*, 3> next, Consumer use) const {
    level_->pieces.for_each(range, lanes_, 2 + std::ssize(level_->graph.values) / level_->size(), [&](RowRange rows) {
      alignas(line_bytes) std::array<double, Pieces::size> product;
      const Tiles tiles{rows.first / tile_rows, tiles_of(rows.last)};
      sliced_step<double>(level_->matrix, tiles, lanes_,
                          ProductOperands<double>{x.row(0),
                                                  product.data(),
                                                  tiles.first_row(),
                                                  {next[0]->row(0), next[1]->row(0), next[2]->row(0)},
                                                  level_->inverse_degree.data()});
      use(rows, RowValues(&product[(rows.first - tiles.first_row()) * lanes_], (rows.last - rows.first) * lanes_));
    });
  }

  const Level* level_;
  Block<double> x_;
  Block<double> residual_;
  Block<double> change_;
  std::optional<Block<double>> sum_;
  int lanes_;
};

}  // namespace mcsfb::detail
