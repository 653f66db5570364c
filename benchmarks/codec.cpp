// The codec: its bits, errors and speed beside those of other compressors. codec/plot.py draws the section `curves`.
#include "mcsfb/codec/codec.hpp"

#include <array>

#include "codec/peers.hpp"
#include "lifting.hpp"

namespace experiments {
namespace {

double range_of(const Eigen::VectorXd& signal) {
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
Row best_outcome(const Peer& peer, const std::vector<Eigen::VectorXd>& orders) {
  const Eigen::VectorXd& best =
      *std::ranges::min_element(orders, {}, [&](const auto& values) { return peer.encode(values).size(); });
  return outcome(
      best, [&](const auto& values) { return peer.encode(values); },
      [&](const auto& bytes) { return peer.decode(bytes, best.size()); });
}

void compare(const Folder& data, const std::vector<std::string>& names, const std::vector<double>& shares) {
  print_head("Each peer has the best of three vertex orders. Errors are shares of the range.",
             {"graph", "bound", "method", "bits", "largest error", "encoding, ns", "decoding, ns"});
  for (const std::string& name : names) {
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
      print("xz", best_outcome(RoundedXz{bound}, orders));
      print("zfp", best_outcome(Zfp{bound}, orders));
    }
  }
}

void peers(const Folder& data) {
  compare(data, {"bunny", "cortex", "seabed", "alaska", "ocean3d", "minnesota"}, {1e-2, 1e-3, 1e-4});
}

void curves(const Folder& data) {
  compare(data, {"cortex", "alaska", "ocean3d"}, {3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4});
}

void targets(const Folder& data) {
  print_head("At the NMSE that `compress --keep 0.1` reaches", {"graph", "target", "NMSE", "bits"});
  for (const auto& [name, target] :
       {std::pair("bunny", 1.7e-3), {"cortex", 3.4e-3}, {"seabed", 7.0e-3}, {"alaska", 6.4e-4}}) {
    const Problem problem = load(data, name);
    const mcsfb::Codec codec(problem.laplacian);
    const mcsfb::Bytes bytes = codec.encode(problem.signal, {.nmse = target});
    print_row({name, figure(target), figure(nmse(codec.decode(bytes), problem.signal)),
               figure(bits_of(bytes, codec.vertices()))});
  }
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
    for (const double share : {1e-2, 1e-3, 1e-4})
      measure("relative_error " + figure(share), problem.signal, {.relative_error = share});
    measure("nmse 1e-4", problem.signal, {.nmse = 1e-4});
    measure("bits 2", problem.signal, {.bits = 2});
    Eigen::MatrixXd many = problem.signal.replicate(1, 16);
    for (Index j = 0; j < many.cols(); ++j) many.col(j) += 0.02 * white_noise(many.rows(), j + 1);
    measure("16 signals, 0.001", many, {.relative_error = 1e-3});
  }
}

constexpr std::array sections{Section{"peers", peers}, Section{"curves", curves}, Section{"targets", targets},
                              Section{"speed", coding_speed}};

}  // namespace
}  // namespace experiments

int main(int argc, char** argv) {
  return experiments::run_sections(experiments::sections, argc, argv);
}
