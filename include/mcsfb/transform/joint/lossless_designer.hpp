// Chooses the lossless transform's atoms: N of them, then exchanges, then a surplus if the check still fails.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "mcsfb/sampling/basis_search.hpp"
#include "mcsfb/spectral/band_design.hpp"
#include "mcsfb/transform/joint/design_check.hpp"
#include "mcsfb/transform/lossless_options.hpp"
#include "mcsfb/transform/polynomial_bank.hpp"

namespace mcsfb::detail {

inline const LosslessOptions& checked(const LosslessOptions& options) {
  require_valid(band_options_of(options));
  require_in_range("order", options.order, 1, limits::order);
  require_in_range("max_surplus", options.max_surplus, 0, 1);
  require_in_range("max_iterations", options.max_iterations, 1, limits::iterations);
  return options;
}

/// Each round looks for the directions that a limited number of iterations cannot recover, adds atoms that see them,
/// and removes as many as are not wanted. The limit grows from round to round: early rounds are cheap and exchange many
/// atoms, which lifts the whole low end of the singular values, and late ones hunt the last few.
template <class Real>
DesignCheck improve_until_lossless(Dictionary& dictionary, BasisSearch& search, const LosslessOptions& options) {
  constexpr double first_iterations = 8;
  constexpr double growth = 1.3;               // An exchange lifts the smallest singular values by about this factor.
  constexpr int critical_rounds = 14;          // Until the limit is about 250, where a synthesis would take thousands.
  constexpr double atoms_per_direction = 1.5;  // A direction that is partly recovered counts less than 1.
  constexpr Index exchange_ratio = 8;  // A round exchanges at most N / 8 atoms, or it would undo the earlier ones.
  constexpr double none_weak = 0.3;    // A lost direction counts about 1, so below this the check is worth its time.
  constexpr double none_lost = 0.6;    // Before a surplus is added, a design that is merely slow is checked too.
  constexpr double weakest_few = 2;    // After a failed check, the probes must still hold this many directions.
  constexpr int all_rounds = 2 * critical_rounds;
  const auto iterations_in = [&](int round) {
    return first_iterations * std::pow(growth, std::min(round, critical_rounds - 1));
  };
  const Index size = dictionary.op.vertices();
  const auto cap = static_cast<Index>(options.max_surplus * static_cast<double>(size));
  const Random random = Random(options.seed).fork(-2);
  const auto check = [&](int round) {
    return check_design<Real>(dictionary.chosen_atoms(), random.fork(round), options.max_iterations, options.progress);
  };
  Index surplus = 0;
  for (int round = 0; round < all_rounds; ++round) {
    const bool critical = round < critical_rounds;
    const auto iterations = static_cast<int>(iterations_in(round));
    search.announce(critical ? "exchanging atoms" : "repairing weak directions",
                    critical ? iterations_in(round - 1) / iterations_in(all_rounds)
                             : static_cast<double>(round) / critical_rounds - 1);
    double weak = search.count_weak_directions(iterations, none_weak);
    if (weak <= (critical ? none_weak : none_lost)) {
      if (const DesignCheck outcome = check(round); outcome.passed) return outcome;
      weak = search.count_weak_directions(iterations, weakest_few);
    }
    const Index wanted = 1 + std::min(static_cast<Index>(std::ceil(atoms_per_direction * weak)), size / exchange_ratio);
    const Index to_keep = critical ? 0 : std::min(cap - surplus, std::max(wanted, surplus));
    const Index count = std::max(wanted, to_keep);
    const Index added = search.add(count, static_cast<double>(count));
    if (surplus == 0 && std::min(to_keep, added) > 0) {  // The check must see the scales that synthesis will use.
      dictionary.scales = atom_scales(dictionary.op, dictionary.filters, options.seed, AtomScaling::rough);
    }
    surplus += std::min(to_keep, added);
    if (added > to_keep) {
      search.count_redundant_atoms(iterations);
      search.remove(added - to_keep);
    }
  }
  return check(all_rounds);
}

template <class Real>
std::shared_ptr<const Design> design_lossless(const Operator& op, const LosslessOptions& options) {
  const SpectralDensity density = estimate_density(op, {.seed = options.seed, .progress = options.progress});
  Design design =
      start_design(op, Method::lossless, design_bands(density, band_options_of(options)), options.order, options.seed);
  Dictionary dictionary(op, polynomials_of(op, design), options.seed);
  BasisSearch search(dictionary, options.seed, options.progress);
  search.grow();
  design.check = improve_until_lossless<Real>(dictionary, search, options);
  design.sets = dictionary.sorted_sets();
  require(design.check.passed || options.allow_lossy, "no lossless design was found: with ", design.atoms(),
          " atoms on ", design.vertices, " vertices, a random signal came back with an NMSE of ", design.check.nmse,
          " after ", design.check.iterations, " iterations. Lower the order, or raise max_surplus or max_iterations");
  return std::make_shared<const Design>(std::move(design));
}

}  // namespace mcsfb::detail
