#!/usr/bin/env python3
"""Draws one time of the wave that simulate.py wrote, before packing and after unpacking, and prints the sizes."""

import argparse
from pathlib import Path

import netCDF4
from matplotlib.figure import Figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ["original", "packed", "unpacked", "picture"]:
        parser.add_argument(name, type=Path)
    paths = parser.parse_args()
    with netCDF4.Dataset(paths.original) as original, netCDF4.Dataset(paths.unpacked) as unpacked:
        mesh = original["x"][:], original["y"][:], original["corners"][:]
        before, after = (file["level"][len(file["time"]) // 3] for file in (original, unpacked))
    plain, packed = (f"{path.stat().st_size:,} bytes" for path in (paths.original, paths.packed))

    figure = Figure(figsize=(12.6, 3.6), layout="constrained")
    for axes, title, values, reach in zip(
            figure.subplots(1, 3), [f"level in m: {plain}", f"packed: {packed}", "error in m"],
            [before, after, after - before], [abs(before).max(), abs(before).max(), abs(after - before).max()]):
        figure.colorbar(axes.tripcolor(*mesh, values, shading="gouraud", cmap="RdBu_r", vmin=-reach, vmax=reach))
        axes.set(title=title, aspect="equal")
        axes.set_axis_off()
    figure.savefig(paths.picture, dpi=110)
    print(f"{paths.original} has {plain}, and {paths.packed} has {packed}.")
    print(f"The picture is in {paths.picture}")


if __name__ == "__main__":
    main()
