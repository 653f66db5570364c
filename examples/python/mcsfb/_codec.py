"""Signals on a graph in the fewest bytes, within a stated error."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import Operator, Progress, operator, real_array, shaped
from ._errors import Error, InputWarning, warn
from ._layout import SERIES_AXES, Floats, Layout, axes_of, fits, floats, from_matrix, to_matrix

Data = Union[bytes, bytearray, memoryview]


@dataclass(frozen=True)
class StreamInfo:
    """What a stream says of itself: the `version` of its format, its shape, and the type that was encoded.

    Attributes:
        signals: `times` × `layers`.
        times_per_chunk: Reading one time decodes at most so many.
        has_graph: `Codec.from_stream` and `SeriesReader` need nothing else.
        axes: Of the array that was encoded: v for vertices, t for times and l for layers. Empty if they are unknown.
        axes_on_request: `decode` restores them only with `same_layout`.
        names: Of the signals, if they were given any.
    """

    version: int
    vertices: int
    signals: int
    is_complex: bool
    is_single_precision: bool
    times: int = 0
    layers: int = 1
    times_per_chunk: int = 0
    has_graph: bool = False
    axes: str = ""
    axes_on_request: bool = False
    names: tuple[str, ...] = ()


def stream_info(data: Data, *, salvage: bool = False) -> StreamInfo:
    """Checks a stream and describes it, without its graph. With `salvage`, only the whole chunks before a fault."""
    return StreamInfo(*_core.stream_info(np.frombuffer(data, np.uint8), salvage))


def require_real_stream(info: StreamInfo) -> None:
    if info.is_complex:
        raise Error("the stream is complex, but the Python package takes real numbers only; use `mcsfb decode`")


def encode_keywords(given: dict[str, Any]) -> dict[str, Any]:
    """With `fill_values` as a list, since netCDF gives an attribute as a number or as an array."""
    return dict(given, fill_values=real_array(given["fill_values"], "fill_values").ravel().tolist())


def warn_of_undeclared_fill(matrix: Floats, keywords: dict[str, Any]) -> bool:
    """Returns whether it warned. Only these targets depend on the range."""
    if keywords["relative_error"] or keywords["nmse"] or keywords["bits"]:
        if (value := _core.undeclared_fill(matrix, keywords["fill_values"])) is not None:
            text = str(matrix.dtype.type(value))
            warn(InputWarning, f"the value {text} makes the range of a signal at least a hundred times wider, and the "
                               f"allowed error with it; if it marks missing values, give fill_values=[{text}]")
            return True
    return False


class Codec:
    """A compressor with an error bound, for fields on a mesh or any other graph.

    Unless a stream is encoded `with_graph`, decoding needs the same graph, numbered the same way. An adjacency matrix
    and its Laplacian give the same codec. Any number of threads may use one at once.
    """

    def __init__(self, op: Operator, *, progress: Progress = None) -> None:
        self._compiled = _core.Codec(operator(op), progress)

    @classmethod
    def from_stream(cls, data: Data, max_memory: int | None = None) -> Codec:
        """The codec of a stream that was encoded `with_graph`. `max_memory` is as for `decode`."""
        keywords = dict(_core.defaults["Codec.decode"], max_memory=max_memory)
        return cls._wrap(_core.Codec.from_stream(np.frombuffer(data, np.uint8), keywords))

    @classmethod
    def _wrap(cls, compiled: _core.Codec) -> Codec:
        codec = cls.__new__(cls)
        codec._compiled = compiled
        return codec

    @property
    def vertices(self) -> int:
        """N, the length of a signal."""
        return self._compiled.vertices()

    @property
    def levels(self) -> int:
        """The levels of the hierarchy. Decoding fewer gives a preview."""
        return self._compiled.levels()

    def encode(self, signals: ArrayLike, *, axis: int | None = None, max_error: float | None = None,
               relative_error: float | None = None, pointwise_error: float | None = None, nmse: float | None = None,
               bits: float | None = None, effort: int = 1, fill_values: ArrayLike = (), with_graph: bool = False,
               times_per_chunk: int = 0, names: Sequence[str] = (), progress: Progress = None) -> bytes:
        """The bytes of the file that `mcsfb encode` writes. Give exactly one of the five targets.

        Zeros, NaN, infinities and fill values come back as they were, and masked values as NaN. A signal is the values
        of one layer at one time.

        Args:
            axis: That of the vertices, in an array of up to three axes. The times are the first of the others, or the
                last if the vertices come first. `decode` then gives back this shape, and float32 as float32. Without
                it the array is (N,) or (N, signals).
            max_error: No decoded value is further from its original. 0 stores the values exactly.
            relative_error: The same bound, as a share of each signal's range.
            pointwise_error: Each value comes back within this share of itself, with its sign.
            nmse: ‖decoded - f‖² / ‖f‖² is at most this, for each signal.
            bits: The stream takes at most this many bits for each value.
            effort: From 1 to 4. More takes longer, in the decoder too, and pays on very smooth signals.
            fill_values: One or several marks for a missing value. They count towards no range or NMSE, and no other
                value decodes to one. Huge marks, such as 1e20, are found unasked.
            with_graph: The stream carries the graph, for `from_stream`.
            times_per_chunk: A chunk decodes without the others. 0 means 64, or fewer on a very large graph.
            names: One for each signal, which `stream_info` gives back.
        """
        keywords = encode_keywords(locals())
        array = floats(signals)
        axes = axes_of(array.shape, self.vertices, axis, SERIES_AXES)
        if array.size == 0:
            raise Error(f"the signal has no columns: its shape is {array.shape}")
        matrix = to_matrix(array, axes)
        if isinstance(names, str) or len(names) not in (0, matrix.shape[1]):
            raise Error(f"names must be a list of {matrix.shape[1]}, one for each signal, but is {names!r}")
        layout = Layout(axes, axis is None, array.shape[axes.index("l")] if "l" in axes else 1, list(names))
        if axis is None and array.shape[1:] != (1,):  # A stream without axes decodes to this shape anyway.
            layout = layout._replace(axes="", on_request=False)
        data = self._compiled.encode(matrix, layout, keywords)
        warn_of_undeclared_fill(matrix, keywords)
        return data

    def decode(self, data: Data, *, levels: int | None = None, salvage: bool = False, max_memory: int | None = None,
               same_layout: bool = False, progress: Progress = None) -> Floats:
        """The array in the shape and floating-point type that it had, if it was encoded with an `axis`.

        Otherwise it is float64, of shape (N,) if the stream holds one signal, or else (N, signals).

        Args:
            levels: Reads only that many of the coarsest, for a preview that does not keep the bound.
            salvage: Of a stream that is cut short or altered, gives the whole chunks before the fault.
            max_memory: In bytes. A stream that needs more is refused. By default 4 GiB and 4096 times its size.
            same_layout: Restores the shape and type also without an `axis`, and for a matrix from `mcsfb encode`.
        """
        keywords = dict(locals())
        info = stream_info(data, salvage=salvage)
        require_real_stream(info)
        restores = (same_layout or not info.axes_on_request) and fits(info.axes, info.times, info.layers)
        as_float = info.is_single_precision and (restores or same_layout)
        matrix = self._compiled.decode(np.frombuffer(data, np.uint8), as_float, keywords)
        return from_matrix(matrix, info.axes, info.layers) if restores else shaped(matrix, 1 + (matrix.shape[1] != 1))

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds a stream of the graph alone. It is trusted, so no limit on the memory applies."""
        keywords = dict(_core.defaults["SeriesWriter"], max_error=0, with_graph=True)
        writer = _core.SeriesWriter(self._compiled, Layout("", False, 1), keywords)
        writer.close()
        return self.from_stream, (writer.take(), sys.maxsize)

    def __repr__(self) -> str:
        return f"<Codec: {self.vertices} vertices, {self.levels} levels>"
