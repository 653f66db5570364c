#include "mcsfb/sampling/random_sampling.hpp"

#include <cmath>
#include <numeric>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::random_sampling_test {

using namespace reference;

TEST_CASE("sampling weights estimate the atoms' squared norms", "[sampling]") {
  const auto matrix = with_phases(laplacian(scale_free_graph(60, 2)));
  const ChebyshevOperator op(matrix);
  std::vector<double> ends(9);
  for (int m = 0; m <= 8; ++m) ends[m] = std::lerp(op.bounds().lower, op.bounds().upper, m / 8.0);
  const auto filters = band_filters(ends, 20);
  const Matrix<double> weights = sampling_weights(op, filters, {.probes = 2001});
  const Spectrum spectrum(matrix);
  for (int m = 0; m < 8; ++m) {
    const Vector<double> exact = spectrum.of(filters[m]).rowwise().squaredNorm();
    CHECK((weights.col(m).array() / exact.array() - 1).abs().maxCoeff() < 0.1);
  }
}

TEST_CASE("each index is drawn with a chance proportional to its weight, up to 1", "[sampling]") {
  const Vector<double> weights{{0.1, 0.6, 0.25, 0.05, 0}};
  const Vector<double> chances{{0.25, 1, 0.625, 0.125, 0}};
  constexpr int trials = 20'000;
  Vector<double> seen = Vector<double>::Zero(5);
  for (int seed = 0; seed < trials; ++seed) {
    for (const Index i : weighted_sample(weights, 2, seed)) seen[i] += 1.0 / trials;
  }
  CHECK((seen - chances).cwiseAbs().maxCoeff() < 0.012);
  CHECK(weighted_sample(1e-300 * weights, 4) == std::vector<Index>{0, 1, 2, 3});
  CHECK(weighted_sample(weights, 5) == std::vector<Index>{0, 1, 2, 3, 4});
  CHECK(weighted_sample(0 * weights, 3).size() == 3);
  CHECK_ERROR(weighted_sample(weights, 6), "number of samples");
  CHECK_ERROR(weighted_sample(-weights, 1), "not negative");
}

TEST_CASE("a draw has the exact size for any weights, and leaves no long gap among even ones", "[sampling]") {
  detail::Random random(2);
  for (int trial = 0; trial < 2000; ++trial) {
    Vector<double> weights(1 + random.below(60));
    for (double& weight : weights) weight = random.below(4) == 0 ? 0 : std::exp((trial % 30) * random.normal());
    const Index count = random.below(weights.size() + 1);
    REQUIRE(std::ssize(weighted_sample(weights, count, trial)) == count);
  }
  const std::vector<Index> sample = weighted_sample(Vector<double>::Ones(10'000), 1000);
  CHECK(std::ranges::adjacent_find(sample, [](Index a, Index b) { return b - a >= 20; }) == sample.end());
}

TEST_CASE("samples are shared out to the exact total, within each band's limit", "[sampling]") {
  CHECK(share_samples(Vector<double>{{1, 1, 1}}, 10, 10) == std::vector<Index>{4, 3, 3});
  CHECK(share_samples(Vector<double>{{1, 1, 1}}, 11, 10) == std::vector<Index>{4, 4, 3});
  CHECK(share_samples(Vector<double>{{1, 3, 100}}, 18, 10) == std::vector<Index>{2, 6, 10});
  CHECK(share_samples(Vector<double>{{1, 1, 0}}, 3, 10) == std::vector<Index>{2, 1, 0});
  detail::Random random(4);
  for (int trial = 0; trial < 300; ++trial) {
    Vector<double> shares(1 + random.below(8));
    for (double& share : shares) share = random.below(3) == 0 ? 0 : std::exp(4 * random.normal());
    const Index most = 1 + random.below(30);
    const Index total = random.below(most * shares.size() + 1);
    const std::vector<Index> counts = share_samples(shares, total, most);
    CHECK(std::accumulate(counts.begin(), counts.end(), Index{0}) == total);
    CHECK(std::ranges::min(counts) >= 0);
    CHECK(std::ranges::max(counts) <= most);
  }
}

}  // namespace mcsfb::test::random_sampling_test
