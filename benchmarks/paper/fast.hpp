// The experiments on the fast transform.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <utility>

#include "../common.hpp"
#include "mcsfb/apps/thresholding.hpp"
#include "mcsfb/transform/fast.hpp"

namespace experiments {

inline mcsfb::FastOptions scenario(char name, bool adapted = false) {
  mcsfb::FastOptions options = name == 'A' ? mcsfb::FastOptions::scenario_a() : mcsfb::FastOptions::scenario_b();
  options.adapt_weights = options.adapt_counts = adapted;
  return options;
}

struct RoundTrip {
  double analysis = 0;  ///< Seconds, with the set-up, as in the paper.
  double synthesis = 0;
  double nmse = 0;
};

/// The means over as many seeds as trials.
inline RoundTrip round_trip(const Problem& problem, mcsfb::FastOptions options, int trials) {
  RoundTrip mean;
  for (int trial = 0; trial < trials; ++trial) {
    options.seed = trial;
    Stopwatch watch;
    const mcsfb::FastMcsfb bank(problem.laplacian, options);
    const auto coefficients = bank.analyze(problem.signal);
    mean.analysis += watch.lap() / trials;
    const auto result = bank.synthesize(coefficients);
    mean.synthesis += watch.lap() / trials;
    mean.nmse += nmse(result.signal, problem.signal) / trials;
  }
  return mean;
}

inline void fast_table(const Folder& data) {
  print_head("Table I, fast transforms", {"graph", "scenario", "analysis (s)", "synthesis (s)", "NMSE"});
  for (const auto& [name, trials] :
       {std::pair{"sensor", 20}, {"bunny", 10}, {"net25", 3}, {"community", 1}, {"alaska", 1}}) {
    const Problem problem = load(data, name);
    for (const bool adapted : {false, true}) {
      for (const char letter : {'A', 'B'}) {
        const RoundTrip mean = round_trip(problem, scenario(letter, adapted), trials);
        print_row({name, letter + std::string(adapted ? ", adapted" : ""), figure(mean.analysis, 2),
                   figure(mean.synthesis, 2), figure(mean.nmse, 2)});
      }
    }
  }
}

inline void adaptation_table(const Folder& data) {
  print_head("Table II: bunny, 4 bands, 50 trials", {"scenario", "no adaptation", "weights", "weights and counts"});
  const Problem bunny = load(data, "bunny");
  for (const char letter : {'A', 'B'}) {
    Row row{{letter}};
    for (const int adaptations : {0, 1, 2}) {
      mcsfb::FastOptions options = scenario(letter);
      options.bands = 4;
      options.adapt_weights = adaptations >= 1;
      options.adapt_counts = adaptations == 2;
      row.push_back(figure(round_trip(bunny, options, 50).nmse));
    }
    print_row(row);
  }
}

inline void penalties(const Folder& data) {
  print_head("NMSE by penalty, 10 trials", {"graph", "scenario", "complement", "rational", "spline"});
  for (const std::string name : {"sensor", "bunny"}) {
    const Problem problem = load(data, name);
    for (const char letter : {'A', 'B'}) {
      Row row{name, {letter}};
      for (const auto penalty : {mcsfb::Penalty::complement, mcsfb::Penalty::rational, mcsfb::Penalty::spline}) {
        mcsfb::FastOptions options = scenario(letter);
        options.interpolation.penalty = penalty;
        row.push_back(figure(round_trip(problem, options, 10).nmse, 2));
      }
      print_row(row);
    }
  }
}

struct Channel {
  mcsfb::BandOptions design{.bands = 4};
  int band = 0;
  int order = 50;
  double oversampling = 1;  ///< Samples for each eigenvalue in the band.
};

/// Adds the NMSE of one channel of Scenario B, for uniform, graph-adapted and signal-adapted weights, over 16 trials.
inline void append_channel_errors(Row& row, const Problem& problem, const Channel& channel) {
  constexpr int trials = 16;
  const mcsfb::ChebyshevOperator op(problem.laplacian);
  const auto density = mcsfb::estimate_density(op, {.order = channel.order});
  const std::vector<double> ends = mcsfb::design_bands(density, channel.design);
  const double from = ends[channel.band];
  const double to = ends[channel.band + 1];
  const auto filter = mcsfb::ideal_filter(op.bounds(), from, to, channel.order);
  const auto penalty = mcsfb::penalty_filter(op.bounds(), from, to, channel.order, mcsfb::Penalty::spline);
  const Eigen::VectorXd centred = problem.signal.array() - problem.signal.mean();
  const Eigen::VectorXd part = mcsfb::apply_filter(op, filter, centred * (std::sqrt(op.rows()) / centred.norm()));
  const Index count = std::min<Index>(op.rows(), std::lround(channel.oversampling * density.count(from, to)));
  const Eigen::VectorXd atom_norms = mcsfb::sampling_weights(op, {filter});
  for (const Eigen::VectorXd& weights : std::array<Eigen::VectorXd, 3>{
           Eigen::VectorXd::Ones(op.rows()), atom_norms, atom_norms.array() * part.array().abs().log1p()}) {
    const double total = weights.sum();
    std::vector<mcsfb::BandSamples<>> draws;  // Each fills a column of its own, so that all are solved together.
    for (int trial = 0; trial < trials; ++trial) {
      mcsfb::BandSamples<> samples{penalty, mcsfb::weighted_sample(weights, count, trial)};
      for (const Index vertex : samples.vertices) samples.probabilities.push_back(weights[vertex] / total);
      samples.values.setZero(count, trials);
      samples.values.col(trial) = part(samples.vertices);
      draws.push_back(std::move(samples));
    }
    const Eigen::MatrixXd fits = mcsfb::interpolate(op, draws, scenario('B').interpolation).signal;
    row.push_back(figure((fits.colwise() - part).squaredNorm() / part.squaredNorm() / trials, 2));
  }
}

/// The lowest band, and then the third.
inline void print_channels(Row row, const Problem& problem, Channel channel) {
  append_channel_errors(row, problem, channel);
  channel.band = 2;
  append_channel_errors(row, problem, channel);
  print_row(row);
}

inline Row channel_columns(Row first) {
  first.insert(first.end(), {"lowpass: uniform", "graph", "signal", "bandpass: uniform", "graph", "signal"});
  return first;
}

inline void sample_counts(const Folder& data) {
  print_head("NMSE by the number of samples, on bunny", channel_columns({"samples per eigenvalue"}));
  const Problem bunny = load(data, "bunny");
  for (const double factor : {1.0, 1.5, 2.0, 3.0}) print_channels({figure(factor)}, bunny, {.oversampling = factor});
}

inline void orders(const Folder& data) {
  print_head("NMSE by the order, on bunny", channel_columns({"M", "K"}));
  const Problem bunny = load(data, "bunny");
  for (const mcsfb::BandOptions& design : {mcsfb::BandOptions{4}, {10, mcsfb::BandLayout::spectrum_even}}) {
    for (const int order : {10, 25, 50, 100}) {
      print_channels({figure(design.bands), figure(order)}, bunny, {.design = design, .order = order});
    }
  }
}

inline void thresholding(const Folder& data) {
  const auto [laplacian, f] = load(data, "alaska");
  const mcsfb::FastMcsfb bank(laplacian, scenario('B', true));
  const auto coefficients = bank.analyze(f);
  const Index least = coefficients.band(0).rows() + 1;
  print_head("Thresholding on alaska, with " + std::to_string(least) + " values for the first band and the mean",
             {"kept", "values", "NMSE"});
  for (const int percent : {100, 80, 50, 20, 10}) {
    const Index count = std::max(least, f.size() * percent / 100);
    print_row({figure(percent) + '%', std::to_string(count),
               figure(nmse(bank.synthesize(mcsfb::keep_largest(coefficients, count)).signal, f))});
  }
}

}  // namespace experiments
