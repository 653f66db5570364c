"""Graphs, meshes, coefficients and designs in the files of the command line."""

from __future__ import annotations

from typing import Any, Literal, Sequence

import numpy as np

from . import _core
from ._coefficients import Coefficients, Design, core_of
from ._convert import Path, Sparse, file_name, to_sparse
from ._errors import InputWarning, warn
from ._meshes import Mesh, MeshWeights


class GraphFile:
    """A graph from Matrix Market, an edge list, a full matrix, METIS or a mesh, with what the file calls its vertices.

    What is not given is judged from the file.

    Args:
        is_operator: The file holds a Laplacian or another symmetric matrix, not weights.
        symmetrize: A one-way edge keeps its weight, and a two-way edge gets the mean of its two.
        sum_duplicates: Entries for the same ordered pair add up.
        numbering: How an edge list refers to its vertices.
        vertex_count: For a numbered edge list whose last vertices have no edge.
        weight_column: Of an edge list: a name, a position counted from "1", or "none".
        end_columns: The two columns of an edge list that hold the ends, likewise.
        format: For a file that does not say.
        weights: Of the edges of a mesh.
        weld: Vertices of a mesh that are at one position are joined, and keep their numbers.
        on_faces: The graph's vertices are the faces of a mesh, which are joined if they share a side.
        declared_types: Cotangent weights come from positions that are rounded as a text PLY declares them.
        bipartite: The two columns of an edge list are two separate sets of vertices.
        distances, sigma: The values are lengths d, and an edge weighs exp(-d²/σ²). By default σ is their mean.
        encoding, separator, decimal_comma, header: How a text file is written.

    Attributes:
        matrix: A symmetric `csr_array`.
        vertices: The name or the number that the file gives to each row.
        notes: What the reader assumed or left out. Each is also an `InputWarning`.
    """

    def __init__(self, path: Path, *, is_operator: bool = False, symmetrize: bool = False,
                 sum_duplicates: bool = False,
                 numbering: Literal["automatic", "from_zero", "from_one", "names"] = "automatic",
                 vertex_count: int = 0, weight_column: str = "", end_columns: Sequence[str] = (),
                 format: Literal["automatic", "edge_list", "matrix", "metis"] = "automatic",
                 weights: MeshWeights = "unit", bipartite: bool = False, distances: bool = False,
                 sigma: float | None = None, encoding: str = "", separator: str | None = None,
                 decimal_comma: bool | None = None, header: bool | None = None, weld: bool = False,
                 on_faces: bool = False, declared_types: bool = False) -> None:
        arrays, first, names, self.notes = _core.read_graph(file_name(path), locals())
        self.matrix: Sparse = to_sparse(arrays)
        self.vertices: Sequence[str] | range = names or range(first, first + self.matrix.shape[0])
        warn(InputWarning, *self.notes)

    def __repr__(self) -> str:
        return f"<GraphFile: {len(self.vertices)} vertices, {self.matrix.nnz} entries>"


def read_graph(path: Path, **options: Any) -> Sparse:
    """The matrix in a graph file, as a `csr_array`. The options are those of `GraphFile`."""
    return GraphFile(path, **options).matrix


def read_mesh(path: Path) -> Mesh:
    """The positions and the faces in a PLY, OFF or OBJ file."""
    positions, corners, sizes = _core.read_mesh(file_name(path))
    if len(np.unique(sizes)) > 1:
        return Mesh(positions, np.split(corners, np.cumsum(sizes)[:-1]))
    return Mesh(positions, corners.reshape(-1, sizes.max(initial=3)))


def read_coefficients(path: Path, *, max_work: float | None = None) -> Coefficients:
    """What `write_coefficients` or `mcsfb analyze` wrote. The values of a single signal have one dimension.

    A file is refused if its bands × order × iterations pass `max_work`, which is 5e7 by default.
    """
    core = _core.read_coefficients(file_name(path), max_work)
    return Coefficients._wrap(core, min(core.values().shape[1], 2))


def write_coefficients(path: Path, coefficients: Coefficients) -> None:
    """Stores coefficients with their design, for `read_coefficients` or `mcsfb synthesize`."""
    _core.write_coefficients(file_name(path), core_of(coefficients))


def read_design(path: Path, *, max_work: float | None = None) -> Design:
    """From a design file or a coefficient file, for a bank's `from_design`. See `read_coefficients` for `max_work`."""
    return Design(_core.read_design(file_name(path), max_work))


def write_design(path: Path, design: Design) -> None:
    """Stores a design alone, which saves a later bank its set-up."""
    _core.write_design(file_name(path), design._compiled)
