# shellcheck shell=bash disable=SC2034
# Shared by examples/demo.sh, tests/run.sh and .ci/run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${MCSFB_BUILD_DIR:-$root/build}")

# One job for each core, but no more than one for each 3 GB of memory.
jobs=${MCSFB_JOBS:-$(awk -v cores="$(nproc)" \
  '/^MemTotal/ { fit = int($2 / 3e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo)}

# install_missing PACKAGE...: installs the Debian packages that are not there yet.
install_missing() {
  if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian, so nothing is installed. Its packages would be: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2> /dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo > /dev/null; then
      echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  "${as_root[@]}" apt-get update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

# install_build_packages [PACKAGE...]: all that the command line and its pictures need, and these too.
install_build_packages() {
  install_missing g++ cmake ninja-build libeigen3-dev libspectra-dev libcli11-dev libnanoflann-dev liblapacke-dev \
    libopenblas-dev python3-matplotlib "$@"
}

# configure FOLDER [CMAKE_OPTION...]: a folder that was configured before keeps its generator.
configure() {
  local generator=${CMAKE_GENERATOR:-}
  if [[ -z $generator ]] && command -v ninja > /dev/null; then generator=Ninja; fi
  CMAKE_GENERATOR=${generator:-Unix Makefiles} cmake -S "$root" -B "$@"
}
