# Finds PETSc for the target mcsfb::petsc. The build and the installed package both use this file.

# Makes `target` bring mcsfb, PETSc and MPI.
function(mcsfb_link_petsc target)
  target_link_libraries(${target} INTERFACE mcsfb::mcsfb PkgConfig::MCSFB_PETSC MPI::MPI_CXX)
endfunction()

# `mode` is REQUIRED or QUIET. PETSc's pkg-config file does not name MPI, which its headers include.
macro(mcsfb_find_petsc mode)
  find_package(PkgConfig ${mode})
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(MCSFB_PETSC ${mode} IMPORTED_TARGET PETSc>=3.18)
  endif()
  if(MCSFB_PETSC_FOUND)
    find_package(MPI ${mode} COMPONENTS CXX)
  endif()
endmacro()

# For the package installed in `folder`. A project that asks for PETSc must have it. If only the installation asked for
# it, a machine without it can still use the rest.
macro(mcsfb_import_petsc folder)
  if(MCSFB_USE_PETSC)
    mcsfb_find_petsc(REQUIRED)
  elseif(NOT DEFINED MCSFB_USE_PETSC AND EXISTS "${folder}/built-with-petsc")
    mcsfb_find_petsc(QUIET)
  endif()
  if(TARGET PkgConfig::MCSFB_PETSC AND TARGET MPI::MPI_CXX)
    add_library(mcsfb::petsc INTERFACE IMPORTED)
    mcsfb_link_petsc(mcsfb::petsc)
  endif()
endmacro()
