"""Small made-up files in each convention, written with netCDF4.

All lie on a raster of ROWS by COLUMNS squares, so that the sizes of their graphs follow from formulas. Each function
returns the graphs that `info` must find, as place: (vertices, edges), and the variables that a bare target packs.
"""

import netCDF4
import numpy as np

ROWS, COLUMNS, TIMES = 6, 9, 5
NUMBERS = np.arange((ROWS + 1) * (COLUMNS + 1)).reshape(ROWS + 1, -1)
Y, X = np.array(np.divmod(NUMBERS.ravel(), COLUMNS + 1), float)
QUADS = np.column_stack([part.ravel() for part in (NUMBERS[:-1, :-1], NUMBERS[:-1, 1:], NUMBERS[1:, 1:],
                                                   NUMBERS[1:, :-1])])
TRIANGLES = np.concatenate([QUADS[:, :3], QUADS[:, [0, 2, 3]]])
SIDES = ROWS * (COLUMNS + 1) + COLUMNS * (ROWS + 1)
INNER_SIDES = SIDES - 2 * (ROWS + COLUMNS)
TRIANGLE_NODES, TRIANGLE_FACES = (X.size, SIDES + len(QUADS)), (len(TRIANGLES), INNER_SIDES + len(QUADS))


def wave(*shape):
    """Smooth along every axis, and different along each, so that axes that are mixed up show."""
    return 10 + 3 * np.sin(sum((0.11 + 0.23 * k) * index for k, index in enumerate(np.indices(shape))))


def create(path, kind="NETCDF4"):
    return netCDF4.Dataset(path, "w", format=kind)


def put(group, name, dimensions, values, dtype="f8", storage=None, **attributes):
    """Makes the dimensions that the group and those around it lack."""
    values = np.asarray(values)
    for dimension, length in zip(dimensions.split(), values.shape):
        owner = group
        while owner is not None and dimension not in owner.dimensions:
            owner = owner.parent
        if owner is None:
            group.createDimension(dimension, length)
    variable = group.createVariable(name, dtype, dimensions.split(), fill_value=attributes.pop("_FillValue", None),
                                    **(storage or {}))
    variable.set_auto_maskandscale(False)
    variable.setncatts(attributes)
    if values.size > 0:
        variable[...] = values
    return variable


def put_names(group, name, dimension, names):
    put(group, name, f"{dimension} len_name", netCDF4.stringtochar(np.array(names, "S33")), "S1")


def topology(group, name, **attributes):
    put(group, name, "", 0, "i4", cf_role="mesh_topology", **attributes)


def triangle_mesh(group, faces=TRIANGLES, nodes=X.size, dtype="i4", **attributes):
    topology(group, "mesh", node_coordinates="x y", face_node_connectivity="corners", edge_node_connectivity="absent")
    put(group, "x", "node", np.resize(X, nodes))
    put(group, "y", "node", np.resize(Y, nodes))
    put(group, "corners", "face corner", faces, dtype, **attributes)


def ugrid(file):
    """From 0 with no `start_index`, and with a time dimension that is fixed."""
    triangle_mesh(file)
    put(file, "step", "step", np.arange(TIMES), "i4", units="hours since 2000-01-01")
    put(file, "depth", "node", wave(X.size))
    put(file, "level", "step node", wave(TIMES, X.size))
    put(file, "speed", "face step", wave(len(TRIANGLES), TIMES), "f4")
    return {"mesh nodes": TRIANGLE_NODES, "mesh faces": TRIANGLE_FACES}, {"level", "speed"}


def two_meshes(file):
    """A network beside a mesh, from 1, with the corners first."""
    file.createDimension("time", None)
    topology(file, "river", node_dimension="station", edge_node_connectivity="reaches")
    put(file, "reaches", "two reach", [[1, 2, 3, 3, 5], [2, 3, 4, 5, 6]], "i4", start_index=1)
    put(file, "height", "time station", wave(TIMES, 6))
    put(file, "flow", "time reach", wave(TIMES, 5))
    topology(file, "sea", node_coordinates="x", face_node_connectivity="corners")
    put(file, "x", "node", X)
    put(file, "corners", "four face", QUADS.T + 1, "i4", start_index=1.0)
    put(file, "salt", "time face", wave(TIMES, len(QUADS)))
    return ({"river nodes": (6, 5), "river edges": (5, 5), "sea nodes": (X.size, SIDES),
             "sea faces": (len(QUADS), INNER_SIDES)}, {"height", "flow", "salt"})


