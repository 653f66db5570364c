// The paper's Scenario B, or the codec, there and back under MPI.
#include <exception>
#include <iostream>
#include <mcsfb/graph/laplacian.hpp>
#include <mcsfb/io/graph_file.hpp>
#include <mcsfb/io/signal_file.hpp>
#include <mcsfb/petsc/codec.hpp>
#include <mcsfb/petsc/fast.hpp>
#include <optional>
#include <string>

#include "problem.hpp"

namespace {

using mcsfb::detail::require;
using mcsfb::petsc::Owned;
using problem::call;
using problem::Communicator;

constexpr const char* usage =
    "Usage: mpirun -n RANKS mcsfb-petsc (-graph FILE -signal FILE | -grid N) [-out FILE] [-max_error E]\n"
    "Transforms a signal by the paper's Scenario B, and back.\n"
    "  -graph FILE    a graph, which rank 0 reads\n"
    "  -signal FILE   one value for each vertex, which rank 0 reads\n"
    "  -grid N        an N x N grid with eight neighbours, made in place; it has a signal unless you give one\n"
    "  -out FILE      where rank 0 writes the reconstruction\n"
    "  -max_error E   runs the codec instead, within this error\n"
    "PETSc's options work too, such as -mcsfb_ksp_monitor and -log_view.\n";

struct Arguments {
  std::optional<std::string> graph;
  std::optional<std::string> signal;
  std::optional<std::string> out;
  std::optional<PetscInt> grid;
  std::optional<double> max_error;
};

std::optional<std::string> text_option(const char* name) {
  const char* value = nullptr;
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsFindPair, nullptr, nullptr, name, &value, &given);
  if (given == PETSC_FALSE) return {};
  require(value != nullptr, name, " needs a value");
  return value;
}

Arguments parse() {
  Arguments arguments{text_option("-graph"), text_option("-signal"), text_option("-out"), {}, {}};
  if (const auto text = text_option("-grid")) call(PetscOptionsStringToInt, text->c_str(), &arguments.grid.emplace());
  if (const auto text = text_option("-max_error")) {
    call(PetscOptionsStringToReal, text->c_str(), &arguments.max_error.emplace());
  }
  require(arguments.graph.has_value() != arguments.grid.has_value(), "give either -graph or -grid\n", usage);
  require(arguments.grid || arguments.signal, "-graph needs -signal");
  return arguments;
}

/// Runs `work` as a stage of its own in `-log_view`.
template <class Work>
auto in_stage(const char* name, const Work& work) {
  PetscLogStage stage = 0;
  call(PetscLogStageRegister, name, &stage);
  call(PetscLogStagePush, stage);
  auto result = work();
  call(PetscLogStagePop);
  return result;
}

template <class... Parts>
void print(const Communicator& comm, const Parts&... parts) {
  if (comm.rank() == 0) std::cout << mcsfb::detail::concatenate(parts...) << std::endl;
}

Owned<Mat> make_laplacian(const Communicator& comm, const Arguments& arguments) {
  if (arguments.grid) return problem::grid_laplacian(comm.get(), *arguments.grid);
  Eigen::SparseMatrix<double> whole;
  comm.collectively([&] {
    if (comm.rank() == 0) whole = mcsfb::laplacian(mcsfb::read_graph(*arguments.graph));
  });
  return problem::distribute(comm.get(), whole);
}

Owned<Vec> make_signal(const Communicator& comm, const Arguments& arguments, Mat matrix) {
  if (!arguments.signal) {
    return problem::make_signal(matrix, [&](mcsfb::Index row) { return problem::grid_value(*arguments.grid, row); });
  }
  Owned<Vec> signal;
  call(MatCreateVecs, matrix, signal.receive(), nullptr);
  Eigen::VectorXd whole;
  comm.collectively([&] {
    if (comm.rank() != 0) return;
    whole = mcsfb::read_signal(*arguments.signal);
    PetscInt vertices = 0;
    call(VecGetSize, Vec{signal}, &vertices);
    require(whole.size() == vertices, *arguments.signal, " has ", whole.size(), " values, but the graph has ", vertices,
            " vertices");
  });
  problem::transfer(signal, whole, SCATTER_REVERSE);
  return signal;
}

Owned<Vec> run_transform(const Communicator& comm, Mat matrix, Vec signal) {
  const auto bank =
      in_stage("Set-up", [&] { return mcsfb::petsc::FastMcsfb(matrix, mcsfb::FastOptions::scenario_b()); });
  const auto coefficients = in_stage("Analysis", [&] { return bank.analyze(signal); });
  auto result = in_stage("Synthesis", [&] { return bank.synthesize(coefficients); });
  for (int m = 0; m < bank.design().bands(); ++m) {
    const auto samples = static_cast<mcsfb::Index>(comm.sum(static_cast<double>(bank.design().sets[m].size())));
    print(comm, "band ", m, ": ", samples, " samples, ", result.bands[m].iterations, " iterations, residual ",
          result.bands[m].residual, result.bands[m].converged ? "" : " (not converged)");
  }
  return std::move(result.signal);
}

Owned<Vec> run_codec(const Communicator& comm, Mat matrix, Vec signal, double max_error) {
  const auto codec = in_stage("Set-up", [&] { return mcsfb::petsc::Codec(matrix); });
  const mcsfb::Bytes bytes = in_stage("Encoding", [&] { return codec.encode(signal, {.max_error = max_error}); });
  PetscInt vertices = 0;
  call(VecGetSize, signal, &vertices);
  const double total = comm.sum(static_cast<double>(bytes.size()));
  print(comm, "bytes: ", static_cast<mcsfb::Index>(total));
  print(comm, "bits per value: ", 8 * total / static_cast<double>(vertices));
  return in_stage("Decoding", [&] { return codec.decode(bytes); });
}

void run(const Communicator& comm) {
  const Arguments arguments = parse();
  const Owned<Mat> matrix = make_laplacian(comm, arguments);
  const Owned<Vec> signal = make_signal(comm, arguments, matrix);
  const Owned<Vec> restored =
      arguments.max_error ? run_codec(comm, matrix, signal, *arguments.max_error) : run_transform(comm, matrix, signal);
  print(comm, "max error: ", problem::distance(restored, signal, NORM_INFINITY));
  print(comm, "NMSE: ", problem::nmse(restored, signal));
  call(PetscOptionsLeft, nullptr);  // Shows an option that was misspelt.
  if (!arguments.out) return;
  Eigen::VectorXd whole;
  problem::transfer(restored, whole, SCATTER_FORWARD);
  comm.collectively([&] {
    if (comm.rank() == 0) mcsfb::write_signals(*arguments.out, whole);
  });
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, usage));
  PetscBool help = PETSC_FALSE;
  PetscCall(PetscOptionsHasHelp(nullptr, &help));
  int status = 0;
  try {
    if (help == PETSC_FALSE) run(Communicator(PETSC_COMM_WORLD));
  } catch (const std::exception& error) {
    PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "mcsfb-petsc: %s\n", error.what()));
    status = 1;
  }
  PetscCall(PetscFinalize());
  return status;
}
