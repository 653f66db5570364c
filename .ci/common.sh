# shellcheck shell=bash disable=SC2034
# Shared by the scripts that build or test the project.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${MCSFB_BUILD_DIR:-$root/build}")

# One job for each core, but no more than one for each 3 GB of memory.
jobs=${MCSFB_JOBS:-$(awk -v cores="$(nproc)" \
  '/^MemTotal/ { fit = int($2 / 3e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo)}

# as_root COMMAND...
as_root() {
  if ((EUID == 0)); then
    "$@"
  else
    sudo "$@"
  fi
}

# Stages run side by side, and apt runs only once at a time. The lock lasts until the calling subshell ends.
lock_apt() {
  exec 9< "$root/.ci/common.sh"
  flock 9
}

# install_missing PACKAGE...: installs the Debian packages that are not there yet.
install_missing() (
  if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian, so nothing is installed. Its packages would be: $*" >&2
    return
  fi
  lock_apt
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2> /dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)) && ! command -v sudo > /dev/null; then
    echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
)

# unpack_packages FOLDER PACKAGE...: for Debian packages whose installation would remove others.
unpack_packages() (
  [[ ! -e $1/unpacked ]] || return 0
  mkdir -p "$1"
  cd "$1" || return
  lock_apt
  as_root apt-get update
  apt-get download "${@:2}"
  for archive in *.deb; do dpkg-deb --extract "$archive" .; done
  touch unpacked
)

# install_build_packages [PACKAGE...]: all that the command line and its pictures need, and these too.
install_build_packages() {
  install_missing g++ cmake ninja-build libeigen3-dev libspectra-dev libcli11-dev libnanoflann-dev liblapacke-dev \
    libopenblas-dev libnetcdf-dev python3-matplotlib python3-netcdf4 "$@"
}

# configure FOLDER [CMAKE_OPTION...]: a folder that was configured before keeps its generator.
configure() {
  local generator=${CMAKE_GENERATOR:-}
  if [[ -z $generator ]] && command -v ninja > /dev/null; then generator=Ninja; fi
  CMAKE_GENERATOR=${generator:-Unix Makefiles} cmake -S "$root" -B "$@"
}

# Makes $build/bin/mcsfb. The tests need Catch2, so a new build folder leaves them out until tests/run.sh asks for them.
build_command_line() {
  [[ -f $build/CMakeCache.txt ]] || configure "$build" -DMCSFB_BUILD_TESTS=OFF
  configure "$build" -DMCSFB_BUILD_EXAMPLES=ON > /dev/null
  cmake --build "$build" --target mcsfb-cli --parallel "$jobs"
}

# For calling Clang directly: the project's warnings, and every optional dependency.
mapfile -t clang_flags < "$root/.cmake/warnings.txt"
clang_flags+=(-Werror -std=c++20 -fopenmp -DMCSFB_USE_LAPACKE -DMCSFB_USE_NANOFLANN -I"$root/include" -I"$root/tests"
  -isystem /usr/include/eigen3 -DMCSFB_SOURCE_DIR="\"$root\"")

# tidy NAME FILE... [-- FLAG...]: clang-tidy on one unit that includes the files, so that the headers are checked once.
# The names that every program, fuzz target or benchmark has are numbered. Others must differ between the files.
tidy() {
  local unit=$build/ci/tidy/$1.cpp
  install_build_packages clang-tidy libomp-dev
  mkdir -p "${unit%/*}"
  shift
  while (($# > 0)) && [[ $1 != -- ]]; do
    printf '#define %s\n' "main main_$#" "LLVMFuzzerTestOneInput fuzz_$#" "sections sections_$#"
    printf '#include "%s"  // NOLINT(bugprone-suspicious-include)\n' "$(realpath "$1")"
    printf '#undef %s\n' main LLVMFuzzerTestOneInput sections
    shift
  done > "$unit"
  clang-tidy --quiet --config-file="$root/.clang-tidy" "$unit" -- "${clang_flags[@]}" "${@:2}"
}
