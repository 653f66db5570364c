#!/bin/bash
# Installs the Debian packages that are missing, then builds and runs one benchmark. Run nothing beside it.
#   benchmarks/run.sh [speed [SECTION...]]   the speed tables
#   benchmarks/run.sh speed-avx2             the same, built for AVX2 alone
#   benchmarks/run.sh codec-speed            the codec beside version 0.2, in two minutes
#   benchmarks/run.sh memory                 the peak memory of `mcsfb encode` and `decode`
#   benchmarks/run.sh netcdf [large]         `mcsfb pack` on the models' files, or on a made-up one of 2 GB
#   benchmarks/run.sh NAME [ARGUMENT...]     iterated, codec, lossless, scaling, paper, restoration or reading
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

name=speed
if [[ ${1:--} != -* ]]; then
  name=$1
  shift
fi
if [[ $name != reading && $name != codec-speed ]]; then
  set -- "${MCSFB_DATA_DIR:-$root/../shared/data}" "$@"
fi

if [[ $name == netcdf || $name == memory ]]; then
  install_build_packages time
  build_command_line >&2
  [[ $name == netcdf ]] || exec /usr/bin/python3 "$root/benchmarks/codec/memory.py" "$build/bin/mcsfb"
  exec /usr/bin/python3 "$root/benchmarks/netcdf.py" "$build/bin/mcsfb" "$@"
fi

install_build_packages libbenchmark-dev python3-scipy libzfp-dev liblzma-dev zlib1g-dev
configure "$build/benchmarks-only" -DMCSFB_BUILD_BENCHMARKS=ON -DMCSFB_BUILD_TESTS=OFF -DMCSFB_BUILD_EXAMPLES=OFF >&2
cmake --build "$build/benchmarks-only" --target "mcsfb-bench-$name" >&2
"$build/benchmarks-only/bin/mcsfb-bench-$name" "$@"
