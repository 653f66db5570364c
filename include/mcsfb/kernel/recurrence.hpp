// Runs the three-term Chebyshev recurrence, on which every polynomial filter is built, and Clenshaw's algorithm for its
// adjoint. The caller passes a function that uses each term, tile by tile, and `Schedule` decides the order of the
// tiles.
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

  using Step = void (*)(const SlicedMatrix&, Tiles, int lanes, const StepOperands<Real>&);

  /// More than `line_length` vectors need `multiline_step`.
  Recurrence(const Operator& op, int vectors, Step step = sliced_step<Real>)
      : op_(op),
        terms_{Block<Real>(op_.rows(), vectors, Uninitialized{}), Block<Real>(op_.rows(), vectors, Uninitialized{})},
        step_(step) {
    if (op_.layout().matrix_free()) {
      user_product_ = op_.layout().make_user_product(vectors);
    } else {
      schedule_ = Schedule(op_.layout().off_diagonal, terms_[0].lanes() * Index{sizeof(Real)}, sizeof(Real));
    }
  }

  [[nodiscard]] const Operator& op() const { return op_; }
  [[nodiscard]] int vectors() const { return terms_[0].vectors(); }
  [[nodiscard]] Block<Real> make_block() const { return Block<Real>(op_.rows(), vectors()); }

  /// An uninitialized block that later calls with the same `rows` return again, as it was left.
  [[nodiscard]] Block<Real>& scratch(Index rows) {
    if (!scratch_ || scratch_->rows() != rows) {
      scratch_ = std::make_unique<Block<Real>>(rows, vectors(), Uninitialized{});
    }
    return *scratch_;
  }

  /// The term that step 0 of the next `chebyshev` starts with.
  [[nodiscard]] Block<Real>& first_term() {
    if (last_step_ < 0) terms_[0].set_zero();
    last_step_ = 0;
    return terms_[0];
  }

  /// Term k is T_k x, for k from 0 to `order`. At step 0, `visit` writes x into the term, unless it is in `first_term`.
  void chebyshev(int order, const Visit& visit) { run(order, 1, false, visit); }

  /// Clenshaw's sum Σ T_k c_k, the adjoint of `chebyshev`. At step s, `visit` adds c_{order - s} to the term. The last
  /// term is the sum.
  void clenshaw(int order, const Visit& visit) { run(order, order, true, visit); }

  /// The term of the last run's last step.
  [[nodiscard]] Block<Real>& result() { return terms_[last_step_ % 2]; }

 private:
  /// u_k = S u_{k-1} - u_{k-2}, but with S/2 at step `halved`.
  class Steps final : public StepWork {
   public:
    Steps(Recurrence& owner, int halved, bool from_zero, const Visit& visit)
        : owner_(&owner), halved_(halved), from_zero_(from_zero), visit_(&visit) {}

    void advance(int step, Tiles tiles) override {
      Block<Real>& term = owner_->terms_[step % 2];
      Block<Real>& before = owner_->terms_[1 - step % 2];
      if (step == 0) {
        if (from_zero_) term.set_zero(tiles);
        before.set_zero(tiles);
      } else if (!owner_->user_product_) {
        const Operator& op = owner_->op_;
        const SlicedMatrix& matrix = op.layout().off_diagonal;
        const double factor = step == halved_ ? 0.5 : 1.0;
        owner_->step_(matrix, tiles, term.lanes(),
                      {before.row(0), term.row(0), op.scaled_diagonal().template data<Real>(),
                       static_cast<Real>(factor * op.scale() * matrix.unit), static_cast<Real>(factor)});
      }
      (*visit_)(step, tiles, term, before);
    }

    void preload(int step, Tiles tiles) override { owner_->terms_[1 - step % 2].preload(tiles); }

   private:
    Recurrence* owner_;
    int halved_;
    bool from_zero_;
    const Visit* visit_;
  };

  void run(int last_step, int halved, bool from_zero, const Visit& visit) {
    Steps steps(*this, halved, from_zero || last_step_ < 0, visit);
    last_step_ = last_step;
    if (!user_product_) return schedule_.run(last_step, steps);
    // The user's code runs on the calling thread, outside any parallel region.
    for (int step = 0; step <= last_step; ++step) {
      const double scale = op_.scale() * (step == halved ? 0.5 : 1.0);
      if (step > 0) user_product_->step(terms_[1 - step % 2], terms_[step % 2], scale, scale * op_.centre());
      terms_[0].for_tiles([&](Tiles tiles) { steps.advance(step, tiles); });
    }
  }

  Operator op_;
  std::array<Block<Real>, 2> terms_;
  std::unique_ptr<Block<Real>> scratch_;
  Step step_;
  Schedule schedule_;
  std::unique_ptr<UserProduct> user_product_;
  int last_step_ = -1;  ///< Negative while the terms are uninitialized.
};

/// Calls `body(recurrence, first)` on groups of `vectors`, as `for_groups` does, but takes faster ways first.
/// - Poor locality gets multi-line blocks: four adjacent lines come from memory sooner than four scattered ones.
/// - While there is a full cache line of vectors for every thread, each takes its own, and has nothing to wait for.
template <class Real, class Body>
void for_independent_groups(const Operator& op, Index vectors, const Body& body) {
  constexpr int one_line = line_length<Real>;
  constexpr int multiline = max_row_lines * one_line;
  constexpr Index least_row_cost = 16;  // Multiply-adds for a row of one vector in even a short recurrence.
  Index done = 0;
  if (op.layout().off_diagonal.poor_locality && vectors >= multiline) {
    Recurrence<Real> recurrence(op, multiline, multiline_step<Real>);
    for (; done + multiline <= vectors; done += multiline) body(recurrence, done);
  }
  const int threads = op.layout().matrix_free() ? 1 : threads_for(op.rows() * (vectors - done) * least_row_cost);
  if (const Index apart = (vectors - done) / one_line / threads * threads; apart > 0) {
    run_team(threads, [&](TeamMember thread) {
      Recurrence<Real> recurrence(op, one_line);
      for (Index group = thread.rank; group < apart; group += thread.size) body(recurrence, done + group * one_line);
    });
    done += apart * one_line;
  }
  for_groups<Real>(vectors - done, [&](Index first, int count) {
    Recurrence<Real> recurrence(op, count);
    body(recurrence, done + first);
  });
}

}  // namespace mcsfb::detail
