// Chooses how each signal of a chunk is predicted. The references' weights are fitted to every signal. The predictors
// take trials, so they are chosen at growing intervals and kept in between.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include "mcsfb/codec/chunk.hpp"
#include "mcsfb/codec/reference_fit.hpp"
#include "mcsfb/codec/trials.hpp"

namespace mcsfb::detail {

class PredictorChoice {
 public:
  /// The chunk's current signal, with its quantizer and its mask, and the points that it should come near.
  struct Subject {
    const Chunk& chunk;
    CodedSignal& signal;
    const std::vector<Word>& targets;
  };

  PredictorChoice(const Pyramid& pyramid, Index signals_per_time, int effort, Word taper, double rounding)
      : signals_per_time_(signals_per_time),
        effort_(effort),
        taper_(taper),
        rounding_(rounding),
        trials_(pyramid),
        fit_(pyramid, signals_per_time),
        sampled_targets_(signals_per_time) {}

  void start_signal(Position position) {
    position_ = position;
    chosen_ = false;
  }

  /// Sets the signal's weights and predictors. Those are tried anew if `forced`, at the signals 0, 1, 2, 4 and so on,
  /// at the second time, and where the kind of signal changes. If `forced`, it returns the bytes of the best trial.
  double choose(const Subject& now, bool forced) {
    const Index number = now.chunk.number();
    const Quantizer::Mapping mapping = now.signal.quantizer.mapping;
    const std::vector<std::uint8_t>& kinds = now.signal.mask->kinds;
    const bool has_zeros =
        mapping == Quantizer::linear && std::memchr(kinds.data(), Mask::zero, kinds.size()) != nullptr;
    const bool due = !chosen_ && (std::has_single_bit(static_cast<Word>(number)) || number == signals_per_time_);
    const bool tries = forced || due || tried_on_ != mapping || (has_zeros && !zeros_tried_);
    if (tries && has_zeros) choose_zeros(now);
    const InterpolationRule rule{0, taper_, zeros_are_known_ && mapping == Quantizer::linear};
    if (tries || predictors_.median == Median::none) fit_weights(now, rule.zeros_are_known);
    const double bytes = tries ? run_trials(now, rule, forced) : 0;
    now.signal.predictors = predictors_;
    return bytes;
  }

  /// Notes a signal that becomes a reference, with its decoded `points`.
  void keep(Index number, const std::vector<Word>& points, const std::vector<Word>& targets) {
    fit_.keep(number, points);
    sampled_targets_.place_of(number) = trials_.sampled(targets);
  }

 private:
  SampledSignal sampled_signal(const Subject& now) {
    return {now.signal.quantizer.width(), std::make_shared<const Mask>(Mask{trials_.sampled(now.signal.mask->kinds)}),
            trials_.sampled(now.targets)};
  }

  double run_trials(const Subject& now, const InterpolationRule& rule, bool forced) {
    const Index number = now.chunk.number();
    tried_on_ = forced ? std::nullopt : std::optional(now.signal.quantizer.mapping);
    chosen_ = true;
    const SampledSignal whole{now.signal.quantizer.width(), now.signal.mask, now.targets};
    const Candidates candidates = trials_.candidates(whole, position_, rule, effort_);
    if (candidates.size() == 1 && !forced) {
      predictors_ = candidates.front().predictors;
      return 0;
    }
    SampledSignal sample = sampled_signal(now);
    if (number > 0) {
      for (const Row row : trials_.rows()) {
        if (!now.signal.weights.empty()) now.chunk.base(now.signal.weights, row, row + 1, &sample.base.emplace_back());
        sample.nearest.push_back(now.chunk.nearest_reference()[row]);
      }
      if (predictors_.median == Median::none) sample.nearest_targets = sampled_targets_[now.chunk.nearest().front()];
      sample.signals_ahead = 2 * number;
    }
    double bytes = 0;
    std::tie(predictors_, bytes) = trials_.best(candidates, sample, whole, rounding_);
    return bytes;
  }

  /// Tries zeros as holes and as values. It uses no references, since they were made under the choice so far and would
  /// favour it. A change makes them worse for a while, so it must save 3%.
  void choose_zeros(const Subject& now) {
    const SampledSignal sample = sampled_signal(now);
    const auto bytes = [&](bool known) { return trials_.bytes(sample, {Median::none, {0, 0, known}}, rounding_); };
    if (bytes(!zeros_are_known_) * (zeros_tried_ ? 1.03 : 1) < bytes(zeros_are_known_))
      zeros_are_known_ = !zeros_are_known_;
    zeros_tried_ = true;
  }

  void fit_weights(const Subject& now, bool zeros_are_known) {
    const Quantizer& quantizer = now.signal.quantizer;
    const Quantizer& before = now.chunk.nearest_reference().quantizer;
    const bool scales = quantizer.mapping != Quantizer::exact && quantizer.mapping == before.mapping;
    const double ratio = scales ? std::min(before.spacing() / quantizer.spacing(), 64.0) : 1;
    const Multipliers plain{static_cast<Word>(std::llround(std::ldexp(ratio, format::multiplier_bits)))};
    now.signal.weights = now.chunk.number() > 0 ? plain : Multipliers();
    if (now.chunk.number() == 0 ||
        fit_.repeats(now.targets, quantizer.width(), *now.signal.mask, now.chunk.nearest_reference(), plain[0]))
      return;
    now.signal.weights = fit_.weights(now.targets, quantizer.width(), *now.signal.mask, zeros_are_known,
                                      now.chunk.nearest(), now.chunk.model().weights(), plain);
  }

  Index signals_per_time_;
  int effort_;
  Word taper_;
  double rounding_;
  Trials trials_;
  ReferenceFit fit_;
  Latest<std::vector<Word>> sampled_targets_;
  Position position_ = Position::first;
  // The outcome of the latest trials.
  Predictors predictors_;
  std::optional<Quantizer::Mapping> tried_on_;
  bool chosen_ = false;  ///< They were on the current signal.
  bool zeros_tried_ = false;
  bool zeros_are_known_ = false;
};

}  // namespace mcsfb::detail
