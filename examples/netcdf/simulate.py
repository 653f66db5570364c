#!/usr/bin/env python3
"""Simulates a wave in a round bay with an island, on irregular triangles, and writes it as UGRID.

It solves the linear shallow-water equations, dh/dt = -div(H u) and du/dt = -g grad(h), with the level h on the nodes
and the velocity u on the faces.
"""

import argparse
from typing import Any

import netCDF4
import numpy as np
from matplotlib.tri import Triangulation

Array = np.ndarray[Any, Any]

NODES = 8000
TIMES = 80
STEPS_BETWEEN = 12
STEP = 0.5  # In seconds.
RADIUS = 5000  # In metres.
GRAVITY = 9.81


def bay() -> tuple[Array, Array]:
    """The nodes and the triangles. The nodes follow a sunflower's spiral, which spreads them evenly."""
    k = np.arange(NODES) + 0.5
    points = RADIUS * np.sqrt(k / NODES) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * k)
    points = points[abs(points - 0.3 * RADIUS) > 0.18 * RADIUS]
    corners = Triangulation(points.real, points.imag).triangles
    sides = abs(points[corners] - points[np.roll(corners, 1, axis=1)])
    corners = corners[sides.max(axis=1) < 1.3 * np.median(sides.max(axis=1))]  # Not across land, nor along the shore.
    used, corners = np.unique(corners, return_inverse=True)
    return points[used], corners.reshape(-1, 3)


def write_mesh(file: Any, points: Array, corners: Array) -> None:
    file.Conventions = "UGRID-1.0"
    for name, length in [("time", None), ("node", len(points)), ("face", len(corners)), ("corner", 3)]:
        file.createDimension(name, length)
    file.createVariable("mesh", "i4").setncatts({"cf_role": "mesh_topology", "topology_dimension": 2,
                                                 "node_coordinates": "x y", "face_node_connectivity": "corners"})
    file.createVariable("corners", "i4", ("face", "corner"))[:] = corners
    for name, values in [("x", points.real), ("y", points.imag)]:
        file.createVariable(name, "f8", "node")[:] = values
    file.createVariable("time", "f8", "time").units = "seconds since 2000-01-01"
    for name, place, units in [("level", "node", "m"), ("u", "face", "m/s"), ("v", "face", "m/s")]:
        file.createVariable(name, "f4", ("time", place)).setncatts({"mesh": "mesh", "location": place, "units": units})


def simulate(file: Any, points: Array, corners: Array) -> None:
    """Vectors in the plane are complex numbers. `slopes` are the gradients of the corners' hat functions."""
    opposite = points[np.roll(corners, 1, axis=1)] - points[np.roll(corners, -1, axis=1)]
    areas = (opposite[:, 0].conj() * opposite[:, 1]).imag / 2
    slopes = 1j * opposite / (2 * areas[:, None])
    node_areas = np.bincount(corners.ravel(), np.repeat(areas / 3, 3))
    depth = 120 - 90 * (abs(points[corners].mean(axis=1)) / RADIUS) ** 2
    level = np.exp(-(abs(points + (0.4 + 0.2j) * RADIUS) / (0.12 * RADIUS)) ** 2)
    velocity = np.zeros(len(corners), complex)
    for time in range(TIMES):
        file["time"][time] = time * STEPS_BETWEEN * STEP
        file["level"][time], file["u"][time], file["v"][time] = level, velocity.real, velocity.imag
        for _ in range(STEPS_BETWEEN):
            velocity -= STEP * GRAVITY * (slopes * level[corners]).sum(axis=1)
            inflow = (slopes.conj() * (areas * depth * velocity)[:, None]).real
            level += STEP * np.bincount(corners.ravel(), inflow.ravel()) / node_areas


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="the netCDF file to write")
    points, corners = bay()
    with netCDF4.Dataset(parser.parse_args().output, "w") as file:
        write_mesh(file, points, corners)
        simulate(file, points, corners)


if __name__ == "__main__":
    main()
