// The speed tables of docs/performance.md. Every figure is a ratio of two best times in this run.
#include <omp.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "../../tests/support/reference.hpp"
#include "../common.hpp"
#include "baselines.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/lossless.hpp"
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
constexpr int many = 32;
constexpr int threads = 2;
int rounds = 4;

Work on_one_thread(const Work& work) {
  return [work] { reference::on_threads(1, work); };
}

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
void compare_analysis(const std::string& name, const Subject& subject, int own_rounds) {
  const Eigen::MatrixXd f = reference::noise(subject.matrix.rows(), Columns);
  EigenLoop<Columns> loop(subject.matrix, subject.filters, f);
  StreamingLoop streaming(subject.matrix, Columns);
  mcsfb::Coefficients<> ours;
  const auto analyze = [&] {
    ours = {};
    ours = subject.bank.analyze(f);
  };
  // Only our side allocates. It runs twice, since a virtual machine is slow to bring back pages that lay free a while.
  const auto best =
      best_times(own_rounds, {analyze, analyze, [&] { keep(streaming.run(order)); }, [&] { loop.run(); }});
  require_agreement(subject, ours, loop);
  const double seconds = std::min(best[0], best[1]);
  print_row({name, std::to_string(Columns), figure(seconds), figure(best[3]), figure(best[3] / seconds),
             figure(100 * best[2] / seconds) + "%"});
}

void compare(const std::string& name, const Sparse& laplacian) {
  const Subject subject(laplacian);
  compare_analysis<1>(name, subject, rounds);
  compare_analysis<many>(name, subject, (rounds + 1) / 2);
}

void print_columns(const std::string& title) {
  print_head(title, {"graph", "signals", "ours, s", "Eigen, s", "times as fast", "share of the limit"});
}

void analysis(const Folder& data) {
  print_columns("Analysis");
  compare("grid685", mcsfb::laplacian(experiments::grid685()));
  compare("weighted grid685", mcsfb::laplacian(experiments::weighted_grid685()));
  compare("Delaunay mesh", mcsfb::laplacian(experiments::with_random_weights(delaunay_mesh().adjacency)));
  for (const std::string name : {"ocean3d", "net25", "community"}) {
    if (name == "community" || std::filesystem::exists(data / (name + ".mtx"))) {
      compare(name, experiments::load(data, name).laplacian);
    } else {
      print_row({name, "skipped"});
    }
  }
}

void scale_free(const Folder& /*data*/) {
  print_columns("Analysis that waits for memory");
  compare("scale-free", mcsfb::laplacian(mcsfb::scale_free_graph(1'000'000, 4)));
}

template <int Columns>
void compare_on_grid(const Subject& natural, const Subject& shuffled) {
  const Eigen::MatrixXd f = reference::noise(natural.matrix.rows(), Columns);
  const mcsfb::ChebyshevOperator op(natural.matrix, natural.bank.design().bounds());
  EigenLoop<Columns> loop(natural.matrix, natural.filters, f);
  const Work ours = [&] { keep(natural.bank.analyze(f)); };
  const Work eigen = [&] { loop.run(); };
  const auto best =
      best_times(Columns == 1 ? rounds : (rounds + 2) / 3, {ours, eigen, on_one_thread(ours), on_one_thread(eigen),
                                                            [&] { keep(mcsfb::apply_filters(op, natural.filters, f)); },
                                                            [&] { keep(shuffled.bank.analyze(f)); }});
  print_row({std::to_string(Columns), figure(best[3] / best[2]), figure(best[1] / best[4]), figure(best[2] / best[0]),
             figure(best[5] / best[0])});
}

void grid(const Folder& /*data*/) {
  print_head("On grid685",
             {"signals", "times as fast as Eigen, both on one thread", "times as fast as Eigen, with five whole bands",
              "two threads against one", "time if shuffled / time in natural order"});
  const Subject natural(mcsfb::laplacian(experiments::grid685()));
  const Subject shuffled(reference::shuffled(natural.matrix));
  compare_on_grid<1>(natural, shuffled);
  compare_on_grid<many>(natural, shuffled);
}

/// Seconds from the set-up to the end of synthesis, and for synthesis alone.
struct RoundTrip {
  double whole = 0;
  double synthesis = 0;
};

constexpr double lossy_nmse = 0.05;
constexpr double lossless_nmse = 1e-20;

RoundTrip run_scipy(const Folder& data) {
  std::istringstream output = run_python("scipy_baseline.py", {data / "alaska.mtx", data / "alaska.signal.txt"});
  RoundTrip times;
  double nmse = 0;
  if (!(output >> times.whole >> times.synthesis >> nmse) || nmse > lossy_nmse) {
    throw std::runtime_error("SciPy's round trip failed");
  }
  return times;
}

template <class Bank, class Options>
std::array<RoundTrip, 2> on_one_thread_and_all(const experiments::Problem& problem, const Options& options,
                                               double most_nmse) {
  const auto run = [&] {
    experiments::Stopwatch watch;
    const Bank bank(problem.laplacian, options);
    const auto coefficients = bank.analyze(problem.signal);
    const double forward = watch.lap();
    const auto result = bank.synthesize(coefficients);
    const double backward = watch.lap();
    if (experiments::nmse(result.signal, problem.signal) > most_nmse) throw std::logic_error("the round trip failed");
    return RoundTrip{forward + backward, backward};
  };
  return {reference::on_threads(1, run), run()};
}

void scipy(const Folder& data) {
  print_head("Against SciPy's Scenario B on alaska, which runs on one thread",
             {"our work", "SciPy, s", "times as fast on one thread", "on two"});
  if (!std::filesystem::exists(data / "alaska.mtx")) return print_row({"skipped"});
  const auto problem = experiments::load(data, "alaska");
  const RoundTrip theirs = run_scipy(data);
  const auto row = [&](const std::string& work, const std::array<RoundTrip, 2>& ours, double RoundTrip::*part) {
    print_row({work, figure(theirs.*part), figure(theirs.*part / ours[0].*part), figure(theirs.*part / ours[1].*part)});
  };
  row("Scenario B, set-up to synthesis",
      on_one_thread_and_all<mcsfb::FastMcsfb<>>(problem, mcsfb::FastOptions::scenario_b(), lossy_nmse),
      &RoundTrip::whole);
  const auto lossless = on_one_thread_and_all<mcsfb::LosslessMcsfb<>>(problem, mcsfb::LosslessOptions{}, lossless_nmse);
  row("lossless, set-up to synthesis", lossless, &RoundTrip::whole);
  row("lossless, synthesis", lossless, &RoundTrip::synthesis);
}

using experiments::Section;
constexpr std::array sections{Section{"analysis", analysis}, Section{"scale-free", scale_free}, Section{"grid", grid},
                              Section{"scipy", scipy}};

}  // namespace
}  // namespace speed

int main(int argc, char** argv) {
  if (argc > 2 && std::string_view(argv[argc - 1]) == "--quick") {
    speed::rounds = 1;
    --argc;
  }
  omp_set_num_threads(speed::threads);
  return experiments::run_sections(speed::sections, argc, argv);
}
