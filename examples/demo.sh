#!/bin/bash
# Installs the Debian packages that are missing, builds the command line, runs its demo and draws the result.
# Arguments go to `mcsfb demo`.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

# shellcheck disable=SC2119
install_build_packages
# The tests need Catch2, so a new build folder leaves them out until tests/run.sh asks for them.
[[ -f $build/CMakeCache.txt ]] || configure "$build" -DMCSFB_BUILD_TESTS=OFF
configure "$build" -DMCSFB_BUILD_EXAMPLES=ON > /dev/null
cmake --build "$build" --target mcsfb-cli --parallel "$jobs"
"$build/bin/mcsfb" demo --export "$build/demo" "$@"
# Debian's matplotlib belongs to Debian's Python, whatever else is on the path.
PATH=/usr/bin:$PATH python3 "$root/examples/plot.py" "$build/demo"
