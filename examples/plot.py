#!/usr/bin/env python3
"""Draws the tables that `mcsfb COMMAND --export FOLDER` wrote."""

from __future__ import annotations

import argparse
import math
import sys
from functools import partial
from pathlib import Path
from typing import Any, Callable

try:
    import numpy as np
    from matplotlib import colormaps
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
except ImportError as missing:
    sys.exit(f"{missing}: this needs matplotlib (on Debian, python3-matplotlib and /usr/bin/python3)")

Array = np.ndarray[Any, Any]
Table = dict[str, Array]
Panel = Callable[[Axes], None]

MOST_COLUMNS = 6
NO_VALUE = "0.85"


def read_tables(folder: Path) -> dict[str, Table]:
    tables = {}
    for name in (folder / "contents.csv").read_text().split()[1:]:
        header, *rows = (folder / f"{name}.csv").read_text().splitlines()
        names = header.split(",")
        values = np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))
        tables[name] = dict(zip(names, values.T))
    return tables


def colour(band: int) -> str:
    return f"C{band % 10}"


class Layout:
    """Where the vertices are drawn: at their coordinates, or else along an axis in their order."""

    def __init__(self, vertices: Table) -> None:
        self.size = len(next(iter(vertices.values())))
        self.is_plane = "y" in vertices
        self.x = vertices.get("x", np.arange(self.size))
        self.y = vertices.get("y", np.zeros(self.size))
        self.depth = vertices.get("z", np.zeros(self.size))
        self.label = "x" if "x" in vertices else "vertex"
        self.marker_area = float(np.clip(22000 / self.size, 0.3, 60))

    def scatter(self, axes: Axes, chosen: Array, scale: float = 1, **style: Any) -> Any:
        axes.set_aspect("equal")
        axes.set_axis_off()
        return axes.scatter(self.x[chosen], self.y[chosen], s=scale * self.marker_area, linewidths=0,
                            rasterized=True, **style)

    def draw_values(self, title: str, values: Array, limits: tuple[float, float] | None, axes: Axes) -> None:
        """Without limits the colours diverge from zero, and large values are drawn last."""
        axes.set_title(title)
        if not self.is_plane:
            axes.plot(self.x, values, ".", markersize=2)
            axes.set_xlabel(self.label)
            return
        peak = float(np.nanmax(np.abs(values))) or 1.0
        lower, upper = limits or (-peak, peak)
        order = np.argsort(self.depth if limits else np.abs(values), kind="stable")
        colours = colormaps["viridis" if limits else "coolwarm"].with_extremes(bad=NO_VALUE)
        points = self.scatter(axes, order, c=values[order], cmap=colours, vmin=lower, vmax=upper, plotnonfinite=True)
        axes.figure.colorbar(points, ax=axes, shrink=0.7, pad=0.01)

    def draw_atom(self, band: int, values: Array, axes: Axes) -> None:
        """An atom is local, so this zooms in on the vertices where it is above a thousandth of its peak."""
        self.draw_values(f"an atom of band {band}", values, None, axes)
        if not self.is_plane:
            return
        peak = np.argmax(np.abs(values))
        steps = np.maximum(np.abs(self.x - self.x[peak]), np.abs(self.y - self.y[peak]))
        visible = np.abs(values) >= 1e-3 * np.abs(values[peak])
        reach = 1.1 * max(steps[visible].max(), np.sort(steps)[:100].max())
        zoom = max(np.ptp(self.x), np.ptp(self.y)) / (2 * reach) if reach > 0 else 1
        if zoom >= 1.5:
            axes.set_title(f"an atom of band {band}, ×{zoom:.0f}")
            axes.set(xlim=(self.x[peak] - reach, self.x[peak] + reach),
                     ylim=(self.y[peak] - reach, self.y[peak] + reach))
            axes.collections[0].set_sizes([min(40, 0.5 * self.marker_area * zoom**2)])

    def draw_samples(self, band: int, members: Array, axes: Axes) -> None:
        axes.set_title(f"band {band}: {len(members):,} samples")
        if self.is_plane:
            self.scatter(axes, np.arange(self.size), 0.5, color=NO_VALUE)
            self.scatter(axes, members, color=colour(band))
        else:
            axes.hist(self.x[members], bins=40, color=colour(band))
            axes.set(xlabel=self.label, ylabel="samples")


