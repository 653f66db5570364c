#!/bin/bash
# A folder of the library includes only itself and the folders before it, and mcsfb.hpp reaches every header.
set -euo pipefail
cd "$(dirname "$0")/../include/mcsfb"

allowed=""
status=0
for folder in core graph kernel spectral solve sampling transform apps io; do
  allowed+="${allowed:+|}$folder"
  if grep -rnE '#include +("|<mcsfb/)' "$folder" | grep -vE "#include +[\"<]mcsfb/($allowed)/"; then
    echo "$folder may include only: $allowed" >&2
    status=1
  fi
done
for header in */*.hpp; do
  if ! [[ $header =~ ^($allowed)/ ]]; then
    echo "$header is in a folder that has no place in the order" >&2
    status=1
  elif ! grep -rqF "#include \"mcsfb/$header\"" .; then
    echo "no header includes $header" >&2
    status=1
  fi
done
exit $status
