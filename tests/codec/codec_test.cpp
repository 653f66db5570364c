// What the codec's targets and predictors achieve.
#include "mcsfb/codec/codec.hpp"

#include "codec/fields.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/graph/mesh.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "support/catch.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::codec_test {

using namespace reference;

constexpr Index side = 48;

const Codec& grid_codec() {
  static const Codec codec(laplacian(grid_graph(side, side, Neighbours::eight)));
  return codec;
}

Vector<double> rough_waves() {
  return waves(side) + 0.02 * noise(side * side);
}

double bits_at(const Matrix<double>& signals, double bound, const Codec& codec = grid_codec()) {
  const Bytes bytes = codec.encode(signals, {.max_error = bound});
  CHECK(largest_error(codec.decode(bytes), signals) <= bound);
  return 8 * static_cast<double>(bytes.size()) / static_cast<double>(signals.size());
}

TEST_CASE("white noise takes little more than its entropy", "[codec]") {
  const double entropy = std::log2(std::sqrt(2 * std::numbers::pi * std::numbers::e) / 0.02);
  const double bits = bits_at(noise(side * side), 0.01);
  CHECK(bits > entropy);
  CHECK(bits < entropy + 0.6);
}

TEST_CASE("a relative error is a share of each signal's range, without its fill values", "[codec]") {
  Matrix<double> signals(side * side, 2);
  signals << waves(side), 1e6 * rough_waves();
  const Eigen::RowVectorXd ranges = signals.colwise().maxCoeff() - signals.colwise().minCoeff();
  signals(40, 0) = 9.97e36;
  signals(41, 1) = -1e20;
  const Matrix<double> decoded = grid_codec().decode(grid_codec().encode(signals, {.relative_error = 1e-3}));
  const Eigen::RowVectorXd shares = (decoded - signals).cwiseAbs().colwise().maxCoeff().cwiseQuotient(ranges);
  CHECK(shares.maxCoeff() <= 1e-3);
  CHECK(shares.minCoeff() > 0.9e-3);
}

TEST_CASE("the searches land just within their targets", "[codec]") {
  Matrix<double> signals(side * side, GENERATE(1, 10));
  for (Index j = 0; j < signals.cols(); ++j)
    signals.col(j) = waves(side, 0.1 * static_cast<double>(j)) + 0.05 * noise(side * side, 1, j);
  for (const double target : {1e-2, 1e-6}) {
    const Matrix<double> decoded = grid_codec().decode(grid_codec().encode(signals, {.nmse = target}));
    for (Index j = 0; j < signals.cols(); ++j) {
      CHECK(nmse(decoded.col(j), signals.col(j)) <= target);
      CHECK(nmse(decoded.col(j), signals.col(j)) > 0.85 * target);
    }
  }
  for (const double target : {1.0, 9.0}) {
    const double bits = 8.0 * static_cast<double>(grid_codec().encode(signals, {.bits = target}).size()) /
                        static_cast<double>(signals.size());
    CHECK(bits <= target);
    CHECK(bits > 0.93 * target);
  }
}

TEST_CASE("an NMSE holds on whole numbers, where the predictors change during the search", "[codec]") {
  const Codec codec(grid_graph(16, 16));
  detail::Random random(5);
  for (int round = 0; round < 40; ++round) {
    Matrix<double> counts(256, 3);
    const double height = 2 + 20 * random.uniform();
    for (Index j = 0; j < 3; ++j) counts.col(j) = (height * waves(16, random.uniform())).array().round();
    const double target = std::pow(10.0, -1 - 2 * random.uniform());
    const Matrix<double> decoded = codec.decode(codec.encode(counts, {.nmse = target}));
    for (Index j = 0; j < 3; ++j) CHECK(nmse(decoded.col(j), counts.col(j)) <= target);
  }
}

TEST_CASE("targets at their extremes give exact values, or an error", "[codec]") {
  const Codec& codec = grid_codec();
  const Vector<double> f = rough_waves();
  CHECK(codec.decode(codec.encode(f, {.nmse = 0})) == f);
  CHECK(codec.decode(codec.encode(f, {.nmse = 1e-28})) == f);
  CHECK(codec.decode(codec.encode(f, {.bits = 70})) == f);
  CHECK(nmse(codec.decode(codec.encode(f, {.nmse = 5})), f) <= 5);
  CHECK(codec.decode(codec.encode(Vector<double>::Zero(f.size()), {.nmse = 0.1})).isZero(0));
  CHECK_ERROR(codec.encode(f, {.bits = 0.01}), "bits is too small");
  CHECK_ERROR(codec.encode(f, {}), "exactly one of");
  CHECK_ERROR(codec.encode(f, {.max_error = 1, .bits = 1}), "exactly one of");
  CHECK_ERROR(codec.encode(f, {.max_error = -1}), "max_error must be finite and not negative");
  CHECK_ERROR(codec.encode(f, {.nmse = not_a_number}), "nmse must be finite");
  CHECK_ERROR(codec.encode(f, {.max_error = 1, .effort = 5}), "effort must be between 1 and 4");
  CHECK_ERROR(codec.encode(f.head(5), {.max_error = 1}), "length 5");
  const auto stop = [](const Progress& now) { return now.fraction < 0.2; };
  CHECK_THROWS_AS(codec.encode(f, {.max_error = 1, .progress = stop}), Cancelled);
  CHECK_THROWS_AS(codec.decode(codec.encode(f, {.max_error = 0.01}), {.progress = stop}), Cancelled);
}

