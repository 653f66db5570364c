"""Pictures of signals on graphs and of filter banks, from plain NumPy arrays.

Each function draws on `axes`, by default pyplot's current ones, and returns them. `coordinates` has a row for each
vertex. The first two columns place it, and a third says which vertex is in front. With one column, or with None for the
vertex numbers, values are drawn against that axis. Of complex values the real part is drawn.

examples/plot.py loads this file by its path, so it must import nothing from the package.
"""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

__all__ = ["atom", "bands", "decay", "distribution", "filters", "fourier", "signal", "value_range"]

Array = np.ndarray[Any, Any]

_GREY = "0.85"
_FILL_VALUE = 1e30  # NetCDF marks a missing value with 9.97e36, which would flatten the colours of all others.
_MOST_EDGES = 20_000  # More would hide the vertices.
_MOST_BANDS = 100  # The exact transform may have a band for each vertex.


def _colour(band: int) -> str:
    return f"C{band % 10}"


def _titled(axes: Axes | None, title: str) -> Axes:
    if axes is None:
        from matplotlib import pyplot
        axes = pyplot.gca()
    axes.set_title(title)
    return axes


def _unmasked(values: Any) -> Array:
    """The real parts, with NaN in place of masked values, also those of a netCDF variable or a dask array."""
    values = np.asanyarray(values.compute() if hasattr(values, "__dask_graph__") else values)
    real = np.real(np.asarray(values)).astype(float)
    return np.where(values.mask, np.nan, real) if isinstance(values, np.ma.MaskedArray) else real


def _drawable(values: ArrayLike) -> Array:
    """Real numbers, with NaN in place of masked values, infinities, and fill values among ordinary ones."""
    real = _unmasked(values)
    ordinary = np.abs(real) < _FILL_VALUE
    return np.where(ordinary if ordinary.any() else np.isfinite(real), real, np.nan)


def _pairs(edges: Any) -> Array:
    """A row for each edge, from such rows or from a SciPy matrix."""
    if hasattr(edges, "tocoo"):
        rows, columns = edges.nonzero()
        edges = np.column_stack([rows, columns])[rows < columns]
    pairs = np.asarray([] if edges is None else edges, dtype=int)
    if pairs.size > 0 and pairs.shape[1:] != (2,):
        raise ValueError(f"the edges must be a sparse matrix or pairs of vertices, but have shape {pairs.shape}")
    return pairs.reshape(-1, 2)


class _Layout:
    """Where the vertices are drawn."""

    def __init__(self, coordinates: ArrayLike | None, size: int) -> None:
        points = np.arange(size) if coordinates is None else np.asarray(coordinates, dtype=float)
        self.points = points.reshape(len(points), -1)
        self.size, dimensions = self.points.shape
        self.is_plane = dimensions > 1
        self.x = self.points[:, 0]
        self.depth = self.points[:, 2] if dimensions > 2 else np.zeros(self.size)
        self.label = "vertex" if coordinates is None else "x"
        self.marker_area = float(np.clip(22000 / self.size, 0.3, 60))  # Together the markers about fill a panel.

    def scatter(self, axes: Axes, chosen: Array, scale: float = 1, **style: Any) -> Any:
        axes.set_aspect("equal")
        axes.set_axis_off()
        return axes.scatter(*self.points[chosen, :2].T, s=scale * self.marker_area, linewidths=0, rasterized=True,
                            **style)


def value_range(*signals: ArrayLike) -> tuple[float, float]:
    """Limits that give several signals the same colours. Missing values, infinities and fill values do not count."""
    values = _drawable(np.concatenate([np.ravel(_unmasked(one)) for one in signals]))
    known = values[~np.isnan(values)]
    return (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)


def signal(coordinates: ArrayLike | None, values: ArrayLike, *, edges: Any = None,
           limits: tuple[float, float] | None = None, diverging: bool = False, colorbar: bool = True,
           marker_scale: float = 1, title: str = "", axes: Axes | None = None) -> Axes:
    """A value for each vertex, as a colour. Missing values are grey.

    `edges` is a sparse adjacency matrix or Laplacian, or has a pair of vertices in each row. More than 20,000 are not
    drawn. `limits` are the values at the ends of the colour scale. With `diverging`, as suits an error, the colours
    spread from zero and large values are drawn in front.
    """
    shown = np.ravel(_drawable(values))
    layout = _Layout(coordinates, len(shown))
    if layout.size != len(shown):
        raise ValueError(f"there are {len(shown)} values for {layout.size} positions")
    axes = _titled(axes, title)
    if not layout.is_plane:
        axes.plot(layout.x, shown, ".", markersize=2)
        axes.set_xlabel(layout.label)
        return axes
    pairs = _pairs(edges)
    if 0 < len(pairs) <= _MOST_EDGES:
        axes.add_collection(LineCollection(layout.points[pairs, :2], colors="0.7", linewidths=0.5, zorder=0))
    peak = value_range(np.abs(shown))[1] or 1.0
    lower, upper = limits or ((-peak, peak) if diverging else value_range(shown))
    order = np.argsort(np.abs(shown) if diverging else layout.depth, kind="stable")
    colours = colormaps["coolwarm" if diverging else "viridis"].with_extremes(bad=_GREY)
    points = layout.scatter(axes, order, marker_scale, c=shown[order], cmap=colours, vmin=lower, vmax=upper,
                            plotnonfinite=True)
    if colorbar:
        axes.figure.colorbar(points, ax=axes, shrink=0.7, pad=0.01)
    return axes


