// All of the library that runs on PETSc. It is not part of mcsfb.hpp, and needs the CMake target mcsfb::petsc.
#pragma once

#include "mcsfb/petsc/codec.hpp"
#include "mcsfb/petsc/density.hpp"
#include "mcsfb/petsc/fast.hpp"
#include "mcsfb/petsc/filtering.hpp"
#include "mcsfb/petsc/iterated.hpp"
#include "mcsfb/petsc/series.hpp"
