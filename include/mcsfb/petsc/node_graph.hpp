// The graph on which the codec predicts a rank's values, from the diagonal block of a simulation's matrix. A node is
// as many consecutive rows as the matrix's block size. Stored streams depend on these rules: they are final.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "mcsfb/petsc/diagonal_block.hpp"

namespace mcsfb::petsc::detail {

/// Drops the entries of a nest that couple two fields, or two unknowns of a field, whose values say little of each
/// other. Other matrices stay as they are.
inline void separate_fields(const DistributedMatrix& matrix, RowMajorSparse<double>& block) {
  if (!has_type(matrix.get(), MATNEST)) return;
  PetscInt fields = 0;
  PetscInt columns = 0;
  call(MatNestGetSize, matrix.get(), &fields, &columns);
  std::vector<IS> rows_of(fields);
  call(MatNestGetISs, matrix.get(), rows_of.data(), nullptr);
  std::vector<Index> unknown_of(matrix.rows(), -1);
  for (PetscInt field = 0; field < fields; ++field) {
    PetscInt count = 0;
    PetscInt unknowns = 0;
    const PetscInt* rows = nullptr;
    call(ISGetLocalSize, rows_of[field], &count);
    call(ISGetBlockSize, rows_of[field], &unknowns);
    call(ISGetIndices, rows_of[field], &rows);
    for (PetscInt k = 0; k < count; ++k) {
      const Index row = rows[k] - matrix.first_row();
      if (row >= 0 && row < matrix.rows()) unknown_of[row] = field + Index{fields} * (k % unknowns);
    }
    call(ISRestoreIndices, rows_of[field], &rows);
  }
  block.prune([&](Index i, Index j, double /*value*/) { return unknown_of[i] == unknown_of[j]; });
}

/// Joins two nodes, with weight 1, if the matrix stores an entry between them in either direction, even a zero.
inline RowMajorSparse<double> pattern_graph(const RowMajorSparse<double>& block, Index block_size) {
  const Index nodes = block.rows() / block_size;
  RowMajorSparse<double> directed(nodes, nodes);
  std::vector<Index> neighbours;
  for (Index node = 0; node < nodes; ++node) {
    neighbours.clear();
    for (Index row = node * block_size; row < (node + 1) * block_size; ++row) {
      for (RowMajorSparse<double>::InnerIterator entry(block, row); entry; ++entry) {
        neighbours.push_back(entry.col() / block_size);
      }
    }
    std::ranges::sort(neighbours);
    neighbours.erase(std::unique(neighbours.begin(), neighbours.end()), neighbours.end());
    directed.startVec(node);
    for (const Index neighbour : neighbours) directed.insertBack(node, neighbour) = 1;
  }
  directed.finalize();
  average_with_adjoint(directed);
  directed.coeffs().setOnes();
  return directed;
}

/// The pattern of a block, weighted by the magnitudes of its `symmetric` part, which stores no zeros. The other edges,
/// such as those of a Dirichlet condition, take the median weight, or 1 if there is none.
inline RowMajorSparse<double> weighted_graph(const RowMajorSparse<double>& block,
                                             const RowMajorSparse<double>& symmetric) {
  RowMajorSparse<double> graph = pattern_graph(block, 1);
  std::vector<double> weights;
  for (Index row = 0; row < graph.rows(); ++row) {
    for (RowMajorSparse<double>::InnerIterator edge(graph, row); edge; ++edge) {
      edge.valueRef() = std::abs(symmetric.coeff(row, edge.col()));
      if (edge.col() < row && edge.value() > 0) weights.push_back(edge.value());
    }
  }
  if (weights.empty()) weights.push_back(1);
  const auto median = weights.begin() + std::ssize(weights) / 2;
  std::ranges::nth_element(weights, median);
  std::ranges::replace(std::span(graph.valuePtr(), graph.nonZeros()), 0.0, *median);
  return graph;
}

}  // namespace mcsfb::petsc::detail
