#!/bin/bash
# Installs the Debian packages that are missing, builds the command line, runs its demo and draws the result.
# Arguments go to `mcsfb demo`.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

# shellcheck disable=SC2119
install_build_packages
build_command_line
"$build/bin/mcsfb" demo --export "$build/demo" "$@"
# Debian's matplotlib belongs to Debian's Python, whatever else is on the path.
PATH=/usr/bin:$PATH python3 "$root/examples/plot.py" "$build/demo"