TEST_CASE("holes, offsets and constants cost next to nothing", "[codec]") {
  const Vector<double> f = rough_waves();
  const double plain = bits_at(f, 1e-3);
  for (const double exception : {not_a_number, 9.97e36, -9999.0, std::numeric_limits<double>::infinity()}) {
    Vector<double> scattered = f;
    for (Index i = 0; i < f.size(); i += 97) scattered[i] = exception;
    CHECK(bits_at(scattered, 1e-3) < plain + 0.2);
    Vector<double> half = f;
    half.head(f.size() / 2).setConstant(exception);
    CHECK(bits_at(half, 1e-3) < 0.62 * plain);
  }
  CHECK(bits_at(f.array() + 1e12, 0.01) < bits_at(f, 0.01) + 0.2);
  CHECK(grid_codec().encode(Vector<double>::Constant(f.size(), 0.1), {.max_error = 1e-3}).size() < 50);
  CHECK(grid_codec().encode(Vector<double>::Constant(f.size(), not_a_number), {.bits = 1}).size() < 50);
}

TEST_CASE("the encoder picks the predictor that suits", "[codec]") {
  const Vector<double> f = rough_waves();
  const Vector<double> labels = 1000 * waves(side).array().round();
  CHECK(bits_at(labels, 0) < 0.6);
  CHECK(bits_at(labels, 1e-3) < 0.6);
  CHECK(bits_at(labels + 1e-5 * f, 1e-3) < 0.7);
  Matrix<double> series(f.size(), 12);
  for (Index j = 0; j < series.cols(); ++j) series.col(j) = f + 0.01 * waves(side, static_cast<double>(j));
  CHECK(bits_at(series, 1e-3) < 0.3 * bits_at(f, 1e-3));
  series.col(5) = labels;
  series.col(8).setConstant(3);
  CHECK(bits_at(series, 1e-3) < 0.5 * bits_at(f, 1e-3));
  const auto size_at = [](int effort) {
    return grid_codec().encode(waves(side), {.max_error = 1e-6, .effort = effort}).size();
  };
  CHECK(size_at(3) <= size_at(1));
}

TEST_CASE("cotangent weights and effort save bits on an irregular mesh", "[codec]") {
  constexpr int n = 90;
  // A grid's points, each moved by up to 0.2 of a cell along each axis. A cell is cut along its shorter diagonal.
  Matrix<double> points = 0.2 * (100 * noise(Index{n} * n, 2)).array().sin();
  Eigen::MatrixXi faces(2 * (n - 1) * (n - 1), 3);
  for (int i = 0; i < n * n; ++i) points.row(i) += Eigen::RowVector2i(i % n, i / n).cast<double>();
  for (int i = 0, face = 0; face < faces.rows(); ++i) {
    if (i % n == n - 1) continue;
    const bool main = (points.row(i) - points.row(i + n + 1)).norm() < (points.row(i + 1) - points.row(i + n)).norm();
    faces.row(face++) << i, i + 1, main ? i + n + 1 : i + n;
    faces.row(face++) << (main ? i : i + 1), i + n + 1, i + n;
  }
  const Vector<double> f = (0.055 * points.col(0)).array().sin() * (0.035 * points.col(1)).array().cos();
  const Mesh mesh{points, Polygons(faces)};
  const Codec cotangent(mesh_graph(mesh, MeshWeights::cotangent));
  CHECK(bits_at(f, 2e-3, cotangent) < 0.65 * bits_at(f, 2e-3, Codec(mesh_graph(mesh))));
  CHECK(cotangent.encode(f, {.max_error = 2e-3, .effort = 3}).size() < cotangent.encode(f, {.max_error = 2e-3}).size());
}

TEST_CASE("a preview improves with each level", "[codec]") {
  const Codec& codec = grid_codec();
  for (const Vector<double>& f : {waves(side), Vector<double>(waves(side).array().round())}) {
    const Bytes bytes = codec.encode(f, {.max_error = 1e-4});
    const auto error = [&](int missing) { return nmse(codec.decode(bytes, {.levels = codec.levels() - missing}), f); };
    CHECK(error(1) < 0.15);
    CHECK(error(1) > error(0));
    CHECK(error(2) > error(1));
    CHECK(error(3) > error(2));
    CHECK(error(-5) == error(0));
    CHECK_ERROR(codec.decode(bytes, {.levels = 0}), "levels must be at least 1");
  }
}

TEST_CASE("real fields take no more bits than the method's first form did", "[codec]") {
  SKIP_WITHOUT_SHARED_DATA();
  const std::vector<std::pair<std::string, double>> at_one_thousandth{
      {"bunny", 4.84}, {"cortex", 5.39}, {"seabed", 6.35}, {"minnesota", 0.29}};
  for (const auto& [name, bits] : at_one_thousandth) {
    INFO(name);
    const Vector<double> f = read_signal(shared_file(name + ".signal.txt"));
    CHECK(bits_at(f, 1e-3 * (f.maxCoeff() - f.minCoeff()), Codec(read_graph(shared_file(name + ".mtx")))) < bits);
  }
}

}  // namespace mcsfb::test::codec_test
