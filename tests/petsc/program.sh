#!/bin/bash
# program.sh PATH_OF_MCSFB_PETSC: runs the program as its users do, and checks its files with awk.
set -euo pipefail
program=$(realpath "$1")
mpirun=$(dirname "$(realpath "$0")")/mpirun.sh
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
cd "$folder"

fail() {
  cat log
  echo "FAILED: $*"
  exit 1
}

# run RANKS ARGUMENT...
run() {
  "$mpirun" "$1" "$program" "${@:2}" &> log || fail "$*"
}

# refused MESSAGE ARGUMENT...
refused() {
  ! "$mpirun" 2 "$program" "${@:2}" &> log || fail "${*:2} was accepted"
  [[ $(grep -c "^mcsfb-petsc: .*$1" log) == 1 ]] || fail "${*:2} must say '$1' once"
}

# within BOUND FILE FILE: both have 40 values, and no two differ by more than the bound.
within() {
  paste "$2" "$3" | awk -v bound="$1" 'NF != 2 || !(($1 - $2)^2 <= bound^2) { bad = 1 } END { exit bad || NR != 40 }' ||
    fail "$2 is not within $1 of $3"
}

awk 'BEGIN { for (i = 0; i < 40; ++i) print i, (i + 1) % 40 }' > ring.txt
awk 'BEGIN { for (i = 0; i < 40; ++i) print 3 + sin(i * 6.2832 / 40) }' > wave.txt
files=(-graph ring.txt -signal wave.txt)

run 1 "${files[@]}" -out one.txt
# The printed error is that of the file, and less than the wave's amplitude, which the mean alone would leave.
error=$(awk '/^max error:/ && $3 < 1 { print $3 * 1.0001 }' log)
within "${error:-0}" one.txt wave.txt
run 2 "${files[@]}" -out two.txt -ksp_monitor
grep -q 'KSP Residual norm' log || fail "-ksp_monitor printed nothing"
within 1e-4 two.txt one.txt

run 3 "${files[@]}" -out decoded.txt -max_error 0.01
within 0.01 decoded.txt wave.txt
run 4 -grid 30 -max_error 0.01 -misspelt 1
awk '/^max error:/ { good = $3 > 0 && $3 <= 0.01 } END { exit !good }' log || fail "the grid's error"
grep -q 'Option left.*-misspelt' log || fail "an unused option went unnoticed"

refused "either -graph or -grid" -signal wave.txt
refused "missing.txt" -graph missing.txt -signal wave.txt
refused "has 40 values, but the graph has 9" -grid 3 -signal wave.txt
refused "max_error must be" -grid 3 -max_error -1
