#!/bin/bash
# run.sh [WAY...]: builds a user's project outside the checkout and runs its round trip. The first four ways also cover
# GCC and Clang, each with and without the optional dependencies, with warnings as errors. The last only configures.
set -euo pipefail
# shellcheck source=.ci/common.sh
source "$(dirname "$0")/../../.ci/common.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/consumer"
cp "$root"/tests/packaging/{CMakeLists.txt,second_unit.cpp} "$root/examples/consumer/main.cpp" "$work/consumer"
warnings="$(xargs < "$root/.cmake/warnings.txt") -Werror"

fail() {
  echo "$*" >&2
  exit 1
}

# The project as a user downloads it: its source archive, unpacked in $source.
configure "$work/build" -DMCSFB_BUILD_TESTS=OFF -DMCSFB_BUILD_EXAMPLES=OFF > /dev/null
cmake --build "$work/build" --target package_source > /dev/null
source=$work/source
mkdir "$source"
tar -xzf "$work"/build/mcsfb-*.tar.gz -C "$source" --strip-components=1
[[ ! -e $source/.git && ! -e $source/build ]] || fail "the source archive holds .git or a build folder"
cmake -S "$source" -B "$work/library" -DMCSFB_BUILD_TESTS=OFF -DMCSFB_BUILD_EXAMPLES=OFF > /dev/null

# consume COMPILER ON|OFF CMAKE_OPTION...: the second argument switches all the optional dependencies.
consume() {
  local folder=$work/$way optional=$2 flags expected=""
  cmake -S "$work/consumer" -B "$folder" -G Ninja -DCMAKE_CXX_COMPILER="$1" -DCMAKE_CXX_FLAGS="$warnings" \
    -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DMCSFB_USE_{OPENMP,LAPACKE,NANOFLANN}="$optional" "${@:3}" > /dev/null

  [[ $(grep -c '"command"' "$folder/compile_commands.json") == 2 ]] || fail "$way: the consumer builds code of ours"
  [[ $(ctest --test-dir "$folder" -N) == *"Total Tests: 0"* ]] || fail "$way: the consumer has tests of ours"
  cmake --install "$folder" --prefix "$folder/installed" > /dev/null
  [[ ! -e $folder/installed ]] || fail "$way: the consumer installs files of ours"
  flags=$(grep -m1 '"command"' "$folder/compile_commands.json")
  flags=$(grep -oE ' -[DOWfgm][^ =]*' <<< "${flags/"$warnings"/}" | LC_ALL=C sort | xargs || true)
  [[ $optional == OFF ]] || expected="-DMCSFB_USE_LAPACKE -DMCSFB_USE_NANOFLANN -fopenmp"
  [[ $flags == "$expected" ]] || fail "$way: the consumer gets the flags [$flags], not [$expected]"

  cmake --build "$folder" --parallel "$jobs"
  "$folder/consumer"
}

found_in() {
  grep -qF "mcsfb_DIR:PATH=$2/" "$1/CMakeCache.txt" || fail "$way: another mcsfb was found than the one in $2"
}

way_prefix() {
  cmake --install "$work/library" --prefix "$work/first" > /dev/null
  mv "$work/first" "$work/moved prefix"
  ! grep -rF "$work" "$work/moved prefix" || fail "the installed files name the folders that they came from"
  cmake -S "$source/examples/consumer" -B "$work/example" -DCMAKE_PREFIX_PATH="$work/moved prefix" > /dev/null
  consume g++ OFF -DCMAKE_PREFIX_PATH="$work/moved prefix"
  found_in "$work/$way" "$work/moved prefix"
}

way_package() {
  cmake --build "$work/library" --target package > /dev/null
  dpkg-deb --extract "$work"/library/mcsfb_*.deb "$work/root"
  consume clang++ ON -DCMAKE_PREFIX_PATH="$work/root/usr"
  found_in "$work/$way" "$work/root/usr"
}

way_fetch() {
  cp -r "$source" "$work/repository"
  git -C "$work/repository" init --quiet --initial-branch=main
  git -C "$work/repository" add .
  git -C "$work/repository" -c user.name=test -c user.email= -c commit.gpgsign=false commit --quiet --message=Snapshot
  consume clang++ OFF -DFROM_GIT="file://$work/repository"
}

way_subdirectory() {
  consume g++ ON -DFROM_FOLDER="$source"
}

# configure_with_eigen VERSION PROJECT: with a package file that, like Eigen's, serves only its own
# major version. CMake's output goes to $work/log.
configure_with_eigen() {
  local eigen=$work/eigen-$1 folder
  folder=$(mktemp -d -p "$work")
  mkdir -p "$eigen"
  printf '%s\n' 'if(NOT TARGET Eigen3::Eigen)' 'add_library(Eigen3::Eigen INTERFACE IMPORTED)' 'endif()' \
    > "$eigen/Eigen3Config.cmake"
  cat > "$eigen/version.cmake" <<< "include(CMakePackageConfigHelpers)
    write_basic_package_version_file(\"$eigen/Eigen3ConfigVersion.cmake\" VERSION $1 COMPATIBILITY SameMajorVersion)"
  cmake -P "$eigen/version.cmake"
  cmake -S "$2" -B "$folder" -DCMAKE_PREFIX_PATH="$eigen;$work/versions" -DFETCHCONTENT_SOURCE_DIR_EIGEN3="$eigen" \
    -DMCSFB_{BUILD_TESTS,BUILD_EXAMPLES,USE_OPENMP,USE_LAPACKE}=OFF &> "$work/log" &&
    grep -qxF "Eigen3_DIR:PATH=$eigen" "$folder/CMakeCache.txt"
}

# serves VERSION: whether the installed package is found by a request for it.
serves() {
  local project=$work/request-$1
  cp -r "$source/examples/consumer" "$project"
  sed -i -E "s/(find_package.mcsfb) [0-9.]+/\1 $1/" "$project/CMakeLists.txt"
  configure_with_eigen 3.4.0 "$project"
}

way_versions() {
  cmake --install "$work/library" --prefix "$work/versions" > /dev/null
  configure_with_eigen 5.0.1 "$source" || fail "the build refuses Eigen 5"
  ! grep -F "fetching" "$work/log" || fail "the build fetches Eigen although version 5 is installed"
  configure_with_eigen 3.3.9 "$source" || fail "the build stops at Eigen 3.3"
  grep -qF "fetching" "$work/log" || fail "the build accepts Eigen 3.3"

  configure_with_eigen 5.0.1 "$source/examples/consumer" || fail "the installed package refuses Eigen 5"
  ! configure_with_eigen 3.3.9 "$source/examples/consumer" || fail "the installed package accepts Eigen 3.3"
  grep -qF "needs Eigen 3.4 or later" "$work/log" || fail "the installed package does not say why Eigen 3.3 fails"

  serves 0.1 || fail "the installed package refuses a request for version 0.1"
  ! serves 99 || fail "the installed package accepts a request for version 99"
}

(($# > 0)) || set -- prefix package fetch subdirectory versions
for way in "$@"; do
  echo "--- consumer: $way"
  "way_$way"
done
