#!/bin/bash
# Installs the Debian packages that are missing, then builds and runs the tests. Arguments go to CMake.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

install_build_packages catch2
configure "$build" -DMCSFB_BUILD_TESTS=ON -DMCSFB_BUILD_EXAMPLES=ON "$@"
cmake --build "$build" --parallel "$jobs"
ctest --test-dir "$build" --parallel "$jobs" --output-on-failure --no-tests=error
