#!/bin/bash
# Calls on grid685 from Python, beside the same ones in C++, both built with the same flags. Run nothing beside it.
#   benchmarks/python/run.sh [ROUNDS [CALL...]]     MCSFB_NATIVE=1 builds both for this processor
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../../.ci/common.sh"

install_build_packages ccache python3-{dev,pybind11,numpy,scipy,setuptools}
work=$build/benchmark-python
mkdir -p "$work"
export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=$work/ccache MCSFB_JOBS=$jobs CC=gcc CXX=g++
flags=(-std=c++20 -O3 -DNDEBUG -fopenmp -I"$root/include" -isystem /usr/include/eigen3)
if [[ ${MCSFB_NATIVE:-} == 1 ]]; then flags+=(-march=native); else export MCSFB_NATIVE=0; fi

(cd "$root/examples/python" && /usr/bin/python3 setup.py --quiet build --build-base "$work" --build-lib "$work/package")
g++ "${flags[@]}" -c "$root/benchmarks/python/calls.cpp" -o "$work/calls.o"
g++ -fopenmp "$work/calls.o" -o "$work/calls"
PYTHONPATH=$work/package /usr/bin/python3 "$root/benchmarks/python/compare.py" "$work/calls" "$@"
