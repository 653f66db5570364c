"""Decodes the stored files without the library, to show that docs/stream-format.md and docs/packed-format.md suffice.

A stream's check covers the bits of its rows. The closed forms, which are those of stored_cases.hpp, cover the rest: the
order of the vertices, the range and the columns.
"""
import unittest
import zlib
from functools import cache
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from numpy.typing import NDArray

from plain_decoder import Edges, Reader, Stream, decode

Array = NDArray[Any]
DATA = Path(__file__).parent / "data"
PACKED = Path(__file__).parent.parent / "netcdf" / "stored"


def stored(name: str) -> bytes:
    return (DATA / f"version_2_{name}.mcz").read_bytes()


@cache
def edges_in(name: str) -> Edges:
    return Stream(stored(name)).edges or {}


def grid(side: int) -> Edges:
    return {(i, j): 1.0 for i in range(side**2) for j in (i + 1, i + side) if j < side**2 and (j > i + 1 or j % side)}


@cache
def decoded(name: str) -> Array:
    stream = Stream(stored(name))
    return decode(stream, stream.edges or (grid(363) if name == "large" else edges_in("graph")))


def fixture_signal() -> Array:
    cell = np.arange(768)
    y, x = divmod(cell, 32)
    signal = np.full(771, 2.5)
    signal[cell * 331 % 768] = (x * (31 - x) * (y - 9) + y**3 / 8) / 1024 + cell**2 % 11 / 512
    return signal


def fixture_wave(times: int, layers: int = 1) -> Array:
    f = fixture_signal()
    x = (f + np.arange(times)[:, None, None] / 4) % 4
    wave: Array = np.where(x < 2, x * (2 - x), (x - 2) * (x - 4)) * (1 + np.arange(layers)[:, None] / 8) + f / 2
    return wave


def originals() -> dict[str, tuple[Array, float]]:
    """Each case's values, as [time, layer, vertex] or as one signal, and their bound."""
    f, wave, vertex = fixture_signal(), fixture_wave(6), np.arange(771)
    level, rough = np.arange(6)[:, None, None] / 4, (vertex + 1)**3
    y, x = divmod(np.arange(363**2), 363)
    large = np.full((9, 1, 363**2), 0.5)
    large[:2, 0] = (abs(x * x - 200 * y) / 65536)**[[1], [2]]
    y, x = divmod(np.arange(1600), 40)
    parts = np.round(wave * 4096) / 4096
    marked = parts[:2].copy()
    marked.flat[80 * np.arange(18)] = 2.0**100 * (1 + np.arange(18)**2 % 11)
    return {
        "binary": (1.0 + (f > 0.5), 0),
        "complex": (parts[:3] + 1j * parts[3:], 1e-3),
        "counts": (2**30 + rough + np.floor(8 * level * f), 0),
        "difference": (f * (1 + np.arange(10)[:, None, None] / 1024), 1e-3),
        "doubtful": (f, 1e-3),
        "effort": ((x * x * y - 9 * y * y) / 4096, 1e-5),
        "exact": (f, 0),
        "fills": (np.where(wave > 1.25, 0.515625, wave), 2**-9),
        "floats": (marked, 0),
        "front": (np.where(f < level, level, rough), 0),
        "graph": (wave[:2], 1e-2),
        "holes": (np.where(f > 2, np.where(vertex % 5, np.nan, 9.97e36), f), 1e-3),
        "hubs": (f[:90], 1e-3),
        "labels": (4.0 * (f > 0.5), 0),
        "land": (np.where(f < 0.25, 0, wave + 9), 1e-3),
        "large": (large, 4e-3),
        "layers": (fixture_wave(7, 6), 1e-2),
        "logarithms": (parts[:2], 0.1),
        "patch": (f, 1e-3),
        "piecewise": (4 * (f > 0.5) + f / 8192, 1e-3),
        "pointwise": (wave[:3]**9, 1e-2),
        "relative": (parts, 1e-2 * np.ptp(parts)),
        "shore": (np.maximum(wave, 0), 1e-3),
        "smooth": (f, 1e-3),
        "tapered": (f, 1e-6),
        "tight": (f, 1e-8),
        "weights": (f[:400], 1e-4),
    }


