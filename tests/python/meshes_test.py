"""The graphs of padded faces and of meshio's cells, against their geometry."""

import itertools

import dask.array
import meshio
import netCDF4
import numpy as np
import pytest
import xarray
from numpy.testing import assert_array_equal
from scipy import spatial

import mcsfb


def edges(graph):
    assert (graph != graph.T).nnz == 0 and (graph.data == 1).all()
    return np.argwhere(np.triu(graph.toarray())).tolist()


FACES = np.array([[0, 1, 2, 3], [1, 4, 2, -1], [4, 5, 2, -1]])
MASKED = np.ma.masked_equal(np.where(FACES < 0, 999, FACES), 999)
PADDINGS = {
    "-1": FACES,
    "-1 in int8, by columns": np.asfortranarray(FACES, np.int8),
    "-1 in lists": FACES.tolist(),
    "NaN": np.where(FACES < 0, np.nan, FACES),
    "NaN in xarray": xarray.DataArray(FACES).where(FACES >= 0).astype(np.float32),
    "mask": MASKED,
    "mask, unsigned": MASKED.astype(np.uint64),
    "mask in rows": list(MASKED),
    "mask in dask": dask.array.from_array(MASKED, 2, asarray=False),
    "none": [[0, 1, 2, 3], [1, 4, 2], [4, 5, 2]],
    "last corner repeated": np.where(FACES < 0, 2, FACES),
}


def check_house(faces):
    assert edges(mcsfb.mesh_graph(6, faces)) == [[0, 1], [0, 3], [1, 2], [1, 4], [2, 3], [2, 4], [2, 5], [4, 5]]
    assert edges(mcsfb.cell_graph(faces)) == [[0, 1], [1, 2]]


@pytest.mark.parametrize("padding", PADDINGS)
def test_padded_faces(padding):
    check_house(PADDINGS[padding])


def test_faces_in_a_netcdf_variable():
    with netCDF4.Dataset("mesh.nc", "w", diskless=True) as file:
        faces = file.createVariable("faces", "i4", [file.createDimension("face", 3), file.createDimension("corner", 4)])
        faces[:] = MASKED
        check_house(faces)


@pytest.mark.parametrize("faces, cause", [
    ([[0, 1, 2, -999]], "padded with -1.* -999"), ([[0, 1, 2.5]], "2.5"), ([[0, 1, np.inf]], "inf"),
    ([[0, 1, 2 ** 32]], "4294967296"), ([[0, 1, 2], [0, 1, -1]], "face 1 has 2"), (np.eye(3, dtype=bool), "bool"),
    ([0, 1, 2], "list of corners"), ([["0", "1", "2"]], "whole numbers")])
def test_bad_faces(faces, cause):
    for build in mcsfb.cell_graph, lambda faces: mcsfb.mesh_graph(3, faces):
        with pytest.raises(mcsfb.Error, match=cause):
            build(faces)


@pytest.mark.parametrize("axes, kind", [(2, "triangle"), (3, "tetra")])
def test_cells_have_the_neighbours_that_qhull_finds(axes, kind, random):
    qhull = spatial.Delaunay(random.random((60, axes)))
    mesh = meshio.Mesh(qhull.points, [(kind, block) for block in np.array_split(qhull.simplices, 3)])
    expected = sorted([i, j] for i, row in enumerate(qhull.neighbors.tolist()) for j in row if j > i)
    assert edges(mcsfb.cell_graph(mesh)) == expected
    pairs = {pair for cell in qhull.simplices.tolist() for pair in itertools.combinations(sorted(cell), 2)}
    assert edges(mcsfb.mesh_graph(mesh)) == sorted(map(list, pairs))


CUBE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]]


def test_a_vtu_file_of_mixed_cells(tmp_path):
    """A cube has a pyramid on top and a prism at its side, and the pyramid carries a tetrahedron. All edges are 1."""
    half, peak = np.sqrt(0.5), 1 + np.sqrt(0.75)
    points = np.array(CUBE + [[0.5, 0.5, 1 + half], [peak, 0.5, 0], [peak, 0.5, 1], [0.5, -0.5, 1 + half], [9, 9, 9]])
    cells = [("vertex", [[12]]), ("hexahedron", [range(8)]), ("pyramid", [[4, 5, 6, 7, 8]]),
             ("wedge", [[1, 9, 2, 5, 10, 6]]), ("tetra", [[4, 5, 8, 11]]), ("line", [[0, 1], [1, 2]])]
    meshio.Mesh(points, [(kind, np.array(nodes)) for kind, nodes in cells]).write(tmp_path / "mixed.vtu")
    mesh = meshio.read(tmp_path / "mixed.vtu")
    assert edges(mcsfb.cell_graph(mesh)) == [[1, 2], [1, 3], [2, 4], [5, 6]]
    assert_array_equal(mcsfb.mesh_graph(mesh).toarray(), np.isclose(spatial.distance_matrix(points, points), 1))
    with pytest.raises(mcsfb.Error, match="cotangent weights need .* hexahedron"):
        mcsfb.mesh_graph(mesh, weights="cotangent")


def test_a_quadratic_cube():
    """The nodes are in the order of VTK's triquadratic hexahedron."""
    ring = [[0.5, 0], [1, 0.5], [0.5, 1], [0, 0.5]]
    middles = [[*xy, z] for z in (0, 1) for xy in ring] + [[x, y, 0.5] for x, y, _ in CUBE[:4]]
    centres = [[0, 0.5, 0.5], [1, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 0], [0.5, 0.5, 1], [0.5] * 3]
    points = np.array(CUBE + middles + centres)
    graph = mcsfb.mesh_graph(meshio.Mesh(points, [("hexahedron27", np.arange(27)[None])])).toarray()
    assert_array_equal(graph[:20, :20], spatial.distance_matrix(points, points)[:20, :20] == 0.5)
    assert graph[20:, :8].all() and not graph[20:, 8:].any()


def test_quadratic_cells_meet_at_their_corners():
    mesh = meshio.Mesh(np.zeros((11, 2)), [("triangle6", np.array([[0, 1, 2, 5, 6, 7]])),
                                           ("quad8", np.array([[1, 3, 4, 2, 8, 9, 10, 6]]))])
    assert edges(mcsfb.cell_graph(mesh)) == [[0, 1]]
    assert np.flatnonzero(mcsfb.mesh_graph(mesh).toarray()[6]).tolist() == [1, 2]


def test_cotangent_weights_of_a_meshio_surface(random):
    points = random.random((6, 3))
    mesh = meshio.Mesh(points, [("quad", FACES[:1]), ("triangle", FACES[1:, :3])])
    assert_array_equal(mcsfb.mesh_graph(mesh, weights="cotangent").toarray(),
                       mcsfb.mesh_graph(points, PADDINGS["none"], weights="cotangent").toarray())
    assert edges(mcsfb.cell_graph(mcsfb.Mesh(points, FACES))) == edges(mcsfb.cell_graph(mesh))


@pytest.mark.parametrize("cells, cause", [([("triangle10", np.arange(10)[None])], "triangle10"), ([], "cells")])
def test_meshes_without_a_graph(cells, cause):
    for build in mcsfb.cell_graph, mcsfb.mesh_graph:
        with pytest.raises(mcsfb.Error, match=cause):
            build(meshio.Mesh(np.zeros((10, 3)), cells))
