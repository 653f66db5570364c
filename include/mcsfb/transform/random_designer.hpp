// Draws the fast transform's sets, for the graph alone or adapted to a signal (the paper's Sections III-C and IV).
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "mcsfb/sampling/random_sampling.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"
#include "mcsfb/transform/sampling_plan.hpp"

namespace mcsfb::detail {

class RandomDesigner {
 public:
  RandomDesigner(const Operator& op, const FastOptions& options)
      : walk_(op.layout().walk),
        plan_(estimate_density(op, density_options_of(options)), op.vertices(), op.layout().fingerprint, options),
        weights_(options.uniform_sampling ? Matrix<double>::Ones(op.vertices(), plan_.design().bands())
                                          : sampling_weights(op, polynomials_of(op, plan_.design()),
                                                             {options.probes, options.seed, options.progress})) {}

  [[nodiscard]] bool adapts() const { return plan_.adapts(); }

  [[nodiscard]] std::shared_ptr<const Design> draw() const { return draw(Method::random, weights_, plan_.sizes()); }

  /// `strength(i, m)` is |h_m(A) f|(i), for f scaled to a root mean square of 1 so that its units do not matter.
  [[nodiscard]] std::shared_ptr<const Design> draw(const Matrix<double>& strength) const {
    Matrix<double> weights = weights_;
    Vector<double> norms(weights.cols());
    for (Index m = 0; m < weights.cols(); ++m) {
      norms[m] = strength.col(m).norm();
      plan_.adapt(weights.col(m), strength.col(m), strength.col(m).maxCoeff() == 0);
    }
    return draw(Method::adapted, weights, plan_.sizes(norms));
  }

 private:
  [[nodiscard]] std::shared_ptr<const Design> draw(Method method, const Matrix<double>& weights,
                                                   const std::vector<Index>& sizes) const {
    auto design = std::make_shared<Design>(plan_.design());
    design->method = method;
    for (int m = 0; m < design->bands(); ++m) {
      design->sets[m] = draw_set(weights.col(m), sizes[m], plan_.seed(m));
      const double total = weights.col(m).sum();
      design->probabilities[m].reserve(sizes[m]);
      for (const Index vertex : design->sets[m]) {
        design->probabilities[m].push_back(plan_.probability(weights(vertex, m), total));
      }
    }
    return design;
  }

  /// Drawing along a walk through the graph spreads the samples over it.
  [[nodiscard]] std::vector<Index> draw_set(const Eigen::Ref<const Vector<double>>& weights, Index count,
                                            std::uint64_t seed) const {
    const Vector<double> along = weights(walk_);
    std::vector<Index> set = weighted_sample(along, count, seed);
    for (Index& vertex : set) vertex = walk_[vertex];
    if (!std::ranges::is_sorted(set)) std::ranges::sort(set);
    return set;
  }

  std::vector<Row> walk_;
  SamplingPlan plan_;
  Matrix<double> weights_;
};

}  // namespace mcsfb::detail
