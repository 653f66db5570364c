// One measurement on PETSc, or its serial counterpart, as a line of text. run.sh makes them all.
#include <sys/resource.h>

#include <algorithm>
#include <limits>
#include <map>
#include <string>
#include <vector>

#include "../../examples/petsc/problem.hpp"
#include "../common.hpp"
#include "mcsfb/petsc/petsc.hpp"
#include "mcsfb/transform/fast.hpp"

namespace distributed {

using experiments::figure;
using experiments::Stopwatch;
using mcsfb::Index;
using mcsfb::detail::concatenate;
using problem::call;
using problem::Communicator;
using problem::Owned;

constexpr int order = 50;
constexpr mcsfb::SpectrumBounds grid_bounds{0, 16};  // Gershgorin's, which need no test.

struct Grid {
  explicit Grid(PetscInt side)
      : matrix(problem::grid_laplacian(PETSC_COMM_WORLD, side)),
        signal(problem::make_signal(matrix, [&](Index row) { return problem::grid_value(side, row); })) {}
  Owned<Mat> matrix;
  Owned<Vec> signal;
};

experiments::Problem serial_grid(Index side) {
  return {mcsfb::laplacian(mcsfb::grid_graph(side, side, mcsfb::Neighbours::eight)),
          Eigen::VectorXd::NullaryExpr(side * side, [&](Index row) { return problem::grid_value(side, row); })};
}

/// The time of the slowest rank, in the fastest of some runs.
template <class Work>
double seconds(const Work& work, int runs = 1) {
  const Communicator comm(PETSC_COMM_WORLD);
  double best = std::numeric_limits<double>::max();
  for (int run = 0; run < runs; ++run) {
    call(PetscBarrier, nullptr);
    Stopwatch watch;
    work();
    best = std::min(best, comm.max(watch.lap()));
  }
  return best;
}

/// One filter, and five from one recurrence. `apply(filters)` filters the signal.
template <class Apply>
std::array<double, 2> filter_seconds(const Apply& apply) {
  const auto five = mcsfb::band_filters({grid_bounds.lower, 1, 2, 4, 8, grid_bounds.upper}, order);
  return {seconds([&] { apply(std::vector{five[0]}); }, 2), seconds([&] { apply(five); }, 2)};
}

std::string filter(PetscInt side) {
  const Grid grid(side);
  const mcsfb::petsc::ChebyshevOperator op(grid.matrix, grid_bounds);
  Owned<Vec> product;
  call(VecDuplicate, Vec{grid.signal}, product.receive());
  const auto multiply = [&] {
    for (int k = 0; k < order; ++k) call(MatMult, Mat{grid.matrix}, Vec{grid.signal}, Vec{product});
  };
  const double bare = seconds(multiply, 2);
  const auto [one, five] = filter_seconds([&](const auto& filters) { apply_filters(op, filters, grid.signal); });
  return concatenate(order, " MatMults ", figure(bare), " s, one filter ", figure(one), " s (", figure(one / bare),
                     " times), five ", figure(five), " s (", figure(five / bare), " times)");
}

std::string serial_filter(PetscInt side) {
  const experiments::Problem grid = serial_grid(side);
  const mcsfb::ChebyshevOperator op(grid.laplacian, grid_bounds);
  const auto [one, five] = filter_seconds([&](const auto& filters) { mcsfb::apply_filters(op, filters, grid.signal); });
  return concatenate("one filter ", figure(one), " s, five ", figure(five), " s");
}

/// Scenario A. All iterations of the synthesis cost the same, so two show its time and its memory.
template <class Bank, class Matrix, class Signal>
std::string time_bank(const Matrix& matrix, const Signal& signal) {
  std::optional<Bank> bank;
  mcsfb::Coefficients<double> coefficients;
  const double set_up =
      seconds([&] { bank.emplace(matrix, mcsfb::FastOptions{.interpolation = {.max_iterations = 2}}); });
  const double analysis = seconds([&] { coefficients = bank->analyze(signal); });
  const double synthesis = seconds([&] { static_cast<void>(bank->synthesize(coefficients)); });
  return concatenate("set-up ", figure(set_up), " s, analysis ", figure(analysis), " s, synthesis of two iterations ",
                     figure(synthesis), " s");
}

std::string transform(PetscInt side) {
  const Grid grid(side);
  return time_bank<mcsfb::petsc::FastMcsfb>(grid.matrix, grid.signal);
}

std::string serial_transform(PetscInt side) {
  const experiments::Problem grid = serial_grid(side);
  return time_bank<mcsfb::FastMcsfb<>>(grid.laplacian, grid.signal);
}

/// On one rank this is the serial codec.
std::string codec(PetscInt side) {
  constexpr double max_error = 0.01;
  const Grid grid(side);
  std::optional<mcsfb::petsc::Codec> blocks;
  mcsfb::Bytes bytes;
  Owned<Vec> restored;
  const double set_up = seconds([&] { blocks.emplace(grid.matrix); });
  const double encoding = seconds([&] { bytes = blocks.value().encode(grid.signal, {.max_error = max_error}); });
  const double decoding = seconds([&] { restored = blocks.value().decode(bytes); });
  mcsfb::detail::require(problem::distance(restored, grid.signal, NORM_INFINITY) <= max_error, "the bound is broken");
  const double bits = Communicator(PETSC_COMM_WORLD).sum(8 * static_cast<double>(bytes.size()));
  return concatenate(figure(bits / side / side, 5), " bits a value within ", max_error, ", set-up ", figure(set_up),
                     " s, encoding ", figure(encoding), " s, decoding ", figure(decoding), " s");
}

/// The mean NMSE of Scenario B. The two banks draw different sets, so one seed would say little.
std::string accuracy(const experiments::Problem& whole) {
  constexpr int seeds = 5;
  const Owned<Mat> matrix = problem::distribute(PETSC_COMM_WORLD, whole.laplacian);
  const Owned<Vec> signal = problem::make_signal(matrix, [&](Index row) { return whole.signal[row]; });
  mcsfb::FastOptions options = mcsfb::FastOptions::scenario_b();
  double mean = 0;
  double serial_mean = 0;
  for (options.seed = 0; options.seed < seeds; ++options.seed) {
    const mcsfb::petsc::FastMcsfb bank(matrix, options);
    mean += problem::nmse(bank.synthesize(bank.analyze(signal)).signal, signal) / seeds;
    const mcsfb::FastMcsfb serial(whole.laplacian, options);
    serial_mean += experiments::nmse(serial.synthesize(serial.analyze(whole.signal)).signal, whole.signal) / seeds;
  }
  return concatenate("NMSE ", figure(mean), ", serial ", figure(serial_mean), " (", figure(mean / serial_mean),
                     " times)");
}

/// The resident memory of each rank at its peak, with the matrix and MPI's own.
std::string peak_memory(const Communicator& comm) {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::vector<std::int64_t> kibibytes(comm.size());
  kibibytes[comm.rank()] = usage.ru_maxrss;
  comm.reduce(kibibytes, MPI_SUM);
  std::string text = "; peak MiB";
  for (const std::int64_t size : kibibytes) text += concatenate(" ", size / 1024);
  return text;
}

std::string measure(const Communicator& comm, const std::vector<std::string>& words) {
  const std::map<std::string, std::string (*)(PetscInt)> on_grid{{"filter", filter},
                                                                 {"serial-filter", serial_filter},
                                                                 {"transform", transform},
                                                                 {"serial-transform", serial_transform},
                                                                 {"codec", codec}};
  if (words.size() == 3 && words[0] == "accuracy") {
    return concatenate("accuracy, ", words[2], ": ", accuracy(experiments::load(words[1], words[2])));
  }
  mcsfb::detail::require(words.size() == 2 && on_grid.contains(words[0]),
                         "give [serial-]filter SIDE, [serial-]transform SIDE, codec SIDE or accuracy FOLDER GRAPH");
  const std::string result = on_grid.at(words[0])(std::stoi(words[1]));
  return concatenate(words[0], ", grid", words[1], ", ranks ", comm.size(), ": ", result, peak_memory(comm));
}

}  // namespace distributed

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  int status = 0;
  try {
    const std::string line = distributed::measure(problem::Communicator(PETSC_COMM_WORLD), {argv + 1, argv + argc});
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s\n", line.c_str()));
  } catch (const std::exception& error) {
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "%s\n", error.what()));
    status = 1;
  }
  PetscCall(PetscFinalize());
  return status;
}
