"""The engine "mcsfb" against xarray's own on the plain file. `write` packs as docs/packed-format.md says."""

import gc
import io
import os
import pickle
import subprocess

import netCDF4
import numpy as np
import pytest
import xarray
from numpy.testing import assert_array_equal
from xarray.testing import assert_identical

import mcsfb
from mcsfb import _xarray

# xarray gives this one for a missing date, with any engine.
pytestmark = pytest.mark.filterwarnings("ignore:invalid value encountered in cast:RuntimeWarning:xarray.coding.times")

LENGTHS = {"time": 10, "quantity": 2, "layer": 3, "band": 2, "node": 12}
LETTERS = {"time": "t", "quantity": "q", "layer": "l", "band": "l", "node": "v"}
VARIABLES = {
    "depth": ("f8", "node", {"coordinates": "x"}),
    "zeta": ("f4", "time node", {"_FillValue": np.float32(-9999), "units": "m"}),
    "salt": ("f4", "time layer node", {"missing_value": np.float32(-9999), "scale_factor": 0.5, "add_offset": 30.0}),
    "spectrum": ("f8", "time layer node band", {}),
    "stacked": ("f8", "time quantity node", {}),
    "backwards": ("f4", "node layer time", {}),
    "arrival": ("f8", "node", {"units": "days since 2000-01-01", "_FillValue": -9999.0}),
    "ocean/u": ("f4", "time node", {}),
}


def stream_of(codec, times, **options):
    with mcsfb.SeriesWriter(codec, file := io.BytesIO(), max_error=0, times_per_chunk=4, **options) as writer:
        for values in times:
            writer.append(values)
    return file.getvalue()


def add_bytes(group, name, data):
    variable = group.createVariable(name, "u1", [group.createDimension(f"{name}_bytes", len(data))], fill_value=False)
    variable[:] = np.frombuffer(data, np.uint8)
    return variable


def add_streams(group, name, codec, values, dimensions):
    axes = "".join(LETTERS[dimension] for dimension in dimensions)
    ordered = values.transpose(sorted(range(len(axes)), key=lambda k: "qtvl".index(axes[k])))
    ordered = ordered.reshape(2 if "q" in axes else 1, 10 if "t" in axes else 1, 12, -1)
    streams = [stream_of(codec, times) for times in ordered]
    variable = add_bytes(group, name, b"".join(streams))
    variable.setncattr_string("dimensions", [f"/{dimension}" for dimension in dimensions])
    variable.setncatts({"axes": axes, "graph": "graph_0", "ends": np.cumsum([len(one) for one in streams])})


def write(path, packed, first_day=0):
    random, codec = np.random.default_rng(first_day), mcsfb.Codec(mcsfb.grid_graph(3, 4))
    with netCDF4.Dataset(path, "w") as file:
        file.title = "A test"
        for name, length in LENGTHS.items():
            file.createDimension(name, None if name == "time" and not packed else length)
        file.createVariable("time", "i4", "time")[:] = first_day + np.arange(10)
        file["time"].units = "days since 2020-02-25"
        file.createVariable("x", "f8", "node")[:] = np.arange(12)
        if packed:
            group = file.createGroup("mcsfb")
            group.setncatts({"version": np.int32(1), "kind": "netCDF-4"})
            group.setncattr_string("unlimited", "/time")
            add_bytes(group, "graph_0", stream_of(codec, [], with_graph=True))
        for k, (name, (dtype, dimensions, attributes)) in enumerate(VARIABLES.items()):
            values = random.uniform(1, 100, [LENGTHS[one] for one in dimensions.split()]).astype(dtype)
            values[values < 20] = -9999
            variable = file.createVariable(name, dtype, [] if packed else dimensions.split(),
                                           fill_value=attributes.get("_FillValue"))
            variable.setncatts({key: value for key, value in attributes.items() if key != "_FillValue"})
            variable.set_auto_maskandscale(False)
            if packed:
                variable.mcsfb_values = f"values_{k}"
                add_streams(group, f"values_{k}", codec, values, dimensions.split())
            else:
                variable[:] = values
    return path


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return write(tmp_path_factory.mktemp("plain") / "plain.nc", packed=False)


