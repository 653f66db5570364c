// What the distributed banks' synthesis returns.
#pragma once

#include <vector>

#include "mcsfb/petsc/objects.hpp"
#include "mcsfb/solve/options.hpp"

namespace mcsfb::petsc {

/// A reconstruction. The report is that of the worst band, and is the same on all ranks.
struct Synthesis : SolveReport {
  Owned<Vec> signal{};               ///< With the matrix's partition, and its `DM` if it has one.
  std::vector<SolveReport> bands{};  ///< One per band, where the bands are solved apart (`FastMcsfb`).
};

}  // namespace mcsfb::petsc
