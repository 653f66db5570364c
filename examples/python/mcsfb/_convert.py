"""From whatever a caller gives to the arrays that the compiled module takes, and back."""

from __future__ import annotations

import os
from typing import Any, Callable, Literal, NamedTuple, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from . import _core
from ._errors import Error, InputWarning, warn

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Operator = Any  # A sparse or dense matrix, or an object with one as its `L`. SciPy has no types to name.
Sparse = Any  # A `scipy.sparse.csr_array`.
Path = Union[str, bytes, "os.PathLike[str]"]
Progress = Optional[Callable[[str, float], object]]
BandLayout = Literal["spectrum_logarithmic", "spectrum_even", "support_logarithmic", "support_even"]

_LARGEST_INDEX = np.iinfo(np.int32).max


class Csr(NamedTuple):
    """A matrix in compressed rows, with increasing columns in each, and in contiguous arrays."""

    rows: int
    columns: int
    indptr: NDArray[np.int32]
    indices: NDArray[np.int32]
    data: Array

    def copy(self) -> Csr:
        return Csr(self.rows, self.columns, self.indptr.copy(), self.indices.copy(), self.data.copy())

    def to_scipy(self) -> Sparse:
        return to_sparse((self.data, self.indices, self.indptr))


def to_sparse(arrays: _core._CsrArrays) -> Sparse:
    """A square matrix from its (data, indices, indptr)."""
    size = len(arrays[2]) - 1
    return sparse.csr_array(arrays, shape=(size, size))


def require_real(dtype: np.dtype[Any], name: str) -> None:
    if dtype.kind == "c":
        raise Error(f"{name} is complex, but the Python package takes real numbers only")
    if dtype.kind not in "biuf":
        raise Error(f"{name} must hold real numbers, but its dtype is {dtype}")


def _may_hold_masks(items: Sequence[Any]) -> bool:
    """Whether a list, or the lists within it, hold arrays other than plain ones."""
    kinds = set(map(type, items)) - {np.ndarray}
    if any(hasattr(kind, "__array__") and not issubclass(kind, np.generic) for kind in kinds):
        return True
    return bool(kinds & {list, tuple}) and _may_hold_masks(
        [inner for item in items if isinstance(item, (list, tuple)) for inner in item])


def any_array(values: Any) -> NDArray[Any]:
    """An array, which is masked if `values` has a mask. `np.asarray` would drop that of a `netCDF4.Variable`, of a dask
    array, and of the arrays in a list."""
    if hasattr(values, "__dask_graph__"):
        values = values.compute()
    if isinstance(values, (list, tuple)) and _may_hold_masks(values):
        values = np.ma.stack([any_array(row) for row in values])
    array = np.asanyarray(values)
    return array if isinstance(array, np.ma.MaskedArray) else np.asarray(array)


def real_array(values: ArrayLike, name: str, *, allow_missing: bool = False) -> Array:
    """Aligned float64, which is copied only if it has to be. A masked value becomes NaN."""
    array = any_array(values)
    require_real(array.dtype, name)
    result: Array = np.require(array, np.float64, ["A", "E"])
    missing = array.mask if isinstance(array, np.ma.MaskedArray) else None
    if missing is None or not missing.any():
        return result
    if not allow_missing:
        raise Error(f"{name} has {missing.sum()} masked values, but all are needed here; `inpaint` fills in a signal's")
    return np.where(missing, np.nan, result)


def columns(values: ArrayLike, name: str = "the signal", *, allow_missing: bool = False) -> tuple[Array, int]:
    """The values with two dimensions, and the number of dimensions that they came with."""
    array = real_array(values, name, allow_missing=allow_missing)
    if array.ndim not in (1, 2):
        raise Error(f"{name} must have a row for each vertex, in one or two dimensions, but has shape {array.shape}")
    return (array[:, None] if array.ndim == 1 else array), array.ndim


def shaped(result: Array, ndim: int) -> Array:
    """Undoes `columns`."""
    return result[:, 0] if ndim == 1 else result


def int32_array(values: NDArray[Any], name: str) -> NDArray[np.int32]:
    if values.dtype != np.int32 and values.size > 0:
        if values.dtype.kind not in "iu":
            raise Error(f"{name} must be integers, but their dtype is {values.dtype}")
        if values.min() < 0 or values.max() > _LARGEST_INDEX:
            raise Error(f"{name} must be from 0 to {_LARGEST_INDEX}, but are from {values.min()} to {values.max()}")
    return np.require(values, np.int32, ["C", "A"])


def csr(matrix: Any, name: str) -> Csr:
    """It shares the arrays of `matrix` where it can, and never changes them."""
    if not sparse.issparse(matrix):
        if np.ndim(matrix) != 2:
            raise Error(f"{name} must be a sparse or dense matrix, but is a {type(matrix).__name__} "
                        f"of shape {np.shape(matrix)}")
        matrix = sparse.csr_array(real_array(matrix, name))
    require_real(matrix.dtype, name)
    if len(matrix.shape) != 2:
        raise Error(f"{name} must have two dimensions, but has shape {matrix.shape}")

    def arrays_of(rows: Any) -> Csr:
        data = np.require(rows.data, np.float64, ["C", "A"])
        return Csr(rows.shape[0], rows.shape[1], int32_array(rows.indptr, f"the row pointers of {name}"),
                   int32_array(rows.indices, f"the indices of {name}"), data)

    result = arrays_of(matrix := matrix.tocsr())
    if len(result.data) == len(result.indices) and _core.is_canonical(*result[:4]):
        return result
    try:
        matrix = matrix.copy()
        matrix.check_format(full_check=True)
    except ValueError as error:
        raise Error(f"{name} is not a valid sparse matrix: {error}") from None
    matrix.sum_duplicates()
    return arrays_of(matrix)


def operator(op: Operator) -> Csr:
    return csr(getattr(op, "L", op), "the operator")


def spectral_operator(op: Operator) -> Csr:
    """For the methods that take the lowest eigenvalues for the smooth end of the spectrum."""
    matrix = operator(op)
    if matrix.rows == matrix.columns and _core.is_negated_laplacian(matrix):
        warn(InputWarning, "the operator looks like W - D, a Laplacian with the other sign, so that smooth signals "
                           "are at the top of its spectrum and pass for rough ones; give -L")
    return matrix


def file_name(path: Path) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise Error(f"the path {path!r} has a null byte")
    return name
