"""Writes the files that the code of docs/python.md reads, into the current folder."""

import meshio
import netCDF4
import numpy as np

from xarray_test import write

with netCDF4.Dataset(write("small.nc", packed=True), "a") as file:
    del file["arrival"].units  # xarray warns of a missing date, and the manual runs with warnings as errors.

points = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0.5, 0]])
meshio.Mesh(points, [("quad", np.array([[0, 1, 2, 3]])), ("triangle", np.array([[1, 4, 2]]))],
            point_data={"velocity": np.sin(points)}, cell_data={"pressure": [[1.5], [2.5]]}).write("flow.vtu")
