// The encoder's choice of predictors. It codes a few patches of the graph in each way, and counts the bytes.
#pragma once

#include <algorithm>
#include <limits>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/codec/signal_model.hpp"

namespace mcsfb::detail {

/// A signal on the rows of the sample, or on all rows.
struct SampledSignal {
  Word width = 1;
  SharedMask mask{};
  std::vector<Word> targets{};
  std::vector<Word> base{};
  std::vector<Word> nearest{};  ///< The points of its first reference, if it has one.
  /// The targets of that reference, if it was interpolated. Under a median it would have been their whole steps.
  std::vector<Word> nearest_targets{};
  Index signals_ahead = 1;  ///< About how many signals the choice will serve.
};

class Trials {
 public:
  /// A small graph is its own sample.
  explicit Trials(const Pyramid& pyramid) : whole_(&pyramid) {
    constexpr Index patches = 8;
    const Index patch_size = std::clamp<Index>(pyramid.size() / 32, 4096, 8192) / patches;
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

  /// A change to a median that needs a reference costs more for its first signal than for the later ones.
  [[nodiscard]] double bytes(const SampledSignal& sample, const Predictors& predictors, double rounding) const {
    const double first = bytes(sample, predictors, rounding, sample.nearest);
    if (!needs_reference(predictors.median) || sample.nearest_targets.empty()) return first;
    const double later = bytes(sample, predictors, rounding, sample.nearest_targets);
    return later + (first - later) / static_cast<double>(sample.signals_ahead);
  }

  /// The predictors with the fewest bytes on the sample, and those bytes. `whole` has the signal on all rows, without
  /// references. `rule` has the taper, and says what zeros are.
  [[nodiscard]] std::pair<Predictors, double> best(const SampledSignal& sample, const SampledSignal& whole,
                                                   InterpolationRule rule, int effort, double rounding) const {
    const double share = static_cast<double>(rows_.size()) / static_cast<double>(whole_->size());
    const bool exact = sample.width == 1;
    std::pair best(Predictors(), std::numeric_limits<double>::max());
    for (const auto& [predictors, surcharge] : candidates(sample, rule, effort)) {
      // A table of exact values takes many bytes, which all rows share.
      const double size = exact && predictors.median == Median::ranks ? share * bytes(whole, predictors, rounding)
                                                                      : bytes(sample, predictors, rounding);
      if (size * (1 + surcharge) < best.second) best = {predictors, size * (1 + surcharge)};
    }
    if (!part_ || exact || !sample.nearest.empty() || best.first.median == Median::none) return best;
    // On patches a median can win by chance. A chunk's first signal, which may be its only one, is worth a whole trial.
    rule.smoothing = 2;
    const double median = share * bytes(whole, best.first, rounding);
    const double smooth = share * bytes(whole, {Median::none, rule}, rounding);
    const double allowance = rule.taper > 0 ? 1.15 : 1;  // A taper spends bytes on a smaller error.
    return smooth < allowance * median ? std::pair(Predictors{Median::none, rule}, smooth)
                                       : std::pair(best.first, median);
  }

 private:
  /// The predictors that are worth a trial. Each has a surcharge on its bytes, for its time and for the sample's bias.
  [[nodiscard]] std::vector<std::pair<Predictors, double>> candidates(const SampledSignal& sample,
                                                                      InterpolationRule rule, int effort) const {
    const bool in_series = !sample.nearest.empty();
    // Chebyshev steps double the time of a series, and a median runs on one thread. That is felt on a large graph.
    const bool hurries = effort == 1 && coder_count(whole_->size()) > 1;
    const double slow = in_series ? (hurries ? 0.08 : 0.015) : (hurries ? 0.005 : 0);
    // The patches' borders hinder a prediction the more, the farther it reaches.
    const double borders = part_ && sample.width > 1 ? 0.05 : 0;
    const auto smoothed = [&](Word smoothing) {
      return Predictors{Median::none, {smoothing, rule.taper, rule.zeros_are_known}};
    };
    std::vector<std::pair<Predictors, double>> list{{smoothed(0), in_series || hurries ? 0 : borders}};
    if (slow > 0) list.emplace_back(smoothed(1), slow);
    list.emplace_back(smoothed(2), 2 * slow);
    if (effort > 1) list.emplace_back(smoothed(effort + 1), 2 * slow);
    for (const Median median : {Median::values, Median::ranks, Median::updates, Median::changes}) {
      if (needs_reference(median) ? in_series : median == Median::values || has_repeats(sample))
        list.emplace_back(Predictors{median}, 2 * slow + borders);
    }
    return list;
  }

  /// Whether a table of the distinct values could pay.
  static bool has_repeats(const SampledSignal& sample) {
    std::vector<Word> steps = sample.targets;
    for (Word& point : steps) point = steps_of(point, sample.width);
    const std::size_t distinct = distinct_values(steps, *sample.mask).size();
    return distinct > 0 && distinct <= (sample.width > 1 ? steps.size() / 4 : steps.size() * 9 / 10) + 1;
  }

  [[nodiscard]] double bytes(const SampledSignal& sample, const Predictors& predictors, double rounding,
                             std::span<const Word> nearest) const {
    const Pyramid& pyramid = std::ssize(sample.targets) < whole_->size() ? *part_ : *whole_;
    CodedSignal signal{.mask = sample.mask, .predictors = predictors, .codes = sample.targets};
    if (sample.width > 1) signal.quantizer.mapping = Quantizer::linear;
    if (predictors.median == Median::none) {
      for (std::size_t row = 0; row < sample.base.size(); ++row) signal.codes[row] -= sample.base[row];
      std::vector<Word> x(sample.targets.size());
      Interpolator(pyramid).run(
          {predictors.interpolation, sample.width, sample.mask.get(), &signal.mixes, signal.codes, rounding},
          pyramid.depth(), x);
    } else {
      for (Word& code : signal.codes) code = steps_of(code, sample.width);
    }
    RangeEncoder coder;
    SignalModel(pyramid).code_residuals(std::span(&coder, 1), signal, 1, pyramid.depth(),
                                        [&](Index row) { return nearest[row]; });
    return static_cast<double>(coder.finish().size());
  }

  const Pyramid* whole_;
  std::optional<Pyramid> part_;
  std::vector<Row> rows_;
};

}  // namespace mcsfb::detail
