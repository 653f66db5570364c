"""A series that is written and read one time after another, so that it need not fit into memory."""

from __future__ import annotations

import io
import operator
import os
import threading
from contextlib import ExitStack
from typing import IO, Any, Iterator, Union

from numpy.typing import ArrayLike

from . import _core
from ._codec import Codec, Data, StreamInfo, encode_keywords, require_real_stream, warn_of_undeclared_fill
from ._errors import Error
from ._layout import ONE_TIME_AXES, Floats, Layout, axes_of, fits, floats, from_matrix, to_matrix

File = Union[str, "os.PathLike[str]", IO[bytes]]


def _opened(file: File, mode: str, owned: ExitStack) -> IO[bytes]:
    """A path is opened, and `owned` closes it. A file object stays the caller's."""
    if isinstance(file, io.TextIOBase):
        raise Error(f"the file is open as text; open it with the mode {mode!r}")
    return owned.enter_context(open(file, mode)) if isinstance(file, (str, os.PathLike)) else file


class SeriesWriter:
    """Appends times to a stream, and flushes the file after each chunk. Use it in a `with` block, or call `close`.

    `Codec.decode` gives what `np.stack` makes of the appended arrays.

    Args:
        file: A path, or a binary file, which need not seek.
        axis: That of the vertices in each appended array. Without it they are (N,) or (N, layers).
        bits: Holds for each chunk. The other options are those of `Codec.encode`.
    """

    def __init__(self, codec: Codec, file: File, *, axis: int | None = None, max_error: float | None = None,
                 relative_error: float | None = None, pointwise_error: float | None = None, nmse: float | None = None,
                 bits: float | None = None, effort: int = 1, fill_values: ArrayLike = (), with_graph: bool = False,
                 times_per_chunk: int = 0) -> None:
        self._keywords = encode_keywords({name: value for name, value in locals().items() if name != "self"})
        self._codec, self._axis = codec, axis
        # This checks the options before a file is overwritten. The first time replaces it with one that knows the axes.
        self._compiled: _core.SeriesWriter | None = self._start("", 1)
        self._first: tuple[tuple[int, ...], Any, str] | None = None
        self._has_warned = False
        self._lock, self._owned = threading.Lock(), ExitStack()
        self._file = _opened(file, "wb", self._owned)

    def _start(self, axes: str, layers: int) -> _core.SeriesWriter:
        return _core.SeriesWriter(self._codec._compiled, Layout(axes, False, layers), self._keywords)

    def _write(self, compiled: _core.SeriesWriter) -> None:
        """The writer counts as closed meanwhile. So a write that fails ends the series, and no chunk follows a gap."""
        self._compiled = None
        data = compiled.take()
        while data:
            written = self._file.write(data)
            data = data[written:] if written is not None else b""
            self._file.flush()

    def append(self, values: ArrayLike) -> None:
        """Adds one time. All have the shape of the first, and either all are float32 or none is."""
        array = floats(values)
        with self._lock:
            if self._compiled is None:
                raise Error("the writer is closed, or a write to its file has failed")
            shape, dtype, axes = self._first or (
                array.shape, array.dtype, axes_of(array.shape, self._codec.vertices, self._axis, ONE_TIME_AXES))
            if (array.shape, array.dtype) != (shape, dtype):
                raise Error(f"this time is {array.dtype} of shape {array.shape}, but the first was {dtype} of {shape}")
            matrix = to_matrix(array, axes)
            self._has_warned = self._has_warned or warn_of_undeclared_fill(matrix, self._keywords)
            compiled = self._compiled if self._first else self._start("t" + axes, matrix.shape[1])
            compiled.append(matrix)
            self._write(compiled)
            self._compiled, self._first = compiled, (shape, dtype, axes)

    def close(self) -> None:
        """Writes the last chunk and the end. Without them the stream reads as cut short."""
        with self._lock, self._owned:
            compiled, self._compiled = self._compiled, None
            if compiled is not None:
                compiled.close()
                self._write(compiled)

    def __enter__(self) -> SeriesWriter:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class SeriesReader:
    """Reads single times of a stream: `SeriesReader(codec, file)`, or `SeriesReader(file)` if it has its graph.

    The file is a path, a binary file, or the stream's bytes. If it can seek, only the chunk of a time is read. Times
    that are read in order are decoded once. `len` and iteration go over the times. The options are those of
    `Codec.decode`. Threads take turns.

    Attributes:
        info: The `StreamInfo`.
        codec: The one that was given, or that of the stream's graph.
    """

    def __init__(self, codec: Codec | File | Data, file: File | Data | None = None, *, levels: int | None = None,
                 salvage: bool = False, max_memory: int | None = None) -> None:
        keywords = {"levels": levels, "salvage": salvage, "max_memory": max_memory}
        given, source = (codec._compiled, file) if isinstance(codec, Codec) else (None, codec)
        if source is None or (given is None and file is not None):
            raise TypeError("SeriesReader takes a codec and a file, or a file alone")
        with ExitStack() as owned:
            in_memory = (bytes, bytearray, memoryview)
            opened = io.BytesIO(source) if isinstance(source, in_memory) else _opened(source, "rb", owned)
            compiled = _core.SeriesReader(given, opened if opened.seekable() else io.BytesIO(opened.read()), keywords)
            self.info = StreamInfo(*compiled.info())
            require_real_stream(self.info)
            self._owned = owned.pop_all()
        self.codec = Codec._wrap(compiled.codec())
        self._compiled: _core.SeriesReader | None = compiled
        self._lock = threading.Lock()

    def read(self, time: int) -> Floats:
        """The values at a time, counted from 0 or from -1 backwards, as float32 if they were encoded so.

        They have the axes that they were encoded with, but for that of the times. If the stream does not know them,
        they are (N,) or (N, layers).
        """
        axes, layers = self.info.axes.replace("t", ""), self.info.layers
        if not fits(axes, 1, layers):
            axes = "v" if layers == 1 else "vl"
        return from_matrix(self._matrix(time), axes, layers)

    def _matrix(self, time: int) -> Floats:
        if not -len(self) <= operator.index(time) < len(self):
            raise Error(f"there is no time {time}, since the stream has {len(self)}")
        with self._lock:
            if self._compiled is None:
                raise Error("the reader is closed")
            return self._compiled.read(int(time) % len(self))

    def close(self) -> None:
        """Closes the file, if it was given as a path."""
        with self._lock, self._owned:
            self._compiled = None

    def __len__(self) -> int:
        return self.info.times

    def __iter__(self) -> Iterator[Floats]:
        return map(self.read, range(len(self)))

    def __enter__(self) -> SeriesReader:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
