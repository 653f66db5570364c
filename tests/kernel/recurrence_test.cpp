// Every tuned path against the plain loop. This file is also built for each instruction set.
#include "mcsfb/kernel/recurrence.hpp"

#include <atomic>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/kernel/collectors.hpp"
#include "mcsfb/kernel/sample_windows.hpp"
#include "mcsfb/kernel/sampled_atoms.hpp"
#include "mcsfb/kernel/transfer.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::recurrence_test {

using namespace detail;
using namespace reference;

struct Problem {
  Sparse matrix;
  Operator op;
  std::vector<ChebyshevFilter> filters;
  Polynomials table;
  VertexSets sets;

  Problem(const Sparse& adjacency, int order)
      : matrix(laplacian(adjacency)), op(scaled(layout_of(matrix))), table(noise(order + 1, 3)), sets(3) {
    Random random(3);
    for (Index m = 0; m < table.cols(); ++m) {
      filters.push_back({op.bounds(), {table.col(m).data(), table.col(m).data() + table.rows()}});
      for (Index i = 0; i < matrix.rows(); ++i) {
        if (random.below(4) <= m) sets[m].push_back(i);
      }
    }
  }

  static Operator scaled(const std::shared_ptr<const Layout>& layout) {
    return {layout, {-0.5, layout->rough_bounds.upper + 1}};
  }
};

template <class Real>
Block<Real> to_block(const Matrix<double>& values, const std::vector<Row>& source) {
  Block<Real> block(values.rows(), static_cast<int>(values.cols()));
  load_rows(read_parts(Matrix<Real>(values.cast<Real>())), 0, source, block);
  return block;
}

template <class Real>
Matrix<double> to_matrix(const Block<Real>& block, const std::vector<Row>& position) {
  Matrix<Real> values(block.rows(), block.vectors());
  store_rows(block, position, write_parts(values), 0);
  return values.template cast<double>();
}

/// Full and sampled analysis and both adjoints. Returns the sampled analysis.
template <class Real>
Matrix<double> check_against_plain_loop(const Problem& problem, int vectors) {
  const double tolerance = std::is_same_v<Real, float> ? 2e-5 : 1e-12;
  const Layout& layout = problem.op.layout();
  const Matrix<double> x = noise(problem.matrix.rows(), vectors);
  const Block<Real> input = to_block<Real>(x, layout.source);
  const Load<Real> load = [&](Block<Real>& term, Tiles tiles) { term.assign(input, tiles); };
  Recurrence<Real> recurrence(problem.op, vectors,
                              vectors > line_length<Real> ? multiline_step<Real> : sliced_step<Real>);
  const SampledAtoms atoms(problem.op, problem.table, problem.sets);

  auto outputs = make_blocks(recurrence, problem.table.cols());
  filter_block<Real>(recurrence, problem.table, load, outputs);
  Block<Real> samples(atoms.size(), vectors);
  atoms.analyze(recurrence, load, samples);

  Matrix<double> expected_samples(atoms.size(), vectors);
  Matrix<double> expected_sum = Matrix<double>::Zero(x.rows(), vectors);
  Matrix<double> expected_sampled_sum = expected_sum;
  Index next = 0;
  for (std::size_t m = 0; m < problem.filters.size(); ++m) {
    const Matrix<double> band = plain_filter(problem.matrix, problem.filters[m], x);
    CHECK(relative_error(to_matrix(outputs[m], layout.position), band) < tolerance);
    Matrix<double> sampled = Matrix<double>::Zero(x.rows(), vectors);
    for (const Index i : problem.sets[m]) expected_samples.row(next++) = sampled.row(i) = band.row(i);
    expected_sum += plain_filter(problem.matrix, problem.filters[m], band);
    expected_sampled_sum += plain_filter(problem.matrix, problem.filters[m], sampled);
  }
  CHECK(relative_error(to_matrix(samples, atoms.position()), expected_samples) < tolerance);
  combine_blocks<Real>(recurrence, problem.table, outputs);
  CHECK(relative_error(to_matrix(recurrence.result(), layout.position), expected_sum) < tolerance);
  if (vectors <= line_length<Real>) {
    atoms.combine(recurrence, samples);
    CHECK(relative_error(to_matrix(recurrence.result(), layout.position), expected_sampled_sum) < tolerance);
  }
  return to_matrix(samples, atoms.position());
}

