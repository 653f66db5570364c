// The codec: its bits, errors and speed beside those of other compressors. codec/plot.py draws the section `series`.
#include "mcsfb/codec/codec.hpp"

#include <array>

#include "codec/series.hpp"
#include "lifting.hpp"

namespace experiments {
namespace {

constexpr std::array shares{1e-2, 1e-3, 1e-4};  ///< The bounds, as shares of the range.

double range_of(const Eigen::MatrixXd& signal) {
  return signal.maxCoeff() - signal.minCoeff();
}

double bits_of(const mcsfb::Bytes& bytes, Index values) {
  return 8 * static_cast<double>(bytes.size()) / static_cast<double>(values);
}

/// Bits for each value, the largest error as a share of the range, and ns for each value to encode and to decode.
template <class Encode, class Decode>
Row outcome(const Eigen::VectorXd& signal, const Encode& encode, const Decode& decode) {
  mcsfb::Bytes bytes;
  Eigen::VectorXd decoded;
  const double per_value = 1e9 / static_cast<double>(signal.size());
  const double encoding = seconds([&] { bytes = encode(signal); }, 2);
  const double decoding = seconds([&] { decoded = decode(bytes); }, 2);
  return {figure(bits_of(bytes, signal.size())), figure((decoded - signal).cwiseAbs().maxCoeff() / range_of(signal)),
          figure(encoding * per_value, 3), figure(decoding * per_value, 3)};
}

template <class Peer>
Row best_outcome(const std::vector<std::pair<Peer, Eigen::VectorXd>>& trials) {
  const auto& best =
      *std::ranges::min_element(trials, {}, [](const auto& trial) { return trial.first.encode(trial.second).size(); });
  return outcome(
      best.second, [&](const auto& values) { return best.first.encode(values); },
      [&](const auto& bytes) { return best.first.decode(bytes, best.second.size()); });
}

void peers(const Folder& data) {
  print_head("Single fields. Each peer has the best of three vertex orders. Errors are shares of the range.",
             {"graph", "bound", "method", "bits", "largest error", "encoding, ns", "decoding, ns"});
  for (const std::string name : {"bunny", "cortex", "seabed", "alaska", "ocean3d", "minnesota"}) {
    const Problem problem = load(data, name);
    const mcsfb::Codec codec(problem.laplacian);
    std::vector<Eigen::VectorXd> orders;
    for (const auto& order : vertex_orders(problem.laplacian)) orders.emplace_back(problem.signal(order));
    for (const double share : shares) {
      const double bound = share * range_of(problem.signal);
      const auto print = [&](const std::string& method, Row row) {
        row.insert(row.begin(), {name, figure(share), method});
        print_row(row);
      };
      print("mcsfb", outcome(
                         problem.signal, [&](const auto& values) { return codec.encode(values, {.max_error = bound}); },
                         [&](const auto& bytes) { return codec.decode(bytes); }));
      std::vector<std::pair<RoundedXz, Eigen::VectorXd>> xz;
      std::vector<std::pair<Zfp<>, Eigen::VectorXd>> zfp;
      for (const Eigen::VectorXd& values : orders) {
        xz.emplace_back(RoundedXz{bound}, values);
        zfp.emplace_back(Zfp<>{bound}.loosened_for(values), values);
      }
      print("xz", best_outcome(xz));
      print("zfp", best_outcome(zfp));
    }
  }
}

/// The bits for each value of each method, in the order of the table's columns.
template <class Real>
std::vector<double> series_bits(const Series& series, const std::vector<Arrangement>& arrays, double bound) {
  const mcsfb::Codec codec(series.graph);
  const mcsfb::Matrix<Real> values = series.values.cast<Real>();
  const mcsfb::Bytes ours = codec.encode(values, {.max_error = bound, .layers = series.layers});
  mcsfb::detail::require(((codec.decode(ours) - series.values).array().abs() <= bound).all(), "the bound is broken");
  std::vector<std::size_t> sizes{ours.size(), deflate_bytes<Real>(arrays, bound)};
  if (bound > 0) sizes.insert(sizes.end(), {xz_bytes(arrays, bound), zfp_bytes<Real>(arrays, bound)});
  std::vector<double> bits(sizes.size());
  std::ranges::transform(sizes, bits.begin(), [&](std::size_t size) {
    return 8 * static_cast<double>(size) / static_cast<double>(values.size());
  });
  return bits;
}

/// A cell for each method, which has a figure for each bound.
void print_bits(const std::string& title, const Eigen::ArrayXXd& bits) {
  Row row{title};
  for (const auto& method : bits.colwise()) {
    std::string& cell = row.emplace_back();
    for (const double value : method) cell += (cell.empty() ? "" : ", ") + figure(value);
  }
  print_row(row);
}

void compare_series(const Folder& data, const std::string& title, const Row& columns, std::span<const double> bounds) {
  print_head(title, columns);
  const std::vector<std::string> with_layers_only{"cyclone", "warmth", "current"};
  const std::vector<std::string> names{"sandiego", "cairns", "muncie",  "mug", "sealevel",
                                       "cyclone",  "warmth", "current", "bay"};
  Eigen::ArrayXXd log_sum = Eigen::ArrayXXd::Zero(std::ssize(bounds), std::ssize(columns) - 1);
  for (const std::string& name : names) {
    const Series series = load_series(data / "series", name, std::ranges::count(with_layers_only, name) == 0);
    const std::vector<Arrangement> arrays = arrangements(series);
    Eigen::ArrayXXd bits(log_sum.rows(), log_sum.cols());
    for (Index k = 0; k < bits.rows(); ++k) {
      const double bound = bounds[k] * range_of(series.values);
      const std::vector<double> row =
          (series.is_float ? series_bits<float> : series_bits<double>)(series, arrays, bound);
      bits.row(k) = Eigen::RowVectorXd::Map(row.data(), bits.cols());
    }
    print_bits(name, bits);
    log_sum += bits.log();
  }
  print_bits("geometric mean", (log_sum / static_cast<double>(names.size())).exp());
}

void lossy_series(const Folder& data) {
  compare_series(data, "Bits for each value, at a largest error of 1e-2, 1e-3 and 1e-4 of the whole array's range",
                 {"series", "mcsfb", "quantization, shuffle, deflate", "rounding, differences, xz", "zfp"}, shares);
}

void exact_series(const Folder& data) {
  compare_series(data, "Bits for each value, stored exactly", {"series", "mcsfb", "shuffle, deflate"}, std::array{0.0});
}

void coding_speed(const Folder& /*data*/) {
  print_head("In units of FastMcsfb's analysis at order 50, for each signal",
             {"graph", "task", "bits", "encoding", "decoding"});
  for (const std::string name : {"grid685", "mesh"}) {
    const Problem problem = large_problem(name);
    const double unit = unit_seconds(problem);
    const mcsfb::Codec codec(problem.laplacian);
    print_row({name, "the unit, in ms", "", figure(1e3 * unit), ""});
    print_row(
        {name, "set-up", "", figure(seconds([&] { const mcsfb::Codec again(problem.laplacian); }) / unit, 2), ""});
    const auto measure = [&](const std::string& task, const Eigen::MatrixXd& signals,
                             const mcsfb::EncodeOptions& options) {
      mcsfb::Bytes bytes;
      const auto units = [&](const std::function<void()>& work) {
        return figure(seconds(work, signals.cols() > 1 ? 2 : 5) / unit / static_cast<double>(signals.cols()), 3);
      };
      const std::string encoding = units([&] { bytes = codec.encode(signals, options); });
      print_row({name, task, figure(bits_of(bytes, signals.size())), encoding,
                 units([&] { static_cast<void>(codec.decode(bytes)); })});
    };
    for (const double share : shares)
      measure("relative_error " + figure(share), problem.signal, {.relative_error = share});
    measure("nmse 1e-4", problem.signal, {.nmse = 1e-4});
    measure("bits 2", problem.signal, {.bits = 2});
    Eigen::MatrixXd many = problem.signal.replicate(1, 16);
    for (Index j = 0; j < many.cols(); ++j) many.col(j) += 0.02 * white_noise(many.rows(), j + 1);
    measure("16 signals, 0.001", many, {.relative_error = 1e-3});
  }
}

constexpr std::array sections{Section{"series", lossy_series}, Section{"exact", exact_series}, Section{"peers", peers},
                              Section{"speed", coding_speed}};

}  // namespace
}  // namespace experiments

int main(int argc, char** argv) {
  return experiments::run_sections(experiments::sections, argc, argv);
}
