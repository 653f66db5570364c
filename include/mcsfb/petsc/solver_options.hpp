// Which of PETSc's options reach the interpolation's KSP. A simulation's options are meant for its own solver, whose
// method and preconditioner need not suit ours: algebraic multigrid, for one, cannot read a shell matrix.
#pragma once

#include <petscksp.h>

#include <algorithm>
#include <array>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "mcsfb/petsc/objects.hpp"

namespace mcsfb::petsc::detail {

/// Whether an option without a prefix says when to stop or what to show, and so holds for any method.
inline bool suits_any_method(std::string_view name) {
  constexpr std::array starts{"-ksp_rtol",    "-ksp_atol", "-ksp_divtol",     "-ksp_max_it",  "-ksp_min_it",
                              "-ksp_monitor", "-ksp_view", "-ksp_converged_", "-ksp_error_if"};
  return std::ranges::any_of(starts, [&](const char* start) { return name.starts_with(start); });
}

/// The options of one solver. A caller's prefix stands alone. Without one the prefix is `mcsfb_`, and while this lives
/// each plain option that suits any method also stands under that prefix, unless the user has put one there.
class SolverOptions {
 public:
  explicit SolverOptions(const std::string& prefix) : prefix_(prefix.empty() ? "mcsfb_" : prefix) {
    if (prefix.empty()) copy_plain_options();
  }
  SolverOptions(const SolverOptions&) = delete;
  SolverOptions& operator=(const SolverOptions&) = delete;
  ~SolverOptions() {
    for (const std::string& name : copies_) PetscCallContinue(PetscOptionsClearValue(nullptr, name.c_str()));
  }

  /// Whether this option, named without the prefix, is given under it.
  [[nodiscard]] bool has(const std::string& name) const {
    PetscBool given = PETSC_FALSE;
    call(PetscOptionsHasName, nullptr, prefix_.c_str(), name.c_str(), &given);
    return given == PETSC_TRUE;
  }

  void apply(KSP solver) const {
    call(KSPSetOptionsPrefix, solver, prefix_.c_str());
    call(KSPSetFromOptions, solver);
  }

 private:
  void copy_plain_options() {
    char* all = nullptr;
    call(PetscOptionsGetAll, nullptr, &all);
    std::istringstream words(all);
    call([&] { return PetscFree(all); });
    for (std::string name; words >> name;) {
      if (!suits_any_method(name) || has(name)) continue;
      const char* value = nullptr;
      PetscBool given = PETSC_FALSE;  // The word may be a part of another option's value.
      call(PetscOptionsFindPair, nullptr, nullptr, name.c_str(), &value, &given);
      if (given == PETSC_FALSE) continue;
      copies_.push_back("-" + prefix_ + name.substr(1));
      call(PetscOptionsSetValue, nullptr, copies_.back().c_str(), value);
    }
  }

  std::string prefix_;
  std::vector<std::string> copies_;
};

}  // namespace mcsfb::petsc::detail
