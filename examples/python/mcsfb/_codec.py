"""Signals on a graph in the fewest bytes, within a stated error."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import Array, Operator, Progress, any_array, columns, operator, shaped
from ._errors import Error


@dataclass(frozen=True)
class StreamInfo:
    """What a stream says of itself: the `version` of its format, its shape, and the type that was encoded."""

    version: int
    vertices: int
    signals: int
    is_complex: bool
    is_single_precision: bool


def stream_info(data: bytes | bytearray | memoryview) -> StreamInfo:
    """Checks a stream and describes it, without its graph."""
    return StreamInfo(*_core.stream_info(np.frombuffer(data, np.uint8)))


class Codec:
    """A compressor with an error bound, for fields on a mesh or any other graph.

    The graph is not in the stream: decoding needs the same one, numbered the same way. An adjacency matrix and its
    Laplacian give the same codec. It keeps a copy of the operator, so that it can be pickled. Any number of threads
    may use one at once.
    """

    def __init__(self, op: Operator, *, progress: Progress = None) -> None:
        self._operator = operator(op).copy()
        self._compiled = _core.Codec(self._operator, progress)

    @property
    def vertices(self) -> int:
        """N, the length of a signal."""
        return self._operator.rows

    @property
    def levels(self) -> int:
        """The levels of the hierarchy. Decoding fewer gives a preview."""
        return self._compiled.levels()

    def encode(self, signals: ArrayLike, *, max_error: float | None = None, relative_error: float | None = None,
               nmse: float | None = None, bits: float | None = None, effort: int = 1,
               progress: Progress = None) -> bytes:
        """The bytes of the file that `mcsfb encode` writes. Give exactly one of the first four options.

        NaN, infinities and fill values come back as they were, and masked values as NaN.

        Args:
            max_error: No decoded value is further from its original. 0 stores the values exactly.
            relative_error: The same bound, as a share of each signal's range.
            nmse: ‖decoded - f‖² / ‖f‖² is at most this, for each signal.
            bits: The stream takes at most this many bits for each value.
            effort: From 1 to 4. More takes longer, in the decoder too, and pays on very smooth signals.
        """
        signals = any_array(signals)
        matrix, _ = columns(signals, allow_missing=True)
        return self._compiled.encode(matrix, signals.dtype.type is np.float32, locals())

    def decode(self, data: bytes | bytearray | memoryview, *, levels: int | None = None,
               progress: Progress = None) -> Array:
        """The signals, of shape (N,) if the stream holds one, and otherwise (N, signals).

        With `levels` it reads only that many of the coarsest, for a preview that does not keep the bound.
        """
        if stream_info(data).is_complex:
            raise Error("the stream is complex, but the Python package takes real numbers only; use `mcsfb decode`")
        signals = self._compiled.decode(np.frombuffer(data, np.uint8), locals())
        return shaped(signals, min(signals.shape[1], 2))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._operator.to_scipy(),)

    def __repr__(self) -> str:
        return f"<Codec: {self.vertices} vertices, {self.levels} levels>"
