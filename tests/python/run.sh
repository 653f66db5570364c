#!/bin/bash
# Installs the Python package from a git URL, a source distribution and a wheel, with no index. Each must run the code of
# docs/python.md, and the wheel must pass pytest and mypy.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../../.ci/common.sh"

install_build_packages git ccache clang mypy python3-{dev,pybind11,numpy,scipy,pytest,pip,setuptools,wheel,build} \
  python3-{xarray,dask,netcdf4,meshio}
work=$build/ci/python
python=$work/environment/bin/python
rm -rf "$work"/{repository,dist}
mkdir -p "$work/repository"
cd "$work"

# The wheel takes its objects from the install of the source distribution.
export PATH=/usr/lib/ccache:$PATH CCACHE_DIR=$work/ccache CCACHE_NOHASHDIR=1 CCACHE_MAXSIZE=200M
export MCSFB_JOBS=$jobs MPLBACKEND=agg PYTHONDONTWRITEBYTECODE=1
unset PYTHONPATH MCSFB_NATIVE
strict="$(xargs < "$root/.cmake/warnings.txt") -Werror $(/usr/bin/python3 -m pybind11 --includes | sed 's/-I/-isystem/g')"
offline=(--no-build-isolation --no-index --no-cache-dir)

# shellcheck disable=SC2016
sed -n '/^```python$/,/^```$/{/^```/!p}' "$root/docs/python.md" > manual.py
grep -q 'import mcsfb' manual.py

fail() {
  echo "$*" >&2
  exit 1
}

# install_and_run REQUIREMENT: in a new environment, which sees Debian's packages.
install_and_run() {
  echo "--- $1"
  /usr/bin/python3 -m venv --clear --without-pip --system-site-packages environment
  "$python" -m pip install --quiet "${offline[@]}" "$1"
  PYTHONPATH=$root/tests/netcdf "$python" "$root/tests/python/manual_files.py"
  "$python" -W error::RuntimeWarning manual.py > manual.log
  local installed=(environment/lib/*/site-packages/mcsfb-*.dist-info)
  cmp "$(find "${installed[0]}" -name LICENSE)" "$root/LICENSE" || fail "the licence is not installed"
  grep -q 'docs/python.md' "${installed[0]}/METADATA" || fail "the package has no description"
}

# A repository of the files as they are now, committed or not.
(cd "$root" && cp -r --parents .gitignore LICENSE include examples/python "$work/repository")
git -C repository init --quiet
git -C repository add --all
git -C repository -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit --quiet -m Test
git -C repository clean --quiet -fdx

# This one is built by Clang, and with no optional dependency.
CC=clang CXX=clang++ CFLAGS="-O0 $strict" MCSFB_USE_OPENMP=0 MCSFB_USE_LAPACKE=0 MCSFB_USE_NANOFLANN=0 \
  install_and_run "git+file://$work/repository#subdirectory=examples/python"
[[ $("$python" -c 'import mcsfb; mcsfb.knn_graph([0, 1, 2], 1)' 2>&1) == *"mcsfb.Error: knn_graph needs nanoflann"* ]] ||
  fail "knn_graph does not say that it needs nanoflann"

"$python" -m build --sdist --no-isolation --outdir dist repository/examples/python > sdist.log
rm -rf repository
sdist=$(echo dist/*.tar.gz)
export CC=gcc CXX=g++ CFLAGS="-O1 $strict"

# build_log VARIABLE=VALUE...: of a build that is meant to fail.
build_log() {
  env "$@" "$python" -m pip wheel "${offline[@]}" --no-deps "$sdist" 2>&1 || true
}
[[ $(build_log EIGEN3_INCLUDE_DIR=dist SPECTRA_INCLUDE_DIR=dist) == *"Eigen and Spectra"*libeigen3-dev*libspectra-dev* ]] ||
  fail "a build without Eigen and Spectra does not name their packages"
[[ $(build_log MCSFB_NATIVE=1 CC=false) == *-march=native* ]] || fail "MCSFB_NATIVE=1 has no effect"
mkdir -p newer/numpy-2.0.0.dist-info
printf 'Name: numpy\nVersion: 2.0.0\n' > newer/numpy-2.0.0.dist-info/METADATA
if "$python" -c 'import pybind11; exit(pybind11.version_info >= (2, 12))'; then
  [[ $(build_log PYTHONPATH="$work/newer" CC=false) == *"misreads the arrays of NumPy 2.0.0"* ]] ||
    fail "an old pybind11 is not refused with NumPy 2"
fi

install_and_run "$sdist"

"$python" -m pip wheel --verbose "${offline[@]}" --no-deps --wheel-dir dist "$sdist" &> wheel.log || fail "$(< wheel.log)"
grep -q -- '-c src/module.cpp' wheel.log || fail "wheel.log does not show the compiler's flags"
if grep -e -march= -e 'without the optional' wheel.log; then fail "the wheel is not portable, or not complete"; fi
install_and_run dist/*.whl

# The stubs that were installed, and a program that uses them.
/usr/bin/mypy --config-file "$root/.mypy.ini" --python-executable "$python" -p mcsfb
/usr/bin/mypy --config-file "$root/.mypy.ini" --python-executable "$python" manual.py

# The stage `tests` builds the command line. It may be doing so now, so a missing one is built in another folder.
export MCSFB_PROGRAM=${MCSFB_PROGRAM:-$build/bin/mcsfb}
if [[ ! -x $MCSFB_PROGRAM ]]; then
  CFLAGS='' configure "$work/program" -DMCSFB_BUILD_TESTS=OFF -DCMAKE_BUILD_TYPE=None
  cmake --build "$work/program" --target mcsfb-cli --parallel "$jobs"
  MCSFB_PROGRAM=$work/program/bin/mcsfb
fi
"$python" -m pytest --quiet "$root/tests/python"