class Streams(unittest.TestCase):
    def test_every_stream_meets_its_bound(self) -> None:
        cases = originals()
        self.assertEqual({path.stem.removeprefix("version_2_") for path in DATA.glob("version_2_*.mcz")}, set(cases))
        for name, (original, bound) in cases.items():
            with self.subTest(name):
                values, original = decoded(name), original if original.ndim == 3 else original[None, None]
                self.assertEqual(values.shape, original.shape)
                single = name in ("complex", "floats", "logarithms", "relative")
                self.assertEqual(values.real.dtype, np.float32 if single else np.float64)
                if name in ("tapered", "weights"):
                    self.assertLessEqual(np.sum((values - original)**2), bound * np.sum(original**2))
                elif name in ("pointwise", "logarithms"):
                    assert_allclose(values, original, rtol=bound)
                else:
                    assert_allclose(values, original, rtol=0, atol=bound)

    def test_values_are_clamped_to_the_range_but_zeros_and_marks_are_not(self) -> None:
        for name, sides in ("land", [0]), ("relative", [0, 1]):
            stream = Stream(stored(name))
            ends = {chunk.range[side] for chunk in stream.chunks if chunk.range for side in sides}
            for chunk in stream.chunks:
                chunk.range = None
            clamped = decoded(name)[decode(stream, edges_in("graph")) != decoded(name)]
            self.assertEqual(set(clamped.tolist()), ends, name)
        assert_array_equal(decoded("land") == 0, originals()["land"][0] == 0)
        assert_array_equal(decoded("fills") == 0.515625, originals()["fills"][0] == 0.515625)
        self.assertEqual(np.nanmax(decoded("holes")), 9.97e36)

    def test_the_header_has_the_layout_and_the_graph(self) -> None:
        stream = Stream(stored("graph"))
        self.assertEqual((stream.axes, stream.axes_on_request, stream.names), ("tv", True, ["u", "v"]))
        self.assertEqual(edges_in("effort"), grid(40))
        self.assertEqual(edges_in("graph")[0, 331], 1.5)

    def test_doubtful_weights_may_be_rounded_either_way(self) -> None:
        for factor in 1 - 1e-7, 1 + 1e-7:
            stream = Stream(stored("doubtful"))
            edges = {edge: factor * weight for edge, weight in edges_in("doubtful").items()}
            assert_array_equal(decode(stream, edges), decoded("doubtful"))
            stream.chunks[0].doubtful = []
            with self.assertRaisesRegex(ValueError, "other weights"):
                decode(stream, edges)

    def test_another_graph_is_refused(self) -> None:
        with self.assertRaisesRegex(ValueError, "other edges"):
            decode(Stream(stored("smooth")), dict(list(edges_in("graph").items())[1:]))
        with self.assertRaisesRegex(ValueError, "other weights"):
            decode(Stream(stored("smooth")), edges_in("graph") | {(0, 331): 1.51})

    def test_an_altered_chunk_fails_its_crc_or_else_its_check(self) -> None:
        data = bytearray(stored("smooth"))
        data[-100] ^= 1
        with self.assertRaisesRegex(ValueError, "CRC"):
            Stream(bytes(data))
        data[-4:] = zlib.crc32(data[:-4]).to_bytes(4, "little")
        with self.assertRaisesRegex(ValueError, "fail their check"):
            decode(Stream(bytes(data)), edges_in("graph"))

    def test_a_chunk_has_a_crc_of_its_own_and_decodes_alone(self) -> None:
        reader, stream = Reader(stored("layers")), Stream(stored("layers"))
        reader.take(7)
        reader.record()
        reader.record()
        last = reader.rest()
        self.assertEqual(zlib.crc32(last[:-4], 0x2144DF1C), int.from_bytes(last[-4:], "little"))
        stream.chunks, stream.times = stream.chunks[1:], 2
        assert_array_equal(decode(stream, edges_in("graph")), decoded("layers")[5:])


def unpacked(file: Any, values: Any) -> Array:
    """The array that a variable of the group `mcsfb` holds."""
    edges = Stream(file["mcsfb"][values.graph][:].tobytes()).edges
    data, ends, streams = values[:].tobytes(), [0] + np.atleast_1d(values.ends).tolist(), []
    for k in range(len(ends) - 1):
        x = decode(Stream(data[ends[k]:ends[k + 1]]), edges)
        if "clips" in values.ncattrs():
            (low, high, margin), wide = values.clips[3 * k:3 * k + 3], x.astype(np.float64)
            x[(low - margin <= wide) & (wide < low)] = low
            x[(high < wide) & (wide <= high + margin)] = high
        streams.append(x)
    shape = []
    for path in np.atleast_1d(values.getncattr("dimensions")):
        group, _, name = path.rpartition("/")
        shape.append(len((file[group] if group else file).dimensions[name]))
    order = sorted(range(len(shape)), key=lambda axis: "qtlv".index(values.axes[axis]))
    return np.reshape(streams, [shape[axis] for axis in order]).transpose(np.argsort(order))


def checksum(values: Array) -> int:
    x: list[int] = values.ravel().view(f"u{values.itemsize}").tolist()
    return sum((2 * i + 1) * (bits ^ bits >> 32) for i, bits in enumerate(x)) % 2**64


class PackedFile(unittest.TestCase):
    def test_every_variable_comes_back(self) -> None:
        with netCDF4.Dataset(PACKED / "packed-1.nc") as file, netCDF4.Dataset(PACKED / "original.nc") as original:
            for dataset in file, original:
                dataset.set_auto_maskandscale(False)
            group = file["mcsfb"]
            self.assertEqual((group.version, group.kind, group.unlimited), (1, "classic", "/time_step"))
            self.assertEqual(list(file.variables), list(original.variables))
            checksums = dict(zip(group.checked, group.checksums.tolist()))
            self.assertEqual(len(file.variables) - len(checksums), 3)
            for name, variable in file.variables.items():
                with self.subTest(name):
                    attributes = [a.removeprefix("mcsfb_reserved_") for a in variable.ncattrs() if a != "mcsfb_values"]
                    self.assertEqual(attributes, original[name].ncattrs())
                    if "mcsfb_values" not in variable.ncattrs():
                        assert_array_equal(variable[:], original[name][:])
                        self.assertEqual(checksum(variable[:]), checksums["/" + name])
                        continue
                    values = group[variable.mcsfb_values]
                    result, expected = unpacked(file, values), original[name][:]
                    self.assertEqual((result.dtype, result.shape), (expected.dtype, expected.shape))
                    others = tuple(axis for axis, letter in enumerate(values.axes) if letter != "q")
                    errors = abs(result.astype(np.float64) - expected).max(others)
                    assert_array_equal(errors, values.errors[1::2])
                    self.assertTrue(np.all(errors <= values.errors[::2]))
            cover = unpacked(file, group[file["cover"].mcsfb_values])
            self.assertEqual(cover.max(), 0.9)  # The stream alone gives more.


if __name__ == "__main__":
    unittest.main()
