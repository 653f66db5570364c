#!/usr/bin/env python3
"""Draws the largest error against the bits: benchmarks/run.sh codec curves | plot.py PICTURE"""

import sys

from matplotlib.figure import Figure

TITLES = {"cortex": "cortex: a brain's surface", "alaska": "alaska: a masked raster", "ocean3d": "ocean3d: a 3-D mesh"}
METHODS = {"mcsfb": ("mcsfb", "o-"), "xz": ("rounding + xz", "s--"), "zfp": ("zfp", "^--")}
# SZ3 3.3.2 with the best of the same three vertex orders, measured separately.
SZ3_BOUNDS = [1e-2, 1e-3, 1e-4]
SZ3_BITS = {"cortex": [4.43, 11.5, 26.9], "alaska": [2.03, 5.43, 10.0], "ocean3d": [0.83, 2.70, 6.00]}


def main() -> None:
    rows = [[cell.strip() for cell in line.strip("|\n").split("|")] for line in sys.stdin if line.startswith("|")]
    if len(sys.argv) != 2 or len(rows) < 3:
        sys.exit(__doc__)
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    for place, (graph, title) in enumerate(TITLES.items(), 1):
        axes = figure.add_subplot(1, len(TITLES), place)
        for method, (label, style) in METHODS.items():
            own = [row for row in rows if row[0] == graph and row[2] == method]
            axes.semilogy([float(row[3]) for row in own], [float(row[4]) for row in own], style, ms=4, label=label)
        axes.semilogy(SZ3_BITS[graph], SZ3_BOUNDS, "D:", ms=4, label="SZ3 (quoted)")
        axes.set(title=title, xlabel="bits for each value", xlim=(0, 14), ylim=(7e-5, 4e-2))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("largest error, as a share of the range")
    figure.axes[-1].legend(fontsize="small", loc="upper right")
    figure.savefig(sys.argv[1], dpi=100)


if __name__ == "__main__":
    main()
