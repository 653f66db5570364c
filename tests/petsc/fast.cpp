#include "mcsfb/petsc/fast.hpp"

#include <numeric>

#include "mcsfb/transform/fast.hpp"
#include "world.hpp"

namespace mcsfb::petsc::test::fast {

/// The members of `set` that this rank owns.
inline std::vector<Index> own_part(const std::vector<Index>& set, Mat matrix) {
  const detail::DistributedMatrix layout(matrix);
  return {std::ranges::lower_bound(set, layout.first_row()),
          std::ranges::lower_bound(set, layout.first_row() + layout.rows())};
}

TEST_CASE("the threshold takes the smallest keys, and breaks ties by row") {
  const Owned<Mat> matrix = spread(laplacian(grid_graph(1, 200)));
  const detail::DistributedMatrix layout(matrix);
  for (const double levels : {1.0, 3.0, 1e15}) {
    const Eigen::VectorXd keys = (levels * noise(200).array().abs()).floor();
    std::vector<Index> order(200);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Index i) { return keys[i]; });
    for (const Index count : {0, 1, 77, 200}) {
      std::vector<Index> expected(order.begin(), order.begin() + count);
      std::ranges::sort(expected);
      auto places = detail::smallest_keys(world(), keys.segment(layout.first_row(), layout.rows()), count);
      for (Index& place : places) place += layout.first_row();
      CHECK(places == own_part(expected, matrix));
    }
  }
}

TEST_CASE("sets and reconstructions are those of one rank") {
  const Sensors sensors(200);
  Eigen::VectorXd spike = Eigen::VectorXd::Zero(200);
  spike[3] = 1;  // On a path, its bands are zero at most vertices.
  const FastOptions plain{.bands = 3, .order = 8, .probes = 4};
  FastOptions adapted = plain;
  adapted.adapt_weights = adapted.adapt_counts = true;
  FastOptions uniform = plain;
  uniform.uniform_sampling = true;
  uniform.remove_mean = false;
  uniform.samples = 260;
  const auto compare = [](const Sparse& op, const Eigen::VectorXd& f, const FastOptions& options) {
    const Owned<Mat> alone = spread(op, Partition::this_rank_alone);
    const FastMcsfb reference(alone, options);
    const auto expected = reference.analyze(spread(alone, f));
    CHECK(expected.size() == options.samples.value_or(op.rows()));
    const Owned<Mat> matrix = spread(op);
    const FastMcsfb bank(matrix, options);
    const auto coefficients = bank.analyze(spread(matrix, f));
    for (int m = 0; m < options.bands; ++m) {
      CHECK(coefficients.design->sets[m] == own_part(expected.design->sets[m], matrix));
    }
    CHECK(relative_error(whole(bank.synthesize(coefficients).signal), whole(reference.synthesize(expected).signal)) <
          1e-4);
  };
  for (const FastOptions& options : {plain, adapted, uniform}) compare(sensors.op, sensors.signal, options);
  compare(awkward_laplacian(), noise(90), plain);
  compare(laplacian(grid_graph(1, 200)), spike, adapted);
}

TEST_CASE("analysis and synthesis are the serial bank's on the same sets") {
  const Sensors sensors(200);
  const FastOptions options{
      .bands = 3, .order = 8, .probes = 4, .interpolation = {.tolerance = 1e-12, .max_iterations = 500}};
  const Owned<Mat> alone = spread(sensors.op, Partition::this_rank_alone);
  const Owned<Mat> matrix = spread(sensors.op);
  const Shell shell(matrix);
  Design design = FastMcsfb(Shell(alone).get(), options).design();
  design.fingerprint = mcsfb::detail::fingerprint_of(sensors.op);
  const mcsfb::FastMcsfb reference(sensors.op, design);
  const auto expected = reference.analyze(sensors.signal);
  const FastMcsfb bank(shell.get(), options);
  const auto coefficients = bank.analyze(spread(matrix, sensors.signal));
  CHECK(std::abs(coefficients.means[0] - sensors.signal.mean()) < 1e-14);
  for (int m = 0; m < 3; ++m) {
    CHECK(std::abs(world().sum(coefficients.band(m).squaredNorm()) / expected.band(m).squaredNorm() - 1) < 1e-12);
    const Synthesis part = bank.synthesize_band(coefficients, m);
    const auto expected_part = reference.synthesize_band(expected, m);
    CHECK(part.converged);
    CHECK(part.residual < 2e-12);
    CHECK(std::abs(part.iterations - expected_part.iterations) <= 2 + expected_part.iterations / 10);
    CHECK(relative_error(whole(part.signal), expected_part.signal) < 1e-6);
  }
}

