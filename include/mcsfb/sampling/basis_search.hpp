// The moves that turn a dictionary's chosen atoms into a well-conditioned basis: grow, diagnose, add and remove.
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

  /// From no atoms to N, in rounds that each pick a third of those still missing.
  void grow() {
    const auto size = static_cast<double>(dictionary_->op.vertices());
    stage_ = "choosing atoms";
    fill_probes(dictionary_->op, probes_, Random(random_.bits()));
    for (Index missing = dictionary_->op.vertices(); missing > 0;) {
      const double scarcity = size / static_cast<double>(missing);
      done_ = std::log(scarcity) / std::log(size + 1);
      report(progress_, stage_, done_);
      if (scarcity > 1) project_out(Given::signals, probes_, static_cast<int>(std::min(12.0, 4 * std::sqrt(scarcity))));
      const Index count = missing <= 4 ? missing : (missing + 2) / 3;
      const Index added = add(count, static_cast<double>(missing));
      if (added == 0) return;
      missing -= added;
    }
  }

  /// About how many directions `iterations` of CGLS fail to recover. The probes are left holding them, for `add`.
  double count_weak_directions(int iterations, double enough) {
    fill_probes(dictionary_->op, probes_, Random(random_.bits()));
    return project_out(Given::signals, probes_, iterations, enough);
  }

  /// Adds the `count` atoms that best see the probes, which span about `dimensions` directions. Returns how many.
  Index add(Index count, double dimensions) {
    dictionary_->correlate(probes_, sketches_);
    // ⟨R, h_m(A) R⟩ tells each band's share of the missing directions.
    Vector<double> shares(dictionary_->bands());
    for (Index m = 0; m < shares.size(); ++m) shares[m] = std::abs(total(inner_products(sketches_[m], probes_)));
    const double size = std::max(total(inner_products(probes_, probes_)), 1e-30);
    for (Index m = 0; m < shares.size(); ++m) {
      const double factor = band_scales_[m] / std::sqrt(size);
      sketches_[m].combine(for_all_vectors(factor), {}, sketches_[m]);
    }
    return flip(dictionary_->open(), count, shares * (dimensions / size));
  }

  /// Removes the `count` atoms that the others can best stand in for. What no signal explains of random coefficients
  /// lies in the null space of Φ, and its rows are the sketches.
  void remove(Index count, int iterations) {
    const SampledAtoms atoms = dictionary_->chosen_atoms().atoms;
    Block<float> samples(atoms.size(), probe_count);
    const Random random(random_.bits());
    samples.for_tiles([&](Tiles tiles) { fill_random(samples, tiles, random, std::identity{}); });
    project_out(Given::samples, samples, iterations);
    atoms.for_each(
        [&](Index s, Index band, Index row) { std::copy_n(samples.row(s), probe_count, sketches_[band].row(row)); });
    flip(dictionary_->chosen, count, Vector<double>::Constant(dictionary_->bands(), static_cast<double>(count) / 5));
  }

  /// What the progress callback hears during the next moves.
  void announce(std::string_view stage, double done) {
    stage_ = stage;
    done_ = done;
  }

 private:
  static constexpr int probe_count = line_length<float>;

  static double total(const PerVector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

  /// Replaces `block` by its least-squares residual, and returns that residual's squared norm per probe and part.
  double project_out(Given given, Block<float>& block, int iterations, double enough = 0) {
    const ChosenAtoms chosen = dictionary_->chosen_atoms();
    ScaledAtoms<float> atoms = chosen.scaled<float>(probe_count);
    LeastSquares<float> solver(atoms, given, std::move(block));
    const auto left = [&] { return total(solver.residual_squares()) / (probe_count * dictionary_->op.parts()); };
    for (int iteration = 0; iteration < iterations && left() > enough; ++iteration) {
      solver.step();
      report(progress_, stage_, done_);
    }
    block = std::move(solver.residual());
    return left();
  }

  /// Picks among `candidates` by the sketches, and reverses the picks' flags. A ball holds about three of the
  /// `dimensions` of its band.
  Index flip(AtomFlags candidates, Index count, const Vector<double>& dimensions) {
    const Vector<double> balls = 3 * static_cast<double>(dictionary_->op.vertices()) / dimensions.array().max(0.5);
    const auto picks = Pivoting(dictionary_->sites, sketches_, std::move(candidates)).pick(count, balls);
    for (const Atom atom : picks) {
      dictionary_->chosen(atom.site, atom.band) = !dictionary_->chosen(atom.site, atom.band);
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