@pytest.fixture
def small(tmp_path):
    return write(tmp_path / "small.nc", packed=True)


@pytest.fixture
def decoded(monkeypatch):
    """The times that readers are asked for."""
    times, read = [], mcsfb.SeriesReader._matrix
    monkeypatch.setattr(mcsfb.SeriesReader, "_matrix", lambda self, time: (times.append(time), read(self, time))[1])
    return times


def assert_same(ours, theirs):
    assert_identical(ours, theirs)
    assert list(ours.variables) == list(theirs.variables)
    assert ours.encoding["unlimited_dims"] == theirs.encoding["unlimited_dims"]
    for name, variable in theirs.variables.items():
        assert (ours[name].dtype, ours[name].encoding["dtype"]) == (variable.dtype, variable.encoding["dtype"])


@pytest.mark.parametrize("options", [{}, {"decode_cf": False}, {"mask_and_scale": False, "decode_times": False},
                                     {"decode_coords": False}, {"drop_variables": "salt"}, {"group": "ocean"},
                                     {"chunks": {}}], ids=str)
def test_it_gives_what_the_plain_file_gives(small, plain, options):
    with xarray.open_dataset(plain, **options) as theirs:
        for path in small, plain:
            with xarray.open_dataset(path, engine="mcsfb", **options) as ours:
                assert_same(ours, theirs)


def test_random_selections(small, plain, random):
    def index(length):
        return [int(random.integers(-length, length)), slice(None), slice(1, None, 2), slice(None, None, -1),
                slice(1, 1), random.integers(0, length, 3),
                xarray.DataArray(random.integers(0, length, 2), dims="point")][random.integers(7)]

    with xarray.open_dataset(small, engine="mcsfb", cache=False) as ours, xarray.load_dataset(plain) as theirs:
        for _ in range(60):
            selection = {name: index(length) for name, length in LENGTHS.items()}
            assert_identical(ours.isel(selection), theirs.isel(selection))


def test_only_what_is_read_is_decoded(small, decoded):
    with xarray.open_dataset(small, engine="mcsfb", drop_variables="arrival") as ours:
        assert "salt" in repr(ours) and decoded == []
        assert ours.salt.sel(time="2020-03-01").values.shape == (3, 12) and decoded == [5]
    decoded.clear()
    with xarray.open_dataset(small, engine="mcsfb", drop_variables="arrival", chunks={}) as ours:
        assert ours.stacked.chunks == ((4, 4, 2), (1, 1), (12,))
        ours.salt[5].load()
        assert 5 in decoded and set(decoded) <= {4, 5, 6, 7}


@pytest.mark.filterwarnings("ignore:.*chunks separate the stored chunks")
def test_many_files_with_dask_share_one_codec(tmp_path):
    paths = {packed: [write(tmp_path / f"{packed}{day}.nc", packed, day) for day in (0, 10, 20)]
             for packed in (False, True)}
    options = {"chunks": {"time": 3, "node": 7}, "data_vars": "minimal", "coords": "minimal", "compat": "override"}
    gc.collect()
    with xarray.open_mfdataset(paths[True], engine="mcsfb", parallel=True, **options) as ours:
        with xarray.open_mfdataset(paths[False], **options) as theirs:
            assert ours.sizes["time"] == 30
            assert_identical(ours.compute(scheduler="threads", num_workers=4), theirs.compute())
        assert len(_xarray._codecs) == 1


def test_it_can_be_copied_pickled_and_written(small, plain, tmp_path):
    with xarray.open_dataset(small, engine="mcsfb") as ours, xarray.load_dataset(plain) as theirs:
        ours.zeta[0].load()
        assert_identical(ours.copy(deep=True), theirs)
        with pickle.loads(pickle.dumps(ours)) as again:
            assert_identical(again, theirs)
        ours.to_netcdf(tmp_path / "again.nc")
        assert_identical(xarray.load_dataset(tmp_path / "again.nc"), theirs)


