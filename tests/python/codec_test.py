"""The codec's targets, the meaning of special values, and the shapes and types that come back."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import mcsfb


@pytest.fixture(scope="module")
def codec(L):
    return mcsfb.Codec(L)


@pytest.fixture(scope="module")
def path():
    return mcsfb.Codec(mcsfb.grid_graph(1, 8))


def round_trip(codec, values, **options):
    return codec.decode(codec.encode(values, **options))


def test_the_targets_of_the_codec(L, F):
    codec = mcsfb.Codec(L)

    def restored(**target):
        return codec.decode(codec.encode(F, **target))

    assert 0.009 < np.abs(restored(max_error=0.01) - F).max() <= 0.01
    assert_allclose(np.abs(restored(relative_error=0.01) - F).max(axis=0) / np.ptp(F, axis=0), 0.0095, atol=0.0005)
    assert 5e-4 < np.sum((restored(nmse=1e-3) - F) ** 2) / np.sum(F ** 2) <= 1e-3
    assert 5 < 8 * len(codec.encode(F, bits=6)) / F.size <= 6
    assert_array_equal(restored(max_error=0), F)


def test_the_codec_returns_masked_values_as_nan(L, f):
    codec, masked = mcsfb.Codec(L), np.ma.masked_greater((100 * f).astype(int), 150)
    assert masked.mask.any()
    assert_array_equal(codec.decode(codec.encode(masked, max_error=0)), masked.astype(float).filled(np.nan))


def test_streams(L, f):
    codec = mcsfb.Codec(L)
    data = codec.encode(f.astype(np.float32), max_error=0.01)
    info = mcsfb.stream_info(data)
    assert type(data) is bytes and (info.vertices, info.signals, info.is_single_precision) == (150, 1, True)
    assert_array_equal(pickle.loads(pickle.dumps(codec)).decode(bytearray(data)), codec.decode(memoryview(data)))
    assert np.abs(codec.decode(data, levels=2) - f).max() > 0.01
    assert repr(codec) == f"<Codec: 150 vertices, {codec.levels} levels>"
    for bad in data[:-1], b"":
        with pytest.raises(mcsfb.Error):
            codec.decode(bad)
    with pytest.raises(mcsfb.Error, match="wrong graph"):
        mcsfb.Codec(mcsfb.grid_graph(10, 15)).decode(data)


def test_a_stream_of_version_1_opens_as_released_and_after_pickling():
    """The graph and the signal are `fixture_graph` and `fixture_signal` of tests/support/awkward_graphs.hpp."""
    cell = np.arange(768)
    y, x = np.divmod(cell, 32)
    steps = {1: x < 31, 32: y < 23, 33: (x < 31) & (y < 23) & (cell % 7 < 4)}
    a, b = np.hstack([*([cell[kept], cell[kept] + step] for step, kept in steps.items()),
                      [[700] * 24, range(740, 764)], [[768], [769]]])
    number = np.r_[cell * 331 % 768, 768:771]
    half = sparse.coo_array((1 + (a + 2 * b) % 5 / 4, (number[a], number[b])), shape=(771, 771))
    f = np.full(771, 2.5)
    f[number[cell]] = (x * (31 - x) * (y - 9) + y ** 3 / 8) / 1024 + cell ** 2 % 11 / 512
    series = f[:, None] * (1 + np.arange(10) / 1024)

    data = (Path(__file__).parents[1] / "codec/data/version_1_difference.mcz").read_bytes()
    codec = mcsfb.Codec(half + half.T)
    restored = codec.decode(data)
    assert restored.shape == series.shape and np.abs(restored - series).max() <= 1e-3
    assert_array_equal(pickle.loads(pickle.dumps(codec)).decode(data), restored)
    assert_array_equal(list(mcsfb.SeriesReader(codec, data)), restored.T)


def test_zeros_stay_and_rain_is_not_negative(path):
    rain = np.array([0, 0, 0.01, 2.4, 6.1, 0.7, 0, 0])
    restored = round_trip(path, rain, max_error=0.05)
    assert (restored[rain == 0] == 0).all() and restored.min() == 0 and np.abs(restored - rain).max() <= 0.05
    rain[-1] = -1
    restored = round_trip(path, rain, max_error=0.05, fill_values=-1)
    assert restored[-1] == -1 and restored[:-1].min() == 0


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_fill_value_is_warned_of_until_it_is_declared(path, dtype):
    values = np.array([0.1, 0.3, 0.6, 0.9, -999.9, 0.7, 0.5, 0.2], dtype)
    for target, value in ("relative_error", 1e-3), ("nmse", 1e-3), ("bits", 64):
        with pytest.warns(mcsfb.InputWarning, match=r"fill_values=\[-999.9\]") as caught:
            path.encode(np.stack([np.arange(8, dtype=dtype), values, values]), axis=1, **{target: value})
        assert [warning.filename for warning in caught] == [__file__]
    path.encode(values, max_error=0.01)
    for declared in -999.9, [5, -999.9], np.array([-999.9], dtype):
        restored = round_trip(path, values, relative_error=1e-3, fill_values=declared)
        assert restored[4] == values[4] and np.abs(restored - values).max() <= 0.8e-3


def test_no_other_value_becomes_a_fill_value(codec, random):
    depths = np.where(random.random(150) < 0.2, -9999, random.uniform(-10_000, -9998, 150))
    restored = round_trip(codec, depths, max_error=1, fill_values=[-9999])
    assert_array_equal(restored == -9999, depths == -9999)
    assert np.abs(restored - depths).max() <= 1


def test_huge_marks_are_found_unasked(path):
    values = np.array([11.5, 12.5, 13.5, 2e19, 3e19, 6e19, 8e19, 1e20])
    restored = round_trip(path, values, relative_error=1e-3)
    assert_array_equal(restored[3:], values[3:])
    assert_allclose(restored[:3], values[:3], rtol=0, atol=2e-3)


@pytest.mark.parametrize("dtype, decades", [(np.float32, (-44, 38)), (np.float64, (-323, 308))])
def test_the_pointwise_error(codec, random, dtype, decades):
    values = (random.choice([-1, 0, 1], (4, 150)) * 10 ** random.uniform(*decades, (4, 150))).astype(dtype)
    restored = round_trip(codec, values, axis=1, pointwise_error=1e-3)
    assert_allclose(restored.astype(float), values.astype(float), rtol=1e-3, atol=0)
    assert (restored != values).any()


@pytest.mark.parametrize("value, dtype", [(2 ** 53 + 1, np.int64), (-2 ** 53 - 1, ">i8"), (2 ** 63 - 1, np.int64),
                                          (2 ** 64 - 1, np.uint64)])
def test_an_integer_that_a_double_cannot_hold_is_refused(path, value, dtype):
    values = np.array([1, 2, 2 ** 53, 2 ** 53 + 2, 2 ** 62, 6, 7, value], dtype)
    with pytest.raises(mcsfb.Error, match=f"{value}, which a double cannot hold"):
        path.encode(values, max_error=0)
    restored = round_trip(path, np.ma.array(values, mask=np.arange(8) == 7), max_error=0)
    assert restored[:7].tolist() == values[:7].tolist() and np.isnan(restored[7])


@pytest.mark.skipif(np.finfo(np.longdouble).nmant <= 52, reason="a long double is a double here")
def test_the_rounding_of_long_doubles_is_warned_of(path):
    values = np.array([np.nan, *range(7)], np.longdouble)
    assert_array_equal(round_trip(path, values, max_error=0), values)
    with pytest.warns(mcsfb.AccuracyWarning, match="rounded"):
        path.encode(values / 3, max_error=0)


SHAPES = [((150,), 0), ((150, 1), 0), ((1, 150), 1), ((5, 150), -1), ((150, 5), 0), ((150, 150), 1), ((5, 3, 150), 2),
          ((5, 150, 3), 1), ((150, 3, 5), -3), ((1, 1, 150), 2), ((5, 150, 1), 1)]


@pytest.mark.parametrize("dtype", [np.float32, ">f4", np.float64, np.int16])
@pytest.mark.parametrize("shape, axis", SHAPES)
def test_an_array_comes_back_in_its_shape_and_type(codec, random, shape, axis, dtype):
    values = random.uniform(-100, 100, shape).astype(dtype)
    data = codec.encode(values, axis=axis, max_error=0.01)
    restored = codec.decode(data)
    assert restored.shape == shape and restored.dtype == (np.float32 if values.itemsize == 4 else np.float64)
    assert np.abs(restored.astype(float) - values).max() <= 0.01
    assert codec.encode(np.asfortranarray(values), axis=axis, max_error=0.01) == data


@pytest.mark.parametrize("order, time_axis", [((0, 1, 2), 0), ((0, 2, 1), 0), ((2, 1, 0), 2)])
def test_the_times_come_first_unless_the_vertices_do(codec, random, order, time_axis):
    values = random.random((5, 3, 150)).transpose(order)
    data = codec.encode(values, axis=order.index(2), max_error=0)
    info = mcsfb.stream_info(data)
    assert (info.times, info.layers, info.signals) == (5, 3, 15)
    assert_array_equal(mcsfb.SeriesReader(codec, data).read(4), values.take(4, time_axis))


def test_without_an_axis_the_result_is_as_released(codec, F):
    single = F.astype(np.float32)
    for values, shape in (single, (150, 3)), (single[:, :1], (150,)), (single[:, 0], (150,)):
        data = codec.encode(values, max_error=0.01)
        assert (codec.decode(data).shape, codec.decode(data).dtype) == (shape, np.float64)
        same = codec.decode(data, same_layout=True)
        assert (same.shape, same.dtype) == (values.shape, np.float32)


def test_the_axis_is_named_where_it_is_needed(path):
    for shape, axis, cause in [((5, 8), None, "axis=1"), ((5, 3, 8), None, "axis=2"), ((8, 3, 5), None, "axis=0"),
                               ((5, 8), 0, "axis=1"), ((5, 8), 2, "axis is 2"), ((5, 8), -3, "axis is -3"),
                               ((2, 2, 2, 8), 3, "1 to 3 axes"), ((0, 8), 1, "no columns")]:
        with pytest.raises(mcsfb.Error, match=cause):
            path.encode(np.ones(shape), axis=axis, max_error=1)
    square = np.arange(64.0).reshape(8, 8)
    with pytest.warns(mcsfb.InputWarning, match="axis=0 or axis=1"):
        data = path.encode(square, max_error=0)
    assert_array_equal(mcsfb.SeriesReader(path, data).read(1), square[:, 1])
    assert_array_equal(mcsfb.SeriesReader(path, path.encode(square, axis=1, max_error=0)).read(1), square[1])


def test_names_travel_in_the_stream(codec, F):
    names = ("temperature", "salinity", "Tromsø")
    assert mcsfb.stream_info(codec.encode(F, max_error=1, names=names)).names == names
    for bad in names[:2], "abc":
        with pytest.raises(mcsfb.Error, match="names must be a list of 3"):
            codec.encode(F, max_error=1, names=bad)


def awkward_graphs(random):
    pieces = sparse.block_diag([mcsfb.grid_graph(1, size) for size in random.integers(1, 6, 40)])
    star = sparse.coo_array((np.ones(199), (np.zeros(199, int), np.arange(1, 200))), shape=(200, 200))
    far_apart = sparse.triu(mcsfb.grid_graph(12, 12))
    far_apart.data = 10 ** random.uniform(-12, 12, far_apart.nnz)
    return pieces, star + star.T, far_apart + far_apart.T


def test_a_stream_or_a_pickle_carries_its_graph(random):
    for graph in awkward_graphs(random):
        codec, values = mcsfb.Codec(graph), random.random((3, graph.shape[0]))
        data, bare = (codec.encode(values, axis=1, max_error=0.01, with_graph=flag) for flag in (True, False))
        assert mcsfb.stream_info(data).has_graph and not mcsfb.stream_info(bare).has_graph
        assert_allclose(mcsfb.Codec.from_stream(data).decode(data), values, rtol=0, atol=0.01)
        assert pickle.loads(pickle.dumps(codec)).encode(values, axis=1, max_error=0.01, with_graph=True) == data
        with pytest.raises(mcsfb.Error, match="graph"):
            mcsfb.Codec.from_stream(bare)


def test_salvage_gives_the_whole_chunks(codec, random):
    values = random.random((10, 2, 150))
    data = codec.encode(values, axis=2, max_error=0, times_per_chunk=4, with_graph=True)
    cut = data[:-len(data) // 10]
    with pytest.raises(mcsfb.Error, match="salvage"):
        codec.decode(cut)
    assert mcsfb.stream_info(cut, salvage=True).times == 8
    assert_array_equal(mcsfb.Codec.from_stream(cut).decode(cut, salvage=True), values[:8])
    assert_array_equal(list(mcsfb.SeriesReader(cut, salvage=True)), values[:8])


def test_the_memory_limit(codec):
    data = codec.encode(np.zeros((1000, 150)), axis=1, max_error=0.1)
    with pytest.raises(mcsfb.Error, match="max_memory"):
        codec.decode(data, max_memory=100_000)
    assert_array_equal(codec.decode(data, max_memory=100_000_000), np.zeros((1000, 150)))
