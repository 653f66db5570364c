"""The backend of `xarray.open_dataset(path, engine="mcsfb")`, for the files that docs/packed-format.md describes.

xarray's own netCDF store reads the file. This module puts a lazy array in the place of each packed variable, and xarray
then decodes times, masks and scales as it does for any other file.
"""

# mypy: allow-subclassing-any
from __future__ import annotations

import io
import math
import os
import posixpath
import threading
from contextlib import suppress
from typing import Any, Mapping
from weakref import WeakValueDictionary

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import (AbstractDataStore, BackendArray, BackendEntrypoint, CachingFileManager, NetCDF4DataStore,
                             StoreBackendEntrypoint)
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK
from xarray.core import indexing

from . import _core
from ._codec import Codec, StreamInfo
from ._errors import Error
from ._layout import Floats
from ._series import SeriesReader

# The variables and files that are open share one codec for each graph, which is known by its bytes.
_codecs: WeakValueDictionary[bytes, Codec] = WeakValueDictionary()
_codecs_lock = threading.Lock()


def _as_list(attribute: Any) -> list[Any]:
    """netCDF4 gives a list of one entry as that entry."""
    return list(np.ravel(attribute).tolist())


def _codec_of(graph: bytes, max_memory: int | None) -> Codec:
    with _codecs_lock:
        return _codecs.get(graph) or _codecs.setdefault(graph, Codec.from_stream(graph, max_memory))


def _clipped(values: Floats, low: float, high: float, margin: float) -> Floats:
    """Moves what lies outside of [low, high] by at most `margin` to the end that it passed."""
    x = values.astype(np.float64)
    return np.where((low - margin <= x) & (x < low), low, np.where((high < x) & (x <= high + margin), high, x))


class _ByteRange(io.RawIOBase):
    """A slice of a lazy variable of bytes, as a file."""

    def __init__(self, variable: xarray.Variable) -> None:
        self._variable, self._position = variable, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._variable.size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        data = self._variable[self._position:self._position + len(buffer)].values.tobytes()
        buffer[:len(data)] = data
        self._position += len(data)
        return len(data)


