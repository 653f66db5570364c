#include "mcsfb/spectral/filtering.hpp"

#include <Spectra/MatOp/SparseSymMatProd.h>
#include <Spectra/SymEigsSolver.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::filtering_test {

using namespace reference;

constexpr int order = 9;

std::vector<ChebyshevFilter> three_bands(SpectrumBounds bounds, int degree) {
  return band_filters(
      {bounds.lower, bounds.lower + bounds.width() / 5, bounds.lower + bounds.width() / 2, bounds.upper}, degree);
}

/// `op` is `exact` in another type or storage. Both have the pattern of a 3 x 20 grid.
template <class Op, class Exact>
void check_filtering(const Op& op, const Eigen::SparseMatrix<Exact>& exact) {
  using Scalar = typename Op::Scalar;
  const double tolerance = std::is_same_v<detail::RealOf<Scalar>, float> ? 1e-5 : 1e-12;
  const auto as_exact = [](const Matrix<Scalar>& values) -> Matrix<Exact> { return values.template cast<Exact>(); };
  const ChebyshevOperator prepared(op);
  const Spectrum spectrum(exact);
  for (const Index columns : {1, 21}) {
    const auto filters = three_bands(prepared.bounds(), 50);
    const Matrix<Scalar> x = noise<Scalar>(op.rows(), columns);
    const auto bands = apply_filters(prepared, filters, x);
    std::vector<Matrix<Scalar>> y;
    Matrix<Exact> sum = Matrix<Exact>::Zero(x.rows(), columns);
    Exact forward = 0;
    for (std::size_t m = 0; m < filters.size(); ++m) {
      CHECK(relative_error(as_exact(bands[m]), Matrix<Exact>(spectrum.of(filters[m]) * as_exact(x))) < tolerance);
      sum += as_exact(bands[m]);
      y.push_back(noise<Scalar>(x.rows(), columns, m + 2));
      forward += as_exact(y[m]).conjugate().cwiseProduct(as_exact(bands[m])).sum();
    }
    CHECK(relative_error(sum, as_exact(x)) < tolerance);
    const Exact backward =
        as_exact(apply_filters_adjoint(prepared, filters, y)).conjugate().cwiseProduct(as_exact(x)).sum();
    CHECK(std::abs(forward - backward) < tolerance * as_exact(x).norm());
  }
  const Matrix<Scalar> atom =
      apply_filter(prepared, three_bands(prepared.bounds(), order)[1], Vector<Scalar>::Unit(op.rows(), 0));
  for (Index i = 0; i < op.rows(); ++i) CHECK((atom(i) == Scalar(0)) == (i / 20 + i % 20 > order));
}

TEST_CASE("filtering equals the polynomial of a dense eigendecomposition, for every kind of operator", "[spectral]") {
  const Sparse weights = reweighted(grid_graph(3, 20));
  const Sparse real = laplacian(weights);
  const auto magnetic = with_phases(real);
  SECTION("double") {
    check_filtering(real, real);
  }
  SECTION("indefinite") {
    check_filtering(weights, weights);
  }
  SECTION("row-major with 64-bit indices") {
    check_filtering(Eigen::SparseMatrix<double, Eigen::RowMajor, std::int64_t>(real), real);
  }
  SECTION("float") {
    check_filtering(Eigen::SparseMatrix<float, Eigen::RowMajor>(real.cast<float>()), real);
  }
  SECTION("complex") {
    check_filtering(magnetic, magnetic);
  }
  SECTION("complex float with 64-bit indices") {
    using Narrow = std::complex<float>;
    check_filtering(Eigen::SparseMatrix<Narrow, Eigen::ColMajor, std::int64_t>(magnetic.cast<Narrow>()), magnetic);
  }
  SECTION("matrix-free") {
    check_filtering(MatrixFree<>{real}, real);
  }
  SECTION("complex matrix-free") {
    check_filtering(MatrixFree<Complex>{magnetic}, magnetic);
  }
}

