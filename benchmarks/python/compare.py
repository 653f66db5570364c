"""Times calls on grid685 in Python and in calls.cpp, in turns, and prints the best time of each.

Usage: compare.py PROGRAM [ROUNDS [CALL...]]
"""

import subprocess
import sys
import time
import timeit
from typing import Any, Callable

import numpy as np

import mcsfb

PAUSE = 0.02  # Seconds for the idle OpenMP threads of the other process to stop spinning.


def calls_on(f: Any) -> dict[str, Callable[[], object]]:
    """By the name of the call in C++. What follows a comma tells variants apart that have the same one."""
    W = mcsfb.grid_graph(685, 685, "eight")
    L = mcsfb.laplacian(W)
    by_rows = np.tile(f[:, None], 16)
    by_columns, csc = np.asfortranarray(by_rows), L.tocsc()
    iterated, fast, codec = mcsfb.IteratedMcsfb(L), mcsfb.FastMcsfb(L), mcsfb.Codec(L)
    coefficients, data = iterated.analyze(f), codec.encode(f, max_error=0.01)
    return {
        "laplacian": lambda: mcsfb.laplacian(W),
        "IteratedMcsfb": lambda: mcsfb.IteratedMcsfb(L),
        "analyze": lambda: iterated.analyze(f),
        "analyze 16, Fortran order": lambda: iterated.analyze(by_columns),
        "analyze 16, C order": lambda: iterated.analyze(by_rows),
        "synthesize": lambda: iterated.synthesize(coefficients),
        "FastMcsfb": lambda: mcsfb.FastMcsfb(L),
        "FastMcsfb and notes": lambda: mcsfb.FastMcsfb(L),  # Python always asks for the notes, to warn of them.
        "fast analyze": lambda: fast.analyze(f),
        "Codec": lambda: mcsfb.Codec(L),
        "encode": lambda: codec.encode(f, max_error=0.01),
        "decode": lambda: codec.decode(data),
        "heat_diffusion": lambda: mcsfb.heat_diffusion(L, f, 2),
        "heat_diffusion, CSC": lambda: mcsfb.heat_diffusion(csc, f, 2),
        "apply_function": lambda: mcsfb.apply_function(L, lambda x: 1 / (1 + x), f),
    }


def main() -> None:
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 7
    with subprocess.Popen([sys.argv[1]], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as program:
        assert program.stdin and program.stdout
        calls = calls_on(np.array(program.stdout.readline().split(), float))
        print("| call | C++, ms | Python, ms | ratio |\n| --- | --- | --- | --- |")
        for name in sys.argv[3:] or calls:
            cpp, python = [], []
            for _ in range(rounds):
                time.sleep(PAUSE)
                print(name.partition(",")[0], file=program.stdin, flush=True)
                cpp.append(1e3 * float(program.stdout.readline()))
                time.sleep(PAUSE)
                python.append(1e3 * timeit.timeit(calls[name], number=1))
            print(f"| {name} | {min(cpp):.1f} | {min(python):.1f} | {min(python) / min(cpp):.2f} |", flush=True)


if __name__ == "__main__":
    main()