class _PackedArray(BackendArray):
    """The values of a packed variable. `streams` and `graph` are lazy variables of bytes."""

    def __init__(self, name: str, shape: tuple[int, ...], dtype: np.dtype[Any], streams: xarray.Variable,
                 graph: xarray.Variable, max_memory: int | None) -> None:
        self.name, self.shape, self.dtype = name, shape, dtype
        self._streams, self._graph, self._max_memory = streams, graph, max_memory
        self._axes: str = streams.attrs["axes"]
        self._ends = [0, *_as_list(streams.attrs["ends"])]
        axes = self._axes
        if (len(axes) != len(shape) or "".join(sorted(axes.replace("l", ""))) not in ("v", "tv", "qv", "qtv")
                or len(self._ends) != self._length("q") + 1 or self._ends != sorted(self._ends)):
            raise Error(f"{name} has the shape {shape}, which does not fit the axes {axes!r} and ends {self._ends[1:]}")
        self._clips = _as_list(streams.attrs.get("clips", []))
        if len(self._clips) not in (0, 3 * self._length("q")):
            raise Error(f"{name} needs three clips for each stream, but has {self._clips}")
        self._codec: Codec | None = None
        self._idle: dict[int, SeriesReader] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.shape, self.dtype, self._streams, self._graph, self._max_memory)

    def _length(self, letter: str) -> int:
        return math.prod(length for axis, length in zip(self._axes, self.shape) if axis == letter)

    def _file(self, stream: int) -> Any:
        return _ByteRange(self._streams[self._ends[stream]:self._ends[stream + 1]])

    def preferred_chunks(self, dimensions: list[str]) -> dict[str, int]:
        """For dask. A damaged stream has none, and is refused when it is read, so that the other variables open."""
        lengths = {"q": 1}
        with suppress(Error):
            lengths["t"] = StreamInfo(*_core.file_info(self._file(0))).times_per_chunk
        return {name: lengths[axis] for name, axis in zip(dimensions, self._axes) if axis in lengths}

    def _open(self, stream: int) -> SeriesReader:
        self._codec = self._codec or _codec_of(self._graph.values.tobytes(), self._max_memory)
        reader = SeriesReader(self._codec, self._file(stream), max_memory=self._max_memory)
        info = reader.info
        found = info.times, info.layers, info.vertices, "float32" if info.is_single_precision else "float64"
        expected = *map(self._length, "tlv"), self.dtype.name
        if found != expected:
            raise Error(f"its times, layers, vertices and type are {expected}, but those of its stream are {found}")
        return reader

    def _decode(self, stream: int, times: list[int], key: list[Any], result: Floats) -> None:
        """Fills `result[k]` with the part of `times[k]` that `key` selects along the other axes.

        A reader is kept for the next call, which often continues in its chunk. It is taken out while it is in use, so
        another thread opens its own, and it is dropped at the end of its stream, so that finished files hold no memory.
        """
        reader = self._idle.pop(stream, None) or self._open(stream)
        axes = [(axis, length) for axis, length in zip(self._axes, self.shape) if axis in "vl"]
        layers = [length for axis, length in axes if axis == "l"]
        for k, time in enumerate(times):
            values = np.moveaxis(reader._matrix(time).reshape(-1, *layers), 0, [axis for axis, _ in axes].index("v"))
            for position, index in enumerate(key):
                values = values[(slice(None),) * position + (index,)]
            result[k] = _clipped(values, *self._clips[3 * stream:3 * stream + 3]) if self._clips else values
        if times[-1] + 1 < len(reader):
            self._idle = {stream: reader}

    def _read(self, key: tuple[Any, ...]) -> Floats:
        """Each entry of `key` is an integer, a slice or a list, and selects along its own axis."""
        picks = [np.arange(length)[index] for length, index in zip(self.shape, key)]
        result = np.empty([pick.size for pick in picks], self.dtype)
        # A view with the streams and the times in front. A variable that lacks such an axis has one of either.
        absent = "".join(letter for letter in "qt" if letter not in self._axes)
        axes, all_picks = absent + self._axes, [np.array(0)] * len(absent) + picks
        front = [axes.index(letter) for letter in "qt"]
        view = np.moveaxis(result[(None,) * len(absent)], front, [0, 1])
        streams, times = (all_picks[position].ravel().tolist() for position in front)
        others = [index if isinstance(index, slice) else pick.ravel()
                  for axis, index, pick in zip(self._axes, key, picks) if axis in "vl"]
        try:
            for k, stream in enumerate(streams if result.size > 0 else []):
                self._decode(stream, times, others, view[k])
        except Error as error:
            raise Error(f"{self.name}: {error}") from None
        return result.reshape([pick.size for pick in picks if pick.ndim > 0])

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)


def _checksum(values: NDArray[Any]) -> int:
    """Σ (2i + 1) · (xᵢ xor ⌊xᵢ / 2³²⌋) modulo 2⁶⁴, over the bits xᵢ of the values. Blocks keep the memory small."""
    bits, block, total = values.ravel().view(f"{values.dtype.byteorder}u{values.itemsize}"), 1 << 16, 0
    for first in range(0, len(bits), block):
        x = bits[first:first + block].astype(np.uint64)
        total += int((2 * np.arange(first, first + len(x), dtype=np.uint64) + 1) @ (x ^ (x >> 32)))
    return total % 2 ** 64


class _CheckedArray(BackendArray):
    """A variable that was kept exact. It is held to its checksum when it is read whole."""

    def __init__(self, name: str, variable: xarray.Variable, checksum: int) -> None:
        self.name, self.shape, self.dtype = name, variable.shape, variable.dtype
        self._variable, self._checksum = variable, checksum

    def _read(self, key: tuple[Any, ...]) -> Any:
        values = self._variable[key].values
        is_whole = values.size == self._variable.size and not any(isinstance(index, np.ndarray) for index in key)
        if is_whole and _checksum(values) != self._checksum:
            raise Error(f"{self.name}: the values do not match their checksum: they were damaged or changed after "
                        "packing")
        return values

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._read)


