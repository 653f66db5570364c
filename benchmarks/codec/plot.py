#!/usr/bin/env python3
"""Draws the bits of each series and method: benchmarks/run.sh codec series | plot.py PICTURE"""

import sys

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

BOUNDS = ["1e-2", "1e-3", "1e-4"]
MARKERS = {"mcsfb": "o", "rounding, differences, xz": "s", "SZ3 (quoted)": "D", "quantization, shuffle, deflate": "v",
           "zfp": "^"}
# SZ3 3.3.2 with the best of two predictors and of the same three vertex orders, measured separately.
SZ3_BITS = {"sandiego": "0.305, 1.02, 1.44", "cairns": "1.09, 2.66, 5.40", "muncie": "0.276, 0.609, 1.85",
            "mug": "0.727, 1.65, 3.71", "sealevel": "1.29, 3.45, 7.23", "cyclone": "1.01, 3.31, 7.20",
            "warmth": "0.842, 1.81, 3.64", "current": "0.332, 1.18, 2.57", "bay": "1.21, 3.14, 5.92"}


def main() -> None:
    lines = [[cell.strip() for cell in line.strip("|\n").split("|")] for line in sys.stdin if line.startswith("|")]
    rows = {line[0]: {**dict(zip(lines[0], line)), "SZ3 (quoted)": SZ3_BITS[line[0]]}
            for line in lines if line[0] in SZ3_BITS and len(line) == len(lines[0])}
    if len(sys.argv) != 2 or not rows:
        sys.exit(__doc__)
    figure = Figure(figsize=(10, 3.9))
    figure.subplots_adjust(left=0.08, right=0.99, bottom=0.23, top=0.92, wspace=0.06)
    for place, bound in enumerate(BOUNDS):
        axes = figure.add_subplot(1, len(BOUNDS), place + 1)
        for method, marker in MARKERS.items():
            bits = [float(row[method].split(",")[place]) for row in rows.values()]
            axes.semilogx(bits, list(rows), marker, label=method, fillstyle="full" if method == "mcsfb" else "none")
        axes.set(title=f"largest error: {bound} of the range", xlabel="bits for each value")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
        axes.tick_params(labelleft=place == 0)
        axes.invert_yaxis()
        axes.grid(alpha=0.3, which="both")
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncol=len(MARKERS), frameon=False)
    figure.savefig(sys.argv[1], dpi=100)


if __name__ == "__main__":
    main()