TEST_CASE("filters approximate their functions", "[spectral]") {
  const SpectrumBounds bounds{-1, 7};
  const auto heat = [](double lambda) { return std::exp(-lambda); };
  const ChebyshevFilter smooth = approximate_filter(bounds, heat, 30, false);
  const ChebyshevFilter damped = ideal_filter(bounds, 1, 4, 80);
  const ChebyshevFilter undamped = ideal_filter(bounds, 1, 4, 80, false);
  const ChebyshevFilter by_quadrature = approximate_filter(
      bounds, [](double l) { return l >= 1 && l < 4 ? 1.0 : 0.0; }, 80);
  double overshoot = 0;
  for (int i = 0; i <= 800; ++i) {
    const double lambda = -1 + i / 100.0;
    CHECK(std::abs(smooth(lambda) - heat(lambda)) < 1e-12);
    CHECK(std::abs(damped(lambda) - evaluate(damped, lambda)) < 1e-12);
    CHECK(std::abs(damped(lambda) - by_quadrature(lambda)) < 0.02);
    CHECK(std::abs(damped(lambda) - 0.5) <= 0.5);
    overshoot = std::max(overshoot, undamped(lambda) - 1);
  }
  CHECK(damped(2.5) > 0.999);
  CHECK(damped(5.5) < 0.001);
  CHECK(std::abs(overshoot - 0.089) < 0.01);  // Gibbs's constant.
}

TEST_CASE("estimated bounds hold the spectrum closely", "[spectral]") {
  Sparse offset(50, 50);
  offset.setIdentity();
  const std::vector<Sparse> operators{laplacian(complete_graph(60)),
                                      laplacian(star_graph(200)),
                                      star_graph(200),
                                      laplacian(ring_graph(100), LaplacianKind::normalized),
                                      1e-12 * laplacian(reweighted(grid_graph(12, 12))),
                                      -1e12 * laplacian(scale_free_graph(150, 2)),
                                      1000 * offset + path_graph(50),
                                      laplacian(path_graph(3))};
  for (const Sparse& op : operators) {
    const Vector<double> values = Spectrum(op).values();
    const double width = values.maxCoeff() - values.minCoeff();
    for (const SpectrumBounds bounds : {ChebyshevOperator(op).bounds(), ChebyshevOperator(MatrixFree<>{op}).bounds()}) {
      CAPTURE(op.rows(), bounds.lower, bounds.upper, values.minCoeff(), values.maxCoeff());
      CHECK(bounds.lower <= values.minCoeff() + 1e-12 * width);
      CHECK(bounds.upper >= values.maxCoeff() - 1e-12 * width);
      CHECK(bounds.width() < 1.05 * width);
    }
  }
}

TEST_CASE("a program's own use of Spectra still gives eigenvectors", "[spectral]") {
  const Sparse op = laplacian(reweighted(grid_graph(6, 7)));
  Spectra::SparseSymMatProd<double> product(op);
  Spectra::SymEigsSolver<Spectra::SparseSymMatProd<double>> solver(product, 1, 12);
  solver.init();
  REQUIRE(solver.compute() == 1);
  const Vector<double> top = solver.eigenvectors();
  CHECK(relative_error(op * top, Spectrum(op).values().maxCoeff() * top) < 1e-8);
}

TEST_CASE("a bipartite graph's top eigenvalue may round above the bound of 2", "[spectral]") {
  const Sparse rounded_up = (1 + 1e-15) * laplacian(ring_graph(64), LaplacianKind::normalized);
  const Vector<double> alternating = Vector<double>::NullaryExpr(64, [](Index i) { return i % 2 == 0 ? 1.0 : -1.0; });
  for (const auto& op : {ChebyshevOperator(rounded_up), ChebyshevOperator(rounded_up, SpectrumBounds{0, 2})}) {
    const ChebyshevFilter high = ideal_filter(op.bounds(), 1, 3, 300);
    CHECK(relative_error(apply_filter(op, high, alternating), alternating) < 1e-6);
  }
}

TEST_CASE("a multiple of the identity is filtered by the function's value there", "[spectral]") {
  for (const double value : {0.0, -3.0}) {
    for (const Index size : {1, 2, 40}) {
      Sparse matrix(size, size);
      matrix.setIdentity();
      matrix *= value;
      const Matrix<double> x = noise(size);
      for (const auto& op : {ChebyshevOperator(matrix), ChebyshevOperator(MatrixFree<>{matrix})}) {
        const auto filter = approximate_filter(
            op.bounds(), [](double l) { return l * l + 1; }, 4, false);
        CHECK(relative_error(apply_filter(op, filter, x), (value * value + 1) * x) < 1e-12);
      }
    }
  }
}

