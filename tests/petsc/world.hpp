// What the tests under MPI share. All ranks run every test, and each has the whole serial problem to compare with.
// Tests use CHECK and never REQUIRE, which would leave the other ranks waiting.
#pragma once

#include <functional>
#include <utility>

#include "../../examples/petsc/problem.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "support/catch.hpp"

namespace mcsfb::petsc::test {

using detail::call;
using Sparse = Eigen::SparseMatrix<double>;

/// Starts PETSc on first use, with its count of allocated memory on.
inline const detail::Communicator& world() {
  struct Session {
    Session() {
      PetscCallAbort(MPI_COMM_WORLD, PetscOptionsSetValue(nullptr, "-malloc_debug", nullptr));
      PetscCallAbort(MPI_COMM_WORLD, PetscInitializeNoArguments());
    }
    ~Session() { PetscFinalize(); }
  };
  static const Session session;
  static const detail::Communicator comm(PETSC_COMM_WORLD);
  return comm;
}

inline bool on_last_rank() {
  return world().rank() == world().size() - 1;
}

/// `even` is PETSc's own. In `skewed`, each rank has more rows than the one before, and the first of three or more
/// has none.
enum class Partition { even, skewed, this_rank_alone };

inline Owned<Mat> spread(const Sparse& whole, Partition partition = Partition::skewed) {
  const Index rank = world().rank();
  const Index size = world().size();
  if (partition == Partition::this_rank_alone) return problem::distribute(PETSC_COMM_SELF, whole);
  if (partition == Partition::even || size == 1) return problem::distribute(world().get(), whole);
  const auto share = [&](Index r) { return size == 2 ? (r + 1) * (r + 1) : r * r; };
  const auto end = [&](Index r) { return r < 0 ? 0 : whole.rows() * share(r) / share(size - 1); };
  return problem::distribute(world().get(), whole, static_cast<PetscInt>(end(rank) - end(rank - 1)));
}

inline Owned<Vec> spread(Mat matrix, const Eigen::VectorXd& whole) {
  return problem::make_signal(matrix, [&](Index row) { return whole[row]; });
}

/// The whole vector, on every rank.
inline Eigen::VectorXd whole(Vec vector) {
  MPI_Comm comm = MPI_COMM_NULL;
  PetscInt size = 0;
  PetscInt first = 0;
  call(PetscObjectGetComm, detail::as_object(vector), &comm);
  call(VecGetSize, vector, &size);
  call(VecGetOwnershipRange, vector, &first, nullptr);
  const detail::ReadArray mine(vector);
  Eigen::VectorXd values = Eigen::VectorXd::Zero(size);
  values.segment(first, (*mine).size()) = *mine;
  detail::Communicator(comm).reduce(values, MPI_SUM);
  return values;
}

inline double relative_error(const Eigen::VectorXd& estimate, const Eigen::VectorXd& truth) {
  return (estimate - truth).stableNorm() / truth.stableNorm();
}

inline Eigen::VectorXd noise(Index size, std::uint64_t seed = 0) {
  Eigen::VectorXd values(size);
  for (Index i = 0; i < size; ++i) values[i] = detail::Random(seed).fork(i).normal();
  return values;
}

/// A weighted graph numbered at random, and a signal on it that is smooth but for a jump.
struct Sensors {
  explicit Sensors(Index size) : signal(size) {
    const auto graph = sensor_graph(size);
    op = laplacian(graph.adjacency);
    for (Index i = 0; i < size; ++i) {
      signal[i] = std::sin(5 * graph.coordinates(i, 0)) + (graph.coordinates(i, 1) > 0.6 ? 1 : 0);
    }
  }
  Sparse op;
  Eigen::VectorXd signal;
};

/// A hub, a path with weights from 1 to 1e-9, pairs, and isolated vertices.
inline Sparse awkward_laplacian() {
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(90, 90);
  for (Index i = 1; i < 40; ++i) weights(0, i) = 1;
  for (Index i = 0; i < 28; ++i) weights(40 + i, 41 + i) = std::pow(10.0, -static_cast<double>(i) / 3);
  for (Index i = 70; i < 84; i += 2) weights(i, i + 1) = 2;
  return laplacian(Sparse((weights + weights.transpose()).sparseView(0, 0)));
}

/// A shell around a matrix. `after(y)` may change the product, and returns its error code.
class Shell {
 public:
  explicit Shell(Mat inner) : inner_(inner) {
    const detail::DistributedMatrix layout(inner);
    const auto rows = static_cast<PetscInt>(layout.rows());
    call(MatCreateShell, layout.comm().get(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, shell_.receive());
    call(MatShellSetOperation, get(), MATOP_MULT, reinterpret_cast<void (*)()>(multiply));
  }
  [[nodiscard]] Mat get() const { return shell_; }

  std::function<PetscErrorCode(Vec)> after = [](Vec /*y*/) { return detail::success; };

 private:
  static PetscErrorCode multiply(Mat shell, Vec x, Vec y) {
    Shell* self = nullptr;
    PetscCall(MatShellGetContext(shell, &self));
    PetscCall(MatMult(self->inner_, x, y));
    return self->after(y);
  }

  Mat inner_;
  Owned<Mat> shell_;
};

/// One of PETSc's options, for as long as this lives.
class ScopedOption {
 public:
  ScopedOption(const char* name, const char* value) : name_(name) { call(PetscOptionsSetValue, nullptr, name, value); }
  ~ScopedOption() { PetscCallContinue(PetscOptionsClearValue(nullptr, name_)); }

 private:
  const char* name_;
};

}  // namespace mcsfb::petsc::test
