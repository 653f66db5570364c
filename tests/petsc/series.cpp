// Vectors that keep their DM, the codec's options, and series.
#include "mcsfb/petsc/series.hpp"

#include <petscdmshell.h>
#include <unistd.h>

#include <filesystem>
#include <sstream>

#include "mcsfb/petsc/petsc.hpp"
#include "mesh.hpp"

namespace mcsfb::petsc::test::series {

inline DM dm_of(Vec vector) {
  DM dm = nullptr;
  call(VecGetDM, vector, &dm);
  return dm;
}

/// Seven times of the mesh's field, in chunks of two.
inline std::string write(const Codec& codec, const Mesh& mesh, int times = 7) {
  std::ostringstream out;
  SeriesWriter writer(codec, out, {.max_error = 0.01, .times_per_chunk = 2});
  for (int time = 0; time < times; ++time) writer.append(mesh.field(time));
  writer.close();
  return out.str();
}

/// The values in the order of the file that `VecView` writes.
inline Eigen::VectorXd viewed(Vec vector) {
  const auto run = static_cast<Index>(world().max(getpid()));
  const std::string path = std::filesystem::temp_directory_path() / detail::concatenate("mcsfb-", run, ".bin");
  const ScopedOption no_second_file("-viewer_binary_skip_info", nullptr);
  Owned<PetscViewer> file;
  call(PetscViewerBinaryOpen, world().get(), path.c_str(), FILE_MODE_WRITE, file.receive());
  call(VecView, vector, PetscViewer{file});
  call(PetscViewerBinaryOpen, world().get(), path.c_str(), FILE_MODE_READ, file.receive());
  Owned<Vec> plain;
  call(VecCreate, world().get(), plain.receive());
  call(VecLoad, Vec{plain}, PetscViewer{file});
  if (world().rank() == 0) std::filesystem::remove(path);
  return whole(plain);
}

TEST_CASE("VecView writes a decoded vector in the grid's order") {
  const Mesh mesh(2);
  const Eigen::VectorXd in_order = Eigen::VectorXd::NullaryExpr(2048, [](Index k) {
    const auto row = static_cast<PetscInt>(k);
    return Mesh::value({0, row / 2 / Mesh::side, row / 2 % Mesh::side, row % 2}, 0);
  });
  const auto error = [&](const Eigen::VectorXd& values) { return (values - in_order).cwiseAbs().maxCoeff(); };
  const Codec codec(mesh.fresh_matrix());
  const Bytes bytes = codec.encode(mesh.field(), {.max_error = 0.01});
  CHECK(error(viewed(codec.decode(bytes))) <= 0.01);
  const Owned<Vec> mine = mesh.field(1);
  Codec(Mesh().fresh_matrix()).decode_into(bytes, mine);
  CHECK(error(viewed(mine)) <= 0.01);
  CHECK((error(whole(mine)) > 0.1) == (world().size() == 4));  // On 2 × 2 ranks, PETSc's own order is another.
}

TEST_CASE("results keep the DM") {
  const Mesh mesh;
  const Owned<Mat> matrix = mesh.matrix();
  const Owned<Vec> f = mesh.field();
  const Codec codec(matrix);
  const Bytes bytes = codec.encode(f, {.max_error = 0.01});
  CHECK(dm_of(codec.decode(bytes, {})) == mesh.dm());
  const IteratedMcsfb iterated(matrix);
  CHECK(dm_of(iterated.synthesize(iterated.analyze(f)).signal) == mesh.dm());
  const FastMcsfb bank(matrix, {.bands = 2, .order = 4, .probes = 1, .interpolation = {.max_iterations = 1}});
  CHECK(dm_of(bank.synthesize(bank.analyze(f)).signal) == mesh.dm());

  call(MatSetDM, Mat{matrix}, nullptr);
  CHECK(dm_of(apply_function(
            matrix, [](double lambda) { return lambda; }, f)) == mesh.dm());
  const Owned<Vec> mine = mesh.field(1);
  codec.decode_into(bytes, mine);
  CHECK(largest_error(mine, f) <= 0.01);
  CHECK(dm_of(mine) == mesh.dm());

  Owned<DM> without_vectors;
  call(DMShellCreate, world().get(), without_vectors.receive());
  const Mesh larger(2);
  for (DM unfit : {DM{without_vectors}, larger.dm()}) {
    call(MatSetDM, Mat{matrix}, unfit);
    CHECK(largest_error(codec.decode(bytes), f) <= 0.01);
  }
}

TEST_CASE("a failed decoding leaves the caller's vector as it was") {
  const Mesh mesh;
  const Codec codec(mesh.fresh_matrix());
  Bytes bytes = codec.encode(mesh.field(), {.max_error = 0.01});
  CHECK_ERROR(codec.decode_into(bytes, Mesh(2).field()), "length 2048, but the stream is for 1024");
  CHECK_ERROR(codec.decode_into(bytes, nullptr), "null");
  if (on_last_rank()) bytes.pop_back();
  const Owned<Vec> mine = mesh.field(1);
  CHECK_ERROR(codec.decode_into(bytes, mine), "cut");
  CHECK(largest_error(mine, mesh.field(1)) == 0);
}

TEST_CASE("fill values and a pointwise error hold on every rank, in a series too") {
  const Owned<Mat> matrix = spread(awkward_laplacian());
  const Codec codec(matrix);
  Eigen::VectorXd f = (5 * noise(90)).array().exp() * noise(90, 1).array();
  f(Eigen::seq(0, 89, 7)).setConstant(-99);
  const Owned<Vec> signal = spread(matrix, f);
  const EncodeOptions pointwise{.pointwise_error = 0.01, .fill_values = {-99}};
  const auto check = [&](const Eigen::VectorXd& restored) {
    CHECK(((restored - f).array().abs() <= 0.01 * f.array().abs()).all());
    CHECK(restored != f);
    CHECK((restored(Eigen::seq(0, 89, 7)).array() == -99).all());
  };
  check(whole(codec.decode(codec.encode(signal, pointwise))));
  std::stringstream stream;
  SeriesWriter writer(codec, stream, pointwise);
  writer.append(signal);
  writer.close();
  SeriesReader reader(codec, stream);
  CHECK(reader.times() == 1);
  reader.read(0, signal);
  check(whole(signal));

  f = Eigen::VectorXd::LinSpaced(90, 1, 3);
  f.head(60).setConstant(-99);  // Some ranks have nothing else.
  f[60] = 1;
  CHECK(codec.encode(spread(matrix, f), {.relative_error = 1.0 / 64, .fill_values = {-99}}) ==
        codec.encode(spread(matrix, f), {.max_error = 2.0 / 64, .fill_values = {-99}}));
}

TEST_CASE("a series gives back any time, and a rank's stream is the serial series of its nodes") {
  const Mesh mesh(2);
  const Codec codec(Mesh().fresh_matrix());
  const std::string text = write(codec, mesh);
  std::istringstream in(text);
  SeriesReader reader(codec, in);
  CHECK(reader.times() == 7);
  const Owned<Vec> u = mesh.field();
  std::istringstream rest(text.substr(text.find(detail::stream_magic)));
  mcsfb::SeriesReader serial(mcsfb::Codec(mesh.own_graph()), rest);
  for (const int time : {6, 0, 3, 4}) {
    reader.read(time, u);
    CHECK(largest_error(u, mesh.field(time)) <= 0.01);
    CHECK(serial.read<double>(time).transpose().reshaped() == *detail::ReadArray(u));
  }
  CHECK_ERROR(reader.read(7, u), "no time 7");
  CHECK_ERROR(reader.read(0, Mesh().field()), "the stream is for 2048");
  CHECK_ERROR(codec.decode(Bytes(text.begin(), text.end())), "use SeriesReader");

  const Bytes one = codec.encode(mesh.field(), {.max_error = 0.01});
  std::istringstream single(std::string(one.begin(), one.end()));
  SeriesReader(codec, single).read(0, u);
  CHECK(largest_error(u, codec.decode(one)) == 0);
  std::istringstream empty(write(codec, mesh, 0));
  CHECK(SeriesReader(codec, empty).times() == 0);
}

TEST_CASE("a series that one rank cut is refused on all, or salvaged to the times that all have") {
  const Mesh mesh;
  const Codec codec(mesh.fresh_matrix());
  std::string text = write(codec, mesh);
  if (on_last_rank()) text.resize(text.size() * 3 / 4);
  std::istringstream cut(text);
  CHECK_ERROR(SeriesReader(codec, cut), "salvage");
  std::istringstream again(text);
  SeriesReader reader(codec, again, {.salvage = true});
  CHECK(reader.times() == 4);
  const Owned<Vec> u = mesh.field();
  reader.read(3, u);
  CHECK(largest_error(u, mesh.field(3)) <= 0.01);
  CHECK_ERROR(reader.read(4, u), "no time 4");
  if (world().size() == 1) return;
  CHECK_ERROR(reader.read(on_last_rank() ? 0 : 1, u), "the same on all ranks");
  const std::string shorter = write(codec, mesh, 5);
  const std::string longer = write(codec, mesh);
  std::istringstream mixed(on_last_rank() ? shorter : longer);
  CHECK_ERROR(SeriesReader(codec, mixed), "5 to 7 times");
}

TEST_CASE("a writer refuses a signal on all ranks and goes on, and reports a stream that fails") {
  const Mesh mesh;
  const Codec codec(mesh.fresh_matrix());
  std::stringstream stream;
  CHECK_ERROR(SeriesWriter(codec, stream, {}), "max_error");
  SeriesWriter writer(codec, stream, {.max_error = 0.01});
  const Owned<Vec> u = mesh.field();
  CHECK_ERROR(writer.append(on_last_rank() ? nullptr : Vec{u}), "null");
  writer.append(u);
  CHECK_ERROR(writer.append(Mesh(2).field()), "the stream is for 1024");
  writer.close();
  CHECK_ERROR(writer.append(u), "closed");
  CHECK(SeriesReader(codec, stream).times() == 1);

  std::ostringstream full;
  SeriesWriter unlucky(codec, full, {.max_error = 0.01});
  unlucky.append(u);
  if (on_last_rank()) full.setstate(std::ios::badbit);
  CHECK_ERROR(unlucky.close(), "cannot be written");
  CHECK_ERROR(unlucky.close(), "incomplete");
}

}  // namespace mcsfb::petsc::test::series
