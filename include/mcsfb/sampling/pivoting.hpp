// Column-pivoted Gram-Schmidt on sketches of the atoms.
//
// A sketch is 16 numbers, too few to tell thousands of directions apart. So a pick deflates only the sketches in a ball
// around its vertex, and of those only the ones that correlate with it by more than chance.
#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mcsfb/sampling/atom_queue.hpp"
#include "mcsfb/sampling/dictionary.hpp"

namespace mcsfb::detail {

class Pivoting {
 public:
  /// Row r of `sketches[m]` belongs to the atom of band m at the kernel's row r. Only `candidates` can be picked.
  Pivoting(OrderedGraph& graph, std::span<Block<float>> sketches, AtomFlags candidates)
      : graph_(&graph),
        sketches_(sketches),
        candidates_(std::move(candidates)),
        energies_(sketches.size(), graph.size()) {
    parallel_for(graph.size(), 16 * energies_.rows(), [&](Index node) {
      for (Index m = 0; m < energies_.rows(); ++m) {
        energies_(m, node) = candidates_(node, m) ? energy(sketch(node, m)) : 0;
      }
    });
    for (Row node = 0; node < graph.size(); ++node) {
      for (Row m = 0; m < sketches.size(); ++m) {
        if (candidates_(node, m)) queue_.push({node, m}, energies_(m, node));
      }
    }
  }

  /// Up to `count` atoms. A pick in band m deflates about `ball_sizes[m]` nodes.
  std::vector<Atom> pick(Index count, const Vector<double>& ball_sizes) {
    std::vector<Atom> picks;
    while (std::ssize(picks) < count) {
      const std::optional<Atom> atom = queue_.pop();
      if (!atom) break;
      if (const float now = energies_(atom->band, atom->node); queue_.has_fallen(now)) {
        queue_.push(*atom, now);
        continue;
      }
      picks.push_back(*atom);
      deflate_around(*atom, ball_sizes[atom->band]);
    }
    return picks;
  }

 private:
  /// A real operator's sketches have no imaginary part.
  struct Sketch {
    Line<float> real;
    Line<float> imaginary;
  };

  [[nodiscard]] bool is_complex() const { return graph_->parts() == 2; }
  [[nodiscard]] float* part(Index node, Index band, int which) const {
    return sketches_[band].row(graph_->row(node, which));
  }

  [[nodiscard]] Sketch sketch(Index node, Index band) const {
    return {Line<float>::load(part(node, band, 0)),
            is_complex() ? Line<float>::load(part(node, band, 1)) : Line<float>{}};
  }

  static float energy(const Sketch& s) { return (s.real * s.real + s.imaginary * s.imaginary).sum(); }

  void deflate_around(Atom atom, double ball_size) {
    const float pivot_energy = energies_(atom.band, atom.node);
    if (pivot_energy < std::numeric_limits<float>::min()) return;
    const float inverse_norm = 1 / std::sqrt(pivot_energy);
    const Sketch pivot = sketch(atom.node, atom.band);
    const Sketch unit{inverse_norm * pivot.real, inverse_norm * pivot.imaginary};
    const std::span<const Row> ball = graph_->ball(atom.node, ball_size);
    for (Index m = 0; m < energies_.rows(); ++m) {
      is_complex() ? deflate<true>(ball, m, unit) : deflate<false>(ball, m, unit);
    }
  }

  /// s -= ⟨unit, s⟩ unit. Half of the overlaps are below chance, so the real loop zeroes them and does not branch.
  template <bool Complex>
  void deflate(std::span<const Row> ball, Index band, const Sketch unit) {
    constexpr Index lanes = line_length<float>;
    float* const rows = sketches_[band].row(0);
    for (const Row node : ball) {
      float& left = energies_(band, node);
      float* const real_part = rows + graph_->row(node, 0) * lanes;
      const Line<float> real = Line<float>::load(real_part);
      if constexpr (Complex) {
        float* const imaginary_part = rows + graph_->row(node, 1) * lanes;
        const Line<float> imaginary = Line<float>::load(imaginary_part);
        const float along = (real * unit.real + imaginary * unit.imaginary).sum();
        const float across = (imaginary * unit.real - real * unit.imaginary).sum();
        if (along * along + across * across <= chance * left) continue;
        (real - along * unit.real + across * unit.imaginary).store(real_part);
        (imaginary - along * unit.imaginary - across * unit.real).store(imaginary_part);
        left = std::abs(left - along * along - across * across);
      } else {
        float along = (real * unit.real).sum();
        along *= 0.5F + std::copysign(0.5F, along * along - chance * left);
        (real - along * unit.real).store(real_part);
        left = std::abs(left - along * along);
      }
    }
  }

  /// About the squared cosine between two unrelated sketches.
  static constexpr float chance = 0.05F;

  OrderedGraph* graph_;
  std::span<Block<float>> sketches_;
  AtomFlags candidates_;
  Matrix<float> energies_;  ///< By band and node.
  AtomQueue queue_;
};

}  // namespace mcsfb::detail
