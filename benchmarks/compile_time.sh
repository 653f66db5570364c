#!/bin/bash
# The processor time that a small program takes to compile, for each class, beside the headers of version 0.1.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

version_0_1=d601930
work=$build/compile-time
install_missing g++ git libeigen3-dev libspectra-dev
mkdir -p "$work/0.1"
git -C "$root" archive "$version_0_1" include | tar -x -C "$work/0.1"

# seconds HEADERS HEADER STATEMENTS: for a round trip of the signal f on the graph L.
seconds() {
  cat > "$work/unit.cpp" << END
#include <mcsfb/graph/generators.hpp>
#include <mcsfb/graph/laplacian.hpp>
#include <mcsfb/$2>
int main() {
  const auto graph = mcsfb::sensor_graph(500);
  const auto L = mcsfb::laplacian(graph.adjacency);
  const Eigen::VectorXd f = graph.coordinates.col(0);
  $3
  return (g - f).squaredNorm() > 1;
}
END
  local TIMEFORMAT='%U %S'
  { time "${CXX:-g++}" -std=c++20 -O2 -fopenmp -isystem /usr/include/eigen3 -I "$1" -c "$work/unit.cpp" \
    -o "$work/unit.o" 2>&3; } 3>&2 2>&1 | awk '{ print $1 + $2 }'
}

bank() {
  seconds "$1" "transform/${2,,}.hpp" "const mcsfb::$2Mcsfb bank(L); const auto g = bank.synthesize(bank.analyze(f)).signal;"
}

row() {
  awk -v name="$1" -v now="$2" -v before="$3" 'BEGIN { printf "| %s | %.1f | %.1f | %.2f |\n", name, now, before, now / before }'
}

echo "| class | now, s | version 0.1, s | ratio |"
echo "| --- | --- | --- | --- |"
for name in Fast Lossless; do
  before=$(bank "$work/0.1/include" $name)
  now=$(bank "$root/include" $name)
  row "${name}Mcsfb" "$now" "$before"
done
# Version 0.1 has neither of these, so they stand beside its LosslessMcsfb.
now=$(bank "$root/include" Iterated)
row IteratedMcsfb "$now" "$before"
now=$(seconds "$root/include" codec/codec.hpp \
  'const mcsfb::Codec codec(L); const auto g = codec.decode(codec.encode(f, {.max_error = 0.01}));')
row Codec "$now" "$before"
