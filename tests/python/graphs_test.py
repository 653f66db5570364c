"""The graph builders and readers, against their definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse
from scipy.sparse import csgraph

import mcsfb


def test_laplacians(W):
    assert_allclose(mcsfb.laplacian(W).toarray(), csgraph.laplacian(W), atol=1e-14)
    assert_allclose(mcsfb.laplacian(W, "normalized").toarray(), csgraph.laplacian(W, normed=True), atol=1e-14)
    assert type(mcsfb.laplacian(sparse.coo_matrix(W))) is sparse.csr_matrix
    assert type(mcsfb.laplacian(sparse.coo_array(W))) is sparse.csr_array


def test_graphs_from_points(points, distances, W):
    assert_allclose(mcsfb.radius_graph(points, 0.2, sigma=0.15).toarray(), W, atol=1e-14)
    rank = distances.argsort(axis=1).argsort(axis=1)
    chosen = ((rank > 0) & (rank <= 5)) * np.exp(-(distances / 0.1) ** 2)
    assert_allclose(mcsfb.knn_graph(points, 5, sigma=0.1).toarray(), (chosen + chosen.T) / 2, atol=1e-14)
    sensors = mcsfb.sensor_graph(100, seed=3)
    assert_allclose(sensors.adjacency.toarray(), mcsfb.knn_graph(sensors.coordinates, 6).toarray(), atol=1e-14)


@pytest.mark.parametrize("neighbours, reach", [("four", 1), ("eight", 1.5)])
def test_grids_are_numbered_as_numpy_ravels(neighbours, reach, random):
    cells = np.indices((5, 7)).reshape(2, -1).T
    lengths = np.linalg.norm(cells[:, None] - cells, axis=2)
    expected = (lengths > 0) & (lengths <= reach)
    assert_array_equal(mcsfb.grid_graph(5, 7, neighbours).toarray(), expected)
    mask = random.random((5, 7)) < 0.7
    kept = np.flatnonzero(mask)
    for given in mask, np.asfortranarray(mask), mask.astype(int), np.ma.array(np.zeros((5, 7)), mask=~mask):
        adjacency, vertices = mcsfb.masked_grid_graph(given, neighbours)
        assert_array_equal(vertices, kept)
        assert_array_equal(adjacency.toarray(), expected[kept][:, kept])


def test_meshes(tmp_path):
    positions = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0.5, 0]]
    faces = [[0, 1, 2, 3], [1, 4, 2]]
    (tmp_path / "house.off").write_text("OFF\n5 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n2 0.5 0\n4 0 1 2 3\n3 1 4 2\n")
    mesh = mcsfb.read_mesh(tmp_path / "house.off")
    assert mesh.positions.tolist() == positions and [list(face) for face in mesh.faces] == faces
    padded = np.ma.masked_equal([[0, 1, 2, 3], [1, 4, 2, -1]], -1)
    for graph in (mcsfb.mesh_graph(mesh), mcsfb.mesh_graph(5, faces), mcsfb.mesh_graph(positions, padded),
                  mcsfb.read_graph(tmp_path / "house.off")):
        assert np.argwhere(np.triu(graph.toarray())).tolist() == [[0, 1], [0, 3], [1, 2], [1, 4], [2, 3], [2, 4]]
    for bad in [[0, 1, 5]], [[0, 1, -1]], [[0, 1, 2.5]], [0, 1, 2]:
        with pytest.raises(mcsfb.Error):
            mcsfb.mesh_graph(positions, bad)


def test_triangles_with_corners_of_their_own_are_welded(tmp_path):
    path = tmp_path / "soup.obj"
    path.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3\nf 4 5 6\n")
    with pytest.warns(mcsfb.InputWarning, match="weld"):
        apart = mcsfb.read_graph(path)
    assert np.argwhere(np.triu((mcsfb.read_graph(path, weld=True) - apart).toarray())).tolist() == [[1, 3], [2, 5]]
    assert mcsfb.read_graph(path, weld=True, on_faces=True).toarray().tolist() == [[0, 1], [1, 0]]


def test_cotangent_weights():
    graph = mcsfb.mesh_graph([[0, 0], [2, 0], [1, 2]], np.array([[0, 1, 2]]), weights="cotangent")
    assert_allclose(graph.toarray(), np.array([[0, 0.75, 0.5], [0.75, 0, 0.5], [0.5, 0.5, 0]]) / 2)


def test_read_graph(tmp_path, W):
    io.mmwrite(tmp_path / "graph.mtx", sparse.coo_matrix(W), precision=17)
    assert_array_equal(mcsfb.read_graph(tmp_path / "graph.mtx").toarray(), W)
    (tmp_path / "towns.csv").write_text("source,target,km,lanes\nOslo,Bergen,463,2\nBergen,Tromsø,1780,1\n", "utf-8")
    file = mcsfb.GraphFile(tmp_path / "towns.csv", weight_column="lanes")
    assert file.vertices == ["Bergen", "Oslo", "Tromsø"]
    assert file.matrix.toarray().tolist() == [[0, 2, 1], [2, 0, 0], [1, 0, 0]]
    with pytest.raises(mcsfb.Error, match="absent.mtx"):
        mcsfb.read_graph(tmp_path / "absent.mtx")