def _original_attributes(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {name.removeprefix("mcsfb_reserved_"): value for name, value in attributes.items() if name != "mcsfb_values"}


class _PackedStore(AbstractDataStore):
    """One group of a packed file, as it was before packing."""

    def __init__(self, manager: CachingFileManager, group: str | None, max_memory: int | None) -> None:
        self._root, self._group, self._packed = (NetCDF4DataStore(manager, group=path, mode="r")
                                                 for path in (None, group, "mcsfb"))
        self._max_memory = max_memory
        stated = self._packed.get_attrs()
        if (version := stated["version"]) != 1:
            raise Error(f"{self._root.ds.filepath()} is a packed file of version {version}, but this release of mcsfb "
                        "reads version 1")
        self._checksums = dict(zip(_as_list(stated.get("checked", [])), _as_list(stated.get("checksums", []))))

    def _length(self, path: str) -> int:
        group, name = posixpath.split(path)
        return len((self._root.ds if group == "/" else self._root.ds[group]).dimensions[name])

    def _restored(self, name: str, variable: xarray.Variable, packed: Mapping[str, xarray.Variable]) -> xarray.Variable:
        attributes = _original_attributes(variable.attrs)
        checksum = self._checksums.get(posixpath.join(self._group.ds.path, name))
        name = f"{name} in {variable.encoding['source']}"
        if "mcsfb_values" not in variable.attrs:
            if checksum is not None and variable.dtype.kind in "iufS":
                data = indexing.LazilyIndexedArray(_CheckedArray(name, variable, checksum))
                return xarray.Variable(variable.dims, data, attributes, variable.encoding)
            variable.attrs = attributes
            return variable
        try:
            streams = packed[variable.attrs["mcsfb_values"]]
            paths = _as_list(streams.attrs["dimensions"])
            array = _PackedArray(name, tuple(map(self._length, paths)), variable.dtype.newbyteorder("="), streams,
                                 packed[streams.attrs["graph"]], self._max_memory)
        except (KeyError, IndexError) as error:
            raise Error(f"{name} is packed, but the file lacks {error}") from None
        dimensions = [posixpath.basename(path) for path in paths]
        encoding = {key: value for key, value in variable.encoding.items() if key not in ("contiguous", "chunksizes")}
        encoding.update(original_shape=array.shape, preferred_chunks=array.preferred_chunks(dimensions))
        return xarray.Variable(dimensions, indexing.LazilyIndexedArray(array), attributes, encoding)

    def get_variables(self) -> dict[str, xarray.Variable]:
        packed = self._packed.get_variables()
        return {name: self._restored(name, variable, packed) for name, variable in self._group.get_variables().items()}

    def get_attrs(self) -> dict[str, Any]:
        return _original_attributes(self._group.get_attrs())

    def get_encoding(self) -> dict[str, Any]:
        paths = [posixpath.split(path) for path in _as_list(self._packed.get_attrs().get("unlimited", []))]
        return {"unlimited_dims": {name for group, name in paths if group == self._group.ds.path}}

    def close(self) -> None:
        self._root.close()


class Backend(BackendEntrypoint):
    """Opens a packed file lazily. A netCDF file that is not packed opens as it is, so that a series may mix both."""

    description = "Open the netCDF files that `mcsfb pack` writes"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "mask_and_scale", "decode_times", "decode_coords",
                               "concat_characters", "use_cftime", "decode_timedelta", "group", "max_memory")

    def open_dataset(self, filename_or_obj: Any, *, group: str | None = None, max_memory: int | None = None,
                     **decoders: Any) -> xarray.Dataset:
        import netCDF4  # xarray imports this module whenever it opens a file, also where netCDF4 is absent.

        path = os.path.abspath(os.path.expanduser(filename_or_obj))
        manager = CachingFileManager(netCDF4.Dataset, path, mode="r", lock=NETCDF4_PYTHON_LOCK)
        try:
            packed = manager.acquire().groups.get("mcsfb")
            is_packed = packed is not None and "version" in packed.ncattrs()
            store = _PackedStore(manager, group, max_memory) if is_packed else NetCDF4DataStore(manager, group, "r")
            return StoreBackendEntrypoint().open_dataset(store, **decoders)
        except BaseException:
            manager.close()
            raise
