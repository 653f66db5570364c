"""The engine "mcsfb" against xarray's own on the plain file. `write` packs as docs/packed-format.md says."""

import gc
import io
import os
import pickle
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray
from numpy.testing import assert_array_equal
from xarray.testing import assert_identical

import mcsfb
import models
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
    with xarray.open_mfdataset(paths[True], engine="mcsfb", **options) as ours:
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
    ("mcsfb/values_1", "ends", [50, 100], "zeta .* ends"), ("mcsfb/values_1", "graph", "values_0", "zeta .*graph"),
    ("mcsfb/values_1", "clips", [0.0, 1.0], "zeta .* clips")])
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


def run(*words):
    if "MCSFB_PROGRAM" not in os.environ:
        pytest.skip("MCSFB_PROGRAM is not set")
    subprocess.run([os.environ["MCSFB_PROGRAM"], "--quiet", *words], check=True)


def assert_as_unpacked(packed, again, group=None):
    run("unpack", packed, "-o", again)
    # xarray refuses these variables of ADCIRC and FVCOM with any engine, since they have the name of a dimension.
    common = {"group": group, "drop_variables": ["neta", "max_nvell", "siglay"]}
    for options in common, {"decode_cf": False, "chunks": {}, **common}:
        with xarray.open_dataset(packed, engine="mcsfb", **options) as ours:
            with xarray.open_dataset(again, **options) as theirs:
                assert_same(ours.assign_attrs(history=""), theirs.assign_attrs(history=""))


@pytest.mark.parametrize("model, group", [*((model, None) for model in models.CONVENTIONS), (models.nested, None),
                                          (models.nested, "ocean/upper layers")])
def test_it_gives_what_unpack_gives(tmp_path, model, group):
    with models.create(tmp_path / "run.nc") as file:
        model(file)
    run("pack", tmp_path / "run.nc", "-o", tmp_path / "small.nc", "--relative-error", "1e-3")
    assert_as_unpacked(tmp_path / "small.nc", tmp_path / "again.nc", group)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_values_stay_within_their_valid_range(tmp_path, dtype):
    ends = np.array([0.1, 0.9], dtype)
    cover = np.where(models.X < 2, -999, np.clip(models.wave(5, models.X.size) - 9.5, *ends))
    with models.create(tmp_path / "run.nc", "NETCDF3_CLASSIC") as file:
        models.anuga(file)
        models.put(file, "cover", "number_of_timesteps number_of_points", cover, dtype, _FillValue=-999,
                   valid_range=ends)
    run("pack", tmp_path / "run.nc", "-o", tmp_path / "small.nc", "--max-error", "0.03")
    assert_as_unpacked(tmp_path / "small.nc", tmp_path / "again.nc")
    restored = xarray.load_dataset(tmp_path / "small.nc", engine="mcsfb").cover
    assert_array_equal(np.isnan(restored), cover == -999)
    assert ends[0] <= restored.min() and restored.max() <= ends[1] and 0 < abs(restored - cover).max() <= 0.03


def test_an_altered_exact_variable_is_refused(tmp_path, random):
    small = tmp_path / "small.nc"
    with models.create(tmp_path / "run.nc") as file:
        models.ugrid(file)
        models.put(file, "large", "side other_side", random.integers(-2 ** 62, 2 ** 62, (300, 300)), "i8")
    run("pack", tmp_path / "run.nc", "-o", small, "--relative-error", "1e-3")
    assert_as_unpacked(small, tmp_path / "again.nc")
    with xarray.open_dataset(small, engine="mcsfb", cache=False) as ours:
        for index in np.zeros(models.X.size, int), slice(None, None, -1):
            assert_array_equal(ours.x[index], models.X[index])
    for name, index in ("large", (299, 7)), ("step", 2):
        with netCDF4.Dataset(small, "a") as file:
            file[name][index] += 1
        with pytest.raises(mcsfb.Error, match=f"{name} in .*small.nc: .*checksum"):
            xarray.load_dataset(small, engine="mcsfb", decode_times=False)
    assert "level" in xarray.load_dataset(small, engine="mcsfb", drop_variables=["large", "step"])


@pytest.mark.filterwarnings("ignore:Duplicate dimension names")  # A variable has one dimension twice.
@pytest.mark.parametrize("packed", sorted(Path(models.__file__).parent.glob("stored/packed-*.nc")))
def test_the_files_of_each_version_open(tmp_path, packed):
    assert_as_unpacked(packed, tmp_path / "again.nc")
