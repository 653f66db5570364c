// What a simulation has set for itself must not break the library, and must be as it was afterwards.
#include <cfenv>
#include <limits>
#include <list>

#include "mcsfb/petsc/petsc.hpp"
#include "world.hpp"

namespace mcsfb::petsc::test::host {

/// A small bank with no prefix of the caller's.
struct Transform {
  Sensors sensors{60};
  Owned<Mat> matrix = spread(sensors.op);
  FastMcsfb bank{matrix, {.bands = 2, .order = 6, .probes = 2}};
  Coefficients<double> coefficients = bank.analyze(spread(matrix, sensors.signal));

  /// The synthesis under these of PETSc's options.
  [[nodiscard]] Synthesis with(std::initializer_list<std::pair<const char*, const char*>> options) const {
    std::list<ScopedOption> given;
    for (const auto& [name, value] : options) given.emplace_back(name, value);
    return bank.synthesize(coefficients);
  }
};

TEST_CASE("the simulation's method and preconditioner do not reach the solver", "[only][1][2]") {
  const Transform transform;
  const Eigen::VectorXd usual = whole(transform.with({}).signal);
  const auto unchanged = [&](const Synthesis& result) { return whole(result.signal) == usual && result.converged; };
  CHECK(unchanged(transform.with({{"-pc_type", "gamg"}})));
  CHECK(unchanged(transform.with({{"-ksp_type", "preonly"}, {"-pc_type", "lu"}})));
  CHECK(unchanged(transform.with({{"-ksp_type", "fgmres"}, {"-ksp_pc_side", "right"}, {"-pc_jacobi_type", "rowmax"}})));
  CHECK(unchanged(transform.with({{"-ksp_norm_type", "none"}, {"-ksp_convergence_test", "skip"}})));
  CHECK(unchanged(transform.with({{"-ksp_diagonal_scale", nullptr}, {"-title", "about -ksp_max_it 1"}})));
}

TEST_CASE("plain limits steer the solver, and those under mcsfb_ come first", "[only][1][2]") {
  const Transform transform;
  const int usual = transform.with({}).iterations;
  CHECK(transform.with({{"-ksp_max_it", "2"}}).iterations == 2);
  CHECK(transform.with({{"-ksp_max_it", "2"}, {"-mcsfb_ksp_max_it", "3"}}).iterations == 3);
  CHECK(transform.with({{"-ksp_max_it", "2"}, {"-mcsfb_ksp_rtol", "1e-12"}}).iterations == 2);
  const Synthesis loose = transform.with({{"-ksp_rtol", "0.1"}});
  CHECK(loose.converged);
  CHECK(loose.iterations < usual);
  CHECK(transform.with({}).iterations == usual);  // No copy of an option stays behind.
  CHECK_ERROR(transform.with({{"-ksp_max_it", "2"}, {"-mcsfb_ksp_type", "nonsense"}}), "nonsense");
  CHECK(transform.with({}).iterations == usual);
}

TEST_CASE("a method that tests no residual has converged only if the residual is small", "[only][1][2]") {
  const Transform transform;
  CHECK_FALSE(transform.with({{"-mcsfb_ksp_type", "preonly"}}).converged);
  CHECK_FALSE(transform.with({{"-mcsfb_ksp_norm_type", "none"}, {"-ksp_max_it", "2"}}).converged);
  CHECK_FALSE(transform.with({{"-mcsfb_ksp_convergence_test", "skip"}, {"-ksp_max_it", "2"}}).converged);
  CHECK_FALSE(transform.with({{"-ksp_converged_maxits", nullptr}, {"-ksp_max_it", "2"}}).converged);
  const Synthesis long_enough = transform.with({{"-mcsfb_ksp_norm_type", "none"}, {"-ksp_max_it", "60"}});
  CHECK(long_enough.residual < 1e-8);
  CHECK(long_enough.converged);
}

TEST_CASE("nothing sets off a floating-point trap, and the traps stay on", "[only][1][3]") {
  world();
  const Sensors sensors(60);
  for (const Sparse& op : {sensors.op, awkward_laplacian(), Sparse(laplacian(grid_graph(1, 3)))}) {
    const Owned<Mat> matrix = spread(op);
    const Eigen::VectorXd values = noise(op.rows());
    Eigen::VectorXd holed = values;
    holed.head(2) << std::numeric_limits<double>::quiet_NaN(), std::numeric_limits<double>::max();
    call(PetscFPTrapPush, PETSC_FP_TRAP_ON);
    const int traps = fegetexcept();
    const FastMcsfb bank(matrix, {.bands = 2, .order = 6, .probes = 2, .adapt_weights = true, .adapt_counts = true});
    const IteratedMcsfb iterated(matrix);
    const Codec codec(matrix);
    for (const double scale : {1.0, 0.0}) {
      const Owned<Vec> f = spread(matrix, scale * values);
      CHECK(whole(bank.synthesize(bank.analyze(f)).signal).allFinite());
      CHECK(whole(iterated.synthesize(iterated.analyze(f)).signal).isApprox(scale * values));
      CHECK(whole(apply_function(
                      matrix, [](double lambda) { return lambda; }, f))
                .isApprox(op * (scale * values), 1e-6));
      CHECK(problem::nmse(codec.decode(codec.encode(f, {.nmse = 1e-3})), f) <= 1e-3);
    }
    const Owned<Vec> restored = codec.decode(codec.encode(spread(matrix, holed), {.relative_error = 0.01}));
    CHECK(fegetexcept() == traps);
    call(PetscFPTrapPop);
    CHECK(detail::is_nan(whole(restored)[0]));
  }
}

#ifdef _OPENMP
TEST_CASE("while traps are on, the serial code keeps off the simulation's other threads", "[only][1]") {
  const Owned<Mat> matrix = spread(awkward_laplacian());
  const Codec codec(matrix);
  const auto threads_in_codec = [&] {
    int threads = 0;
    const auto note = [&](const Progress& /*progress*/) { return (threads = omp_get_max_threads()) > 0; };
    static_cast<void>(codec.encode(spread(matrix, noise(90)), {.max_error = 0.01, .progress = note}));
    return threads;
  };
  const detail::SerialScope restores_the_number;
  omp_set_num_threads(3);
  call(PetscFPTrapPush, PETSC_FP_TRAP_ON);
  CHECK(threads_in_codec() == 1);
  call(PetscFPTrapPop);
  CHECK(threads_in_codec() == 3);
}
#endif

}  // namespace mcsfb::petsc::test::host
