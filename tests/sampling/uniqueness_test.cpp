#include "mcsfb/sampling/uniqueness.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <vector>

#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::uniqueness_test {

using namespace reference;

/// The rows that Gaussian elimination with partial pivoting takes from `rows`: fewer than the columns if it gets stuck.
std::vector<Index> greedy_rows(Matrix<double> matrix, std::vector<Index> rows, const std::vector<int>& band_of,
                               int band) {
  std::vector<Index> taken;
  for (Index j = 0; j < matrix.cols(); ++j) {
    if (band_of[j] != band) continue;
    const Index pivot = *std::ranges::max_element(rows, {}, [&](Index i) { return std::abs(matrix(i, j)); });
    if (std::abs(matrix(pivot, j)) < 1e-9) break;
    std::erase(rows, pivot);
    for (const Index i : rows) matrix.row(i) -= matrix(i, j) / matrix(pivot, j) * matrix.row(pivot);
    taken.push_back(pivot);
  }
  return taken;
}

std::vector<Index> all_rows(const Matrix<double>& matrix) {
  std::vector<Index> rows(matrix.rows());
  std::iota(rows.begin(), rows.end(), 0);
  return rows;
}

bool greedy_succeeds(const Matrix<double>& matrix, const std::vector<int>& band_of) {
  std::vector<Index> rows = all_rows(matrix);
  for (int band = 0; band <= std::ranges::max(band_of); ++band) {
    for (const Index row : greedy_rows(matrix, rows, band_of, band)) std::erase(rows, row);
  }
  return rows.empty();
}

void check_partition(const Matrix<double>& matrix, const std::vector<int>& band_of, const VertexSets& sets) {
  std::vector<Index> rows;
  REQUIRE(std::ssize(sets) == std::ranges::max(band_of) + 1);
  for (int band = 0; band < std::ssize(sets); ++band) {
    REQUIRE(std::ssize(sets[band]) == std::ranges::count(band_of, band));
    CHECK(std::ranges::is_sorted(sets[band]));
    CHECK(greedy_rows(matrix, sets[band], band_of, band).size() == sets[band].size());
    rows.insert(rows.end(), sets[band].begin(), sets[band].end());
  }
  std::ranges::sort(rows);
  CHECK(rows == all_rows(matrix));
}

std::vector<int> random_bands(Index size, int bands, detail::Random& random) {
  std::vector<int> band_of(size);
  for (int& band : band_of) band = random.below(bands);
  return band_of;
}

TEST_CASE("small sparse matrices are partitioned, also where a greedy choice fails", "[sampling]") {
  int greedy_failures = 0;
  for (std::uint64_t seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    detail::Random random(seed);
    const Index size = 1 + random.below(8);
    Matrix<double> matrix(size, size);
    for (double& entry : matrix.reshaped()) entry = random.uniform() < 0.5 ? random.below(7) - 3 : 0;
    const std::vector<int> band_of = random_bands(size, 2 + random.below(4), random);
    if (!greedy_succeeds(matrix, std::vector<int>(size, 0))) {
      CHECK_ERROR(uniqueness_partition(matrix, band_of), "singular");
      continue;
    }
    greedy_failures += greedy_succeeds(matrix, band_of) ? 0 : 1;
    check_partition(matrix, band_of, uniqueness_partition(matrix, band_of));
  }
  CHECK(greedy_failures > 100);
}

TEST_CASE("bands wider than a panel are partitioned by either set of routines", "[sampling]") {
  detail::Random random(5);
  const Matrix<double> matrix = noise(300, 300);
  const std::vector<int> band_of = random_bands(300, GENERATE(2, 4, 11, 300), random);
  const VertexSets sets = uniqueness_partition(matrix, band_of);
  check_partition(matrix, band_of, sets);
  CHECK(detail::partition_rows(matrix, band_of, detail::eigen_algebra<double>(), {}) == sets);
}

TEST_CASE("the scales of rows and columns do not change the partition", "[sampling]") {
  const Matrix<double> matrix = noise(12, 12);
  const std::vector<int> band_of{0, 1, 2, 0, 1, 2, 0, 1, 2, 2, 2, 2};
  Matrix<double> scaled = matrix;
  scaled.row(3) *= 1e-40;
  scaled.col(7) *= 1e-30;
  CHECK(uniqueness_partition(scaled, band_of) == uniqueness_partition(matrix, band_of));
}

TEST_CASE("the partition refuses bad input, and can be cancelled", "[sampling]") {
  CHECK_ERROR(uniqueness_partition(noise(3, 2), {0, 1}), "not square");
  CHECK_ERROR(uniqueness_partition(noise(2, 2), {0}), "has 1 entries");
  CHECK_ERROR(uniqueness_partition(noise(2, 2), {0, -1}), "no band's number");
  CHECK_ERROR(uniqueness_partition(noise(2, 2) * std::nan(""), {0, 1}), "NaN");
  CHECK_ERROR(uniqueness_partition(noise(2, 2), {0, 1}, [](const Progress&) { return false; }), "cancelled");
}

}  // namespace mcsfb::test::uniqueness_test
