// Runs the lifting scheme of the iterated bank. Analysis takes a prediction step and an update step on each rung, from
// fine to coarse, and synthesis undoes them in the reverse order:
//
//   detail = value - P known,    known += Pᵀ(mass ∘ detail) / mass
//
// A row's *mass* is how many vertices it stands for. The update then keeps the mass-weighted mean.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "mcsfb/lifting/hierarchy.hpp"
#include "mcsfb/lifting/prediction.hpp"

namespace mcsfb::detail {

class LiftingScheme {
 public:
  using Advance = FunctionRef<void(double fraction)>;

  explicit LiftingScheme(Hierarchy hierarchy, const ProgressCallback& progress)
      : hierarchy_(std::move(hierarchy)), mass_(hierarchy_.vertices(), 1), inverse_mass_(hierarchy_.depth()) {
    const std::vector<double> ones(hierarchy_.vertices(), 1.0);
    std::ranges::copy(ones, mass_.row(0));
    Predictor predictor(hierarchy_.levels().back(), 1);
    for (int m = hierarchy_.depth() - 1; m > 0; --m) {
      const Level& level = hierarchy_.levels()[m];
      predictor.select(level);
      inverse_mass_[m].resize(level.rungs.size());
      for (std::size_t k = level.rungs.size(); k-- > 0;) {
        report(progress, "weighing the vertices", 1 - share(level.rungs[k].last));
        std::vector<double>& inverse = inverse_mass_[m][k];
        inverse.resize(level.rungs[k].first);
        predictor.transpose(level.rungs[k], mass_, ones.data(), [&](RowRange rows, RowValues gained) {
          for (Index row = rows.first; row < rows.last; ++row) {
            inverse[row] = 1 / (*mass_.row(row) += std::max(gained[row - rows.first], 0.0));
          }
        });
      }
      predictor.reorder(mass_, true);
    }
  }

  [[nodiscard]] const Hierarchy& hierarchy() const { return hierarchy_; }

  /// Estimates the norm of a row's atom, by which its detail is multiplied. The atom of a finest row is nearly a spike,
  /// of norm 1. A coarser one spreads its mass thinly, and the update takes part of it away again.
  [[nodiscard]] double atom_norm(Index row) const {
    constexpr double energy_per_mass = 0.375;
    return std::sqrt(1 + energy_per_mass * (*mass_.row(row) - 1));
  }

  /// Turns the values in the finest level's rows into details, in place. Calls `advance(fraction)` on the way.
  void analyze(Block<double>& values, Predictor& predictor, Advance advance) const {
    for (int m = hierarchy_.depth() - 1; m > 0; --m) {
      const Level& level = hierarchy_.levels()[m];
      predictor.select(level);
      for (std::size_t k = level.rungs.size(); k-- > 0;) {
        advance(1 - share(level.rungs[k].last));
        predict(predictor, level.rungs[k], values, -1);
        update(predictor, m, k, values, 1);
      }
      predictor.reorder(values, true);
    }
  }

  /// Turns details into the values in the rows of level `last`, in place.
  void synthesize(Block<double>& values, int last, Predictor& predictor, Advance advance) const {
    for (int m = 1; m <= last; ++m) {
      const Level& level = hierarchy_.levels()[m];
      predictor.select(level);
      predictor.reorder(values, false);
      for (std::size_t k = 0; k < level.rungs.size(); ++k) {
        advance(share(level.rungs[k].first));
        update(predictor, m, k, values, -1);
        predict(predictor, level.rungs[k], values, 1);
      }
    }
  }

 private:
  [[nodiscard]] double share(Index rows) const {
    return static_cast<double>(rows) / static_cast<double>(hierarchy_.vertices());
  }

  static void predict(Predictor& predictor, const Rung& rung, Block<double>& values, double sign) {
    predictor.predict(rung, values);
    predictor.each({rung.first, rung.last}, [&](RowRange rows) {
      combine_rows(rows.of(values), 1, rows.of(values), sign, rows.of(predictor.x()));
    });
  }

  void update(Predictor& predictor, int m, std::size_t k, Block<double>& values, double sign) const {
    predictor.transpose(hierarchy_.levels()[m].rungs[k], values, mass_.row(0), [&](RowRange rows, RowValues spread) {
      scale_rows(spread, values.lanes(), &inverse_mass_[m][k][rows.first]);
      combine_rows(rows.of(values), 1, rows.of(values), sign, spread);
    });
  }

  Hierarchy hierarchy_;
  Block<double> mass_;  ///< Each row's mass when its own rung is reached.
  /// For each level and rung, 1 / (the masses of the known rows once they have gained the rung's).
  std::vector<std::vector<std::vector<double>>> inverse_mass_;
};

}  // namespace mcsfb::detail
