// Computes Φᵀ x for one vector without gathers, on processors that permute 16 doubles in one instruction (AVX-512).
//
// A bank has about one sample for each row. So if the samples of all bands are sorted by row, eight in a sequence
// mostly lie in a *window* of 16 rows. One permutation then picks their terms from the window, and another their bands'
// Chebyshev coefficients. The sums are those of `SampledAtoms::analyze`, stored in another order.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "mcsfb/kernel/sampled_atoms.hpp"

namespace mcsfb::detail {

class SampleWindows {
 public:
  /// The rows in a window, and also the most bands.
  static constexpr Index width = 16;

  /// Whether windows are faster than gathers. With few samples, most lanes would be empty.
  static bool pay_off(const SampledAtoms& atoms, Index rows) {
    return register_bytes == line_bytes && atoms.filters().cols() <= width && 2 * atoms.size() >= rows;
  }

  SampleWindows(const SampledAtoms& atoms, Index rows) : filters_(atoms.filters()), position_(atoms.size()) {
    // A counting sort by row. Each key holds a band and the caller's coefficient.
    std::vector<Row> ends(tiles_of(rows) * tile_rows + 1);
    atoms.for_each([&](Index /*sample*/, Index /*band*/, Index row) { ++ends[row + 1]; });
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<SortKey> keys(atoms.size());
    atoms.for_each([&](Index s, Index band, Index row) { keys[ends[row]++] = sort_key(band, atoms.source()[s]); });

    Index used = lanes;
    for (Index row = 0, k = 0; row + 1 < std::ssize(ends); ++row) {
      for (; k < ends[row]; ++k, ++used) {
        if (used == lanes || row >= windows_.back().first_row + width) {
          // A window stays within its tile, since the next tile may be at another step.
          windows_.push_back({static_cast<Row>(std::min(row, (row / tile_rows + 1) * tile_rows - width)), {}});
          used = 0;
        }
        Window& window = windows_.back();
        window.picks[used] = static_cast<std::uint8_t>(high_of(keys[k]) * width + row - window.first_row);
        position_[low_of(keys[k])] = static_cast<Row>(size() - lanes + used);
      }
      if ((row + 1) % tile_rows == 0) tile_starts_.push_back(std::ssize(windows_));
    }
  }

  /// The number of sums, with those of the lanes that hold no sample.
  [[nodiscard]] Index size() const { return std::ssize(windows_) * lanes; }
  /// The sum that belongs to each of the caller's coefficients.
  [[nodiscard]] const std::vector<Row>& position() const { return position_; }

  void analyze(Recurrence<double>& recurrence, const Load<double>& load, Block<double>& sums) const {
    const int order = order_of(filters_);
    recurrence.chebyshev(order, [&](int step, Tiles tiles, Block<double>& term, const Block<double>& before) {
      if (step == 0) load(term, tiles);
      if (collects_at(step, order)) collect(step, tiles, term.row(0), before.row(0), sums.row(0));
    });
  }

 private:
  static constexpr Index lanes = line_length<double>;

  struct Window {
    Row first_row;
    /// For each sample, its band times `width`, plus its row's place in the window.
    std::array<std::uint8_t, lanes> picks;
  };

  void collect(int step, Tiles tiles, const double* term, const double* before, double* sums) const {
    using Eight = Line<double>;
    std::array<double, width> now{};
    std::array<double, width> earlier{};
    for (Index m = 0; m < filters_.cols(); ++m) {
      now[m] = filters_(step, m);
      earlier[m] = pending_weight(filters_, step, m);
    }
    const Window* window = windows_.data() + tile_starts_[tiles.first];
    const Window* const end = windows_.data() + tile_starts_[tiles.last];
    sums += tile_starts_[tiles.first] * lanes;
    if (step == 1) std::fill_n(sums, (end - window) * lanes, 0.0);
    for (; window != end; ++window, sums += lanes) {
      const std::uint8_t* picks = window->picks.data();
      (Eight::load(sums) + Eight::pick(now.data(), picks, 4) * Eight::pick(term + window->first_row, picks, 0) +
       Eight::pick(earlier.data(), picks, 4) * Eight::pick(before + window->first_row, picks, 0))
          .store(sums);
    }
  }

  Polynomials filters_;
  std::vector<Window> windows_;
  std::vector<Index> tile_starts_{0};  ///< The first window of each tile, and the end of the last tile's.
  std::vector<Row> position_;
};

}  // namespace mcsfb::detail
