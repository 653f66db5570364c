#!/bin/sh
# run_if_supported.sh PROGRAM FLAG...: runs the program if the processor has every flag, and otherwise reports a skip.
program=$1
shift
for flag in "$@"; do
  if ! grep -qw "$flag" /proc/cpuinfo; then
    echo "SKIPPED: this processor has no $flag"
    exit 0
  fi
done
exec "$program"
