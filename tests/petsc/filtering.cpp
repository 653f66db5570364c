#include "mcsfb/petsc/filtering.hpp"

#include <Eigen/Eigenvalues>

#include "mcsfb/petsc/density.hpp"
#include "world.hpp"

namespace mcsfb::petsc::test::filtering {

TEST_CASE("filters equal the serial ones, on any type of matrix and any partition") {
  for (const Sparse& serial : {laplacian(grid_graph(37, 41, Neighbours::eight)), awkward_laplacian()}) {
    const Eigen::VectorXd f = noise(serial.rows());
    for (const Partition partition : {Partition::even, Partition::skewed}) {
      const Owned<Mat> matrix = spread(serial, partition);
      const Shell shell(matrix);
      Owned<Mat> triangle;
      call(MatSetOption, Mat{matrix}, MAT_SYMMETRIC, PETSC_TRUE);
      call(MatConvert, Mat{matrix}, MATSBAIJ, MAT_INITIAL_MATRIX, triangle.receive());
      for (Mat form : {Mat{matrix}, shell.get(), Mat{triangle}}) {
        const ChebyshevOperator op(form);
        const mcsfb::ChebyshevOperator reference(serial, op.bounds());
        for (const int order : {1, 2, 3, 4, 50}) {
          const auto filters = band_filters({op.bounds().lower, 1, 4, op.bounds().upper}, order);
          const auto expected = mcsfb::apply_filters(reference, filters, f);
          const auto outputs = apply_filters(op, filters, spread(form, f));
          for (std::size_t m = 0; m < filters.size(); ++m)
            CHECK(relative_error(whole(outputs[m]), expected[m]) < 1e-12);
        }
      }
    }
  }
}

TEST_CASE("a filter's reductions do not grow with its order") {
  const Owned<Mat> matrix = spread(laplacian(grid_graph(6, 7)));
  const ChebyshevOperator op(matrix, SpectrumBounds{0, 8});
  const Owned<Vec> f = spread(matrix, noise(42));
  const auto reductions = [&](int order) {
    const double before = petsc_allreduce_ct;
    apply_filter(op, ideal_filter(op.bounds(), 0, 2, order), f);
    return petsc_allreduce_ct - before;
  };
  CHECK((reductions(2) > 0) == (world().size() > 1));
  CHECK(reductions(40) == reductions(2));
}

TEST_CASE("bounds hold the spectrum closely in any units, and do not depend on the partition") {
  const Sparse indefinite = sensor_graph(120).adjacency;
  for (const Sparse& unscaled : {Sensors(120).op, awkward_laplacian(), indefinite, laplacian(grid_graph(1, 2))}) {
    const Eigen::VectorXd spectrum = Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(unscaled.toDense()).eigenvalues();
    const double width = spectrum.maxCoeff() - spectrum.minCoeff();
    for (const double scale : {1e-200, 1.0, 1e200}) {
      if (scale != 1 && world().size() > 2) continue;  // To save time.
      const Owned<Mat> matrix = spread(Sparse(scale * unscaled));
      const Owned<Mat> alone = spread(Sparse(scale * unscaled), Partition::this_rank_alone);
      const SpectrumBounds of_shell = ChebyshevOperator(Shell(matrix).get()).bounds();
      const SpectrumBounds of_entries = ChebyshevOperator(matrix).bounds();
      CHECK(of_shell == ChebyshevOperator(Shell(alone).get()).bounds());
      CHECK(of_entries == ChebyshevOperator(alone).bounds());
      for (const SpectrumBounds& bounds : {of_shell, of_entries}) {
        CHECK(bounds.lower / scale <= spectrum.minCoeff() + 1e-12);
        CHECK(bounds.upper / scale >= spectrum.maxCoeff() - 1e-12);
        CHECK(bounds.width() / scale <= 1.03 * width);
      }
    }
  }
}

TEST_CASE("a function of the matrix matches the eigendecomposition, for signals of any size") {
  const Sensors sensors(120);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(sensors.op.toDense());
  const Eigen::VectorXd gains = (-2 * eigen.eigenvalues()).array().exp();
  const Eigen::VectorXd expected =
      eigen.eigenvectors() * gains.cwiseProduct(eigen.eigenvectors().transpose() * sensors.signal);
  const Owned<Mat> matrix = spread(sensors.op);
  const Shell shell(matrix);
  const auto heat = [](double lambda) { return std::exp(-2 * lambda); };
  for (const double scale : {1e-300, 1.0, 1e300}) {
    const Owned<Vec> result = apply_function(shell.get(), heat, spread(matrix, scale * sensors.signal));
    CHECK(relative_error(whole(result) / scale, expected) < 1e-8);
  }
}

TEST_CASE("a multiple of the identity has bounds, even if it is zero or has one row") {
  for (const Index size : {1, 7}) {
    for (const double value : {0.0, 3.0, -3.0}) {
      Sparse identity(size, size);
      identity.setIdentity();
      const Owned<Mat> matrix = spread(Sparse(value * identity));
      const Shell shell(matrix);
      const auto exponential = [](double lambda) { return std::exp(lambda); };
      for (Mat form : {Mat{matrix}, shell.get()}) {
        const Owned<Vec> result = apply_function(form, exponential, spread(matrix, noise(size)));
        CHECK(relative_error(whole(result), std::exp(value) * noise(size)) < 1e-7);
      }
    }
  }
}

TEST_CASE("the density and the band ends are the serial ones, since the probes are") {
  const Sensors sensors(300);
  const ChebyshevOperator op(spread(sensors.op));
  const DensityOptions options{.order = 31, .probes = 18, .seed = 7};
  const SpectralDensity density = estimate_density(op, options);
  const SpectralDensity expected = mcsfb::estimate_density(mcsfb::ChebyshevOperator(sensors.op, op.bounds()), options);
  const std::vector<double> ends = petsc::design_bands(density, {.adjust_ends = false});
  const std::vector<double> expected_ends = design_bands(expected, {.adjust_ends = false});
  for (std::size_t m = 1; m < ends.size(); ++m) {
    CHECK(std::abs(ends[m] - expected_ends[m]) < 1e-4);  // The serial probes run in single precision.
    CHECK(std::abs(density.count(0, ends[m]) - expected.count(0, ends[m])) < 1e-3);
  }
}

}  // namespace mcsfb::petsc::test::filtering
