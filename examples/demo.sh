#!/bin/bash
# Installs the Debian packages that are missing, builds the command line, and runs two demos with a picture each: the
# filter banks on a generated graph, and a small simulation that is packed and unpacked. Arguments go to `mcsfb demo`.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../.ci/common.sh"

# shellcheck disable=SC2119
install_build_packages
build_command_line
"$build/bin/mcsfb" demo --export "$build/demo" "$@"
# Debian's matplotlib belongs to Debian's Python, whatever else is on the path.
PATH=/usr/bin:$PATH
python3 "$root/examples/plot.py" "$build/demo"

echo
echo "A wave in a bay is simulated, written as UGRID, packed to within a thousandth of each range, and unpacked."
echo
wave=$build/demo/wave
python3 "$root/examples/netcdf/simulate.py" "$wave.nc"
"$build/bin/mcsfb" pack "$wave.nc" -o "$wave-packed.nc" --relative-error 1e-3
"$build/bin/mcsfb" unpack "$wave-packed.nc" -o "$wave-unpacked.nc" --quiet
python3 "$root/examples/netcdf/draw.py" "$wave"{.nc,-packed.nc,-unpacked.nc,.png}