def adcirc(file):
    """Dry nodes, and variables that have the name of a dimension without being its coordinate."""
    for name, length in [("time", None), ("neta", 4), ("max_nvell", 3), ("mesh", 1)]:
        file.createDimension(name, length)
    put(file, "time", "time", 3600.0 * np.arange(TIMES), units="seconds since 2008-09-05")
    put(file, "x", "node", X)
    put(file, "y", "node", Y)
    put(file, "element", "nele nvertex", TRIANGLES + 1, "i4", start_index=np.int32(1))
    put(file, "adcirc_mesh", "mesh", [0], "i4", cf_role="mesh_topology", node_coordinates="x y",
        face_node_connectivity="element")
    put(file, "neta", "", 4, "i4")
    put(file, "nbdv", "neta", [1, 2, 3, 4], "i4")
    put(file, "max_nvell", "neta", [3, 2, 1, 0], "i4")
    zeta = wave(TIMES, X.size)
    put(file, "zeta", "time node", np.where(zeta < 8, -99999, zeta), _FillValue=-99999.0, coordinates="time y x")
    return {"adcirc_mesh nodes": TRIANGLE_NODES, "adcirc_mesh faces": TRIANGLE_FACES}, {"zeta"}


def schism(file):
    """The first square is two triangles, padded with -1. The layers come last, and only `missing_value` is declared."""
    file.createDimension("time", None)
    topology(file, "hgrid", node_coordinates="x y", face_node_connectivity="face_nodes")
    put(file, "x", "node", X)
    put(file, "y", "node", Y)
    halves = [[*QUADS[0, :3] + 1, -1], [*QUADS[0, [0, 2, 3]] + 1, -1]]
    put(file, "face_nodes", "face four", [*halves, *QUADS[1:] + 1], "i4", start_index=np.int32(1))
    salt = wave(TIMES, X.size, 4)
    salt[:, :20, 0] = 9.96921e36
    put(file, "salt", "time node layer", salt, "f4", missing_value=np.float32(9.96921e36))
    put(file, "velocity", "time node layer two", wave(TIMES, X.size, 4, 2), "f4")
    return ({"hgrid nodes": (X.size, SIDES + 1), "hgrid faces": (len(QUADS) + 1, INNER_SIDES + 1)},
            {"salt", "velocity"})


def fvcom(file):
    file.createDimension("time", None)
    put(file, "lon", "node", X, "f4")
    put(file, "nv", "three nele", TRIANGLES.T + 1, "i4")
    put(file, "siglay", "siglay node", -wave(3, X.size), "f4")
    put(file, "temp", "time siglay node", wave(TIMES, 3, X.size), "f4")
    put(file, "wet_nodes", "time node", wave(TIMES, X.size) > 9, "i4")
    put(file, "u", "time siglay nele", wave(TIMES, 3, len(TRIANGLES)), "f4")
    return {"nodes": TRIANGLE_NODES, "faces": TRIANGLE_FACES}, {"temp", "u"}


def mpas(file):
    """The unused corners hold a valid vertex, which only `nEdgesOnCell` tells from a corner."""
    file.createDimension("Time", None)
    put(file, "lonVertex", "nVertices", X)
    put(file, "nEdgesOnCell", "nCells", [4] * len(QUADS), "i4")
    put(file, "verticesOnCell", "nCells maxEdges", np.pad(QUADS + 1, [(0, 0), (0, 2)], constant_values=1), "i4")
    put(file, "temperature", "Time nCells nVertLevels", wave(TIMES, len(QUADS), 3))
    put(file, "vorticity", "Time nVertices", wave(TIMES, X.size))
    return {"cells": (len(QUADS), INNER_SIDES), "vertices": (X.size, SIDES)}, {"temperature", "vorticity"}


def anuga(file):
    file.createDimension("number_of_timesteps", None)
    put(file, "x", "number_of_points", X, "f4")
    put(file, "volumes", "number_of_volumes number_of_vertices", TRIANGLES, "i4")
    put(file, "stage", "number_of_timesteps number_of_points", wave(TIMES, X.size), "f4")
    put(file, "stage_c", "number_of_timesteps number_of_volumes", wave(TIMES, len(TRIANGLES)), "f4")
    return {"nodes": TRIANGLE_NODES, "faces": TRIANGLE_FACES}, {"stage", "stage_c"}


def exodus(file):
    """A layer of hexahedra, and beside it a quadratic tetrahedron, a square of nine nodes, and a sphere."""
    file.createDimension("time_step", None)
    nodes = 2 * X.size + 20
    put(file, "time_whole", "time_step", np.arange(TIMES))
    put(file, "coordx", "num_nodes", np.arange(nodes))
    others = 2 * X.size + np.arange(20)[None]
    for k, (element, table) in enumerate([("HEX8", np.hstack([QUADS, QUADS + X.size])), ("tetra10", others[:, :10]),
                                          ("QUAD9", others[:, 10:19]), ("SPHERE", others[:, 19:])], 1):
        put(file, f"connect{k}", f"num_el_in_blk{k} num_nod_per_el{k}", table + 1, "i4", elem_type=element)
    put_names(file, "name_nod_var", "num_nod_var", ["heat"])
    put_names(file, "name_elem_var", "num_elem_var", ["stress"])
    put(file, "vals_nod_var1", "time_step num_nodes", wave(TIMES, nodes))
    put(file, "vals_elem_var1eb1", "time_step num_el_in_blk1", wave(TIMES, len(QUADS)))
    put(file, "vals_elem_var1eb2", "time_step num_el_in_blk2", wave(TIMES, 1))
    put(file, "vals_glo_var", "time_step num_glo_var", wave(TIMES, 2))
    return ({"nodes": (nodes, 2 * SIDES + X.size + 12 + 12), "elements of block 1": (len(QUADS), INNER_SIDES),
             "elements of block 2": (1, 0), "elements of block 3": (1, 0)},
            {"vals_nod_var1", "vals_elem_var1eb1", "vals_elem_var1eb2"})


