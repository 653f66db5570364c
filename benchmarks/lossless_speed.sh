#!/bin/bash
# The lossless set-up and synthesis beside those of version 0.1, on a grid. Run nothing beside it.
#   benchmarks/lossless_speed.sh [SIDE]      685 by default, which takes four minutes
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

version_0_1=d601930
work=$build/lossless-speed
source_file=$root/benchmarks/lossless_speed.cpp
mkdir -p "$work/0.1"
git -C "$root" archive "$version_0_1" include | tar -x -C "$work/0.1"

# compile PROGRAM HEADERS: unless the program is up to date.
compile() {
  [[ -x $1 && -z $(find "$2" "$source_file" -type f -newer "$1") ]] && return
  "${CXX:-g++}" -std=c++20 -O3 -DNDEBUG -march=native -fopenmp -isystem /usr/include/eigen3 -I "$2" "$source_file" -o "$1"
}
compile "$work/before" "$work/0.1/include"
compile "$work/now" "$root/include"

before=$("$work/before" "$@")
now=$("$work/now" "$@")
echo "| version | set-up, s | synthesis, s | opening a design, s | iterations | atoms beyond N | NMSE |"
echo "| --- | --- | --- | --- | --- | --- | --- |"
awk '{ printf "| %s | %.3g | %.3g | %.3g | %d | %d | %.1e |\n", $1, $2, $3, $4, $5, $6, $7 }
  NR == 1 { split($0, old) }
  NR == 2 { printf "| times as fast | %.2f | %.2f | %.2f | | | |\n", old[2] / $2, old[3] / $3, old[4] / $4 }' <<< "0.1 $before
now $now"
