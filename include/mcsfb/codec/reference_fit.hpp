// The encoder's choice of the references' weights. They are fitted to *details*, a row's differences from the mean of
// its neighbours, since the interpolation takes care of what is smooth.
#pragma once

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
        sample_rows(rung.first, rung.last, static_cast<Index>(knob(19, 256)), [&](Index row, double importance) {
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

  /// The weights for a signal's `targets`, given the weights `before` and those of the `plain` difference.
  [[nodiscard]] Multipliers weights(std::span<const Word> targets, Word width, const Mask& mask, bool zeros_are_known,
                                    std::span<const Index> nearest, const Multipliers& before,
                                    const Multipliers& plain) const {
    if (nearest.empty()) return {};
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
  struct Place {
    Index row;
    const Adjacency* rung;
    double importance;
  };

  static double detail(const Place& place, std::span<const Word> points) {
    Word sum = 0;
    place.rung->for_each_neighbour(place.row, [&](Index other, Word share) { sum += share * points[other]; });
    return static_cast<double>(as_signed(points[place.row] - shift_rounded(sum, format::share_bits)));
  }

  std::vector<Place> sample_;
  Latest<std::vector<double>> details_;
};

}  // namespace mcsfb::detail
