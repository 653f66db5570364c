// The iterated bank: how exact and how sparse it is, and its speed.
#include "mcsfb/transform/iterated.hpp"

#include <array>

#include "lifting.hpp"
#include "mcsfb/apps/thresholding.hpp"

namespace experiments {
namespace {

void accuracy(const Folder& data) {
  print_head("Round trip, and the largest 10% kept",
             {"graph", "vertices", "coefficients", "bands", "NMSE", "in float", "10% kept"});
  for (const std::string name :
       {"sensor", "bunny", "minnesota", "net25", "cortex", "seabed", "alaska", "ocean3d", "grid685"}) {
    const auto [op, signal] = name == "grid685" ? large_problem(name) : load(data, name);
    const mcsfb::IteratedMcsfb<> bank(op);
    const mcsfb::IteratedMcsfb<float> single(op.cast<float>());
    const auto coefficients = bank.analyze(signal);
    print_row({name, std::to_string(op.rows()), std::to_string(coefficients.size()),
               std::to_string(bank.design().bands()), figure(nmse(bank.synthesize(coefficients).signal, signal), 2),
               figure(nmse(single.synthesize(single.analyze(signal.cast<float>())).signal.cast<double>(), signal), 2),
               figure(nmse(bank.synthesize(mcsfb::keep_largest(coefficients, op.rows() / 10)).signal, signal))});
  }
}

void speed(const Folder& /*data*/) {
  print_head("In units of FastMcsfb's analysis at order 50",
             {"graph", "unit, ms", "set-up", "analysis", "synthesis", "analysis of each of 16 signals"});
  for (const std::string name : {"grid685", "mesh"}) {
    const Problem problem = large_problem(name);
    const double unit = unit_seconds(problem);
    const auto units = [&](const std::function<void()>& work, int signals = 1) {
      return figure(seconds(work) / unit / signals, 2);
    };
    const mcsfb::IteratedMcsfb<> bank(problem.laplacian);
    const auto coefficients = bank.analyze(problem.signal);
    const Eigen::MatrixXd many = problem.signal.replicate(1, 16);
    print_row({name, figure(1e3 * unit), units([&] { const mcsfb::IteratedMcsfb<> again(problem.laplacian); }),
               units([&] { static_cast<void>(bank.analyze(problem.signal)); }),
               units([&] { static_cast<void>(bank.synthesize(coefficients)); }),
               units([&] { static_cast<void>(bank.analyze(many)); }, 16)});
  }
}

/// A step that was quadratic in a degree would take ten times as long for each entry in the second row of a pair.
void hubs(const Folder& /*data*/) {
  print_head("Set-up, analysis and synthesis with hubs and dense blocks", {"graph", "entries", "ns per entry"});
  const auto measure = [](const std::string& name, const Sparse& graph) {
    const Eigen::VectorXd signal = white_noise(graph.rows(), 0);
    const auto run = [&] {
      const mcsfb::IteratedMcsfb<> bank(graph);
      static_cast<void>(bank.synthesize(bank.analyze(signal)));
    };
    print_row({name, std::to_string(graph.nonZeros()),
               figure(1e9 * seconds(run, 2) / static_cast<double>(graph.nonZeros()))});
  };
  for (const Index size : {100'000, 1'000'000}) measure("star", mcsfb::star_graph(size));
  for (const Index size : {200, 2'000}) measure("complete", mcsfb::complete_graph(size));
  for (const Index size : {30'000, 300'000}) measure("scale-free", mcsfb::scale_free_graph(size, 4));
}

constexpr std::array sections{Section{"accuracy", accuracy}, Section{"speed", speed}, Section{"hubs", hubs}};

}  // namespace
}  // namespace experiments

int main(int argc, char** argv) {
  return experiments::run_sections(experiments::sections, argc, argv);
}
