// The speed tables of docs/performance.md. Every figure is a ratio of two best times in this run.
#include <omp.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "../../tests/support/reference.hpp"
#include "../common.hpp"
#include "baselines.hpp"
#include "mcsfb/transform/fast.hpp"
#include "scripts.hpp"
#include "timings.hpp"

namespace speed {
namespace {

using experiments::figure;
using experiments::Folder;
using experiments::print_head;
using experiments::print_row;
using experiments::Sparse;
namespace reference = mcsfb::test::reference;

constexpr int order = 50;
constexpr int threads = 2;

/// A graph, with a bank on it, and its bands as filters for the baseline. The set-up is not timed, so one probe will
/// do.
struct Subject {
  Sparse matrix;
  mcsfb::FastMcsfb<> bank;
  std::vector<mcsfb::ChebyshevFilter> filters;

  explicit Subject(const Sparse& laplacian)
      : matrix(laplacian),
        bank(matrix, {.order = order, .probes = 1}),
        filters(mcsfb::band_filters(bank.design().band_ends, order)) {}
};

/// The baseline counts only if it computes what the library does.
template <int Columns>
void require_agreement(const Subject& subject, const mcsfb::Coefficients<>& ours, const EigenLoop<Columns>& loop) {
  constexpr int band = 2;
  const std::vector<Index>& set = subject.bank.design().sets[band];
  const double of_mean = subject.filters[band](0) * ours.means[0];
  for (Index k = 0; k < std::ssize(set); ++k) {
    if (std::abs(loop.bands()[band](set[k], 0) - of_mean - ours.band(band)(k, 0)) > 1e-9) {
      throw std::logic_error("the baseline disagrees");
    }
  }
}

template <int Columns>
void compare(const std::string& name, const Sparse& laplacian) {
  // Short work gets more rounds, on both sides.
  const Index rounds = std::clamp<Index>(80'000'000 / (Columns * laplacian.nonZeros()), 2, 20);
  const Subject subject(laplacian);
  const Eigen::MatrixXd f = reference::noise(laplacian.rows(), Columns);
  EigenLoop<Columns> loop(subject.matrix, subject.filters, f);
  StreamingLoop streaming(subject.matrix, Columns);
  mcsfb::Coefficients<> ours;
  const auto analyze = [&] {
    ours = {};
    ours = subject.bank.analyze(f);
  };
  const auto best =
      best_times(static_cast<int>(rounds), {analyze, [&] { loop.run(); }, [&] { keep(streaming.run(order)); }});
  require_agreement(subject, ours, loop);
  print_row({name, std::to_string(rounds), figure(1e3 * best[0], 4), figure(1e3 * best[1], 4),
             figure(best[1] / best[0]), figure(100 * best[2] / best[0]) + "%"});
}

template <int Columns>
void analysis(const Folder& data) {
  print_head("Analysis, with signals: " + std::to_string(Columns),
             {"graph", "rounds", "ours, ms", "Eigen, ms", "times as fast", "share of the limit"});
  compare<Columns>("grid685", mcsfb::laplacian(experiments::grid685()));
  compare<Columns>("weighted grid685", mcsfb::laplacian(experiments::weighted_grid685()));
  compare<Columns>("Delaunay mesh", mcsfb::laplacian(experiments::with_random_weights(delaunay_mesh().adjacency)));
  for (const std::string name : {"ocean3d", "net25", "community"}) {
    if (name == "community" || std::filesystem::exists(data / (name + ".mtx"))) {
      compare<Columns>(name, experiments::load(data, name).laplacian);
    } else {
      print_row({name, "skipped"});
    }
  }
  compare<Columns>("scale-free", mcsfb::laplacian(mcsfb::scale_free_graph(1'000'000, 4)));
}

void whole_bands(const Folder& /*data*/) {
  print_head("Five whole bands of one signal", {"graph", "times as fast"});
  const Subject subject(mcsfb::laplacian(experiments::grid685()));
  const Eigen::MatrixXd f = reference::noise(subject.matrix.rows());
  const mcsfb::ChebyshevOperator op(subject.matrix, subject.bank.design().bounds());
  EigenLoop<1> loop(subject.matrix, subject.filters, f);
  const auto best = best_times(20, {[&] { keep(mcsfb::apply_filters(op, subject.filters, f)); }, [&] { loop.run(); }});
  print_row({"grid685", figure(best[1] / best[0])});
}

/// Each side runs once.
void scipy(const Folder& data) {
  constexpr double most_nmse = 0.05;
  print_head("Scenario B on alaska, from set-up to synthesis. SciPy runs on one thread",
             {"SciPy, s", "times as fast on one thread", "on two"});
  if (!std::filesystem::exists(data / "alaska.mtx")) return print_row({"skipped"});
  std::istringstream output = run_python("scipy_baseline.py", {data / "alaska.mtx", data / "alaska.signal.txt"});
  double seconds = 0;
  double nmse = 0;
  if (!(output >> seconds >> nmse) || nmse > most_nmse) throw std::runtime_error("SciPy's round trip failed");
  const auto problem = experiments::load(data, "alaska");
  const auto ours = [&] {
    experiments::Stopwatch watch;
    const mcsfb::FastMcsfb<> bank(problem.laplacian, mcsfb::FastOptions::scenario_b());
    const auto result = bank.synthesize(bank.analyze(problem.signal));
    if (experiments::nmse(result.signal, problem.signal) > most_nmse) throw std::logic_error("the round trip failed");
    return watch.lap();
  };
  print_row({figure(seconds), figure(seconds / reference::on_threads(1, ours)), figure(seconds / ours())});
}

using experiments::Section;
constexpr std::array sections{Section{"one-signal", analysis<1>}, Section{"many-signals", analysis<32>},
                              Section{"whole-bands", whole_bands}, Section{"scipy", scipy}};

}  // namespace
}  // namespace speed

int main(int argc, char** argv) {
  omp_set_num_threads(speed::threads);
  return experiments::run_sections(speed::sections, argc, argv);
}
