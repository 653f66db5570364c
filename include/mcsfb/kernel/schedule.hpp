// Decides which thread takes which tiles through which steps of the recurrence, so that most steps run from the cache.
// The method is known as temporal blocking, or as a matrix powers kernel.
//
// The tiles are cut into *slabs* that read only themselves and their two neighbours, so step k of slab s needs only
// step k - 1 of slabs s - 1 to s + 1. Each thread takes a range of slabs through several steps in one pass, as a
// wavefront that stays in the third-level cache, and that is itself cut into parallelograms for the second. It loses
// one slab a step where it borders on another thread, and the two then fill in that triangle together. A graph with few
// slabs gets one step a pass.
#pragma once

#include <algorithm>
#include <vector>

#include "mcsfb/core/threads.hpp"
#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/sliced_matrix.hpp"

namespace mcsfb::detail {

/// What a `Schedule` runs. Neither function may throw.
class StepWork {
 public:
  /// Takes `tiles` through `step`.
  virtual void advance(int step, Tiles tiles) = 0;
  /// Brings into the cache those `tiles` of the term that `step` reads.
  virtual void preload(int step, Tiles tiles) = 0;

 protected:
  ~StepWork() = default;
};

class Schedule {
 public:
  Schedule() = default;

  /// `row_bytes` is the size of one row of a block, and `real_bytes` that of a number.
  Schedule(const SlicedMatrix& matrix, Index row_bytes, Index real_bytes) : matrix_(&matrix) {
    const bool interleaved = row_bytes > real_bytes;
    batch_ = interleaved ? interleaved_batch : single_batch;
    for (Index reach = 0, tile = 0; tile < matrix.tiles();) {
      const Index end = std::min(matrix.tiles(), std::max(reach, tile + batch_));
      for (; tile < end; ++tile) reach = std::max(reach, matrix.tile_reach[tile]);
      slab_starts_.push_back(end);
    }
    const Index work = matrix.work();
    cost_ = interleaved ? interleaved_cost * work : work;
    const Index block_bytes = matrix.tiles() * tile_rows * row_bytes;
    // Besides the matrix, a step touches two terms, an output, and for each row a diagonal entry and a sample's index.
    const Index bytes = matrix.stored_columns * Index{sizeof(Row)} + std::ssize(matrix.values.doubles) * real_bytes +
                        3 * block_bytes + matrix.tiles() * tile_rows * (real_bytes + Index{sizeof(Row)});
    const Index slab_bytes = bytes / slabs();
    if (bytes >= second_level_cache * threads_for(cost_)) {
      // A front of d steps touches d + 2 slabs, since each step also reads the two beside it.
      inner_depth_ = std::max<Index>(second_level_cache / slab_bytes - 2, 1);
      fronts_ = inner_depth_ > 1 ? fronts_per_step * inner_depth_ : 1;
      depth_ = std::max(third_level_cache / slab_bytes - fronts_ - 1, inner_depth_);
    }
    cyclic_ = matrix.poor_locality && interleaved && depth_ == 1;
    if (block_bytes <= largest_preload) term_lines_ = block_bytes / Index{line_bytes};
  }

  /// Takes all tiles through the steps from 0 to `last_step`.
  void run(int last_step, StepWork& work) const {
    run_team(threads_for(cost_), [&](TeamMember thread) {
      const Index depth = depth_for(thread.size);
      const Tiles own{first_tile(thread.rank, thread.size), first_tile(thread.rank + 1, thread.size)};
      // Equal passes, since a last short one would read the whole matrix for few steps.
      const Index passes = last_step / depth + 1;
      for (Index pass = 0; pass < passes; ++pass) {
        if (pass > 0) thread.barrier();
        const Index step = (last_step + 1) * pass / passes;
        if (depth == 1) {
          single_step(thread, own, step, work);
        } else {
          wavefront(thread, own, step, (last_step + 1) * (pass + 1) / passes - step, work);
        }
      }
    });
  }

 private:
  /// What one thread can count on in each cache, in bytes: most of a 512 KB second level, and its share of a third.
  static constexpr Index second_level_cache = 400 << 10U;
  static constexpr Index third_level_cache = 6000 << 10U;
  /// All threads read the same term, so it may fill more of the cache that they share.
  static constexpr Index largest_preload = 2 * third_level_cache;
  /// An entry costs an interleaved block about this many times what it costs one vector.
  static constexpr Index interleaved_cost = 4;
  /// The fewest tiles in a slab. A call takes at most twice as many, whose terms stay in the first-level cache.
  static constexpr Index single_batch = 6;
  static constexpr Index interleaved_batch = 2;
  /// A parallelogram is this much longer than deep, so that loading its first front is a small part of its cost.
  static constexpr Index fronts_per_step = 3;
  /// A thread has this many slabs for each step of a pass, so that the triangles are a small share of its work.
  static constexpr Index slabs_per_step = 5;
  /// The tiles that are dealt at a time in the block-cyclic distribution.
  static constexpr Index cycle_tiles = 16;

