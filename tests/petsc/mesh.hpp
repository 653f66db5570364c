// A simulation's grid, as a DMDA, with its matrices and fields.
#pragma once

#include <petscdmda.h>

#include <cmath>

#include "mcsfb/petsc/codec.hpp"
#include "world.hpp"

namespace mcsfb::petsc::test {

/// A square grid with eight neighbours, and some unknowns on each node.
class Mesh {
 public:
  static constexpr PetscInt side = 32;

  explicit Mesh(PetscInt unknowns = 1) : unknowns_(unknowns) {
    call(DMDACreate2d, world().get(), DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX, side, side, PETSC_DECIDE,
         PETSC_DECIDE, unknowns, 1, nullptr, nullptr, dm_.receive());
    call(DMSetUp, dm());
    call(DMDAGetLocalInfo, dm(), &local_);
  }

  [[nodiscard]] DM dm() const { return dm_; }

  /// As `DMCreateMatrix` leaves it, all zeros.
  [[nodiscard]] Owned<Mat> fresh_matrix(MatType type = MATAIJ) const {
    Owned<Mat> matrix;
    call(DMSetMatType, dm(), type);
    call(DMCreateMatrix, dm(), matrix.receive());
    return matrix;
  }

  /// A diffusion that couples all unknowns. `wind` adds an advection, which is not symmetric.
  [[nodiscard]] Owned<Mat> matrix(double wind = 0, MatType type = MATAIJ) const {
    Owned<Mat> result = fresh_matrix(type);
    for_rows([&](MatStencil row) {
      for (PetscInt k = 0; k < 9 * unknowns_; ++k) {
        const MatStencil column{0, row.j + k / 3 % 3 - 1, row.i + k % 3 - 1, k / 9};
        if (std::min(column.i, column.j) < 0 || std::max(column.i, column.j) >= side) continue;
        const double value = (k % 9 == 4 ? 8 : -1) + wind * static_cast<double>(column.i - row.i);
        call(MatSetValuesStencil, Mat{result}, 1, &row, 1, &column, &value, ADD_VALUES);
      }
    });
    problem::assemble(result);
    return result;
  }

  /// A travelling wave in each unknown, each about a level of its own. Stored streams hold it.
  static double value(MatStencil at, double time) {
    return 10.0 * at.c + std::sin(0.1 * at.i + at.c + time) * std::cos(0.07 * at.j * (at.c + 1));
  }

  [[nodiscard]] Owned<Vec> field(double time = 0) const {
    Owned<Vec> result;
    call(DMCreateGlobalVector, dm(), result.receive());
    const detail::WriteArray array(result);
    Index place = 0;
    for_rows([&](MatStencil at) { (*array)[place++] = value(at, time); });
    return result;
  }

  /// The graph of this rank's nodes, made without PETSc.
  [[nodiscard]] Sparse own_graph() const { return grid_graph(local_.ym, local_.xm, Neighbours::eight); }

 private:
  template <class Visit>
  void for_rows(const Visit& visit) const {
    for (PetscInt y = local_.ys; y < local_.ys + local_.ym; ++y) {
      for (PetscInt x = local_.xs; x < local_.xs + local_.xm; ++x) {
        for (PetscInt c = 0; c < unknowns_; ++c) visit(MatStencil{0, y, x, c});
      }
    }
  }

  PetscInt unknowns_;
  Owned<DM> dm_;
  DMDALocalInfo local_{};
};

/// Whether a rank's bytes end in the serial stream of its values on this graph.
inline bool holds_serial_stream(const Bytes& bytes, const Sparse& graph, Vec signal, EncodeOptions options) {
  const detail::ReadArray array(signal);
  options.layers = (*array).size() / graph.rows();
  Eigen::MatrixXd values(graph.rows(), options.layers);
  for (Index k = 0; k < values.size(); ++k) values(k / options.layers, k % options.layers) = (*array)[k];
  const Bytes serial = mcsfb::Codec(graph).encode(values, options);
  return std::mismatch(serial.rbegin(), serial.rend(), bytes.rbegin(), bytes.rend()).first == serial.rend();
}

inline double largest_error(Vec estimate, Vec truth) {
  return problem::distance(estimate, truth, NORM_INFINITY);
}

}  // namespace mcsfb::petsc::test