def atom(coordinates: ArrayLike | None, values: ArrayLike, *, title: str = "", axes: Axes | None = None) -> Axes:
    """An atom is local, so this zooms in on the vertices where it is above a thousandth of its peak."""
    axes = signal(coordinates, values, diverging=True, title=title, axes=axes)
    magnitudes = np.ravel(np.abs(np.asarray(values)))
    layout = _Layout(coordinates, len(magnitudes))
    if not layout.is_plane:
        return axes
    plane = layout.points[:, :2]
    x, y = centre = plane[np.argmax(magnitudes)]
    steps = np.abs(plane - centre).max(axis=1)
    # The hundred nearest vertices always show, for context.
    reach = 1.1 * max(steps[magnitudes >= 1e-3 * magnitudes.max()].max(), np.sort(steps)[:100].max())
    zoom = np.ptp(plane, axis=0).max() / (2 * reach) if reach > 0 else 1
    if zoom >= 1.5:
        axes.set(title=f"{title}, ×{zoom:.0f}".removeprefix(", "), xlim=(x - reach, x + reach),
                 ylim=(y - reach, y + reach))
        axes.collections[-1].set_sizes([min(40, 0.5 * layout.marker_area * zoom**2)])
    return axes


def bands(coordinates: ArrayLike | None, sets: Sequence[ArrayLike], *, band: int | None = None,
          axes: Axes | None = None) -> Axes:
    """The vertices at which each band is sampled, such as `bank.design.sets`, or those of one `band`."""
    members = [np.asarray(one, dtype=int) for one in sets]
    axes = _titled(axes, "samples by band" if band is None else f"band {band}: {len(members[band]):,} samples")
    layout = _Layout(coordinates, 1 + max(int(one.max(initial=0)) for one in members))
    if layout.is_plane:
        layout.scatter(axes, np.arange(layout.size), 0.5, color=_GREY)
    else:
        axes.set(xlabel=layout.label, ylabel="samples")
    # The low bands have the fewest samples, so they go on top.
    for m in range(len(members))[::-1] if band is None else [band]:
        if layout.is_plane:
            layout.scatter(axes, members[m], color=_colour(m))
        else:
            axes.hist(layout.x[members[m]], bins=40, color=_colour(m))
    return axes


def filters(eigenvalues: ArrayLike, responses: ArrayLike, *, axes: Axes | None = None) -> Axes:
    """The curves h_m(λ). `responses` has a row for each of `eigenvalues` and a column for each band, as in
    `bank.design.responses(eigenvalues)`."""
    axes = _titled(axes, "filters")
    curves = np.asarray(responses)
    for band, curve in enumerate(curves.reshape(len(curves), -1).T[:_MOST_BANDS]):
        axes.plot(eigenvalues, curve, color=_colour(band))
    axes.set(xlabel="λ", ylabel="h(λ)")
    return axes


def distribution(eigenvalues: ArrayLike, cumulative: ArrayLike, band_ends: ArrayLike = (), *,
                 axes: Axes | None = None) -> Axes:
    """The share of the eigenvalues up to each λ, over the bands between the M + 1 `band_ends`."""
    axes = _titled(axes, "spectral distribution")
    ends = np.asarray(band_ends)
    for band, (start, end) in enumerate(zip(ends[:_MOST_BANDS], ends[1:])):
        axes.axvspan(start, end, color=_colour(band), alpha=0.2, linewidth=0)
    axes.plot(eigenvalues, cumulative, color="black")
    axes.set(xlabel="λ", ylabel="share of eigenvalues up to λ")
    return axes


def decay(coefficients: ArrayLike, *, axes: Axes | None = None) -> Axes:
    """The magnitudes of the coefficients that are not zero, largest first."""
    axes = _titled(axes, "coefficient decay")
    magnitudes = np.abs(np.ravel(coefficients))
    magnitudes = np.sort(magnitudes[magnitudes > 0])[::-1]
    axes.plot(np.arange(1, len(magnitudes) + 1), magnitudes, color="black")
    axes.set(xlabel="rank", ylabel="magnitude")
    if len(magnitudes) > 0:
        axes.set_yscale("log")
    return axes


def fourier(band_ends: ArrayLike, magnitudes: ArrayLike, *, axes: Axes | None = None) -> Axes:
    """The approximate Fourier transform: M magnitudes between M + 1 `band_ends`."""
    axes = _titled(axes, "approximate Fourier transform")
    axes.stairs(np.ravel(magnitudes), band_ends, baseline=None, color="black")
    axes.set(xlabel="λ", ylabel="magnitude")
    if (np.asarray(magnitudes) > 0).all():
        axes.set_yscale("log")
    return axes