def draw_distribution(spectrum: Table, bands: Table, axes: Axes) -> None:
    for band, (start, end) in enumerate(zip(bands["from"][:100], bands["to"])):
        axes.axvspan(start, end, color=colour(band), alpha=0.2, linewidth=0)
    axes.plot(spectrum["lambda"], spectrum["cumulative"], color="black")
    axes.set(title="spectral distribution", xlabel="λ", ylabel="share of eigenvalues up to λ")


def draw_filters(filters: Table, axes: Axes) -> None:
    for band in range(len(filters) - 1):
        axes.plot(filters["lambda"], filters[f"band_{band}"], color=colour(band))
    axes.set(title="filters", xlabel="λ", ylabel="h(λ)")


def draw_decay(coefficients: Table, axes: Axes) -> None:
    magnitudes = np.sort(coefficients["magnitude"][coefficients["magnitude"] > 0])[::-1]
    axes.plot(np.arange(1, len(magnitudes) + 1), magnitudes, color="black")
    axes.set(title="coefficient decay", xlabel="rank", ylabel="magnitude")
    if len(magnitudes) > 0:
        axes.set_yscale("log")


def draw_fourier(bands: Table, axes: Axes) -> None:
    axes.stairs(bands["magnitude"], np.append(bands["from"], bands["to"][-1]), baseline=None, color="black")
    axes.set(title="approximate Fourier transform", xlabel="λ", ylabel="magnitude")
    if (bands["magnitude"] > 0).all():
        axes.set_yscale("log")


def signal_panels(vertices: Table) -> list[Panel]:
    layout = Layout(vertices)
    names = [name for name in ("signal", "reconstruction", "denoised", "inpainted") if name in vertices]
    values = np.concatenate([vertices[name] for name in names])
    limits = (float(np.nanmin(values)), float(np.nanmax(values)))
    panels: list[Panel] = [partial(layout.draw_values, name, vertices[name], limits) for name in names]
    if "difference" in vertices:
        title = "error" if "reconstruction" in vertices else "change"
        panels.append(partial(layout.draw_values, title, vertices["difference"], None))
    return panels


def spectrum_panels(tables: dict[str, Table]) -> list[Panel]:
    panels: list[Panel] = [partial(draw_distribution, tables["spectrum"], tables["bands"]),
                           partial(draw_filters, tables["filters"])]
    if "coefficients" in tables:
        panels.append(partial(draw_decay, tables["coefficients"]))
    if "magnitude" in tables["bands"]:
        panels.append(partial(draw_fourier, tables["bands"]))
    return panels


def band_rows(vertices: Table, coefficients: Table) -> list[list[Panel]]:
    """For each band that has an atom in the export: its samples, and that atom below them."""
    layout = Layout(vertices)
    bands = [int(name.removeprefix("atom_")) for name in vertices if name.startswith("atom_")]
    if not bands:
        return []
    columns = math.ceil(len(bands) / math.ceil(len(bands) / MOST_COLUMNS))
    rows: list[list[Panel]] = []
    for first in range(0, len(bands), columns):
        rows += [[], []]
        for band in bands[first:first + columns]:
            members = coefficients["vertex"][coefficients["band"] == band].astype(int)
            rows[-2].append(partial(layout.draw_samples, band, members))
            rows[-1].append(partial(layout.draw_atom, band, vertices[f"atom_{band}"]))
    return rows


def draw(tables: dict[str, Table]) -> Figure:
    rows = []
    if "vertices" in tables:
        rows.append(signal_panels(tables["vertices"]))
    if "spectrum" in tables:
        rows.append(spectrum_panels(tables))
    if "coefficients" in tables:
        rows += band_rows(tables["vertices"], tables["coefficients"])
    heights = [3.4 if len(row) <= 3 else 2.2 for row in rows]
    figure = Figure(figsize=(4.2 * min(3, max(map(len, rows))), sum(heights)), layout="constrained")
    strips = figure.subfigures(len(rows), 1, height_ratios=heights, squeeze=False)
    for strip, row in zip(strips.flat, rows):
        for axes, panel in zip(strip.subplots(1, len(row), squeeze=False).flat, row):
            panel(axes)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, help="PNG, PDF or SVG (default: FOLDER/picture.png)")
    parser.add_argument("--dpi", type=int, default=110)
    arguments = parser.parse_args()
    output = arguments.output or arguments.folder / "picture.png"
    try:
        draw(read_tables(arguments.folder)).savefig(output, dpi=arguments.dpi)
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")
    print(f"The picture is in {output}")


if __name__ == "__main__":
    main()
