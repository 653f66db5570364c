#include <limits>

#include "mcsfb/petsc/codec.hpp"
#include "mcsfb/petsc/iterated.hpp"
#include "world.hpp"

namespace mcsfb::petsc::test::blocks {

TEST_CASE("the codec keeps its bound, and a rank's stream is the serial one of its block") {
  for (const Sparse& op : {laplacian(grid_graph(20, 30)), awkward_laplacian()}) {
    const Eigen::VectorXd f = noise(op.rows());
    const Owned<Mat> matrix = spread(op);
    const detail::DistributedMatrix layout(matrix);
    const Codec codec(matrix);
    for (const double bound : {0.0, 1e-6, 0.1}) {
      const Bytes bytes = codec.encode(spread(matrix, f), {.max_error = bound});
      CHECK((whole(codec.decode(bytes)) - f).cwiseAbs().maxCoeff() <= bound);
      if (layout.rows() == 0) continue;
      const detail::RowMajorSparse<double> block =
          op.block(layout.first_row(), layout.first_row(), layout.rows(), layout.rows());
      const Bytes serial =
          mcsfb::Codec(block).encode(f.segment(layout.first_row(), layout.rows()), {.max_error = bound});
      CHECK(std::mismatch(serial.rbegin(), serial.rend(), bytes.rbegin(), bytes.rend()).first == serial.rend());
    }
    const Owned<Vec> signal = spread(matrix, f);
    CHECK(problem::nmse(codec.decode(codec.encode(signal, {.nmse = 1e-3})), signal) <= 1e-3);

    Owned<Mat> triangle;
    call(MatSetOption, Mat{matrix}, MAT_SYMMETRIC, PETSC_TRUE);
    call(MatConvert, Mat{matrix}, MATSBAIJ, MAT_INITIAL_MATRIX, triangle.receive());
    CHECK(Codec(triangle).encode(signal, {.max_error = 0.1}) == codec.encode(signal, {.max_error = 0.1}));
  }
}

TEST_CASE("the blocks send no messages, and a target in bits counts the header") {
  const Owned<Mat> matrix = spread(laplacian(grid_graph(30, 40)), Partition::even);
  const Owned<Vec> f = spread(matrix, noise(1200));
  const auto messages = [] { return world().sum(petsc_send_ct + petsc_isend_ct); };
  const double before = messages();
  const Codec codec(matrix);
  const Bytes bytes = codec.encode(f, {.bits = 6});
  CHECK(world().sum(8 * static_cast<double>(bytes.size())) <= 6 * 1200);
  const Owned<Vec> restored = codec.decode(bytes);
  const IteratedMcsfb bank(matrix);
  const Synthesis result = bank.synthesize(bank.analyze(f));
  CHECK(messages() == before);
  call(MatMult, Mat{matrix}, Vec{f}, Vec{restored});  // The count does see messages.
  CHECK((messages() > before) == (world().size() > 1));
}

TEST_CASE("a relative error uses the range over all ranks, without missing values") {
  const Owned<Mat> matrix = spread(laplacian(grid_graph(20, 30)));
  const Codec codec(matrix);
  Eigen::VectorXd f = noise(600).array().tanh();
  f[0] = -3;
  f[599] = 5;
  f[300] = std::numeric_limits<double>::quiet_NaN();
  f[301] = 9.97e36;
  const Bytes bytes = codec.encode(spread(matrix, f), {.relative_error = 1.0 / 64});
  CHECK(bytes == codec.encode(spread(matrix, f), {.max_error = 8.0 / 64}));
  const Eigen::VectorXd restored = whole(codec.decode(bytes));
  CHECK(detail::is_nan(restored[300]));
  CHECK(restored[301] == f[301]);
  const Eigen::VectorXd constant = Eigen::VectorXd::Constant(600, 0.3);
  CHECK(whole(codec.decode(codec.encode(spread(matrix, constant), {.relative_error = 0.1}))) == constant);
}

TEST_CASE("the iterated bank is exact, with one coefficient for each row") {
  for (const Sparse& op : {Sensors(300).op, awkward_laplacian()}) {
    const Owned<Mat> matrix = spread(op);
    const IteratedMcsfb bank(matrix);
    const auto coefficients = bank.analyze(spread(matrix, noise(op.rows())));
    CHECK(coefficients.size() == detail::DistributedMatrix(matrix).rows());
    CHECK(bank.block().has_value() == (coefficients.size() > 0));
    CHECK(relative_error(whole(bank.synthesize(coefficients).signal), noise(op.rows())) < 1e-13);
  }
}

TEST_CASE("bytes and coefficients of another partition or graph are refused on all ranks") {
  const Sparse op = laplacian(grid_graph(24, 10));
  const Owned<Mat> matrix = spread(op, Partition::even);
  const Owned<Vec> f = spread(matrix, noise(240));
  const Codec codec(matrix);
  const Bytes bytes = codec.encode(f, {.max_error = 0.01});
  CHECK_ERROR(Codec(spread(laplacian(grid_graph(10, 24)), Partition::even)).decode(bytes), "wrong graph");
  CHECK_ERROR(codec.encode(f, {.max_error = on_last_rank() ? -1 : 1}), "max_error");
  for (std::size_t size = 0; size < 30; ++size) {
    CHECK_ERROR(codec.decode(std::span(bytes).first(on_last_rank() ? size : bytes.size())),
                size < 4 ? "not a rank's" : "cut short");
  }
  Bytes altered = bytes;
  if (on_last_rank()) altered[altered.size() / 2] ^= 1U;
  CHECK_ERROR(codec.decode(altered), "altered");
  CHECK_ERROR(Codec(Shell(matrix).get()), "shell");
  Eigen::VectorXd holed = noise(240);
  holed[239] = std::numeric_limits<double>::quiet_NaN();
  CHECK_ERROR(IteratedMcsfb(matrix).analyze(spread(matrix, holed)), "NaN or infinite value at row 239");
  if (world().size() == 1) return;
  CHECK_ERROR(codec.encode(f, {.relative_error = on_last_rank() ? 0.1 : 0.2}), "the same on all ranks");
  CHECK_ERROR(Codec(spread(op)).decode(bytes), "wrong partition");
  CHECK_ERROR(IteratedMcsfb(spread(op)).synthesize(IteratedMcsfb(matrix).analyze(f)), "wrong partition");

  // The blocks of this grid are equal, so only the header tells one rank's bytes from another's.
  std::vector<std::int64_t> first_ranks(4096);
  if (world().rank() == 0) std::ranges::copy(bytes, first_ranks.begin());
  world().reduce(first_ranks, MPI_SUM);
  const auto size =
      static_cast<std::ptrdiff_t>(world().sum(world().rank() == 0 ? static_cast<double>(bytes.size()) : 0));
  CHECK_ERROR(codec.decode(Bytes(first_ranks.begin(), first_ranks.begin() + size)), "wrong partition");
}

}  // namespace mcsfb::petsc::test::blocks
