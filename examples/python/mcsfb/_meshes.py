"""The graphs of a mesh: between its nodes, and between its cells. It is given by its faces, or as a `meshio.Mesh`."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._convert import Array, Indices, Sparse, any_array, columns, int32_array, to_sparse
from ._errors import Error

MeshWeights = Literal["unit", "cotangent"]
Meshio = Any  # A `meshio.Mesh`, or anything else with its `points` and `cells`.


class Mesh(NamedTuple):
    """`positions` with a row for each vertex, and `faces` with a row of corners for each, or a list of such rows if
    they differ in length."""

    positions: Array
    faces: Indices | list[Indices]


class _Shape(NamedTuple):
    """A cell's nodes start with its `corners`. A quadratic cell then has one on each of its `edges`, which are pairs of
    corners in the order of VTK, and perhaps more on its faces and inside."""

    core_type: str
    corners: int | None
    edges: str = ""


_SHAPES = {name: shape for names, shape in {
    "vertex triangle quad polygon": _Shape("polygon", None),
    "line line3": _Shape("line", 2, "01"),
    "triangle6 triangle7": _Shape("polygon", 3, "01 12 20"),
    "quad8 quad9": _Shape("polygon", 4, "01 12 23 30"),
    "tetra tetra10": _Shape("tetra", 4, "01 12 20 03 13 23"),
    "pyramid pyramid13 pyramid14": _Shape("pyramid", 5, "01 12 23 30 04 14 24 34"),
    "wedge wedge15 wedge18": _Shape("wedge", 6, "01 12 20 34 45 53 03 14 25"),
    "hexahedron hexahedron20 hexahedron24 hexahedron27": _Shape("hexahedron", 8, "01 12 23 30 45 56 67 74 04 15 26 37"),
}.items() for name in names.split()}


def mesh_graph(vertices: Mesh | Meshio | ArrayLike, faces: ArrayLike | Sequence[ArrayLike] | None = None, *,
               weights: MeshWeights = "unit") -> Sparse:
    """The graph of the nodes of a mesh, whose edges are the sides of the faces or the edges of the cells.

    In a quadratic cell, a node on an edge is joined to its two ends, and one on a face or inside to all corners.

    Args:
        vertices: Their positions, or for unit weights just their number. Or a `Mesh` or a `meshio.Mesh`, which have
            the faces too.
        faces: The corners of each in order, counted from 0. Faces may differ in length, or be padded with -1, NaN or a
            mask.
        weights: With "cotangent" the Laplacian is the stiffness matrix of linear elements, with weights of at least
            0.02.
    """
    if isinstance(vertices, Mesh) and faces is None:
        return mesh_graph(vertices.positions, vertices.faces, weights=weights)
    if hasattr(vertices, "cells") and faces is None:
        return _meshio_graph(vertices, weights)
    if faces is None:
        raise TypeError("mesh_graph needs faces, or a Mesh")
    if isinstance(vertices, (int, np.integer)):
        if weights == "cotangent":
            raise Error("cotangent weights need the positions of the vertices, and not only their number")
        vertices = np.zeros((max(int(vertices), 0), 2))
    corners, sizes = _corners_and_sizes(faces)
    return to_sparse(_core.mesh_graph(columns(vertices, "the matrix of positions")[0], corners, sizes, locals()))


def cell_graph(faces: Mesh | Meshio | ArrayLike | Sequence[ArrayLike]) -> Sparse:
    """The graph of the cells of a mesh, for values that live on them. Its weights are 1.

    It joins polygons that share a side, volumes that share a face, and lines that share an end.

    Args:
        faces: Polygons as for `mesh_graph`, or a `Mesh`. Or a `meshio.Mesh`, whose cells are numbered block after
            block, as `np.concatenate(mesh.cell_data[name])` is.
    """
    if hasattr(faces, "cells") and hasattr(faces, "points"):
        return to_sparse(_core.cell_graph([(shape.core_type, nodes[:, :shape.corners])
                                           for shape, nodes in _blocks(faces)]))
    return to_sparse(_core.face_graph(*_corners_and_sizes(faces.faces if isinstance(faces, Mesh) else faces)))


def _padded(values: ArrayLike) -> Indices:
    """Corners as integers, with -1 in place of NaN and of masked values."""
    array = any_array(values)
    if array.dtype.kind not in "iuf":
        raise Error(f"the corners of the faces must be whole numbers, but their dtype is {array.dtype}")
    padding = (array != array) | (array == -1)
    if isinstance(padding, np.ma.MaskedArray):
        padding = np.where(padding.mask, True, padding.data)
    corners = np.where(padding, 0, array)
    wrong = (corners < 0) | (corners > np.iinfo(np.int32).max)
    if array.dtype.kind == "f":
        wrong |= corners != np.floor(corners)
    if wrong.any():
        raise Error("the corners of the faces must be whole numbers from 0, padded with -1, NaN or a mask, "
                    f"but one is {corners.flat[wrong.argmax()]}")
    return np.where(padding, -1, corners.astype(np.intp))


def _corners_and_sizes(faces: Any) -> tuple[NDArray[np.int32], Indices]:
    """The corners of all faces in one list, without the padding, and how many each face has."""
    table = any_array(faces) if hasattr(faces, "__array__") else None
    if table is not None and table.ndim == 2:
        corners, lengths = _padded(table).ravel(), np.full(len(table), table.shape[1])
    else:
        rows = [np.asanyarray(face) for face in faces]
        if any(row.ndim != 1 for row in rows):
            raise Error("each face must be a list of corners")
        join: Any = np.ma.concatenate if np.ma.MaskedArray in map(type, rows) else np.concatenate
        corners, lengths = _padded(join(rows) if rows else []), np.array([len(row) for row in rows], np.intp)
    padded_faces = np.searchsorted(np.cumsum(lengths), np.flatnonzero(corners == -1), side="right")
    sizes = lengths - np.bincount(padded_faces, minlength=len(lengths))
    if (sizes < 3).any():
        raise Error(f"a face needs at least 3 corners, but face {sizes.argmin()} has {sizes.min()}")
    return int32_array(corners[corners != -1], "the corners of the faces"), sizes


def _blocks(mesh: Meshio) -> list[tuple[_Shape, Indices]]:
    """The shape and the nodes of each block of cells. meshio may write the number of corners after "polygon"."""
    names = ["polygon" if block.type.startswith("polygon") else block.type for block in mesh.cells]
    if unknown := [name for name in names if name not in _SHAPES]:
        raise Error(f"cells of the type {unknown[0]} have no graph; the types that do are {', '.join(_SHAPES)}")
    return [(_SHAPES[name], _padded(block.data)) for name, block in zip(names, mesh.cells) if len(block.data) > 0]


def _meshio_graph(mesh: Meshio, weights: MeshWeights) -> Sparse:
    blocks = _blocks(mesh)
    if not blocks:
        raise Error("the mesh has no cells; `knn_graph` makes a graph of its points")
    if weights != "unit":
        if any(shape.corners or nodes.shape[1] < 3 for shape, nodes in blocks):
            raise Error(f"{weights} weights need a mesh of linear polygons alone, but it has the cells "
                        f"{', '.join(block.type for block in mesh.cells)}")
        return mesh_graph(mesh.points, [face for _, nodes in blocks for face in nodes], weights=weights)
    linear = []
    for shape, nodes in blocks:
        is_quadratic = nodes.shape[1] > (shape.corners or nodes.shape[1])
        linear.append(("line", _lines(shape, nodes)) if is_quadratic else (shape.core_type, nodes))
    return to_sparse(_core.node_graph(len(mesh.points), linear))


def _lines(shape: _Shape, nodes: Indices) -> Indices:
    """The lines from each further node of quadratic cells to the corners around it."""
    corners = list(range(shape.corners or 0))
    edges = [[int(end) for end in edge] for edge in shape.edges.split()]
    pairs = [(node, corner) for k, node in enumerate(range(len(corners), nodes.shape[1]))
             for corner in (edges[k] if k < len(edges) else corners)]
    return nodes[:, pairs].reshape(-1, 2)
