#!/usr/bin/env python3
"""Draws the error against the coefficients kept: benchmarks/run.sh paper kept | draw_kept.py PICTURE"""

import sys

from matplotlib.figure import Figure


def main() -> None:
    rows = [[cell.strip() for cell in line.strip("|\n").split("|")] for line in sys.stdin if line.startswith("|")]
    if len(sys.argv) != 2 or len(rows) < 3:
        sys.exit(__doc__)
    percents = [float(cell.rstrip("%")) for cell in rows[0][1:]]
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, *errors in rows[2:]:
        is_ours = "M-CSFB" in name or "compress" in name
        axes.loglog(percents, [float(error) for error in errors], "o-" if is_ours else "s--", markersize=3, label=name)
    ticks = [1, 2, 5, 10, 20, 50]
    axes.set_xticks(ticks, [f"{tick}%" for tick in ticks])
    axes.set(title="bunny", xlabel="coefficients kept", ylabel="NMSE")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(sys.argv[1], dpi=100)


if __name__ == "__main__":
    main()
