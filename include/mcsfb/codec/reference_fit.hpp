// The encoder's choice of the references' weights. They are fitted to *details*, a row's differences from the mean of
// its neighbours, since the interpolation takes care of what is smooth.
#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "mcsfb/codec/references.hpp"
#include "mcsfb/codec/regression.hpp"

namespace mcsfb::detail {

class ReferenceFit {
 public:
  ReferenceFit(const Pyramid& pyramid, Index layers) : details_(layers) {
    for (const Pyramid::Level& level : pyramid.levels()) {
      for (const Adjacency& rung : level.rungs) {
        if (rung.first == 0) continue;
        sample_rows(rung.first, rung.last, sample_size, [&](Index row, double importance) {
          sample_.push_back({row, &rung, importance});
        });
      }
    }
  }

  /// Notes the details of a decoded signal.
  void keep(Index signal, std::span<const Word> points) {
    std::vector<double>& details = details_.place_of(signal);
    details.clear();
    for (const Place& place : sample_) details.push_back(detail(place, points));
  }

  /// Whether nearly all `targets` lie within half a step of `multiplier` times the `reference`. Nearly all codes are 0
  /// then, which a fit does not see: it would lower the weight, to damp the reference's rounding errors.
  [[nodiscard]] bool repeats(std::span<const Word> targets, Word width, const Mask& mask, const Reference& reference,
                             Word multiplier) const {
    std::array<double, 2> rows{};  // That are within half a step, and that are not.
    for (const Place& place : sample_) {
      const Word change =
          targets[place.row] - shift_rounded(multiplier * reference[place.row], format::multiplier_bits);
      if (mask.has_code(place.row)) rows[magnitude_of(as_signed(change)) > width / 2 ? 1 : 0] += place.importance;
    }
    return 1000 * rows[1] <= rows[0];
  }

  /// The weights for a signal's `targets`, given the weights `before` and those of the `plain` difference.
  [[nodiscard]] Multipliers weights(std::span<const Word> targets, Word width, const Mask& mask, bool zeros_are_known,
                                    std::span<const Index> nearest, const Multipliers& before,
                                    const Multipliers& plain) const {
    std::vector<Index> usable;
    for (Index i = 0; i < std::ssize(sample_); ++i) {
      bool known = mask.has_code(sample_[i].row);
      sample_[i].rung->for_each_neighbour(sample_[i].row, [&](Index other, Word) {
        known = known && mask.kinds[other] < (zeros_are_known ? Mask::mark : Mask::zero);
      });
      if (known) usable.push_back(i);
    }
    const Index count = std::ssize(usable);
    if (count == 0) return plain;
    const double unit = 1 / static_cast<double>(width);
    Regression regression{Matrix<double>(count, std::ssize(nearest)), Vector<double>(count), Vector<double>(count)};
    for (Index i = 0; i < count; ++i) {
      regression.target[i] = unit * detail(sample_[usable[i]], targets);
      regression.importance[i] = sample_[usable[i]].importance;
    }
    for (Index k = 0; k < std::ssize(nearest); ++k) {
      const std::vector<double>& details = details_[nearest[k]];
      for (Index i = 0; i < count; ++i) regression.predictors(i, k) = unit * details[usable[i]];
    }
    return regression.best(before, {plain});
  }

 private:
  static constexpr Index sample_size = 512;  ///< Of each rung.

  struct Place {
    Index row;
    const Adjacency* rung;
    double importance;
  };

  static double detail(const Place& place, std::span<const Word> points) {
    return static_cast<double>(as_signed(points[place.row] - place.rung->mean(points.data(), place.row)));
  }

  std::vector<Place> sample_;
  Latest<std::vector<double>> details_;
};

}  // namespace mcsfb::detail