TEST_CASE("runs, scattered slots and tails all match the plain loop", "[kernel]") {
  const std::vector<std::pair<std::string, Sparse>> graphs{
      {"grid", grid_graph(21, 37, Neighbours::eight)},
      {"grid with stencils", grid_graph(5, 150, Neighbours::eight)},
      {"shuffled grid", shuffled(grid_graph(40, 30))},
      {"scale-free", scale_free_graph(700, 3)},
      {"star", star_graph(300)},
      {"complete", complete_graph(40)},
      {"one whole tile", ring_graph(tile_rows)},
      {"pieces", side_by_side({path_graph(150), Sparse(9, 9), star_graph(20)})}};
  int order = 0;
  for (const auto& graph : graphs) {
    for (const bool weighted : {false, true}) {
      const Problem problem(weighted ? reweighted(graph.second) : graph.second, ++order);
      CAPTURE(graph.first, weighted, order);
      CHECK(problem.op.layout().off_diagonal.weighted == weighted);
      for (const int vectors : {1, 3, 8, 32}) check_against_plain_loop<double>(problem, vectors);
      for (const int vectors : {1, 16, 64}) check_against_plain_loop<float>(problem, vectors);
    }
  }
}

TEST_CASE("windows give the samples that gathers give, however dense and in up to 16 bands", "[kernel]") {
  const Index bands = GENERATE(1, 5, 16);
  const Index one_in = GENERATE(1, 4, 300);
  const Problem problem(reweighted(grid_graph(5, 150, Neighbours::eight)), 1);
  const Polynomials filters = noise(6 + bands % 2, bands);
  Random random(5);
  VertexSets sets(bands);
  for (auto& set : sets) {
    for (Index i = 0; i < problem.op.rows(); ++i) {
      if (random.below(one_in) == 0 || i + 1 == problem.op.rows()) set.push_back(i);
    }
  }
  const SampledAtoms atoms(problem.op, filters, sets);
  const SampleWindows windows(atoms, problem.op.rows());
  const Block<double> input = to_block<double>(noise(problem.op.rows()), problem.op.layout().source);
  const Load<double> load = [&](Block<double>& term, Tiles tiles) { term.assign(input, tiles); };
  Recurrence<double> recurrence(problem.op, 1);
  Block<double> samples(atoms.size(), 1);
  Block<double> sums(windows.size(), 1);
  atoms.analyze(recurrence, load, samples);
  for (int call = 0; call < 2; ++call) windows.analyze(recurrence, load, sums);
  const Matrix<double> expected = to_matrix(samples, atoms.position());
  CHECK(relative_error(to_matrix(sums, windows.position()).topRows(atoms.size()), expected) < 1e-15);
}

TEST_CASE("the inside of a lattice is made of stencils, and an edge out of line breaks one", "[kernel]") {
  Sparse path = path_graph(3 * tile_rows);
  path.coeffRef(tile_rows + 40, tile_rows + 44) = path.coeffRef(tile_rows + 44, tile_rows + 40) = 1;
  const RealMatrix matrix = real_form(hermitian_part<double>(path));
  std::vector<Row> natural(path.rows());
  std::iota(natural.begin(), natural.end(), Row{0});
  const SlicedMatrix sliced = sliced_form(matrix, natural, natural);
  CHECK(sliced.tile_starts[0].stencils == 0b1110);
  CHECK(sliced.tile_starts[1].stencils == 0b1101);
  CHECK(sliced.tile_starts[2].stencils == 0b0111);
}

