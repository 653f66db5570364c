#!/bin/bash
# A folder of the library includes only itself and the folders before it, and mcsfb.hpp reaches every header but those
# of petsc/, which is optional. A sub-folder counts as part of its folder.
set -euo pipefail
cd "$(dirname "$0")/../include/mcsfb"

allowed=""
status=0
for folder in core graph kernel spectral solve sampling lifting transform apps codec io petsc; do
  allowed+="${allowed:+|}$folder"
  if [[ -d $folder ]] && grep -rnE '#include +("|<mcsfb/)' "$folder" |
    grep -vE "#include +[\"<]mcsfb/($allowed)/"; then
    echo "$folder may include only: $allowed" >&2
    status=1
  fi
done

declare -A reached
reach() {
  [[ -f $1 && -z ${reached[$1]:-} ]] || return 0
  reached[$1]=1
  local next
  while read -r next; do reach "$next"; done < <(sed -nE 's|^#include +"mcsfb/(.*)".*|\1|p' "$1")
}
reach mcsfb.hpp

while read -r header; do
  if ! [[ $header =~ ^($allowed)/ ]]; then
    echo "$header is in a folder that has no place in the order" >&2
    status=1
  elif [[ $header == petsc/* && -n ${reached[$header]:-} ]]; then
    echo "mcsfb.hpp must not reach $header" >&2
    status=1
  elif [[ $header != petsc/* && -z ${reached[$header]:-} ]]; then
    echo "mcsfb.hpp does not reach $header" >&2
    status=1
  fi
done < <(find . -mindepth 2 -name '*.hpp' -printf '%P\n')
exit $status