def test_reserved_attributes_get_their_names_back(small):
    with netCDF4.Dataset(small, "a") as file:
        file.mcsfb_reserved__NCProperties = file["x"].mcsfb_reserved__Netcdf4Dimid = "old"
    with xarray.open_dataset(small, engine="mcsfb") as ours:
        assert ours.attrs["_NCProperties"] == ours.x.attrs["_Netcdf4Dimid"] == "old"


@pytest.mark.parametrize("owner, attribute, value, cause", [
    ("mcsfb", "version", 2, "version 2"), ("zeta", "mcsfb_values", "absent", "zeta .* lacks 'absent'"),
    ("zeta", "mcsfb_values", "values_0", "zeta .*float32.*float64"), ("mcsfb/values_1", "axes", "vv", "zeta .* axes"),
    ("mcsfb/values_1", "axes", "lv", "zeta .*times, layers"), ("mcsfb/values_1", "ends", 50, "zeta "),
    ("mcsfb/values_1", "ends", [50, 100], "zeta .* ends"), ("mcsfb/values_1", "graph", "values_0", "zeta .*graph")])
def test_a_file_that_contradicts_itself_is_refused(small, owner, attribute, value, cause):
    with netCDF4.Dataset(small, "a") as file:
        file[owner].setncattr(attribute, value)
    with pytest.raises(mcsfb.Error, match=cause):
        xarray.load_dataset(small, engine="mcsfb")


def test_an_altered_chunk_spoils_only_its_own_times(small, plain):
    with netCDF4.Dataset(small, "a") as file:
        stream = file["mcsfb/values_2"]
        stream.set_auto_mask(False)
        stream[len(stream) * 6 // 10] ^= 1
    with xarray.open_dataset(small, engine="mcsfb") as ours, xarray.load_dataset(plain) as theirs:
        with pytest.raises(mcsfb.Error, match="salt in .*small.nc: .*chunk"):
            ours.salt[5].load()
        assert_array_equal(ours.salt[[0, 3, 8]], theirs.salt[[0, 3, 8]])


@pytest.mark.skipif("MCSFB_PROGRAM" not in os.environ, reason="MCSFB_PROGRAM is not set")
@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_it_gives_what_unpack_gives(tmp_path, monkeypatch, random, kind):
    monkeypatch.chdir(tmp_path)
    corners = np.arange(900, dtype=np.int32).reshape(30, 30)
    faces = np.stack([corners[:-1, :-1], corners[:-1, 1:], corners[1:, 1:], corners[1:, :-1]], axis=2).reshape(-1, 4)
    salt = np.sin(np.arange(900) / 50 + np.arange(18).reshape(6, 3, 1)).astype(np.float32)
    salt[:, 2, :100] = np.nan
    xarray.Dataset({
        "mesh": ((), np.int32(0), {"cf_role": "mesh_topology", "topology_dimension": np.int32(2),
                                   "node_coordinates": "x y", "face_node_connectivity": "faces"}),
        "x": ("node", corners.ravel() % 30 * 1.0), "y": ("node", corners.ravel() // 30 * 1.0),
        "faces": (("face", "corner"), faces, {"start_index": np.int32(0)}),
        "salt": (("time", "layer", "node"), salt, {"mesh": "mesh", "location": "node"}, {"_FillValue": -9999}),
        "rain": (("time", "face"), random.random((6, len(faces))), {"mesh": "mesh", "location": "face"}),
        "time": ("time", np.arange(6.0), {"units": "hours since 2020-01-01"}),
    }).to_netcdf("run.nc", format=kind, unlimited_dims=["time"])
    for words in "pack run.nc -o small.nc --relative-error 1e-3", "unpack small.nc -o again.nc":
        subprocess.run([os.environ["MCSFB_PROGRAM"], *words.split()], check=True)
    with xarray.open_dataset("small.nc", engine="mcsfb") as ours, xarray.open_dataset("again.nc") as theirs:
        del theirs.attrs["history"]
        assert_same(ours, theirs)
        assert_array_equal(np.isnan(ours.salt), np.isnan(salt))
        assert 0 < np.nanmax(np.abs(ours.salt - salt)) <= 2e-3
