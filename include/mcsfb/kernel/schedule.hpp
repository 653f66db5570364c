// Which thread takes which tiles through which steps of the recurrence, and when.
//
// The tiles are cut into levels that read only themselves and their two neighbours, so step k of level l needs only
// step k - 1 of levels l - 1 to l + 1. Each thread takes a stretch of levels through several steps in one pass, as a
// wavefront that stays in its cache. It loses one level a step where it borders on another thread, and after a barrier
// the triangles at the borders are filled in. A graph with few levels gets one step a pass.
#pragma once

#include <algorithm>
#include <vector>

#include "mcsfb/core/threads.hpp"
#include "mcsfb/kernel/block.hpp"
#include "mcsfb/kernel/sliced_matrix.hpp"

namespace mcsfb::detail {

class Schedule {
 public:
  Schedule() = default;

  /// `lane_bytes` is the size of one row of a block.
  Schedule(const SlicedMatrix& matrix, Index lane_bytes)
      : matrix_(&matrix), batch_(lane_bytes < Index{line_bytes} ? 8 : 2) {
    const Index tiles = std::ssize(matrix.tile_reach);
    for (Index reach = 0, tile = 0; tile < tiles;) {
      const Index end = std::min(tiles, std::max(reach, tile + batch_));
      for (; tile < end; ++tile) reach = std::max(reach, matrix.tile_reach[tile]);
      level_starts_.push_back(end);
    }
    const Index work = matrix.tile_starts.back().work;
    threads_ = threads_for(lane_bytes < Index{line_bytes} ? work : 4 * work);
    const Index bytes = std::ssize(matrix.columns) * 4 + std::ssize(matrix.values.doubles) * 8 +
                        tiles * tile_rows * (3 * lane_bytes + 12);
    const Index level_bytes = bytes / levels();
    // A shallow wavefront in the second-level cache loses to a deep one in the third.
    const Index second_level_cache = 600 << 10U;
    const Index third_level_cache = 4000 << 10U;
    const Index fitting = second_level_cache / level_bytes - 2;
    depth_ = std::max<Index>(fitting >= 6 ? fitting : third_level_cache / level_bytes - 2, 1);
    if (bytes < second_level_cache * threads_) depth_ = 1;
    take_turns_ = matrix.far_reaching && lane_bytes >= Index{line_bytes} && depth_ == 1;
  }

  /// Calls `work(step, tiles)` for the steps from 0 to `last_step`, on all tiles. `work` must not throw.
  template <class Work>
  void run(int last_step, const Work& work) const {
    const auto in_batches = [&](Index step, Index first, Index last) {
      for (; first < last; first += 2 * batch_) {
        work(static_cast<int>(step), Tiles{first, std::min(last, first + 2 * batch_)});
      }
    };
    run_team(threads_, [&](TeamMember thread) {
      const Index depth = depth_for(thread.size);
      const Index first = first_tile(thread.rank, thread.size);
      const Index last = first_tile(thread.rank + 1, thread.size);
      for (Index step = 0; step <= last_step; step += depth) {
        if (step > 0) thread.barrier();
        if (take_turns_) {
          constexpr Index turn = 16;
          for (Index tile = thread.rank * turn; tile < level_starts_.back(); tile += thread.size * turn) {
            in_batches(step, tile, std::min(tile + turn, level_starts_.back()));
          }
          continue;
        }
        if (depth == 1) {
          in_batches(step, first, last);
          continue;
        }
        const auto on_level = [&](Index ahead, Index level) {
          in_batches(step + ahead, level_starts_[level], level_starts_[level + 1]);
        };
        pass(thread, level_at(first), level_at(last), std::min(depth, last_step + 1 - step), on_level);
      }
    });
  }

 private:
  [[nodiscard]] Index levels() const { return std::ssize(level_starts_) - 1; }

  /// Threads get equal numbers of entries.
  [[nodiscard]] Index first_tile(int rank, int team) const {
    const auto& starts = matrix_->tile_starts;
    return std::ranges::lower_bound(starts, starts.back().work * rank / team, {}, &SlicedMatrix::TileStart::work) -
           starts.begin();
  }

  [[nodiscard]] Index level_at(Index tile) const {
    return std::ranges::lower_bound(level_starts_, tile) - level_starts_.begin();
  }

  /// The triangles must not meet, and are kept to a small share of the work, since one thread has none to fill.
  [[nodiscard]] Index depth_for(int team) const {
    Index depth = depth_;
    for (int rank = 0; rank < team && team > 1; ++rank) {
      depth = std::min(depth, (level_at(first_tile(rank + 1, team)) - level_at(first_tile(rank, team))) / 12);
    }
    return std::max<Index>(depth, 1);
  }

  /// Takes the levels from `first` to before `last` through `steps` steps, and then the triangle around `first`.
  template <class OnLevel>
  void pass(TeamMember thread, Index first, Index last, Index steps, const OnLevel& on_level) const {
    const Index shrink_left = thread.rank > 0 ? 1 : 0;
    const Index shrink_right = thread.rank + 1 < thread.size ? 1 : 0;
    for (Index front = first; front < last + steps - 1; ++front) {
      for (Index ahead = 0; ahead < steps; ++ahead) {
        const Index level = front - ahead;
        if (level >= first + shrink_left * ahead && level < last - shrink_right * ahead) on_level(ahead, level);
      }
    }
    thread.barrier();
    for (Index ahead = 1; ahead < steps * shrink_left; ++ahead) {
      for (Index level = first - ahead; level < first + ahead; ++level) on_level(ahead, level);
    }
  }

  const SlicedMatrix* matrix_ = nullptr;
  std::vector<Index> level_starts_{0};
  /// The fewest tiles in a level. A call takes at most twice as many, which stay in the first cache.
  Index batch_ = 1;
  Index depth_ = 1;
  int threads_ = 1;
  /// Where cache misses and not entries are the cost, threads take short stretches in turn, to get equally many.
  bool take_turns_ = false;
};

}  // namespace mcsfb::detail
