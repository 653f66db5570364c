// What the streams in data/ hold. Never change a case: the files stand for those that users keep.
#pragma once

#include <filesystem>

#include "codec/fields.hpp"

namespace mcsfb::test {

struct StoredCase {
  std::string name;
  Matrix<double> signals;
  EncodeOptions options;
  reference::Sparse graph = fixture_graph();
  /// What it is encoded in. A complex one has the second half of the columns as its imaginary parts.
  enum Type { doubles, floats, complex_floats } type = doubles;

  [[nodiscard]] Bytes encode() const {
    if (type == doubles) return Codec(graph).encode(signals, options);
    if (type == floats) return Codec(graph).encode(signals.cast<float>(), options);
    Matrix<std::complex<float>> pairs(signals.rows(), signals.cols() / 2);
    pairs.real() = signals.leftCols(pairs.cols()).cast<float>();
    pairs.imag() = signals.rightCols(pairs.cols()).cast<float>();
    return Codec(graph).encode(pairs, options);
  }

  [[nodiscard]] bool is_met_by(const Bytes& stream) const {
    const Matrix<std::complex<double>> pairs = Codec(graph).decode<std::complex<double>>(stream);
    Matrix<double> decoded = pairs.real();
    if (type == complex_floats)
      decoded = (Matrix<double>(pairs.rows(), 2 * pairs.cols()) << pairs.real(), pairs.imag()).finished();
    if (options.nmse) return reference::nmse(decoded, signals) <= *options.nmse;
    if (options.pointwise_error) return largest_error(decoded, signals, true) <= *options.pointwise_error;
    const double range = signals.maxCoeff() - signals.minCoeff();
    return largest_error(decoded, signals) <= options.max_error.value_or(range * options.relative_error.value_or(0));
  }
};

inline Vector<double> fixture_with_holes() {
  Vector<double> holes = fixture_signal();
  for (Index i = 0; i < holes.size(); ++i) {
    if (holes[i] > 2) holes[i] = i % 5 == 0 ? 9.97e36 : not_a_number;
  }
  return holes;
}

/// Both versions have these.
inline std::vector<StoredCase> stored_fields() {
  const Vector<double> f = fixture_signal();
  Matrix<double> series(f.size(), 10);
  for (Index j = 0; j < series.cols(); ++j) series.col(j) = f * (1 + static_cast<double>(j) / 1024);
  const Vector<double> pieces = (f.array() > 0.5).cast<double>() * 4;
  return {{"smooth", f, {.max_error = 1e-3}},
          {"tight", f, {.max_error = 1e-8, .effort = 2}},
          {"difference", series, {.max_error = 1e-3}},
          {"piecewise", pieces + f / 8192, {.max_error = 1e-3}},
          {"exact", f, {.max_error = 0}},
          {"labels", pieces, {.max_error = 0}},
          {"holes", fixture_with_holes(), {.max_error = 1e-3}},
          {"tapered", f, {.nmse = 1e-6}}};
}

/// From -1 to 1, with a period of 4. It needs no library, so it is the same everywhere.
inline double swing(double phase) {
  const double x = phase - 4 * std::floor(phase / 4);
  return x < 2 ? x * (2 - x) : (x - 2) * (x - 4);
}

/// A wave that travels over `fixture_graph`.
inline Matrix<double> fixture_wave(Index times, Index layers = 1) {
  const Vector<double> f = fixture_signal();
  return Matrix<double>::NullaryExpr(f.size(), times * layers, [&](Index i, Index j) {
    const auto [time, layer] = std::div(j, layers);
    return swing(f[i] + static_cast<double>(time) / 4) * (1 + static_cast<double>(layer) / 8) + f[i] / 2;
  });
}

/// A grid on which a stream has two range coders.
inline constexpr Index large_side = 363;

inline Vector<double> large_field() {
  return Vector<double>::NullaryExpr(large_side * large_side, [](Index i) {
    const auto [y, x] = std::div(i, large_side);
    return static_cast<double>(std::abs(x * x - 200 * y)) / 65536;
  });
}

/// With `stored_fields`, these use every part of version 2.
inline std::vector<StoredCase> stored_series() {
  const Matrix<double> wave = fixture_wave(6);
  const Vector<double> f = fixture_signal();
  const Matrix<double> land = (f.array() < 0.25).replicate(1, 6).select(0, wave.array() + 9);
  const Matrix<double> filled = (wave.array() > 1.25).select(0.515625, wave);
  Matrix<double> front(f.size(), 6);
  Matrix<double> counts(f.size(), 6);
  for (Index j = 0; j < 6; ++j) {
    const auto level = static_cast<double>(j) / 4;
    const Eigen::ArrayXd rough = Eigen::ArrayXd::LinSpaced(f.size(), 1, 771).cube();
    front.col(j) = (f.array() < level).select(level, rough);
    counts.col(j) = 0x1p30 + rough + (8 * level * f.array()).floor();
  }
  // A value that would decode to a fill value needs a patch.
  const Codec codec(fixture_graph());
  const double taken = codec.decode(codec.encode(f, {.max_error = 1e-3}))(5);
  const Vector<double> bowl = Vector<double>::NullaryExpr(1600, [](Index i) {
    const auto [y, x] = std::div(i, Index{40});
    return static_cast<double>(x * x * y - 9 * y * y) / 4096;
  });
  const Matrix<double> short_wave = (wave * 4096).array().round() / 4096;
  Matrix<double> marked = short_wave.leftCols(2);
  for (Index i = 0; i < 18; ++i) marked(80 * i) = 0x1p100 * static_cast<double>(1 + i * i % 11);
  const Matrix<double> decades = wave.array().cube().cube();
  const reference::Sparse hubs = joined_hubs(12);
  // Its weights lie just above and below a boundary between two grades.
  reference::Sparse doubtful = fixture_graph();
  const auto boundary = std::bit_cast<double>(std::uint64_t{0x3FF0100000000000U - 0x55555555555U});
  doubtful.coeffRef(0, 331) = doubtful.coeffRef(331, 0) = boundary * (1 + 0x1p-40);
  doubtful.coeffRef(768, 769) = doubtful.coeffRef(769, 768) = boundary * (1 - 0x1p-40);
  Matrix<double> large = Matrix<double>::Constant(large_side * large_side, 9, 0.5);
  large.leftCols(2) << large_field(), large_field().cwiseAbs2();
  return {{"graph", wave.leftCols(2), {.max_error = 1e-2, .with_graph = true, .layout = {"tv", true, {"u", "v"}}}},
          {"layers", fixture_wave(7, 6), {.max_error = 1e-2, .times_per_chunk = 5, .layers = 6}},
          {"shore", wave.cwiseMax(0), {.max_error = 1e-3}},
          {"land", land, {.max_error = 1e-3}},
          {"fills", filled, {.max_error = 0x1p-9, .fill_values = {0.515625}}},
          {"patch", f, {.max_error = 1e-3, .fill_values = {taken}}},
          {"effort", bowl, {.max_error = 1e-5, .effort = 3, .with_graph = true}, grid_graph(40, 40)},
          {"front", front, {.max_error = 0}},
          {"counts", counts, {.max_error = 0}},
          {"pointwise", decades.leftCols(3), {.pointwise_error = 1e-2}},
          {"complex", short_wave, {.max_error = 1e-3}, fixture_graph(), StoredCase::complex_floats},
          {"floats", marked, {.max_error = 0}, fixture_graph(), StoredCase::floats},
          {"relative", short_wave, {.relative_error = 1e-2}, fixture_graph(), StoredCase::floats},
          {"logarithms", short_wave.leftCols(2), {.pointwise_error = 0.1}, fixture_graph(), StoredCase::floats},
          {"binary", (f.array() > 0.5).cast<double>() + 1, {.max_error = 0}},
          {"weights", f.head(400), {.nmse = 1e-4, .with_graph = true}, weights_far_apart(grid_graph(20, 20))},
          {"hubs", f.head(hubs.rows()), {.max_error = 1e-3, .with_graph = true}, hubs},
          {"doubtful", f, {.max_error = 1e-3, .with_graph = true}, doubtful},
          {"large", large, {.max_error = 4e-3}, grid_graph(large_side, large_side)}};
}

}  // namespace mcsfb::test
