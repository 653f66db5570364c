// Stagewise pursuit: rounds that each add the atoms that best match what is left of one signal.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "mcsfb/sampling/atom_queue.hpp"
#include "mcsfb/sampling/dictionary.hpp"

namespace mcsfb::detail {

class Pursuit {
 public:
  /// `eigenvalues[m]` is about the number in band m, which sets how far its atoms reach. Refers to `signal`.
  Pursuit(Dictionary& dictionary, const Block<double>& signal, const Vector<double>& eigenvalues)
      : dictionary_(&dictionary),
        signal_(&signal),
        residual_(signal.rows(), 1),
        untried_(dictionary.open()),
        ball_sizes_(
            (overlap * static_cast<double>(dictionary.op.vertices()) / eigenvalues.array().max(1)).max(least_ball)) {
    residual_.assign(signal);
  }

  [[nodiscard]] double residual_energy() const { return inner_products(residual_, residual_)[0]; }

  /// Adds atoms until there are `count` more, or they promise to take `energy` out of the residual. Atoms of one band
  /// overlap, so a pick blocks its band nearby for this round. No atom is picked twice, even if it was removed.
  /// Returns how many were added.
  Index add(Index count, double energy) {
    dictionary_->correlate(residual_, products_);
    OrderedGraph& graph = dictionary_->graph;
    AtomFlags open = untried_;
    const double total = residual_energy();
    AtomQueue queue;
    for (Row m = 0; m < dictionary_->bands(); ++m) {
      for (Row node = 0; node < graph.size(); ++node) {
        if (open(node, m)) queue.push({node, m}, static_cast<float>(gain({node, m}) / total));
      }
    }
    Index added = 0;
    for (auto atom = queue.pop(); atom && added < count && energy > 0; atom = queue.pop()) {
      if (!open(atom->node, atom->band)) continue;
      dictionary_->chosen(atom->node, atom->band) = true;
      untried_(atom->node, atom->band) = false;
      for (const Row node : graph.ball(atom->node, ball_sizes_[atom->band])) open(node, atom->band) = false;
      energy -= gain(*atom);
      ++added;
    }
    return added;
  }

  /// Takes the span of the chosen atoms out of the residual.
  void project(int iterations) {
    const ChosenAtoms chosen = dictionary_->chosen_atoms();
    ScaledAtoms<double> atoms = chosen.scaled<double>(1);
    LeastSquares<double> solver(atoms, Transpose::yes, std::move(residual_));
    for (int iteration = 0; iteration < iterations; ++iteration) solver.step();
    residual_ = std::move(solver.residual());
  }

  /// The same from the signal, after atoms were removed.
  void refit(int iterations) {
    residual_.assign(*signal_);
    project(iterations);
  }

 private:
  static constexpr double overlap = 2.5;    ///< An atom reaches this many times its band's vertices per eigenvalue.
  static constexpr double least_ball = 10;  ///< And at least its neighbours.

  /// |⟨r, atom⟩|² / ‖atom‖²
  [[nodiscard]] double gain(Atom atom) const {
    const OrderedGraph& graph = dictionary_->graph;
    const auto scale = static_cast<double>(dictionary_->scales(graph.vertex(atom.node), atom.band));
    double sum = 0;
    for (int part = 0; part < graph.parts(); ++part) {
      sum += std::pow(scale * *products_[atom.band].row(graph.row(atom.node, part)), 2);
    }
    return sum;
  }

  Dictionary* dictionary_;
  const Block<double>* signal_;
  Block<double> residual_;
  AtomFlags untried_;
  Vector<double> ball_sizes_;
  std::vector<Block<double>> products_;
};

}  // namespace mcsfb::detail
