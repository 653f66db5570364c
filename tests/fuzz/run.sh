#!/bin/bash
# run.sh TARGET WORK_FOLDER [SECONDS]: fuzzes one parser under ASan and UBSan, keeping its corpus in the folder.
set -euo pipefail
target=${1:?give a target: graph, mesh, signal, npy, stored or stream}
work=${2:?give a folder for the program and its corpus}
root=$(cd "$(dirname "$0")/../.." && pwd)
program=$work/${target}_fuzzer

mkdir -p "$work/$target"
if [[ ! -x $program || -n $(find "$root/include" "$root/tests/fuzz" -newer "$program") ]]; then
  clang++ -std=c++20 -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    -D_GLIBCXX_ASSERTIONS -I"$root/include" -I"$root/tests" -isystem "${EIGEN_INCLUDE:-/usr/include/eigen3}" \
    "$root/tests/fuzz/${target}_fuzzer.cpp" -o "$program"
fi
for sample in "$root"/tests/{io/data,codec/data,fuzz/seeds}/*; do
  # All targets but stored and stream take their options from four bytes at the end.
  { cat "$sample"; [[ $target == stored || $target == stream ]] || printf '\0\0\0\0'; } \
    > "$work/$target/$(basename "$sample")"
done
"$program" -max_total_time="${3:-300}" -print_funcs=0 -max_len=2048 -timeout=10 -malloc_limit_mb=256 \
  -entropic_scale_per_exec_time=1 -dict="$root/tests/fuzz/words.dict" -artifact_prefix="$work/" "$work/$target"
