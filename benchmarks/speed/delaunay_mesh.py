"""Prints random points of the unit square, a line each, and then the edges of their Delaunay triangulation.

Usage: delaunay_mesh.py POINTS
"""
import sys

import numpy as np
import scipy.spatial

points = np.random.default_rng(0).random((int(sys.argv[1]), 2))
starts, neighbours = scipy.spatial.Delaunay(points).vertex_neighbor_vertices
vertices = np.repeat(np.arange(len(points)), np.diff(starts))
print("\n".join(f"{x} {y}" for x, y in points.tolist()))
print("\n".join(f"{i} {j}" for i, j in zip(vertices.tolist(), neighbours.tolist()) if i < j))
