#!/bin/bash
# Installs the Debian packages that are missing, then checks all that needs PETSc: the tests on 1 to 4 ranks, the
# program, the installed package with the manual's example, each header by itself, and clang-tidy.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../../.ci/common.sh"
cd "$root"
folder=$build/ci/petsc

install_build_packages petsc-dev openmpi-bin pkg-config catch2 clang clang-tidy libomp-dev

# The graphs are small, so the compiler's optimization would take longer than it saves.
configure "$folder/build" -DMCSFB_USE_PETSC=ON -DMCSFB_WERROR=ON -DMCSFB_TEST_VARIANTS=OFF -DCMAKE_BUILD_TYPE=None
cmake --build "$folder/build" --parallel "$jobs" --target mcsfb-petsc-tests mcsfb-petsc
ctest --test-dir "$folder/build/tests/petsc" --output-on-failure --no-tests=error

check_package() {
  local consumer=(cmake -S tests/petsc/consumer -B "$folder/consumer" -DCMAKE_PREFIX_PATH="$folder/installed")
  rm -rf "$folder/installed" "$folder/consumer"
  cmake --install "$folder/build" --prefix "$folder/installed" --component library > /dev/null
  "${consumer[@]}"
  cmake --build "$folder/consumer"
  # An installation made without PETSc has the target only for a project that asks for it.
  find "$folder/installed" -name built-with-petsc -delete
  "${consumer[@]}" &> "$folder/without.log" || true
  grep -q mcsfb::petsc "$folder/without.log"
  "${consumer[@]}" -DMCSFB_USE_PETSC=ON
}

# Every header but objects.hpp includes that one, and parsing it is most of the work.
check_headers() {
  local header compile=(clang++ "${clang_flags[@]}" "${petsc_flags[@]}")
  "${compile[@]}" -fpch-instantiate-templates -x c++-header include/mcsfb/petsc/objects.hpp -o "$folder/objects.pch"
  for header in include/mcsfb/petsc/*.hpp; do
    "${compile[@]}" -include-pch "$folder/objects.pch" -fsyntax-only -x c++ - <<< "#include <${header#include/}>"
  done
}

# PETSc 3.19 and later can make PetscErrorCode an enumeration. Here a copy of its header does, and -fpermissive lets
# the other system headers pass while a conversion from int in ours is an error.
check_strict_error_codes() {
  local headers
  headers=$(pkg-config --variable=includedir PETSc)
  mkdir -p "$folder/strict"
  sed 's/^typedef int PetscErrorCode;/enum PetscErrorCode : int {};/' "$headers/petscsystypes.h" \
    > "$folder/strict/petscsystypes.h"
  sed '/PetscArraycpy(vstring/d' "$headers/petscsys.h" > "$folder/strict/petscsys.h" # It makes a code from a bool.
  g++ -std=c++20 -fsyntax-only -fpermissive -Werror -DPETSC_USE_STRICT_PETSCERRORCODE -Iinclude \
    -isystem "$folder/strict" -isystem /usr/include/eigen3 "${petsc_flags[@]}" -x c++ - \
    <<< "#include <mcsfb/petsc/petsc.hpp>"
}

read -ra petsc_flags < <(pkg-config --cflags-only-I PETSc mpi | sed -E 's/(^| )-I/ -isystem /g')
tidy petsc tests/petsc/*.cpp examples/petsc/*.cpp benchmarks/petsc/*.cpp -- "${petsc_flags[@]}" &
tidy_job=$!
((jobs > 1)) || wait "$tidy_job"
check_package
check_headers
check_strict_error_codes
wait "$tidy_job"
