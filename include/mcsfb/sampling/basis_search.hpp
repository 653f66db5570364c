// The steps that make a dictionary's chosen atoms a well-conditioned basis: grow, diagnose, add and remove.
//
// A block R of random probes is kept with the span of the chosen atoms projected out. Row i of h_m(A) R is then a
// sketch of the part of atom (m, i) that is still new.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/sampling/dictionary.hpp"
#include "mcsfb/sampling/pivoting.hpp"

namespace mcsfb::detail {

class BasisSearch {
 public:
  BasisSearch(Dictionary& dictionary, std::uint64_t seed, ProgressCallback progress)
      : dictionary_(&dictionary),
        random_(Random(seed).fork(-1)),
        progress_(std::move(progress)),
        probes_(dictionary.op.rows(), probe_count),
        band_scales_(Vector<double>::Zero(dictionary.bands())) {
    for (Index m = 0; m < dictionary.bands(); ++m) {
      if (dictionary.usable(m)) {
        band_scales_[m] = 1 / std::sqrt(dictionary.scales.col(m).cast<double>().array().square().inverse().mean());
      }
    }
  }

  /// From no atoms to N, in rounds that each pick a third of those still missing. A few iterations cannot tell the last
  /// few missing directions from the many weak ones, so those are picked in one round and left to the exchanges.
  void grow() {
    constexpr double last_share = 0.02;        // Of N, for the last round.
    constexpr double iterations_per_root = 2;  // The condition number grows about as √(N / missing).
    const auto size = static_cast<double>(dictionary_->op.vertices());
    stage_ = "choosing atoms";
    fill_probes(dictionary_->op, probes_, Random(random_.bits()));
    for (Index missing = dictionary_->op.vertices(); missing > 0;) {
      const double share = static_cast<double>(missing) / size;
      done_ = std::min(1.0, std::log(share) / std::log(last_share));
      report(progress_, stage_, done_);
      const auto iterations = static_cast<int>(iterations_per_root / std::sqrt(std::max(share, last_share)));
      if (share < 1) project_out(Transpose::yes, probes_, iterations);
      const Index added = add(share <= last_share ? missing : (missing + 2) / 3, static_cast<double>(missing));
      if (added == 0) return;
      missing -= added;
    }
  }

  /// About how many directions `iterations` of CGLS fail to recover. The probes are left holding them, for `add`.
  double count_weak_directions(int iterations, double enough) {
    fill_probes(dictionary_->op, probes_, Random(random_.bits()));
    return project_out(Transpose::yes, probes_, iterations, enough);
  }

  /// Adds the `count` atoms that best see the probes, which span about `dimensions` directions. Returns how many.
  Index add(Index count, double dimensions) {
    dictionary_->correlate(probes_, sketches_);
    // ⟨R, h_m(A) R⟩ measures each band's share of the missing directions.
    Vector<double> shares(dictionary_->bands());
    for (Index m = 0; m < shares.size(); ++m) shares[m] = std::abs(total(inner_products(sketches_[m], probes_)));
    constexpr double least_size = 1e-30;  // Keeps the sketches finite in single precision.
    const double size = std::max(total(inner_products(probes_, probes_)), least_size);
    for (Index m = 0; m < shares.size(); ++m) {
      const double factor = band_scales_[m] / std::sqrt(size);
      sketches_[m].combine(for_all_vectors(factor), {}, sketches_[m]);
    }
    return toggle_pivots(dictionary_->open(), count, shares * (dimensions / size));
  }

  /// About how many atoms the others can stand in for, as far as `iterations` of CGLS can tell. What no signal explains
  /// of random coefficients lies in the null space of Φ, and its rows are left as the sketches, for `remove`.
  double count_redundant_atoms(int iterations) {
    const SampledAtoms atoms = dictionary_->chosen_atoms().atoms;
    Block<float> samples(atoms.size(), probe_count);
    const Random random(random_.bits());
    samples.for_tiles([&](Tiles tiles) { fill_random(samples, tiles, random, std::identity{}); });
    const double count = project_out(Transpose::no, samples, iterations);
    while (std::ssize(sketches_) < dictionary_->bands()) sketches_.emplace_back(probes_.rows(), probe_count);
    atoms.for_each(
        [&](Index s, Index band, Index row) { std::copy_n(samples.row(s), probe_count, sketches_[band].row(row)); });
    return count;
  }

  /// Removes the `count` atoms that the others can best stand in for.
  void remove(Index count) {
    constexpr double band_share = 0.2;  // Of the null space, as for five equal bands. It only sizes the balls.
    toggle_pivots(dictionary_->chosen, count,
                  Vector<double>::Constant(dictionary_->bands(), band_share * static_cast<double>(count)));
  }

  /// What the progress callback is given during the next steps.
  void announce(std::string_view stage, double done) {
    stage_ = stage;
    done_ = done;
  }

 private:
  static constexpr int probe_count = line_length<float>;

  static double total(const PerVector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

  /// Replaces `block` by its least-squares residual, and returns that residual's squared norm per probe and part.
  double project_out(Transpose transpose, Block<float>& block, int iterations, double enough = 0) {
    const ChosenAtoms chosen = dictionary_->chosen_atoms();
    ScaledAtoms<float> atoms = chosen.scaled<float>(probe_count);
    LeastSquares<float> solver(atoms, transpose, std::move(block));
    const auto left = [&] { return total(solver.residual_squares()) / (probe_count * dictionary_->op.parts()); };
    for (int iteration = 0; iteration < iterations && left() > enough; ++iteration) {
      if (iteration > 0) solver.next_direction();
      solver.advance();
      report(progress_, stage_, done_);
    }
    block = std::move(solver.residual());
    return left();
  }

  /// Picks among `candidates` by the sketches, and reverses the picks' flags. `dimensions` is about how many
  /// directions the sketches span in each band.
  Index toggle_pivots(AtomFlags candidates, Index count, const Vector<double>& dimensions) {
    constexpr double per_ball = 2;  // Directions in a ball: well below the 16 that sketches can tell apart.
    const auto size = static_cast<double>(dictionary_->op.vertices());
    const Vector<double> balls = per_ball * size / dimensions.array().max(per_ball);  // At most the whole graph.
    const auto picks = Pivoting(dictionary_->graph, sketches_, std::move(candidates)).pick(count, balls);
    for (const Atom atom : picks) {
      dictionary_->chosen(atom.node, atom.band) = !dictionary_->chosen(atom.node, atom.band);
    }
    return std::ssize(picks);
  }

  Dictionary* dictionary_;
  Random random_;
  ProgressCallback progress_;
  std::string_view stage_;
  double done_ = 0;
  Block<float> probes_;
  std::vector<Block<float>> sketches_;
  Vector<double> band_scales_;  ///< One over the root mean square of each band's atom norms.
};

}  // namespace mcsfb::detail