  [[nodiscard]] Index slabs() const { return std::ssize(slab_starts_) - 1; }

  /// Threads get equal numbers of entries.
  [[nodiscard]] Index first_tile(int rank, int team) const {
    const SlicedMatrix::TileStart* starts = matrix_->tile_starts.data();
    const Index work = matrix_->work() * rank / team;
    const auto too_early = [&](const SlicedMatrix::TileStart& start) { return start.work < work; };
    return std::partition_point(starts, starts + matrix_->tiles(), too_early) - starts;
  }

  [[nodiscard]] Index slab_at(Index tile) const {
    return std::lower_bound(slab_starts_.begin(), slab_starts_.end(), tile) - slab_starts_.begin();
  }

  [[nodiscard]] Index depth_for(int team) const {
    Index depth = depth_;
    for (int rank = 0; rank < team && team > 1; ++rank) {
      const Index own_slabs = slab_at(first_tile(rank + 1, team)) - slab_at(first_tile(rank, team));
      depth = std::min(depth, own_slabs / slabs_per_step);
    }
    return std::max<Index>(depth, 1);
  }

  void in_batches(Index step, Index first, Index last, StepWork& work) const {
    for (; first < last; first += 2 * batch_) {
      work.advance(static_cast<int>(step), {first, std::min(last, first + 2 * batch_)});
    }
  }

  void single_step(TeamMember thread, Tiles own, Index step, StepWork& work) const {
    const Index tiles = matrix_->tiles();
    if (cyclic_) {
      for (Index tile = thread.rank * cycle_tiles; tile < tiles; tile += thread.size * cycle_tiles) {
        in_batches(step, tile, std::min(tile + cycle_tiles, tiles), work);
      }
      return;
    }
    // Lines come from another core's cache many times faster in order than one by one on demand, which pays once a
    // thread would miss on half of them. Its own come last, since the other threads' reads may have evicted them.
    if (thread.size > 1 && step > 0 && term_lines_ > 0 && matrix_->remote_entries / thread.size > term_lines_ / 2) {
      for (const Tiles part : {Tiles{own.last, tiles}, Tiles{0, own.first}, own})
        work.preload(static_cast<int>(step), part);
    }
    in_batches(step, own.first, own.last, work);
  }

  /// Takes a thread's slabs through `steps` steps from `step` on.
  void wavefront(TeamMember thread, Tiles own, Index step, Index steps, StepWork& work) const {
    const Index first = slab_at(own.first);
    const Index last = slab_at(own.last);
    const Index shrink_left = thread.rank > 0 ? 1 : 0;
    const Index shrink_right = thread.rank + 1 < thread.size ? 1 : 0;
    const auto on_slabs = [&](Index ahead, Index from, Index to) {
      in_batches(step + ahead, slab_starts_[from], slab_starts_[to], work);
    };
    const Index groups = (steps + inner_depth_ - 1) / inner_depth_;
    for (Index start = first; start < last + steps - 1; start += fronts_) {
      for (Index group = 0; group < groups; ++group) {
        for (Index front = start; front < start + fronts_; ++front) {
          for (Index ahead = steps * group / groups; ahead < steps * (group + 1) / groups; ++ahead) {
            const Index slab = front - ahead;
            if (slab >= first + shrink_left * ahead && slab < last - shrink_right * ahead) {
              on_slabs(ahead, slab, slab + 1);
            }
          }
        }
      }
    }
    for (Index ahead = 1; ahead < steps; ++ahead) {
      thread.barrier();
      on_slabs(ahead, first, first + shrink_left * ahead);
      on_slabs(ahead, last - shrink_right * ahead, last);
    }
  }

  const SlicedMatrix* matrix_ = nullptr;
  std::vector<Index> slab_starts_{0};
  Index batch_ = 1;
  Index depth_ = 1;        ///< The steps in a pass.
  Index inner_depth_ = 1;  ///< The steps in a parallelogram,
  Index fronts_ = 1;       ///< and the slabs by which it advances.
  Index cost_ = 0;         ///< The multiply-adds of a step.
  /// Where cache misses and not entries are the cost, a block-cyclic distribution gives each thread equally many.
  bool cyclic_ = false;
  Index term_lines_ = 0;  ///< The cache lines of a term, or 0 if it is too large to preload.
};

}  // namespace mcsfb::detail
