// Time and peak memory against size, on eight-neighbour grids, and time against the number of jobs that share the
// cores. Each row is measured in a process of its own, whose peak includes the caller's Laplacian and signals.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#ifdef _OPENMP
#include <omp.h>
#endif

#include <array>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>

#include "common.hpp"
#include "mcsfb/codec/codec.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/iterated.hpp"
#include "mcsfb/transform/lossless.hpp"

namespace experiments {
namespace {

/// Runs `copies` of `work` at once. This process starts no thread, since OpenMP's do not survive a fork.
void in_child_processes(int copies, const std::function<void()>& work) {
  for (int k = 0; k < copies; ++k) {
    if (fork() != 0) continue;
    work();
    _exit(0);
  }
  for (int k = 0; k < copies; ++k) {
    int status = 1;
    if (wait(&status) < 0 || status != 0) throw std::runtime_error("a measurement failed");
  }
}

std::string peak_bytes_per(Index vertices) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return std::to_string(usage.ru_maxrss * 1024 / vertices);
}

void print_columns(const std::string& title) {
  print_head(title, {"vertices", "set-up and analysis, s", "synthesis, s", "µs per vertex", "iterations",
                     "values beyond N", "NMSE", "bytes per vertex before synthesis", "and after"});
}

/// The signal is a wave with a step and a little noise.
template <class Bank, class Options>
void measure(Index side, const Options& options) {
  in_child_processes(1, [&] {
    const Index size = side * side;
    const Sparse op = mcsfb::laplacian(mcsfb::grid_graph(side, side, mcsfb::Neighbours::eight));
    Eigen::VectorXd signal = 0.01 * white_noise(size, 0);
    for (Index i = 0; i < size; ++i) {
      signal[i] += std::sin(0.02 * static_cast<double>(i % side)) + (i > size / 3 ? 1 : 0);
    }
    Stopwatch watch;
    const Bank bank(op, options);
    const auto coefficients = bank.analyze(signal);
    const double forward = watch.lap();
    const std::string forward_peak = peak_bytes_per(size);
    const auto result = bank.synthesize(coefficients);
    const double backward = watch.lap();
    print_row({std::to_string(size), figure(forward), figure(backward),
               figure(1e6 * (forward + backward) / static_cast<double>(size)), std::to_string(result.iterations),
               std::to_string(coefficients.size() - size), figure(nmse(result.signal, signal), 2), forward_peak,
               peak_bytes_per(size)});
  });
}

void grid(const Folder& /*data*/) {
  print_columns("Scenario A on grid685");
  measure<mcsfb::FastMcsfb<>>(685, mcsfb::FastOptions::scenario_a());
}

void fast(const Folder& /*data*/) {
  print_columns("Scenario A");
  for (const Index side : {685, 2166}) measure<mcsfb::FastMcsfb<>>(side, mcsfb::FastOptions::scenario_a());
  print_columns("Scenario B");
  measure<mcsfb::FastMcsfb<>>(685, mcsfb::FastOptions::scenario_b());
}

void lossless(const Folder& /*data*/) {
  print_columns("Lossless");
  for (const Index side : {224, 400, 685, 1000}) measure<mcsfb::LosslessMcsfb<>>(side, mcsfb::LosslessOptions{});
}

void iterated(const Folder& /*data*/) {
  print_columns("Iterated");
  for (const Index side : {685, 3163}) measure<mcsfb::IteratedMcsfb<>>(side, mcsfb::IteratedOptions{});
}

/// The mean time of `job`, four at once, on one thread each and on all.
void compare_jobs(const std::string& name, const std::function<void()>& job) {
  constexpr int rounds = 2;
  std::array<double, 2> mean{};
  for (int k = 0; k < 2 * rounds; ++k) {
    Stopwatch watch;
    in_child_processes(4, [&] {
#ifdef _OPENMP
      if (k % 2 == 0) omp_set_num_threads(1);
#endif
      job();
    });
    mean[k % 2] += watch.lap() / rounds;
  }
  print_row({name, figure(mean[0]), figure(mean[1]), figure(mean[1] / mean[0])});
}

void busy(const Folder& data) {
  print_head("Four jobs side by side", {"work", "one thread each, s", "all threads each, s", "ratio"});
  if (std::filesystem::exists(data / "cortex.mtx")) {
    compare_jobs("lossless set-up and analysis, cortex", [&] {
      const Problem problem = load(data, "cortex");
      static_cast<void>(mcsfb::LosslessMcsfb(problem.laplacian).analyze(problem.signal));
    });
  } else {
    print_row({"cortex", "skipped"});
  }
  compare_jobs("iterated set-up and round trip, grid685", [] {
    const mcsfb::IteratedMcsfb bank(mcsfb::laplacian(grid685()));
    static_cast<void>(bank.synthesize(bank.analyze(white_noise(bank.design().vertices, 0))));
  });
  compare_jobs("codec set-up and round trip, grid685", [] {
    const mcsfb::Codec codec(grid685());
    static_cast<void>(codec.decode(codec.encode(white_noise(codec.vertices(), 0), {.max_error = 0.01})));
  });
}

constexpr std::array sections{Section{"iterated", iterated}, Section{"fast", fast}, Section{"lossless", lossless},
                              Section{"grid685", grid}, Section{"busy", busy}};

}  // namespace
}  // namespace experiments

int main(int argc, char** argv) {
  return experiments::run_sections(experiments::sections, argc, argv);
}