def old_exodus(file):
    """One variable stacks quantities of very different sizes."""
    file.createDimension("time_step", None)
    put(file, "coord", "num_dim num_nodes", [X, Y], "f4")
    put(file, "connect1", "num_el_in_blk1 num_nod_per_el1", TRIANGLES + 1, "i4", elem_type="TRI3")
    put_names(file, "name_nod_var", "num_nod_var", ["pressure", "trace", "heat"])
    put(file, "vals_nod_var", "time_step num_nod_var num_nodes", wave(TIMES, 3, X.size) * [[1e5], [1e-6], [1]], "f4")
    return {"nodes": TRIANGLE_NODES, "elements of block 1": TRIANGLE_FACES}, {"vals_nod_var"}


def globe(file, names, unit, **attributes):
    """The squares go round the sphere and from pole to pole, so each row closes, and the poles join no cells."""
    for name, degrees in zip(names, [X * 360 / COLUMNS - 180, Y * 180 / ROWS - 90]):
        put(file, name, "cell corner", unit * degrees[QUADS], "f4", **attributes)
    file.createDimension("time", None)
    put(file, "heat", "time height cell", wave(TIMES, 2, len(QUADS)), "f4")
    return {"cells along cell": (len(QUADS), INNER_SIDES + ROWS)}, {"heat"}


def icon(file):
    for name in ["clat", "clon"]:
        put(file, name, "cell", np.zeros(len(QUADS)), units="radian", bounds=f"{name}_vertices")
    return globe(file, ["clon_vertices", "clat_vertices"], np.pi / 180)


def scrip(file):
    return globe(file, ["grid_corner_lon", "grid_corner_lat"], 1, units="degrees")


def plane_bounds(file):
    """In metres, and padded with a fill value."""
    for name, values in [("x", 5e5 + X), ("y", 4e6 + Y)]:
        put(file, name, "cell", values[TRIANGLES].mean(axis=1), units="m", bounds=f"{name}_bounds")
        put(file, f"{name}_bounds", "cell corner", np.pad(values[TRIANGLES], [(0, 0), (0, 1)], constant_values=-999),
            _FillValue=-999.0)
    put(file, "rain", "time cell", wave(TIMES, len(TRIANGLES)))
    return {"cells along cell": TRIANGLE_FACES}, {"rain"}


def nested(file):
    """All that netCDF-4 can hold but user-defined types, with the mesh in one group and the fields in another."""
    file.createDimension("time", None)
    file.createDimension("never", None)
    file.setncatts({"title": "Größe", "empty": "", "history": "first line", "numbers": np.arange(3, dtype="u8")})
    file.setncattr_string("people", ["a b", "c"])
    put(file, "labels", "label", np.array(["one", "", "three"], object), str)
    put(file, "nothing", "never", [], "i2")
    put(file, "large", "side other_side", wave(30, 40) * 1e17, ">u8", {"endian": "big"})
    ocean = file.createGroup("ocean")
    triangle_mesh(ocean, TRIANGLES + 1, dtype="i8", start_index=np.int64(1))
    upper = ocean.createGroup("upper layers")
    upper.note = np.float32(1.5)
    heat = wave(2, TIMES, X.size, 3)
    heat[0, 1, :4, 0] = [np.nan, np.inf, -np.inf, netCDF4.default_fillvals["f8"]]
    put(upper, "heat", "member time node layer", heat, storage={"zlib": True, "chunksizes": (1, 2, 16, 3)}, units="K")
    put(upper, "salt", "time node", wave(TIMES, X.size), ">f4", {"endian": "big"})
    put(upper, "unwritten", "never node", np.empty((0, X.size)))
    file.createGroup("bare")
    return ({"ocean/mesh nodes": TRIANGLE_NODES, "ocean/mesh faces": TRIANGLE_FACES},
            {"ocean/upper layers/heat", "ocean/upper layers/salt"})


CONVENTIONS = [ugrid, two_meshes, adcirc, schism, fvcom, mpas, anuga, exodus, old_exodus, icon, scrip, plane_bounds]
