// The matrices that simulations hold. Stored streams depend on the graphs that these tests expect.
#include <array>
#include <fstream>

#include "mcsfb/io/stream_file.hpp"
#include "mcsfb/petsc/iterated.hpp"
#include "mcsfb/petsc/series.hpp"
#include "mesh.hpp"
#include "support/awkward_graphs.hpp"

namespace mcsfb::petsc::test::matrices {

/// Whether the codec of `matrix` keeps its bound, and writes what the serial one does on this rank's `graph`.
inline bool codes_on(Mat matrix, Vec signal, const Sparse& graph) {
  const Codec codec(matrix);
  const Bytes bytes = codec.encode(signal, {.max_error = 0.01});
  return largest_error(codec.decode(bytes), signal) <= 0.01 &&
         holds_serial_stream(bytes, graph, signal, {.max_error = 0.01});
}

inline Owned<Mat> make_nest(std::array<Mat, 4> parts) {
  Owned<Mat> nest;
  call(MatCreateNest, world().get(), 2, nullptr, 2, nullptr, parts.data(), nest.receive());
  return nest;
}

TEST_CASE("a matrix of zeros, or one that is not symmetric, gives the graph of its pattern") {
  const Mesh mesh;
  CHECK(codes_on(mesh.fresh_matrix(), mesh.field(), mesh.own_graph()));
  CHECK(codes_on(mesh.matrix(0.01), mesh.field(), mesh.own_graph()));
  for (const auto zero_rows : {MatZeroRows, MatZeroRowsColumns}) {
    const Owned<Mat> dirichlet = mesh.matrix();
    const PetscInt row = 1;
    call(zero_rows, Mat{dirichlet}, 1, &row, 1.0, nullptr, nullptr);
    CHECK(codes_on(dirichlet, mesh.field(), mesh.own_graph()));
  }
  const Bytes bytes = Codec(mesh.matrix(0.3)).encode(mesh.field(), {.max_error = 0.01});
  CHECK(largest_error(Codec(mesh.fresh_matrix()).decode(bytes), mesh.field()) <= 0.01);
}

TEST_CASE("a symmetric matrix gives weights, and its stored zeros take their median") {
  const Sparse adjacency = mcsfb::test::fixture_graph();  // Its weights are 1, 1.25, 1.5, 1.75 and 2, equally often.
  Sparse stored = laplacian(adjacency);
  stored.coeffRef(3, 770) = 0;
  Sparse expected = adjacency;
  expected.coeffRef(3, 770) = expected.coeffRef(770, 3) = 1.5;
  const Owned<Mat> matrix = spread(stored, Partition::this_rank_alone);
  CHECK(codes_on(matrix, spread(matrix, mcsfb::test::fixture_signal()), expected));
}

TEST_CASE("the unknowns of a node are layers on the graph of the nodes") {
  const Mesh scalar;
  const Mesh coupled(3);
  CHECK(codes_on(coupled.matrix(), coupled.field(), scalar.own_graph()));
  CHECK(codes_on(coupled.fresh_matrix(), scalar.field(), scalar.own_graph()));
  CHECK(codes_on(scalar.matrix(), coupled.field(), scalar.own_graph()));

  const Codec codec(scalar.matrix());
  const Owned<Vec> restored = codec.decode(Codec(coupled.matrix()).encode(coupled.field(), {.max_error = 0.01}));
  CHECK(largest_error(restored, coupled.field()) <= 0.01);
  PetscInt block_size = 0;
  call(VecGetBlockSize, Vec{restored}, &block_size);
  CHECK(block_size == 3);
  const Owned<Mat> longer = spread(laplacian(grid_graph(Mesh::side, Index{2} * Mesh::side)));
  CHECK_ERROR(codec.encode(spread(longer, noise(2048)), {.max_error = 1}), "length 2048 and block size 1");
}

TEST_CASE("every type that stores its entries serves the codec and the iterated bank", "[only][1][2]") {
  const auto check = [](Mat matrix, const Mesh& mesh) {
    const Owned<Vec> f = mesh.field();
    CHECK(codes_on(matrix, f, mesh.own_graph()));
    const IteratedMcsfb bank(matrix);
    CHECK(largest_error(bank.synthesize(bank.analyze(f)).signal, f) < 1e-10);
  };
  const Mesh scalar;
  const Mesh coupled(2);
  for (const MatType type : {MATBAIJ, MATSBAIJ, MATSELL, MATIS}) {
    INFO(type);
    check(scalar.matrix(0, type), scalar);
    CHECK(codes_on(coupled.fresh_matrix(type), coupled.field(), coupled.own_graph()));
  }
  Owned<Mat> other;
  call(MatConvert, Mat{scalar.matrix()}, MATDENSE, MAT_INITIAL_MATRIX, other.receive());
  check(other, scalar);  // Its zeros are no edges.
  call(MatCreateMAIJ, Mat{scalar.matrix()}, 2, other.receive());
  check(other, coupled);
  const std::array ones{1.0, 1.0, 1.0, 1.0};
  call(MatCreateKAIJ, Mat{scalar.matrix()}, 2, 2, nullptr, ones.data(), other.receive());
  CHECK(codes_on(other, coupled.field(), coupled.own_graph()));
}

TEST_CASE("the fields of a nest, and their unknowns, are coded apart") {
  const Mesh scalar;
  const Owned<Mat> diffusion = scalar.matrix();
  Owned<Mat> transposed;
  call(MatCreateTranspose, Mat{diffusion}, transposed.receive());
  const Owned<Mat> pairs = Mesh(2).matrix();
  const Eigen::MatrixXd own = scalar.own_graph();
  const Index nodes = own.rows();
  const auto check = [&](Mat nest, Index unknowns) {
    Eigen::MatrixXd graph = Eigen::MatrixXd::Zero((unknowns + 1) * nodes, (unknowns + 1) * nodes);
    for (Index c = 0; c < unknowns; ++c) graph(Eigen::seqN(c, nodes, unknowns), Eigen::seqN(c, nodes, unknowns)) = own;
    graph.bottomRightCorner(nodes, nodes) = own;
    const auto wave = [](Index row) { return std::sin(0.01 * static_cast<double>(row)); };
    CHECK(codes_on(nest, problem::make_signal(nest, wave), graph.sparseView()));
  };
  check(make_nest({diffusion, transposed, diffusion, diffusion}), 1);
  check(make_nest({pairs, nullptr, nullptr, diffusion}), 2);

  const std::array fields{scalar.field(0), scalar.field(1), scalar.field(2), scalar.field(3)};
  std::array<Vec, 4> parts{fields[0], fields[1], fields[2], fields[3]};
  Owned<Vec> written;
  Owned<Vec> read;
  call(VecCreateNest, world().get(), 2, nullptr, parts.data(), written.receive());
  call(VecCreateNest, world().get(), 2, nullptr, &parts[2], read.receive());
  const Codec codec(make_nest({diffusion, nullptr, nullptr, diffusion}));
  codec.decode_into(codec.encode(written, {.max_error = 0.01}), read);
  CHECK(largest_error(fields[2], fields[0]) <= 0.01);
  CHECK(largest_error(fields[3], fields[1]) <= 0.01);

  const Shell shell(diffusion);
  CHECK_ERROR(Codec(make_nest({diffusion, nullptr, nullptr, shell.get()})), "type \"shell\"");
}

TEST_CASE("a rank's bytes of version 1 decode on the rows and nonzero entries of the matrix") {
  constexpr Index rows = 771;  // Of each rank, whose diagonal block is the stored stream's graph.
  const Index size = rows * world().size();
  const Sparse block = laplacian(mcsfb::test::fixture_graph());
  Sparse op(size, size);
  for (Index first = 0; first < size; first += rows) {
    for (Index j = 0; j < rows; ++j) {
      for (Sparse::InnerIterator entry(block, j); entry; ++entry)
        op.insert(first + entry.row(), first + j) = entry.value();
    }
  }
  std::string header = "\x89MCP";
  for (const Index number : {size, rows * world().rank(), rows}) detail::append_varint(header, number);
  Bytes bytes = read_stream(MCSFB_SOURCE_DIR "/tests/codec/data/version_1_smooth.mcz");
  bytes.insert(bytes.begin(), header.begin(), header.end());
  const auto check = [&](PetscInt block_size) {
    const Owned<Mat> matrix = spread(op, Partition::even);
    call(MatSetBlockSize, Mat{matrix}, block_size);
    const Codec codec(matrix);
    call(MatZeroEntries, Mat{matrix});
    const Owned<Vec> restored = codec.decode(bytes);
    CHECK((*detail::ReadArray(restored) - mcsfb::test::fixture_signal()).cwiseAbs().maxCoeff() <= 1e-3);
  };
  check(1);
  check(3);
  op.coeffRef(3, 770) = 0;
  check(1);
  op.coeffRef(3, 770) = 1;
  CHECK_ERROR(Codec(spread(op, Partition::even)).decode(bytes), "wrong graph");
}

/// This rank's file of a pair that two ranks wrote from the matrix and the field of `Mesh(2)`, within 0.01.
inline std::ifstream stored(int version) {
  const auto path = detail::concatenate(MCSFB_SOURCE_DIR "/tests/petsc/data/version_", version, ".", world().rank());
  return std::ifstream(path + ".mcz", std::ios::binary);
}

TEST_CASE("stored streams of version 1 decode, on a matrix with two unknowns", "[only][2]") {
  const Mesh mesh(2);
  const Codec codec(mesh.matrix());
  std::ifstream in = stored(1);
  const Owned<Vec> restored = codec.decode(Bytes(std::istreambuf_iterator<char>(in), {}));
  CHECK(largest_error(restored, mesh.field()) <= 0.01);
  const Owned<Vec> u = mesh.field(1);
  SeriesReader(codec, in.seekg(0)).read(0, u);
  CHECK(largest_error(u, restored) == 0);
}

TEST_CASE("a stored series of version 2 decodes, on the pattern alone", "[only][2]") {
  const Mesh mesh(2);
  std::ifstream in = stored(2);
  SeriesReader reader(Codec(mesh.fresh_matrix()), in);
  CHECK(reader.times() == 3);
  const Owned<Vec> u = mesh.field();
  for (const int time : {2, 1, 0}) {
    reader.read(time, u);
    CHECK(largest_error(u, mesh.field(time)) <= 0.01);
  }
}

}  // namespace mcsfb::petsc::test::matrices