TEST_CASE("only a graph whose neighbours lie far apart takes the paths for that, and they match", "[kernel][large]") {
  CHECK_FALSE(layout_of(laplacian(grid_graph(500, 400)))->off_diagonal.poor_locality);
  const Problem problem(shuffled(scale_free_graph(300'000, 3)), 2);
  const Layout& layout = problem.op.layout();
  REQUIRE(layout.off_diagonal.poor_locality);
  const Vector<double> degrees = problem.matrix.diagonal();
  CHECK(layout.position[std::max_element(degrees.begin(), degrees.end()) - degrees.begin()] < 256);
  const Matrix<double> alone = on_threads(1, [&] { return check_against_plain_loop<double>(problem, 2); });
  CHECK(on_threads(3, [&] { return check_against_plain_loop<double>(problem, 2); }) == alone);

  // One multi-line group, a cache line of vectors for each thread, and what is left.
  std::vector<int> group_size(53);
  on_threads(2, [&] {
    for_independent_groups<double>(problem.op, 53, [&](Recurrence<double>& recurrence, Index first) {
      for (int j = 0; j < recurrence.vectors(); ++j) group_size[first + j] += recurrence.vectors();
    });
  });
  std::vector<int> expected(32, 32);
  expected.resize(48, 8);
  expected.resize(53, 5);
  CHECK(group_size == expected);
}

TEST_CASE("the wavefront matches the plain loop, with the same bits on any number of threads", "[kernel][threads]") {
  const Problem problem(grid_graph(4000, 25, Neighbours::eight), 9);
  for (const int vectors : {1, 2}) {
    const Matrix<double> alone = on_threads(1, [&] { return check_against_plain_loop<double>(problem, vectors); });
    CHECK(on_threads(3, [&] { return check_against_plain_loop<double>(problem, vectors); }) == alone);
  }
}

/// Counts each tile that takes a step out of order, or while a tile that it reads holds the wrong term.
struct OrderCheck final : StepWork {
  std::vector<std::vector<Index>> reads;
  std::vector<std::atomic<int>> steps_done;
  std::atomic<int> faults = 0;

  explicit OrderCheck(const SlicedMatrix& matrix) : reads(matrix.tiles()), steps_done(matrix.tiles()) {
    matrix.for_each_entry([&](Index row, Index column) {
      std::vector<Index>& list = reads[row / tile_rows];
      if (std::find(list.begin(), list.end(), column / tile_rows) == list.end()) list.push_back(column / tile_rows);
    });
  }

  void advance(int step, Tiles tiles) override {
    for (Index tile = tiles.first; tile < tiles.last; ++tile) {
      for (const Index other : reads[tile]) {
        if (const int done = steps_done[other]; done < step || done > step + 1) ++faults;
      }
      if (steps_done[tile]++ != step) ++faults;
    }
  }

  void preload(int /*step*/, Tiles /*tiles*/) override {}
};

TEST_CASE("the schedule takes each tile through each step once, after the tiles that it reads", "[kernel][threads]") {
  const auto layout = layout_of(laplacian(GENERATE(grid_graph(900, 200), scale_free_graph(20'000, 2), path_graph(3))));
  for (const int threads : {1, 2, 5}) {
    OrderCheck check(layout->off_diagonal);
    on_threads(threads, [&] { Schedule(layout->off_diagonal, line_bytes, sizeof(double)).run(77, check); });
    CHECK(check.faults == 0);
    CHECK(std::ranges::all_of(check.steps_done, [](const auto& steps) { return steps == 78; }));
  }
}

TEST_CASE("slicing keeps every weight exactly, in any order of rows and on any number of threads",
          "[kernel][threads]") {
  const Sparse adjacency =
      perturbed<double>(side_by_side({scale_free_graph(1500, 3), Sparse(200, 200), grid_graph(30, 40)}),
                        [](double u) { return std::ldexp(1 + u, static_cast<int>(200 * u)); });
  const RealMatrix matrix = real_form(hermitian_part<double>(adjacency));
  const std::vector<Row> order = cuthill_mckee(matrix.pattern);
  const std::vector<Row> position = inverse_permutation(order);
  const SlicedMatrix sliced = on_threads(GENERATE(1, 3), [&] { return sliced_form(matrix, order, position); });
  CHECK(sliced.values.singles.size() == 0);
  Block<double> unit_vector(adjacency.rows(), 1);
  Block<double> product(adjacency.rows(), 1);
  for (Index j = 0; j < adjacency.rows(); j += 97) {
    unit_vector.set_zero();
    *unit_vector.row(position[j]) = 1;
    sliced_step<double>(sliced, {0, sliced.tiles()}, 1, ProductOperands<double>{unit_vector.row(0), product.row(0), 0});
    CHECK(sliced.unit * to_matrix(product, position) == Matrix<double>(adjacency.col(j)));
  }
}

TEST_CASE("moments from half the products equal those of the plain loop", "[kernel]") {
  const Problem problem(reweighted(scale_free_graph(400, 2)), 1);
  const Matrix<double> x = noise(400, 5);
  const Block<double> input = to_block<double>(x, problem.op.layout().source);
  Recurrence<double> recurrence(problem.op, 5);
  const Vector<double> moments =
      chebyshev_moments<double>(recurrence, 4, [&](Block<double>& term, Tiles tiles) { term.assign(input, tiles); });
  REQUIRE(moments.size() == 9);
  for (Index k = 0; k < moments.size(); ++k) {
    ChebyshevFilter term{problem.op.bounds(), std::vector<double>(k + 1)};
    term.coefficients[k] = 1;
    CHECK(std::abs(moments[k] - x.cwiseProduct(plain_filter(problem.matrix, term, x)).sum()) < 1e-12 * moments[0]);
  }
}

TEST_CASE("a shuffled lattice is put back into a band, in every component", "[kernel]") {
  const Sparse lattice = grid_graph(60, 60, Neighbours::eight);
  const Sparse matrix = shuffled(side_by_side({lattice, Sparse(5, 5), lattice}));
  const auto layout = layout_of(matrix);
  Index entries = 0;
  Index faults = 0;
  layout->off_diagonal.for_each_entry([&](Index row, Index column) {
    ++entries;
    if (std::abs(row - column) > 400 || matrix.coeff(layout->source[row], layout->source[column]) != 1) ++faults;
  });
  CHECK(entries == matrix.nonZeros());
  CHECK(faults == 0);
}

}  // namespace mcsfb::test::recurrence_test
