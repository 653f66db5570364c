#!/bin/bash
# exchange.sh WORK_FOLDER: builds with other compilers and instruction sets decode each other's streams.
set -euo pipefail
work=${1:?give a folder for the programs and their streams}
root=$(cd "$(dirname "$0")/../.." && pwd)

declare -A builds=(
  [gcc_sse2]="g++ -march=x86-64 -fopenmp"
  [gcc_avx512]="g++ -march=x86-64-v4"
  [clang_avx2]="clang++ -march=x86-64-v3 -fopenmp"
  [clang_fast_math]="clang++ -march=native -ffast-math"
)
if ! grep -qw avx512vl /proc/cpuinfo; then
  echo "SKIPPED: this processor has no AVX-512"
  unset 'builds[gcc_avx512]'
fi

rm -rf "$work/streams"
mkdir -p "$work/streams"
cp "$root"/tests/codec/data/*.mcz "$work/streams"
# shellcheck disable=SC2016
for name in "${!builds[@]}"; do
  echo "${builds[$name]}" -o "${name}"
done | (cd "$work" && xargs -L 1 -P "${MCSFB_JOBS:-2}" bash -c '"${@:2}" -std=c++20 -O2 -I"$1/include" -I"$1/tests" \
  -isystem /usr/include/eigen3 "$1/tests/codec/exchange.cpp"' - "$root")
for name in "${!builds[@]}"; do "$work/$name" write "$work/streams" "$name" > /dev/null; done
for name in "${!builds[@]}"; do
  echo -n "$name: "
  "$work/$name" read "$work/streams"
done
