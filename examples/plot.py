#!/usr/bin/env python3
"""Draws the tables that `mcsfb COMMAND --export FOLDER` wrote."""

from __future__ import annotations

import argparse
import importlib.util
import math
import sys
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, Callable

try:
    import numpy as np
    from matplotlib.figure import Figure
except ImportError as missing:
    sys.exit(f"{missing}: this needs matplotlib (on Debian, python3-matplotlib and /usr/bin/python3)")

Array = np.ndarray[Any, Any]
Table = dict[str, Array]
Row = list[Callable[..., Any]]  # Each member draws one panel on the `axes` that it is given.

MOST_COLUMNS = 6  # More panels in a row would be too small to read.
PYRAMID_LEVELS = 4  # Coarser ones have too few vertices to show the signal.
PARTS = ["signal", "spectrum", "bands", "pyramid", "codec"]


def load_drawing_functions() -> ModuleType:
    """From the source tree or the installation. Importing them from the package would need its compiled module."""
    here = Path(__file__).resolve().parent
    sys.dont_write_bytecode = True
    for path in (here / "python/mcsfb/plot.py", here.parent / "share/mcsfb/plot.py"):
        spec = importlib.util.spec_from_file_location("mcsfb_plot", path)
        if path.exists() and spec and spec.loader:
            module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            return module
    sys.exit(f"this needs python/mcsfb/plot.py or ../share/mcsfb/plot.py, from {here}")


plot = load_drawing_functions()


def read_tables(folder: Path) -> dict[str, Table]:
    tables = {}
    for name in (folder / "contents.csv").read_text().split()[1:]:
        header, *rows = (folder / f"{name}.csv").read_text().splitlines()
        names = header.split(",")
        values = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))
        tables[name] = dict(zip(names, values.T))
    return tables


def coordinates_of(vertices: Table) -> Array | None:
    axes = [vertices[name] for name in "xyz" if name in vertices]
    return np.column_stack(axes) if axes else None


def signal_row(vertices: Table, results: list[str], difference: str) -> Row:
    """The signal, what a command made of it, and their difference. Empty if the export has none of `results`."""
    names = [name for name in ("signal", *results) if name in vertices]
    if not set(names) & set(results):
        return []
    panel = partial(plot.signal, coordinates_of(vertices))
    limits = plot.value_range(*(vertices[name] for name in names))
    row: Row = [partial(panel, vertices[name], limits=limits, title=name) for name in names]
    if difference in vertices:
        title = "change" if "denoised" in names else "error"
        row.append(partial(panel, vertices[difference], diverging=True, title=title))
    return row


def spectrum_row(tables: dict[str, Table]) -> Row:
    row: Row = []
    if "spectrum" in tables:
        spectrum, bands, (eigenvalues, *responses) = tables["spectrum"], tables["bands"], tables["filters"].values()
        ends = np.append(bands["from"], bands["to"][-1])
        row += [partial(plot.distribution, spectrum["lambda"], spectrum["cumulative"], ends),
                partial(plot.filters, eigenvalues, np.column_stack(responses))]
        if "magnitude" in bands:
            row.append(partial(plot.fourier, ends, bands["magnitude"]))
    if "coefficients" in tables:
        row.append(partial(plot.decay, tables["coefficients"]["magnitude"]))
    return row


def band_rows(vertices: Table, coefficients: Table) -> list[Row]:
    """For each band that has an atom in the export: its samples, and that atom below them."""
    coordinates = coordinates_of(vertices)
    bands = [int(name.removeprefix("atom_")) for name in vertices if name.startswith("atom_")]
    if not bands:
        return []
    sets = [coefficients["vertex"][coefficients["band"] == band] for band in range(bands[-1] + 1)]
    columns = math.ceil(len(bands) / math.ceil(len(bands) / MOST_COLUMNS))
    rows: list[Row] = []
    for first in range(0, len(bands), columns):
        chosen = bands[first:first + columns]
        rows.append([partial(plot.bands, coordinates, sets, band=m) for m in chosen])
        rows.append([partial(plot.atom, coordinates, vertices[f"atom_{m}"], title=f"atom {m}") for m in chosen])
    return rows


def pyramid_row(vertices: Table, pyramid: Table, edges: Table) -> Row:
    """The signal on the finest of the reduced graphs, from coarse to fine, in the colours of the signal itself."""
    coordinates = coordinates_of(vertices)
    size = len(vertices["signal"])
    positions = np.arange(size) if coordinates is None else coordinates
    row: Row = []
    for level in np.unique(pyramid["level"])[-PYRAMID_LEVELS:]:
        members = pyramid["vertex"][pyramid["level"] == level].astype(int)
        place = np.zeros(size, dtype=int)
        place[members] = np.arange(len(members))
        pairs = np.column_stack([edges["from"], edges["to"]])[edges["level"] == level].astype(int)
        row.append(partial(plot.signal, positions[members], pyramid["value"][pyramid["level"] == level],
                           edges=place[pairs], limits=plot.value_range(vertices["signal"]), colorbar=False,
                           marker_scale=0.4, title=f"level {level:.0f}: {len(members):,} of {size:,} vertices"))
    return row


def rows_of(tables: dict[str, Table], parts: list[str]) -> list[Row]:
    """The rows of those `parts` that the export has."""
    vertices = tables.get("vertices", {})
    rows = {
        "signal": [signal_row(vertices, ["reconstruction", "denoised", "inpainted"], "difference")],
        "spectrum": [spectrum_row(tables)],
        "bands": band_rows(vertices, tables["coefficients"]) if "coefficients" in tables else [],
        "pyramid": [pyramid_row(vertices, tables["pyramid"], tables["pyramid_edges"])] if "pyramid" in tables else [],
        "codec": [signal_row(vertices, ["decoded"], "error")],
    }
    return [row for part in parts for row in rows[part] if row]


def draw(rows: list[Row]) -> Figure:
    if not rows:
        raise ValueError("the export has none of the parts that were asked for")
    heights = [min(3.4, 12.6 / len(row)) for row in rows]  # In inches, for panels that are about square.
    least = min(3, max(map(len, rows)))  # A shorter row leaves a gap, so that its panels line up with the others.
    figure = Figure(figsize=(4.2 * least, sum(heights)), layout="constrained")
    strips = figure.subfigures(len(rows), 1, height_ratios=heights, squeeze=False)
    for strip, row in zip(strips.flat, rows):
        places = strip.subplots(1, max(least, len(row)), squeeze=False)[0]
        for axes, panel in zip(places, row):
            panel(axes=axes)
        for axes in places[len(row):]:
            axes.set_axis_off()
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+", metavar="FOLDER", help="several are drawn one below the other")
    parser.add_argument("--only", action="append", choices=PARTS, help="draw this part alone; may be repeated")
    parser.add_argument("-o", "--output", type=Path, help="PNG, PDF or SVG (default: FOLDER/picture.png)")
    parser.add_argument("--dpi", type=int, default=110)
    arguments = parser.parse_args()
    output = arguments.output or arguments.folders[0] / "picture.png"
    try:
        rows = [row for folder in arguments.folders for row in rows_of(read_tables(folder), arguments.only or PARTS)]
        draw(rows).savefig(output, dpi=arguments.dpi)
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")
    print(f"The picture is in {output}")


if __name__ == "__main__":
    main()
