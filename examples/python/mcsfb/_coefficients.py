"""What analysis returns, and the design that it belongs to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._convert import Array, Indices, columns, real_array, shaped
from ._errors import Error


@dataclass(frozen=True)
class DesignCheck:
    """The round trip of random signals that ends a lossless set-up: whether it `passed`, the `iterations` that a
    synthesis is expected to take, the worst `nmse`, and the `smallest_singular_value` of the scaled atoms."""

    passed: bool
    iterations: int
    nmse: float
    smallest_singular_value: float


class Design:
    """What fixes a bank's atoms, besides the operator. It comes from a bank, from coefficients or from `read_design`.

    Attributes:
        method: "exact", "random", "adapted", "lossless", "pursuit" or "iterated".
        vertices: N.
        bands: M. Band 0 is the lowest.
        band_ends: M + 1 eigenvalues. For "iterated" they count vertices, from 0 to N.
        band_sizes: The number of atoms in each band.
        atoms: Their sum.
        mean_removed: Whether a signal's mean is stored apart from its coefficients.
        order: The degree of the filters, if they are polynomials.
        check: For "lossless", the outcome of its test.
    """

    def __init__(self, core: _core.Design) -> None:
        self._compiled = core
        fields = core.describe()
        self.method: str = fields["method"]
        self.vertices: int = fields["vertices"]
        self.band_ends: Array = np.array(fields["band_ends"])
        self.band_sizes: tuple[int, ...] = tuple(fields["band_sizes"])
        self.bands = len(self.band_sizes)
        self.atoms = sum(self.band_sizes)
        self.mean_removed: bool = fields["mean_removed"]
        self.order: int = fields["order"]
        self.check = DesignCheck(*fields["check"])

    @cached_property
    def _sets(self) -> list[Indices]:
        return self._compiled.sets()

    @property
    def sets(self) -> list[Indices]:
        """For each band, the vertices on which its atoms are centred, in the order of its coefficients."""
        if sum(map(len, self._sets)) != self.atoms:
            raise Error("a file does not hold the sets of an iterated design; take them from the design of its bank")
        return self._sets

    def responses(self, eigenvalues: ArrayLike) -> Array:
        """The filters h_m(λ), with a row for each of `eigenvalues` and a column for each band."""
        return self._compiled.responses(real_array(eigenvalues, "the list of eigenvalues").ravel().tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and self._compiled.equals(other._compiled)

    def __getstate__(self) -> tuple[bytes, list[Indices] | None]:
        return self._compiled.to_bytes(), self._sets if self.method == "iterated" else None

    def __setstate__(self, state: tuple[bytes, list[Indices] | None]) -> None:
        Design.__init__(self, _core.Design(state[0]))
        if state[1] is not None:
            self._sets = state[1]

    def __repr__(self) -> str:
        return f"<Design: {summary(self)}>"


def summary(design: Design) -> str:
    sizes = np.array2string(np.array(design.band_sizes), separator=", ", threshold=12, max_line_width=200,
                            formatter={"int": str})
    order = f", order {design.order}" if design.order else ""
    return f"{design.method}, {design.vertices} vertices, bands of {sizes} atoms{order}"


class Coefficients:
    """All that synthesis needs besides the operator. `values`, `means` and `band(m)` are views, to be edited in place.

    The constructor copies `values`, of shape (atoms,) or (atoms, signals). It needs `means`, one for each signal, if
    the design removes them.
    """

    _compiled: _core.Coefficients
    _ndim: int

    def __init__(self, design: Design, values: ArrayLike, means: ArrayLike = ()) -> None:
        matrix, self._ndim = columns(values, "the coefficient array")
        self._compiled = _core.Coefficients(design._compiled, matrix.shape[1])
        self.__dict__["design"] = design
        given = real_array(means, "the list of means").ravel()
        if len(matrix) != design.atoms:
            raise Error(f"the coefficient array has {len(matrix)} rows, but the design has {design.atoms} atoms")
        if len(given) != len(self.means):
            raise Error(f"the design needs {len(self.means)} means, but there are {len(given)}")
        self._compiled.values()[...] = matrix
        self.means[...] = given

    @classmethod
    def _wrap(cls, core: _core.Coefficients, ndim: int) -> Coefficients:
        coefficients = cls.__new__(cls)
        coefficients._compiled, coefficients._ndim = core, ndim
        return coefficients

    @cached_property
    def design(self) -> Design:
        """That of the bank which made them."""
        return Design(self._compiled.design())

    @property
    def values(self) -> Array:
        """A row for each atom, band after band. Assigning to it writes into the same memory."""
        return shaped(self._compiled.values(), self._ndim)

    @values.setter
    def values(self, values: Array) -> None:
        self.values[...] = real_array(values, "the coefficient array")

    @property
    def means(self) -> Array:
        """One for each signal if the design removes the mean, and otherwise none."""
        return self._compiled.means()

    @means.setter
    def means(self, means: Array) -> None:
        self.means[...] = real_array(means, "the list of means")

    @property
    def size(self) -> int:
        """The number of values that are stored for one signal, its mean included."""
        return self.design.atoms + self.design.mean_removed

    def band(self, m: int) -> Array:
        """The rows of `values` that belong to band `m`."""
        sizes = self.design.band_sizes
        if not 0 <= m < len(sizes):
            raise Error(f"the band must be between 0 and {len(sizes) - 1}, but is {m}")
        return self.values[sum(sizes[:m]):sum(sizes[:m + 1])]

    def copy(self) -> Coefficients:
        """Coefficients with values of their own."""
        return Coefficients(self.design, self.values, self.means)

    def __reduce__(self) -> tuple[Any, ...]:
        return Coefficients, (self.design, self.values, self.means)

    def __repr__(self) -> str:
        return f"<Coefficients of shape {self.values.shape}: {summary(self.design)}>"


def core_of(coefficients: Coefficients) -> _core.Coefficients:
    if not isinstance(coefficients, Coefficients):
        raise TypeError(f"this needs Coefficients, not a {type(coefficients).__name__}; "
                        "`Coefficients(bank.design, values)` makes them from an array")
    return coefficients._compiled


def keep_largest(coefficients: Coefficients, count: int) -> Coefficients:
    """A copy in which all but `count` values of each signal are zero.

    The mean, if it is stored, and the whole first band always stay, and are part of the count.
    """
    return Coefficients._wrap(_core.keep_largest(core_of(coefficients), count), coefficients._ndim)
