"""Laplacians, and graphs from points and masks. A graph is its adjacency matrix, as a `csr_array`."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from . import _core
from ._convert import Array, Indices, Sparse, any_array, columns, csr, real_array, to_sparse
from ._errors import Error

Neighbours = Literal["four", "eight"]


class Subgraph(NamedTuple):
    """An `adjacency` matrix, and what each of its `vertices` was called in the whole."""

    adjacency: Sparse
    vertices: Indices


class EmbeddedGraph(NamedTuple):
    """An `adjacency` matrix, and `coordinates` with a row for each vertex."""

    adjacency: Sparse
    coordinates: Array


def laplacian(weights: Any, kind: Literal["combinatorial", "normalized"] = "combinatorial") -> Sparse:
    """D - W, or with "normalized" I - D^(-1/2) W D^(-1/2). Self loops are not edges.

    `weights` is a symmetric, nonnegative matrix, or an object with one as its `W`. The result is a `csr_matrix` for one
    of SciPy's `*_matrix` types, whose `*` is the matrix product, and otherwise a `csr_array`.
    """
    weights = getattr(weights, "W", weights)
    result = to_sparse(_core.laplacian(csr(weights, "the weight matrix"), locals()))
    return sparse.csr_matrix(result) if type(weights).__name__.endswith("_matrix") else result


def knn_graph(points: ArrayLike, k: int, *, sigma: float | None = None, geographic: bool = False) -> Sparse:
    """Joins each row of `points` to its `k` nearest others. An edge that only one end chose has half the weight.

    Args:
        sigma: An edge of length d weighs exp(-d²/σ²). By default σ is the mean distance to the neighbours and itself.
        geographic: The points are longitudes and latitudes in degrees, and lengths are kilometres on the Earth.
    """
    return to_sparse(_core.knn_graph(columns(points, "the matrix of points")[0], k, locals()))


def radius_graph(points: ArrayLike, radius: float, *, sigma: float | None = None, geographic: bool = False) -> Sparse:
    """Joins the rows of `points` that are at most `radius` apart. The options are those of `knn_graph`."""
    return to_sparse(_core.radius_graph(columns(points, "the matrix of points")[0], locals()))


def grid_graph(rows: int, columns: int, neighbours: Neighbours = "four") -> Sparse:
    """A lattice with unit weights, numbered as `image.ravel()` is."""
    return to_sparse(_core.grid_graph(rows, columns, locals()))


def masked_grid_graph(mask: ArrayLike, neighbours: Neighbours = "four") -> Subgraph:
    """The lattice on the cells where `mask` is True. An image's signal on it is `image.ravel()[result.vertices]`.

    A masked array of numbers serves too: the cells that have a value are kept.
    """
    mask = any_array(mask)
    if isinstance(mask, np.ma.MaskedArray):
        mask = np.where(mask.mask, False, mask.data if mask.dtype == bool else np.ones(mask.shape, bool))
    cells = real_array(mask, "the mask")
    if cells.ndim != 2 or not np.isin(cells, (0, 1)).all():
        raise Error("the mask must be a two-dimensional array of True and False")
    adjacency, vertices = _core.masked_grid_graph(np.ascontiguousarray(cells, bool), locals())
    return Subgraph(to_sparse(adjacency), vertices)


def sensor_graph(vertices: int, seed: int = 0) -> EmbeddedGraph:
    """Random points of the unit square, connected, with the weights of `knn_graph` for six neighbours."""
    adjacency, coordinates = _core.sensor_graph(vertices, seed)
    return EmbeddedGraph(to_sparse(adjacency), coordinates)
