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
  /// `eigenvalues[m]` is about the number in band m, which tells how far its atoms reach.
  Pursuit(Dictionary& dictionary, Block<double> signal, const Vector<double>& eigenvalues)
      : dictionary_(&dictionary),
        residual_(std::move(signal)),
        ball_sizes_((2.5 * static_cast<double>(dictionary.op.vertices()) / eigenvalues.array().max(1)).max(10)) {}

  [[nodiscard]] double residual_energy() const { return inner_products(residual_, residual_)[0]; }

  /// Adds atoms until there are `count` more, or they promise to take `energy` out of the residual. Atoms of one band
  /// overlap, so a pick blocks its band nearby for this round. Returns how many were added.
  Index add(Index count, double energy) {
    dictionary_->correlate(residual_, products_);
    Sites& sites = dictionary_->sites;
    AtomFlags open = dictionary_->open();
    const double total = residual_energy();
    AtomQueue queue;
    for (Row m = 0; m < dictionary_->bands(); ++m) {
      for (Row site = 0; site < sites.size(); ++site) {
        if (open(site, m)) queue.push({site, m}, static_cast<float>(gain({site, m}) / total));
      }
    }
    Index added = 0;
    for (auto atom = queue.pop(); atom && added < count && energy > 0; atom = queue.pop()) {
      if (!open(atom->site, atom->band)) continue;
      dictionary_->chosen(atom->site, atom->band) = true;
      for (const Row site : sites.ball(atom->site, ball_sizes_[atom->band])) open(site, atom->band) = false;
      energy -= gain(*atom);
      ++added;
    }
    return added;
  }

  /// Takes the span of the chosen atoms out of the residual.
  void project(int iterations) {
    const ChosenAtoms chosen = dictionary_->chosen_atoms();
    ScaledAtoms<double> atoms = chosen.scaled<double>(1);
    LeastSquares<double> solver(atoms, Given::signals, std::move(residual_));
    for (int iteration = 0; iteration < iterations; ++iteration) solver.step();
    residual_ = std::move(solver.residual());
  }

 private:
  /// |⟨r, atom⟩|² / ‖atom‖²
  [[nodiscard]] double gain(Atom atom) const {
    const Sites& sites = dictionary_->sites;
    const auto scale = static_cast<double>(dictionary_->scales(sites.vertex(atom.site), atom.band));
    double sum = 0;
    for (int part = 0; part < sites.parts(); ++part) {
      sum += std::pow(scale * *products_[atom.band].row(sites.row(atom.site, part)), 2);
    }
    return sum;
  }

  Dictionary* dictionary_;
  Block<double> residual_;
  Vector<double> ball_sizes_;
  std::vector<Block<double>> products_;
};

}  // namespace mcsfb::detail
