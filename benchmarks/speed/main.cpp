// The speed table of docs/performance.md. Every figure is a ratio of two best times in this run, on two threads.
#include <omp.h>

#include <cstdio>
#include <exception>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "../../tests/support/reference.hpp"
#include "../common.hpp"
#include "baselines.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/lossless.hpp"
#include "timings.hpp"

namespace speed {
namespace {

using experiments::Folder;
using experiments::Sparse;
namespace reference = mcsfb::test::reference;

constexpr int order = 50;
constexpr int many = 32;

using MakeGraph = std::function<Sparse()>;

Sparse grid685() {
  return mcsfb::laplacian(mcsfb::grid_graph(685, 685, mcsfb::Neighbours::eight));
}

Work analysis(const Sparse& op, Index signals, int threads = 2) {
  return [threads, bank = mcsfb::FastMcsfb(op, {.order = order}), f = reference::noise(op.rows(), signals)] {
    benchmark::DoNotOptimize(reference::on_threads(threads, [&] { return bank.analyze(f); }));
  };
}

std::vector<mcsfb::ChebyshevFilter> five_bands(mcsfb::SpectrumBounds bounds) {
  const double top = bounds.upper;
  return mcsfb::band_filters({bounds.lower, top / 16, top / 8, top / 4, top / 2, top}, order);
}

Work whole_bands(const Sparse& matrix, Index signals) {
  return [op = mcsfb::ChebyshevOperator(matrix), f = reference::noise(matrix.rows(), signals)] {
    benchmark::DoNotOptimize(mcsfb::apply_filters(op, five_bands(op.bounds()), f));
  };
}

/// The baseline counts only if it computes what the library does.
template <int Columns>
Work eigen_loop(const Sparse& matrix) {
  const mcsfb::ChebyshevOperator op(matrix);
  const auto filters = five_bands(op.bounds());
  const Eigen::MatrixXd f = reference::noise(matrix.rows(), Columns);
  return [loop = std::make_shared<EigenLoop<Columns>>(matrix, filters, f),
          expected = Eigen::VectorXd(mcsfb::apply_filter(op, filters[2], f.col(0)).topRows(100))] {
    if (!loop->run()[2].col(0).head(100).isApprox(expected, 1e-9)) throw std::logic_error("the baseline disagrees");
  };
}

Work streaming(const Sparse& op, Index signals) {
  return [loop = std::make_shared<StreamingLoop>(op, signals)] { benchmark::DoNotOptimize(loop->run(order)); };
}

/// `few` repetitions are made with many signals, and more with one.
void add_analysis(Timings& timings, const std::string& name, int few, const MakeGraph& graph) {
  timings.add(name + "/1/ours", 8 * few, [=] { return analysis(graph(), 1); });
  timings.add(name + "/1/Eigen", 4 * few, [=] { return eigen_loop<1>(graph()); });
  timings.add(name + "/32/ours", 2 * few, [=] { return analysis(graph(), many); });
  timings.add(name + "/32/Eigen", few, [=] { return eigen_loop<many>(graph()); });
}

void add_grid(Timings& timings) {
  add_analysis(timings, "grid685", 3, grid685);
  for (const Index signals : {1, many}) {
    const std::string name = "grid685/" + std::to_string(signals);
    const int repetitions = signals == 1 ? 24 : 4;
    timings.add(name + "/limit", repetitions, [=] { return streaming(grid685(), signals); });
    timings.add(name + "/whole-bands", repetitions, [=] { return whole_bands(grid685(), signals); });
    timings.add(name + "/one-thread", repetitions, [=] { return analysis(grid685(), signals, 1); });
    timings.add(name + "/shuffled", repetitions, [=] { return analysis(reference::shuffled(grid685()), signals); });
  }
}

void run_scipy(Timings& timings, const Folder& data) {
  const std::string command = "/usr/bin/python3 '" MCSFB_SOURCE_DIR "/benchmarks/speed/scipy_baseline.py' '" +
                              (data / "alaska.mtx").string() + "' '" + (data / "alaska.signal.txt").string() + "'";
  FILE* const pipe = popen(command.c_str(), "r");
  double whole = 0;
  double synthesis = 0;
  double nmse = 0;
  const bool read = pipe != nullptr && std::fscanf(pipe, "%lf %lf %lf", &whole, &synthesis, &nmse) == 3;
  if (pipe == nullptr || pclose(pipe) != 0 || !read || nmse > 0.05) {
    throw std::runtime_error("the SciPy baseline failed");
  }
  timings.record("alaska/whole/SciPy", whole);
  timings.record("alaska/synthesis/SciPy", synthesis);
}

void add_alaska(Timings& timings, const Folder& data) {
  timings.add("alaska/SciPy", 1, [&timings, data]() -> Work { return [&timings, data] { run_scipy(timings, data); }; });
  timings.add("alaska/whole/B", 3, [data]() -> Work {
    return [problem = experiments::load(data, "alaska")] {
      const mcsfb::FastMcsfb bank(problem.laplacian, mcsfb::FastOptions::scenario_b());
      benchmark::DoNotOptimize(bank.synthesize(bank.analyze(problem.signal)));
    };
  });
  timings.add("alaska/whole/lossless", 2, [&timings, data]() -> Work {
    return [&timings, problem = experiments::load(data, "alaska")] {
      const mcsfb::LosslessMcsfb bank(problem.laplacian);
      const auto coefficients = bank.analyze(problem.signal);
      experiments::Stopwatch watch;
      const auto result = bank.synthesize(coefficients);
      timings.record("alaska/synthesis/lossless", watch.lap());
      if (experiments::nmse(result.signal, problem.signal) > 1e-20) {
        throw std::logic_error("the round trip lost something");
      }
    };
  });
}

void print_table(const Timings& timings) {
  experiments::print_head("Best times", {"work", "first, s", "second, s", "second / first"});
  const auto row = [&](const std::string& work, const std::string& first_name, const std::string& second_name) {
    const auto first = timings.seconds(first_name);
    const auto second = timings.seconds(second_name);
    if (!first || !second) return experiments::print_row({work, "skipped", "skipped", "skipped"});
    experiments::print_row(
        {work, experiments::figure(*first), experiments::figure(*second), experiments::figure(*second / *first)});
  };
  using mcsfb::detail::concatenate;
  for (const int signals : {1, many}) {
    for (const char* graph : {"grid685", "net25", "community", "scale-free"}) {
      const std::string name = concatenate(graph, "/", signals);
      row(concatenate("analysis of ", signals, " on ", graph, ": ours, Eigen"), name + "/ours", name + "/Eigen");
    }
    const std::string name = concatenate("grid685/", signals);
    const std::string work = concatenate("analysis of ", signals, " on grid685: ");
    row(work + "ours, the limit", name + "/ours", name + "/limit");
    row(work + "ours with five whole bands, Eigen", name + "/whole-bands", name + "/Eigen");
    row(work + "natural order, shuffled", name + "/ours", name + "/shuffled");
    row(work + "two threads, one", name + "/ours", name + "/one-thread");
  }
  row("alaska, set-up to synthesis: Scenario B, SciPy's", "alaska/whole/B", "alaska/whole/SciPy");
  row("alaska, set-up to synthesis: lossless, SciPy's Scenario B", "alaska/whole/lossless", "alaska/whole/SciPy");
  row("alaska, synthesis: lossless, SciPy's Scenario B", "alaska/synthesis/lossless", "alaska/synthesis/SciPy");
}

}  // namespace
}  // namespace speed

int main(int argc, char** argv) try {
  using namespace speed;
  benchmark::Initialize(&argc, argv);
  const bool quick = argc == 3 && std::string_view(argv[2]) == "--quick";
  if (argc != (quick ? 3 : 2)) {
    std::cerr << "Usage: " << argv[0] << " DATA_FOLDER [--quick] [--benchmark_filter=REGEX]\n";
    return 2;
  }
  omp_set_num_threads(2);
  const Folder data = argv[1];
  Timings timings(quick);
  add_grid(timings);
  add_analysis(timings, "community", 3, [] { return mcsfb::laplacian(mcsfb::community_graph(25'000, 100)); });
  add_analysis(timings, "scale-free", 1, [] { return mcsfb::laplacian(mcsfb::scale_free_graph(1'000'000, 4)); });
  if (std::filesystem::exists(data / "alaska.mtx")) {
    add_analysis(timings, "net25", 5, [data] { return experiments::load(data, "net25").laplacian; });
    add_alaska(timings, data);
  }
  benchmark::RunSpecifiedBenchmarks(&timings);
  print_table(timings);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
