// The one three-term recurrence. What is done with each term is passed to it.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <utility>

#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/operator.hpp"
#include "mcsfb/kernel/schedule.hpp"
#include "mcsfb/kernel/sliced_step.hpp"

namespace mcsfb::detail {

/// Owns the two terms in flight, so a run allocates nothing. One serves one calling thread.
template <class Real>
class Recurrence {
 public:
  /// Called once for each step and tile, while the tile is in cache, with the term just computed and the one before it.
  /// Different tiles may be at different steps and on different threads. It may change `term`, and must not throw.
  using Visit = std::function<void(int step, Tiles tiles, Block<Real>& term, const Block<Real>& before)>;

  Recurrence(Operator op, int vectors)
      : op_(std::move(op)), terms_{Block<Real>(op_.rows(), vectors), Block<Real>(op_.rows(), vectors)} {
    if (op_.layout().matrix_free()) {
      user_product_ = op_.layout().make_user_product(vectors);
    } else {
      schedule_ = Schedule(op_.layout().off_diagonal, terms_[0].lanes() * Index{sizeof(Real)});
    }
  }

  [[nodiscard]] const Operator& op() const { return op_; }
  [[nodiscard]] int vectors() const { return terms_[0].vectors(); }
  [[nodiscard]] Block<Real> make_block() const { return Block<Real>(op_.rows(), vectors()); }

  /// Term k is T_k x, for k from 0 to `order`. At step 0, `visit` writes x into the term.
  void chebyshev(int order, const Visit& visit) { run(order, 1, false, visit); }

  /// Clenshaw's sum Σ T_k c_k, the adjoint of `chebyshev`. At step s, `visit` adds c_{order - s} to the term. The last
  /// term is the sum.
  void clenshaw(int order, const Visit& visit) { run(order, order, true, visit); }

  /// The term of the last run's last step.
  [[nodiscard]] Block<Real>& result() { return terms_[last_step_ % 2]; }

 private:
  /// u_k = S u_{k-1} - u_{k-2}, but with S/2 at step `halved`.
  void run(int last_step, int halved, bool from_zero, const Visit& visit) {
    last_step_ = last_step;
    const auto advance = [&](int step, Tiles tiles) {
      Block<Real>& term = terms_[step % 2];
      Block<Real>& before = terms_[1 - step % 2];
      if (step == 0) {
        if (from_zero) term.set_zero(tiles);
        before.set_zero(tiles);
      } else if (!user_product_) {
        const SlicedMatrix& matrix = op_.layout().off_diagonal;
        const double factor = step == halved ? 0.5 : 1.0;
        sliced_step<Real>(matrix, tiles, term.lanes(),
                          {before.row(0), term.row(0), op_.scaled_diagonal().template data<Real>(),
                           static_cast<Real>(factor * op_.scale() * matrix.unit), static_cast<Real>(factor)});
      }
      visit(step, tiles, term, before);
    };
    if (!user_product_) return schedule_.run(last_step, advance);
    // The user's code runs on the calling thread, outside any parallel region.
    for (int step = 0; step <= last_step; ++step) {
      const double scale = op_.scale() * (step == halved ? 0.5 : 1.0);
      if (step > 0) user_product_->step(terms_[1 - step % 2], terms_[step % 2], scale, scale * op_.centre());
      terms_[0].for_tiles([&](Tiles tiles) { advance(step, tiles); });
    }
  }

  Operator op_;
  std::array<Block<Real>, 2> terms_;
  Schedule schedule_;
  std::unique_ptr<UserProduct> user_product_;
  int last_step_ = 0;
};

/// Calls `body(recurrence, first)` on groups of `vectors`, as `for_groups` does, but takes faster ways first.
/// - A far-reaching matrix gets broad blocks: four adjacent lines come from memory sooner than four scattered ones.
/// - While there is a full wide block for every thread, each takes its own, and has nothing to wait for.
template <class Real, class Body>
void for_independent_groups(const Operator& op, Index vectors, const Body& body) {
  constexpr int wide = line_length<Real>;
  constexpr int broad = broad_lines * wide;
  Index done = 0;
  if (op.layout().off_diagonal.far_reaching && vectors >= broad) {
    Recurrence<Real> recurrence(op, broad);
    for (; done + broad <= vectors; done += broad) body(recurrence, done);
  }
  const int threads = op.layout().matrix_free() ? 1 : threads_for(op.rows() * (vectors - done) * 16);
  if (const Index apart = (vectors - done) / wide / threads * threads; apart > 0) {
    run_team(threads, [&](TeamMember thread) {
      Recurrence<Real> recurrence(op, wide);
      for (Index group = thread.rank; group < apart; group += thread.size) body(recurrence, done + group * wide);
    });
    done += apart * wide;
  }
  for_groups<Real>(vectors - done, [&](Index first, int count) {
    Recurrence<Real> recurrence(op, count);
    body(recurrence, done + first);
  });
}

}  // namespace mcsfb::detail
