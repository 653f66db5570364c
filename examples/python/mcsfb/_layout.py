"""From the axes of a caller's array to the codec's matrix, and back.

Axes are named by letters: v for the vertices, t for the times and l for the layers. The matrix has a row for each
vertex, and the column `time * layers + layer`.
"""

from __future__ import annotations

import operator
from typing import Any, NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._convert import any_array, require_real
from ._errors import AccuracyWarning, Error, InputWarning, warn

Floats = NDArray[Any]  # Of float32 or float64.

# By the number of axes and the position of the vertices. The times come first, or last if the vertices do.
SERIES_AXES = (("v",), ("vt", "tv"), ("vlt", "tvl", "tlv"))
ONE_TIME_AXES = (("v",), ("vl", "lv"))


class Layout(NamedTuple):
    """What a stream records of the array. If it is `on_request`, it comes back as the matrix unless that is asked."""

    axes: str
    on_request: bool
    layers: int
    names: Sequence[str] = ()


def floats(values: ArrayLike) -> Floats:
    """float32 stays, and all else becomes float64. A masked value becomes NaN."""
    array = any_array(values)
    require_real(array.dtype, "the signal")
    result: Floats = np.require(array, np.float32 if array.dtype.type is np.float32 else np.float64, ["A", "E"])
    if isinstance(array, np.ma.MaskedArray) and array.mask.any():
        result = np.where(array.mask, np.nan, result)
    if array.dtype.kind in "iu" and array.itemsize == 8:
        for value in np.unique(np.asarray(array)[np.abs(result) >= 2 ** 53]).tolist():
            if float(value) != value:
                raise Error(f"the signal has the integer {value}, which a double cannot hold; "
                            "convert the array with astype(float) to accept the rounding")
    if array.itemsize > 8 and ((result != np.asarray(array)) & ~np.isnan(result)).any():
        warn(AccuracyWarning, f"the signal is rounded from {array.dtype} to float64, and the bound holds from there")
    return result


def axes_of(shape: tuple[int, ...], vertices: int, axis: int | None, table: Sequence[Sequence[str]]) -> str:
    """The letters for an array that has its vertices on `axis`. With None they are its rows."""
    if not 1 <= len(shape) <= len(table):
        raise Error(f"the signal must have 1 to {len(table)} axes, but has shape {shape}")
    fitting = [k for k, length in enumerate(shape) if length == vertices]
    advice = f"; give axis={fitting[-1]} if that is the axis of the vertices" if fitting else ""
    if axis is None and len(shape) > 2:
        raise Error(f"a signal of shape {shape} needs `axis`, the axis of its {vertices} vertices{advice}")
    if axis is None and fitting == [0, 1] and vertices > 1:
        warn(InputWarning, f"both axes have the length {vertices}, and the first is taken for the vertices; "
                           "give axis=0 or axis=1 to say which it is")
    position = operator.index(axis or 0)
    if not -len(shape) <= position < len(shape):
        raise Error(f"axis is {axis}, but the signal has shape {shape}")
    if shape[position] != vertices:
        raise Error(f"the signal has length {shape[position]}, but {vertices} values are needed: its shape is {shape}"
                    f"{advice}")
    return table[len(shape) - 1][position]


def to_matrix(array: Floats, axes: str) -> Floats:
    """It copies only if the times and layers cannot be one axis of a view."""
    ordered = array.transpose([axes.index(letter) for letter in "vtl" if letter in axes])
    return ordered.reshape(len(ordered), -1)


def from_matrix(matrix: Floats, axes: str, layers: int) -> Floats:
    """Undoes `to_matrix`. An axis that has no letter must have the length 1."""
    lengths = {"v": len(matrix), "t": matrix.shape[1] // layers, "l": layers}
    present = [letter for letter in lengths if letter in axes]
    return matrix.reshape([lengths[letter] for letter in present]).transpose([present.index(one) for one in axes])


def fits(axes: str, times: int, layers: int) -> bool:
    """Whether the letters describe that many times and layers. The library carries them without looking."""
    return ("v" in axes and len(set(axes) & set("vtl")) == len(axes)
            and (times == 1 or "t" in axes) and (layers == 1 or "l" in axes))
