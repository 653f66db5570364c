// The encoder's choice of predictors. It codes a few patches of the graph in each way, and counts the bytes.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/signal_model.hpp"

namespace mcsfb::detail {

/// A signal on the rows of the sample.
struct SampledSignal {
  Word width = 1;
  SharedMask mask{};
  std::vector<Word> targets{};
  std::vector<Word> base{};
  std::vector<Word> nearest{};  ///< The targets of its first reference, if it has one.
};

class Trials {
 public:
  /// A small graph is its own sample.
  explicit Trials(const Pyramid& pyramid) : whole_(&pyramid) {
    constexpr Index patches = 16;
    const Index patch_size = std::clamp<Index>(pyramid.size() / 32, static_cast<Index>(knob(15, 4096)), 8192) / patches;
    if (pyramid.size() <= 2 * patches * patch_size) {
      rows_.resize(pyramid.size());
      std::iota(rows_.begin(), rows_.end(), Row{0});
      return;
    }
    // Each patch grows breadth first, and starts anew where its component ends.
    const Adjacency& graph = pyramid.levels().back().graph;
    constexpr Row outside = ~Row{0};
    std::vector<Row> place(pyramid.size(), outside);
    std::vector<Row> members;
    for (Index patch = 0; patch < patches; ++patch) {
      const Index end = (patch + 1) * patch_size;
      const auto add = [&](Index row, Word = 0) {
        if (place[row] != outside || std::ssize(members) == end) return;
        place[row] = static_cast<Row>(members.size());
        members.push_back(static_cast<Row>(row));
      };
      for (Index k = patch * patch_size, seed = pyramid.size() * (2 * patch + 1) / (2 * patches); k < end; ++k) {
        while (k == std::ssize(members)) add(pyramid.row_of()[seed++ % pyramid.size()]);
        graph.for_each_neighbour(members[k], add);
      }
    }
    RealMatrix part;
    for (const Row row : members) {
      graph.for_each_neighbour(row, [&](Index other, Word share) {
        if (place[other] == outside) return;
        part.pattern.columns.push_back(place[other]);
        part.values.push_back(static_cast<double>(share + 1));
      });
      part.pattern.end_row();
    }
    for (const Row member : part_.emplace(std::move(part)).vertex_of()) rows_.push_back(members[member]);
  }

  /// The row of the whole graph for each row of the sample.
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

  template <class Value>
  [[nodiscard]] std::vector<Value> sampled(const std::vector<Value>& values) const {
    std::vector<Value> result;
    result.reserve(rows_.size());
    for (const Row row : rows_) result.push_back(values[row]);
    return result;
  }

  [[nodiscard]] double bytes(const SampledSignal& sample, const Predictors& predictors, double rounding) const {
    const Pyramid& pyramid = part_ ? *part_ : *whole_;
    CodedSignal signal{.mask = sample.mask, .predictors = predictors, .codes = sample.targets};
    if (sample.width > 1) signal.quantizer.mapping = Quantizer::linear;
    if (predictors.median == Median::none) {
      for (std::size_t row = 0; row < sample.base.size(); ++row) signal.codes[row] -= sample.base[row];
      std::vector<Word> x(rows_.size());
      Interpolator(pyramid).run(
          {predictors.interpolation, sample.width, sample.mask.get(), &signal.mixes, signal.codes, rounding},
          pyramid.depth(), x);
    } else {
      for (Word& code : signal.codes) code = steps_of(code, sample.width);
    }
    RangeEncoder coder;
    SignalModel(pyramid).code_residuals(std::span(&coder, 1), signal, 1, pyramid.depth(),
                                        [&](Index row) { return sample.nearest[row]; });
    return static_cast<double>(coder.finish().size());
  }

  /// The predictors with the fewest bytes, and those bytes. A slower one must pay for its time. `start` has the taper,
  /// and says what zeros are.
  [[nodiscard]] std::pair<Predictors, double> best(const SampledSignal& sample, InterpolationRule start, int effort,
                                                   double rounding) const {
    std::pair best(Predictors(), std::numeric_limits<double>::max());
    const bool in_series = !sample.nearest.empty();
    const auto consider = [&](const Predictors& predictors, double slowness) {
      const double cost = bytes(sample, predictors, rounding) * (1 + slowness * (in_series ? knob(16, 1) : 0.25));
      if (cost < best.second) best = {predictors, cost};
    };
    for (start.smoothing = 0; start.smoothing <= 2; ++start.smoothing)
      consider({Median::none, start}, 0.015 * static_cast<double>(start.smoothing));
    start.smoothing = effort + 1;
    if (effort > 1) consider({Median::none, start}, 0.03);
    constexpr double serial = 0.03;  // A median is found row after row, on one thread.
    consider({Median::values}, serial);
    std::vector<Word> steps = sample.targets;
    for (Word& point : steps) point = steps_of(point, sample.width);
    const std::size_t distinct = distinct_values(steps, *sample.mask).size();
    if (distinct > 0 && distinct <= steps.size() / 4 + 1) consider({Median::ranks}, serial);
    if (in_series) consider({Median::updates}, serial);
    if (in_series) consider({Median::changes}, serial);
    return best;
  }

 private:
  const Pyramid* whole_;
  std::optional<Pyramid> part_;
  std::vector<Row> rows_;
};

}  // namespace mcsfb::detail
