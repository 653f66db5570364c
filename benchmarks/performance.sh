#!/bin/bash
# Prints all the figures of docs/performance.md, in its order. Run nothing beside it.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

data=${MCSFB_DATA_DIR:-$root/../shared/data}
folder=$build/benchmarks-only
bench=$folder/bin/mcsfb-bench
programs=(speed scaling reading)
if [[ $(uname -m) == x86_64 ]]; then programs+=(speed-avx2); fi

install_build_packages libbenchmark-dev python3-scipy libzfp-dev liblzma-dev
configure "$folder" -DMCSFB_BUILD_BENCHMARKS=ON -DMCSFB_BUILD_TESTS=OFF -DMCSFB_BUILD_EXAMPLES=OFF >&2
cmake --build "$folder" --parallel "$jobs" --target "${programs[@]/#/mcsfb-bench-}" >&2

"$bench-speed" "$data"
if [[ -x $bench-speed-avx2 ]]; then
  printf '\nWith AVX2 alone\n'
  "$bench-speed-avx2" "$data" one-signal
fi
"$bench-scaling" "$data" busy grid685
echo
OMP_NUM_THREADS=1 "$bench-reading" --benchmark_filter='read_binary_ply.*/1000000/'
echo
"$root/benchmarks/compile_time.sh"
