#include "mcsfb/graph/point_cloud.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "mcsfb/core/random.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "support/catch.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::point_cloud_test {

using Sparse = Eigen::SparseMatrix<double>;
using Dense = Matrix<double>;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// Whole numbers below `range`. A small range gives ties and repeated points.
Dense random_points(Index axes, int range) {
  detail::Random random(axes);
  Dense points(80, axes);
  for (Index i = 0; i < points.size(); ++i) points(i) = random.below(range);
  return points;
}

Dense by_brute_force(const Dense& points, Index count, double radius, double sigma) {
  Dense weights = Dense::Zero(points.rows(), points.rows());
  for (Index i = 0; i < points.rows(); ++i) {
    const Vector<double> squares = (points.rowwise() - points.row(i)).rowwise().squaredNorm();
    std::vector<Index> others(points.rows());
    std::iota(others.begin(), others.end(), 0);
    std::erase(others, i);
    std::ranges::stable_sort(others, {}, [&](Index j) { return squares[j]; });
    others.resize(count);
    for (const Index j : others) {
      if (squares[j] <= radius * radius) weights(i, j) = std::exp(-squares[j] / (sigma * sigma));
    }
  }
  return (weights + weights.transpose()) / 2;
}

TEST_CASE("point cloud: both graphs agree with brute force, ties and repeated points included") {
  const Index axes = GENERATE(1, 2, 5);
  const int range = GENERATE(4, 1000);
  const Dense points = random_points(axes, range);
  const double sigma = range;
  for (const Index k : {1, 5, 79}) {
    CHECK((Dense(knn_graph(points, k, {.sigma = sigma})) - by_brute_force(points, k, infinity, sigma)).norm() < 1e-13);
  }
  CHECK(Dense(radius_graph(points, sigma / 2, {.sigma = infinity})) == by_brute_force(points, 79, sigma / 2, infinity));
}

TEST_CASE("point cloud: the default weights do not depend on the unit of length") {
  const Dense points = random_points(2, 1000);
  const double unit = GENERATE(0x1p-700, 0x1p700);
  CHECK((Dense(knn_graph(unit * points, 4)) - Dense(knn_graph(points, 4))).norm() < 1e-13);
  CHECK((Dense(radius_graph(unit * points, unit * 200)) - Dense(radius_graph(points, 200))).norm() < 1e-13);
}

TEST_CASE("point cloud: one point, equal points and a far outlier") {
  CHECK(radius_graph(Dense::Zero(1, 2), 1).nonZeros() == 0);
  CHECK(Dense(knn_graph(Dense::Zero(2, 3), 1)) == Dense{{0, 1}, {1, 0}});
  Dense points = random_points(2, 1000);
  points(0, 0) = 1e9;
  CHECK(knn_graph<float>(points, 3).coeffs().minCoeff() > 0);
}

TEST_CASE("point cloud: bad input is refused by name") {
  Dense points = random_points(2, 10);
  CHECK_ERROR(knn_graph(points, 0), "number of neighbours");
  CHECK_ERROR(knn_graph(points, 80), "less than the 80 points");
  CHECK_ERROR(knn_graph(Dense::Zero(100'000, 1), 50'000), "more than");
  CHECK_ERROR(knn_graph(points, 3, {.sigma = 0}), "sigma");
  CHECK_ERROR(radius_graph(points, -1), "radius");
  CHECK_ERROR(radius_graph(Dense(0, 2), 1), "number of vertices");
  CHECK_ERROR(radius_graph(Dense(3, 0), 1), "no columns");
  points(7, 1) = infinity;
  CHECK_ERROR(knn_graph(points, 3), "row 7, column 1");
}

TEST_CASE("point cloud: ten neighbours of the bunny's points give its graph") {
  SKIP_WITHOUT_SHARED_DATA();
  const Sparse built = knn_graph(read_coordinates(shared_file("bunny.coords.txt")), 10);
  const Sparse given = read_graph(shared_file("bunny.mtx"));
  CHECK(built.nonZeros() / 2 == 13'726);
  CHECK(Sparse(built.cwiseSign() - given.cwiseSign()).norm() == 0);
  // The coordinates are given to nine digits.
  CHECK(Sparse(built - given).norm() < 1e-6 * given.norm());
}

TEST_CASE("point clouds: geographic distances follow great circles") {
  // One degree across the date line, and ten across the pole.
  const Matrix<double> places{{179.5, 0}, {-179.5, 0}, {0, 85}, {180, 85}};
  const double degree = 111.19508;  // In kilometres.
  const Matrix<double> nearest = knn_graph(places, 1, {.sigma = 10 * degree, .geographic = true});
  CHECK(std::abs(nearest(0, 1) - std::exp(-0.01)) < 1e-7);
  CHECK(std::abs(nearest(2, 3) - std::exp(-1.0)) < 1e-7);
  CHECK(radius_graph(places, 9.999 * degree, {.geographic = true}).nonZeros() == 2);
  CHECK(radius_graph(places, 10.001 * degree, {.geographic = true}).nonZeros() == 4);
  CHECK(radius_graph(places, 350 * degree, {.geographic = true}).nonZeros() == 12);
  CHECK_ERROR(knn_graph(Matrix<double>{{0, 91}, {0, 0}}, 1, {.geographic = true}), "not on the Earth");
}

}  // namespace mcsfb::test::point_cloud_test