TEST_CASE("a bad operator, bound, filter or signal is named", "[spectral]") {
  const Sparse ring = laplacian(ring_graph(200));
  Sparse changed = ring;
  changed.coeffRef(3, 4) = 5;
  CHECK_ERROR(ChebyshevOperator(changed), "not symmetric: entry (3, 4)");
  CHECK_ERROR(ChebyshevOperator(MatrixFree<>{changed}), "not symmetric");
  CHECK_ERROR(ChebyshevOperator(Eigen::SparseMatrix<Complex>(ring.cast<Complex>() * Complex(1, 1))), "not Hermitian");
  changed.coeffRef(3, 4) = std::numeric_limits<double>::quiet_NaN();
  CHECK_ERROR(ChebyshevOperator(changed), "NaN or infinite entry at (3, 4)");
  CHECK_ERROR(ChebyshevOperator(MatrixFree<>{changed}), "NaN");
  CHECK_ERROR(ChebyshevOperator(Sparse(3, 4)), "not square");
  CHECK_ERROR(ChebyshevOperator(Sparse(0, 0)), "number of vertices");
  CHECK_ERROR(ChebyshevOperator(ring, SpectrumBounds{4, 0}), "lower < upper");
  for (const SpectrumBounds narrow : {SpectrumBounds{0, 3.99}, SpectrumBounds{0.01, 4}, SpectrumBounds{0, 1e-9}}) {
    CHECK_ERROR(ChebyshevOperator(ring, narrow), "too narrow");
    CHECK_ERROR(ChebyshevOperator(MatrixFree<>{ring}, narrow), "too narrow");
  }
  const ChebyshevOperator barely(ring, SpectrumBounds{0, 3.99999});
  CHECK_ERROR(apply_filter(barely, ideal_filter(barely.bounds(), 0, 1, 5000), noise(200)), "too narrow");

  const ChebyshevOperator op(ring);
  const ChebyshevFilter low = ideal_filter(op.bounds(), 0, 1, order);
  Matrix<double> signal = noise(200);
  signal(7) = std::numeric_limits<double>::infinity();
  CHECK_ERROR(apply_filter(op, low, signal), "infinite value at row 7");
  CHECK_ERROR(apply_filter(op, low, noise(199)), "length 199");
  CHECK_ERROR(apply_filter(op, low, 1e308 * noise(200).cwiseSign()), "overflows");
  CHECK_ERROR(apply_filter(op, ideal_filter({0, 9}, 0, 1, order), noise(200)), "made for the bounds [0, 9]");
  CHECK_ERROR(ideal_filter(op.bounds(), 0, 1, 0), "order");
  CHECK_ERROR(approximate_filter(
                  op.bounds(), [](double l) { return std::log(l - 1); }, order),
              "NaN");
}

TEST_CASE("a prepared operator tests each pair of bounds once, whether they hold or not", "[filtering]") {
  struct Counting : MatrixFree<> {
    int* products = nullptr;
    void apply(const Matrix<double>& x, Matrix<double>& y) const {
      ++*products;
      MatrixFree::apply(x, y);
    }
  };
  int products = 0;
  const ChebyshevOperator op(Counting{{laplacian(ring_graph(50))}, &products});
  const ChebyshevFilter filter = ideal_filter(op.bounds(), 0, 1, 300);
  const auto work = [&] {
    products = 0;
    CHECK(apply_filter(op, filter, noise(50)).allFinite());
    CHECK(detail::bounds_hold(detail::kernel_of(op).with_bounds({0, 4}), detail::tested_order));
    CHECK_FALSE(detail::bounds_hold(detail::kernel_of(op).with_bounds({1, 4}), detail::tested_order));
    return products;
  };
  CHECK(work() > 600);
  CHECK(work() == 300);
}

}  // namespace mcsfb::test::filtering_test
