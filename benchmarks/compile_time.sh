#!/bin/bash
# The processor time that a small program takes to compile, for each class.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

work=$build/compile-time
install_missing g++ libeigen3-dev libspectra-dev
mkdir -p "$work"

# measure CLASS HEADER STATEMENTS: for a round trip of the signal f on the graph L.
measure() {
  cat > "$work/$1.cpp" << END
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
  { time "${CXX:-g++}" -std=c++20 -O2 -fopenmp -isystem /usr/include/eigen3 -I "$root/include" -c "$work/$1.cpp" \
    -o "$work/$1.o" 2>&3; } 3>&2 2>&1 | awk -v name="$1" '{ printf "| %s | %.1f |\n", name, $1 + $2 }'
}

echo "| class | compiling, s |"
echo "| --- | --- |"
for name in Fast Lossless Iterated; do
  measure "${name}Mcsfb" "transform/${name,,}.hpp" \
    "const mcsfb::${name}Mcsfb bank(L); const auto g = bank.synthesize(bank.analyze(f)).signal;"
done
measure Codec codec/codec.hpp \
  'const mcsfb::Codec codec(L); const auto g = codec.decode(codec.encode(f, {.max_error = 0.01}));'
