// Each fault is on the last rank alone, and every rank must throw.
#include <limits>
#include <stdexcept>

#include "mcsfb/petsc/petsc.hpp"
#include "world.hpp"

namespace mcsfb::petsc::test::errors {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline FastOptions small() {
  return {.bands = 2, .order = 6, .probes = 2, .interpolation = {.max_iterations = 4}};
}

inline void bad_matrices() {
  const Sparse op = laplacian(grid_graph(6, 7));
  Sparse bad = op;
  bad.coeffRef(41, 41) = not_a_number;
  CHECK_ERROR(ChebyshevOperator(spread(bad)), "NaN or infinite entry at (41, 41)");
  CHECK_ERROR(ChebyshevOperator(Shell(spread(bad)).get()), "NaN or infinite");
  CHECK_ERROR(Codec(spread(bad)), "NaN or infinite");
  bad = op;
  bad.coeffRef(41, 40) = -1.0001;
  CHECK_ERROR(ChebyshevOperator(spread(bad)), "not symmetric");
  CHECK_ERROR(ChebyshevOperator(spread(op), SpectrumBounds{0, 7}), "too narrow");
  CHECK_ERROR(ChebyshevOperator(Mat{}), "null");
  Owned<Mat> oblong;
  call(MatCreateAIJ, world().get(), PETSC_DECIDE, PETSC_DECIDE, 5, 6, 1, nullptr, 1, nullptr, oblong.receive());
  CHECK_ERROR(ChebyshevOperator(oblong), "not assembled");
  problem::assemble(oblong);
  CHECK_ERROR(ChebyshevOperator(oblong), "not square");
}

inline void bad_signals_and_coefficients() {
  const Sparse serial = laplacian(grid_graph(6, 7));
  const Owned<Mat> matrix = spread(serial);
  const Owned<Vec> f = spread(matrix, noise(42));
  const ChebyshevOperator op(matrix);
  const ChebyshevFilter filter = ideal_filter(op.bounds(), 0, 2, 20);
  const FastMcsfb bank(matrix, small());
  Eigen::VectorXd holed = noise(42);
  holed[41] = not_a_number;
  CHECK_ERROR(apply_filter(op, filter, spread(matrix, holed)), "NaN or infinite value at row 41");
  CHECK_ERROR(bank.analyze(spread(matrix, holed)), "NaN or infinite value at row 41");
  CHECK_ERROR(bank.analyze(spread(spread(laplacian(grid_graph(6, 6))), holed)), "has length 36");
  CHECK_ERROR(apply_filter(op, {op.bounds(), {1e10, 0}}, spread(matrix, 1e300 * noise(42))), "overflows");
  CHECK_ERROR(apply_filters(op, {}, f), "the number of filters");
  const auto picky = [](double lambda) { return on_last_rank() ? throw std::domain_error("no such value") : lambda; };
  CHECK_ERROR(apply_function(op, picky, f), "no such value");

  const auto coefficients = bank.analyze(f);
  auto spoiled = coefficients;
  if (on_last_rank()) spoiled.values(0) = not_a_number;
  CHECK_ERROR(bank.synthesize(spoiled), "NaN");
  CHECK_ERROR(bank.synthesize(on_last_rank() ? Coefficients<double>{} : coefficients), "no design");
  CHECK_ERROR(bank.synthesize_band(coefficients, 2), "the band");
  CHECK_ERROR(FastMcsfb(spread(laplacian(grid_graph(7, 6))), small()).synthesize(coefficients), "wrong matrix");
  FastOptions options = small();
  options.order = on_last_rank() ? 0 : 6;
  CHECK_ERROR(FastMcsfb(matrix, options), "order");
  if (world().size() > 1) {
    const Owned<Mat> even = spread(serial, Partition::even);
    CHECK_ERROR(bank.analyze(spread(even, noise(42))), "partition");
    CHECK_ERROR(FastMcsfb(even, small()).synthesize(coefficients), "wrong partition");
    options.order += 1;
    CHECK_ERROR(FastMcsfb(matrix, options), "the same on all ranks");
    CHECK_ERROR(apply_filter(op, ideal_filter(op.bounds(), 0, 2, options.order), f), "the same on all ranks");
  }
  call(MatScale, Mat{matrix}, 2.0);
  CHECK_ERROR(apply_filter(op, filter, f), "has changed");
  CHECK_ERROR(bank.analyze(f), "has changed");
}

/// Faults at products and at progress reports all through the set-up, the analysis and the synthesis.
inline void faults_midway() {
  const Owned<Mat> matrix = spread(laplacian(grid_graph(6, 7)));
  const Owned<Vec> f = spread(matrix, noise(42));
  Shell shell(matrix);
  FastOptions options = small();
  int events = 0;
  const auto round_trip = [&] {
    events = 0;
    const FastMcsfb bank(shell.get(), options);
    return bank.synthesize(bank.analyze(f));
  };
  shell.after = [&](Vec /*y*/) { return ++events, detail::success; };
  round_trip();
  for (int fatal = events; fatal > 0; fatal -= 41) {
    shell.after = [&](Vec /*y*/) { return ++events == fatal && on_last_rank() ? PETSC_ERR_USER : detail::success; };
    CHECK_ERROR(round_trip(), "PETSc error");
    shell.after = [&](Vec y) {
      if (++events >= fatal && on_last_rank()) (*detail::WriteArray(y))[0] = not_a_number;
      return detail::success;
    };
    CHECK_FALSE(mcsfb::test::error_of(round_trip).empty());
  }
  shell.after = [](Vec /*y*/) { return detail::success; };
  for (const std::string_view stage : {"estimating the spectrum", "weighing the vertices", "interpolating"}) {
    if (on_last_rank()) options.progress = [=](const Progress& progress) { return progress.stage != stage; };
    CHECK_THROWS_AS(round_trip(), Cancelled);
  }
}

TEST_CASE("a fault on one rank throws on all, and leaves no PETSc object behind", "[only][1][3]") {
  world();
  for (const auto faults : {bad_matrices, bad_signals_and_coefficients, faults_midway}) {
    faults();  // PETSc keeps what it loads on first use.
    PetscLogDouble before = 0;
    PetscLogDouble after = 0;
    call(PetscMallocGetCurrentUsage, &before);
    faults();
    call(PetscMallocGetCurrentUsage, &after);
    CHECK(before > 0);
    CHECK(after == before);
  }
}

}  // namespace mcsfb::petsc::test::errors
