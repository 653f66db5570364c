#!/bin/bash
# mpirun.sh RANKS PROGRAM [ARGUMENT...]: Open MPI on this machine alone, with one thread for each rank.
set -euo pipefail

flags=(--oversubscribe --mca oob_tcp_if_include lo --mca btl "self,vader" --mca pml ob1)
flags+=(--mca mpi_yield_when_idle 1) # A rank that waits leaves its core to the others.
((EUID != 0)) || flags+=(--allow-run-as-root)
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
export HWLOC_COMPONENTS=-gl # Otherwise hwloc looks for X displays.
exec mpirun "${flags[@]}" -n "$@"