// More ranks give the reconstructions of one, as tested above.
TEST_CASE("the error is within 1.3 times the serial bank's, on a graph numbered at random", "[only][1]") {
  const Sensors sensors(800);
  const Owned<Mat> matrix = spread(sensors.op, Partition::even);
  const Owned<Vec> f = spread(matrix, sensors.signal);
  double distributed = 0;
  double serial = 0;
  for (const std::uint64_t seed : {0, 1, 2}) {
    const FastOptions options{.bands = 3, .order = 16, .probes = 10, .seed = seed};
    const FastMcsfb bank(matrix, options);
    distributed += problem::nmse(bank.synthesize(bank.analyze(f)).signal, f);
    const mcsfb::FastMcsfb reference(sensors.op, options);
    serial +=
        std::pow(relative_error(reference.synthesize(reference.analyze(sensors.signal)).signal, sensors.signal), 2);
  }
  CHECK(distributed <= 1.3 * serial);
}

TEST_CASE("a constant comes back exactly, and units do not matter") {
  const Sensors sensors(60);
  const Owned<Mat> matrix = spread(sensors.op);
  const FastMcsfb bank(matrix, {.bands = 2, .order = 6, .probes = 2, .adapt_weights = true, .adapt_counts = true});
  const auto round_trip = [&](const Eigen::VectorXd& f) {
    return whole(bank.synthesize(bank.analyze(spread(matrix, f))).signal);
  };
  for (const double value : {0.0, 0.1}) {
    CHECK((round_trip(Eigen::VectorXd::Constant(60, value)).array() == value).all());
  }
  for (const double scale : {0x1p-900, 0x1p900}) {
    CHECK(relative_error(round_trip(scale * sensors.signal) / scale, round_trip(sensors.signal)) < 1e-12);
  }
}

TEST_CASE("the solver obeys PETSc's options, under its prefix") {
  const Sensors sensors(60);
  const Owned<Mat> matrix = spread(sensors.op);
  const FastMcsfb bank(matrix, {.bands = 2, .order = 6, .probes = 2}, "bank_");
  const auto coefficients = bank.analyze(spread(matrix, sensors.signal));
  const ScopedOption of_another_solver("-ksp_max_it", "1");
  const Synthesis usual = bank.synthesize(coefficients);
  CHECK(usual.converged);
  {
    const ScopedOption limit("-bank_ksp_max_it", "2");
    const Synthesis stopped = bank.synthesize(coefficients);
    CHECK(stopped.iterations == 2);
    CHECK_FALSE(stopped.converged);
    CHECK(stopped.residual > usual.residual);
  }
  {
    const ScopedOption limit("-bank_ksp_max_it", "8");
    const Eigen::VectorXd smoothed = whole(bank.synthesize(coefficients).signal);
    const ScopedOption least_residual("-bank_ksp_type", "cr");
    CHECK(relative_error(smoothed, whole(bank.synthesize(coefficients).signal)) < 1e-9);
  }
  for (const char* type : {"gmres", "minres"}) {
    const ScopedOption method("-bank_ksp_type", type);
    CHECK(relative_error(whole(bank.synthesize(coefficients).signal), whole(usual.signal)) < 1e-2);
  }
  const ScopedOption unknown("-bank_ksp_type", "nonsense");
  CHECK_ERROR(bank.synthesize(coefficients), "nonsense");
}

}  // namespace mcsfb::petsc::test::fast
