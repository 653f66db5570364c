#!/bin/bash
# Installs the Debian packages that are missing, then builds and runs the benchmark on PETSc. Run nothing beside it.
#   benchmarks/petsc/run.sh [SECTION...]    filter, transform, codec or accuracy; all by default
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../../.ci/common.sh"
folder=$build/benchmarks-petsc

install_build_packages libbenchmark-dev petsc-dev openmpi-bin pkg-config
configure "$folder" -DMCSFB_USE_PETSC=ON -DMCSFB_BUILD_BENCHMARKS=ON -DMCSFB_BUILD_TESTS=OFF \
  -DMCSFB_BUILD_EXAMPLES=OFF >&2
cmake --build "$folder" --target mcsfb-bench-petsc >&2

# measure RANKS ARGUMENT...: a process for each line, so that the peak memory is that line's own.
measure() {
  "$root/tests/petsc/mpirun.sh" "$1" "$folder/bin/mcsfb-bench-petsc" "${@:2}"
}

(($# > 0)) || set -- filter transform codec accuracy
for section in "$@"; do
  if [[ $section == accuracy ]]; then
    for graph in sensor bunny minnesota net25; do
      measure 1 accuracy "${MCSFB_DATA_DIR:-$root/../shared/data}" "$graph"
    done
    continue
  fi
  for side in 685 2166; do # The second has ten times the vertices.
    if [[ $section == codec ]]; then
      for ranks in 1 2 4; do measure "$ranks" codec "$side"; done
    else
      measure 1 "serial-$section" "$side"
      for ranks in 1 2; do measure "$ranks" "$section" "$side"; done
    fi
  done
done
