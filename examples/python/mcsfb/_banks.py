"""The four filter banks. A function hands its keyword arguments to the compiled module as `locals()`."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal, Sequence, TypeVar

from numpy.typing import ArrayLike

from . import _core
from ._coefficients import Coefficients, Design, DesignCheck, core_of, summary
from ._convert import (Array, BandLayout, Csr, Indices, Operator, Progress, Sparse, columns, operator, shaped,
                       spectral_operator, to_sparse)
from ._errors import AccuracyWarning, warn

Bank = TypeVar("Bank", bound="FilterBank")


@dataclass(frozen=True, eq=False)
class SolveReport:
    """Whether a solver `converged`, after how many `iterations`, and its `residual` relative to the right-hand side."""

    converged: bool
    iterations: int
    residual: float


@dataclass(frozen=True, eq=False)
class Synthesis(SolveReport):
    """A reconstructed `signal`, with the report of the worst band and signal. `FastMcsfb` also reports on `bands`."""

    signal: Array
    bands: tuple[SolveReport, ...]


def shortfall(report: SolveReport) -> str:
    return f"did not converge: its residual is {report.residual:.2g} after {report.iterations} iterations"


class FilterBank:
    """What the four banks share. Any number of threads may use one at once.

    A bank keeps a copy of its operator, so that it can be pickled. Its `progress` serves the calls that are given none,
    and is not pickled.
    """

    _compiled: _core._Bank
    _operator: Csr
    progress: Progress

    @staticmethod
    def _convert(op: Operator) -> Csr:
        return spectral_operator(op)

    @staticmethod
    def _from_design(op: Csr, design: _core.Design, progress: Progress) -> _core._Bank:
        raise NotImplementedError("use ExactMcsfb, FastMcsfb, IteratedMcsfb or LosslessMcsfb")

    def _keep(self, op: Operator, progress: Progress) -> Csr:
        self._operator, self.progress = self._convert(op).copy(), progress
        return self._operator

    def _progress(self, given: Progress) -> Progress:
        return self.progress if given is None else given

    @classmethod
    def from_design(cls: type[Bank], op: Operator, design: Design, *, progress: Progress = None) -> Bank:
        """The bank that made `design`, on the same operator, without choosing its atoms again."""
        bank = cls.__new__(cls)
        bank._compiled = cls._from_design(bank._keep(op, progress), design._compiled, progress)
        return bank

    @cached_property
    def design(self) -> Design:
        """The bands, and the vertices of their atoms."""
        return Design(self._compiled.design())

    def analyze(self, signals: ArrayLike, *, progress: Progress = None) -> Coefficients:
        """The coefficients of signals of shape (N,) or (N, signals). Only `IteratedMcsfb` reports progress here."""
        matrix, ndim = columns(signals)
        return Coefficients._wrap(self._compiled.analyze(matrix, self._progress(progress)), ndim)

    def synthesize(self, coefficients: Coefficients, *, progress: Progress = None) -> Synthesis:
        """The signals of these coefficients. It warns if its solver does not converge."""
        outcome = self._compiled.synthesize(core_of(coefficients), None, self._progress(progress))
        return _synthesis(coefficients, outcome)

    def synthesize_band(self, coefficients: Coefficients, band: int, *, progress: Progress = None) -> Synthesis:
        """One band's part of the signals. The parts sum to the whole, and a mean goes with band 0."""
        outcome = self._compiled.synthesize(core_of(coefficients), band, self._progress(progress))
        return _synthesis(coefficients, outcome)

    def atom(self, band: int, vertex: int) -> Array:
        """The atom of `band` that is centred on `vertex`. An iterated bank has one only for the band's own set."""
        return shaped(self._compiled.atom(band, vertex), 1)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_design, (self._operator.to_scipy(), self.design)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {summary(self.design)}>"


def _synthesis(coefficients: Coefficients, outcome: _core._Synthesis) -> Synthesis:
    signal, report, bands = outcome
    result = Synthesis(*report, shaped(signal, coefficients._ndim), tuple(SolveReport(*band) for band in bands))
    if result.converged:
        return result
    if coefficients.design.method == "lossless" and not coefficients.design.check.passed:
        warn(AccuracyWarning, "the signal may be wrong: its design failed the check of being lossless")
    else:
        warn(AccuracyWarning, f"the synthesis {shortfall(result)}; a higher max_iterations may help")
    return result


class IteratedMcsfb(FilterBank):
    """An exact, critically sampled wavelet transform on a graph of any size, with next to no set-up.

    A band is a level of a hierarchy of graphs, the coarsest first. An adjacency matrix and its Laplacian give the same
    bank.

    Args:
        bands: The most bands. By default, as many as it takes to reach one vertex for each component.
    """

    _compiled: _core.IteratedMcsfb
    _convert = staticmethod(operator)
    _from_design = staticmethod(_core.IteratedMcsfb.from_design)

    def __init__(self, op: Operator, *, bands: int | None = None, progress: Progress = None) -> None:
        self._compiled = _core.IteratedMcsfb(self._keep(op, progress), locals())

    def level_vertices(self, level: int) -> Indices:
        """The vertices of bands 0 to `level`, in increasing order. The last level has them all."""
        return self._compiled.level_vertices(level)

    def level_graph(self, level: int) -> Sparse:
        """The adjacency matrix of the reduced graph on `level_vertices(level)`."""
        return to_sparse(self._compiled.level_graph(level))

    def level_signal(self, coefficients: Coefficients, level: int, *, progress: Progress = None) -> Array:
        """The lowpass signal on `level_vertices(level)`, in the signal's own units."""
        signal = self._compiled.level_signal(core_of(coefficients), level, self._progress(progress))
        return shaped(signal, coefficients._ndim)


class ExactMcsfb(FilterBank):
    """The paper's exact transform: ideal bands from a full eigendecomposition, which Ctrl-C cannot interrupt.

    Args:
        bands: M. An end never splits a repeated eigenvalue, so a band may be empty.
        layout: "spectrum_" layouts share out the eigenvalues, and "support_" layouts the interval that holds them.
        inner_ends: The M - 1 ends between the bands, in place of `bands` and `layout`.
        band_of_eigenvalue: Any partition, in place of all the above: the band of each eigenvalue, from the lowest up.
        max_vertices: A larger graph is refused, since the time grows as N³ and the memory as N².
    """

    _compiled: _core.ExactMcsfb
    _from_design = staticmethod(_core.ExactMcsfb.from_design)

    def __init__(self, op: Operator, *, bands: int = 5, layout: BandLayout = "spectrum_logarithmic",
                 inner_ends: ArrayLike = (), band_of_eigenvalue: Sequence[int] | Indices = (),
                 max_vertices: int = 10_000, progress: Progress = None) -> None:
        self._compiled = _core.ExactMcsfb(self._keep(op, progress), locals())

    @property
    def eigenvalues(self) -> Array:
        """In increasing order."""
        return shaped(self._compiled.eigenvalues(), 1)

    def dictionary(self) -> Array:
        """Φ, with the atoms as its columns in the order of the coefficients, which are Φᵀ f."""
        return self._compiled.dictionary()

    def condition_number(self, band: int) -> float:
        """Of the band's eigenvectors on the band's vertices, in the 2-norm."""
        return self._compiled.condition_number(band)


class FastMcsfb(FilterBank):
    """The paper's fast transform: polynomial filters and random samples, with an approximate inverse.

    The defaults are the paper's Scenario A. Its Scenario B is `order=50, tolerance=1e-10, max_iterations=250`.

    Args:
        bands, layout, inner_ends: As for `ExactMcsfb`.
        order: The degree of the filters.
        adjust_ends: Moves each end to where the eigenvalues are sparse.
        damping: Jackson damping, which removes the filters' ripple.
        bounds: An interval that holds every eigenvalue. By default it is estimated.
        probes: The random vectors that estimate the spectrum and the sampling weights.
        samples: The values to store, the mean included. N by default.
        uniform_sampling: Draws all vertices with the same probability.
        remove_mean: Stores a signal's mean apart from its coefficients.
        adapt_weights: Samples where a band's signal is strong. Each `analyze` then draws its own sets.
        adapt_counts: Gives more samples to the bands that hold more of the signal, likewise.
        penalty: The function that penalizes an interpolant's energy outside its band.
        kappa: The weight of the samples against the penalty.
        tolerance, max_iterations: Of the interpolation, on its relative residual.
        seed: Of the probes and the samples.
    """

    _compiled: _core.FastMcsfb
    _from_design = staticmethod(_core.FastMcsfb.from_design)
    _adaptive_options: dict[str, Any] | None = None  # No design holds what an adaptive bank draws its sets from.

    def __init__(self, op: Operator, *, bands: int = 5, order: int = 25, layout: BandLayout = "spectrum_logarithmic",
                 adjust_ends: bool = True, inner_ends: ArrayLike = (), damping: bool = True,
                 bounds: tuple[float, float] | None = None, probes: int = 30, samples: int | None = None,
                 uniform_sampling: bool = False, remove_mean: bool = True, adapt_weights: bool = False,
                 adapt_counts: bool = False, penalty: Literal["complement", "rational", "spline"] = "spline",
                 kappa: float = 1, tolerance: float = 1e-8, max_iterations: int = 100, seed: int = 0,
                 progress: Progress = None) -> None:
        keywords = dict(locals())
        self._compiled = _core.FastMcsfb(self._keep(op, progress), keywords)
        if adapt_weights or adapt_counts:
            self._adaptive_options = deepcopy({name: keywords[name] for name in _core.defaults["FastMcsfb"]})
        warn(AccuracyWarning, *self._compiled.notes())

    def __reduce__(self) -> tuple[Any, ...]:
        if self._adaptive_options is None:
            return super().__reduce__()
        return partial(type(self), **self._adaptive_options), (self._operator.to_scipy(),)


class LosslessMcsfb(FilterBank):
    """The paper's polynomial atoms with an exact inverse, on any symmetric operator.

    The set-up is long. Keep its result with `pickle`, or with `write_design` and `from_design`.

    Args:
        bands, order, layout, adjust_ends, inner_ends, bounds, seed: As for `FastMcsfb`.
        max_surplus: The atoms beyond N that may be added, as a share of N. Zero is strictly critical.
        max_iterations: The design fails its check if a synthesis needs more.
        allow_lossy: A design that fails its check gives a warning, and not an `Error`.
    """

    _compiled: _core.LosslessMcsfb
    _from_design = staticmethod(_core.LosslessMcsfb.from_design)

    def __init__(self, op: Operator, *, bands: int = 5, order: int = 12, layout: BandLayout = "spectrum_logarithmic",
                 adjust_ends: bool = False, inner_ends: ArrayLike = (), bounds: tuple[float, float] | None = None,
                 max_surplus: float = 0.02, max_iterations: int = 3000, allow_lossy: bool = False, seed: int = 0,
                 progress: Progress = None) -> None:
        self._compiled = _core.LosslessMcsfb(self._keep(op, progress), locals())
        warn(AccuracyWarning, *self._compiled.notes())
        if not self.check.passed:
            warn(AccuracyWarning,
                 f"this design is not lossless: a random signal came back with an NMSE of {self.check.nmse:.2g}")

    @property
    def check(self) -> DesignCheck:
        """The outcome of the round trip that tested these atoms."""
        return self.design.check

    @property
    def redundancy(self) -> float:
        """Atoms per vertex: 1 is critical sampling."""
        return self.design.atoms / self.design.vertices

    def band_resolution(self) -> list[float]:
        """tr(h²)/tr(h) for each band. An ideal filter has 1, and below about 0.2 the order is too low."""
        return self._compiled.band_resolution()

    def synthesize(self, coefficients: Coefficients, *, tolerance: float | None = None,
                   max_iterations: int | None = None, progress: Progress = None) -> Synthesis:
        """The signals, within a relative error of `tolerance`, or with a warning. The defaults suit the design."""
        outcome = self._compiled.solve(core_of(coefficients), None, self._progress(progress), locals())
        return _synthesis(coefficients, outcome)

    def synthesize_band(self, coefficients: Coefficients, band: int, *, tolerance: float | None = None,
                        max_iterations: int | None = None, progress: Progress = None) -> Synthesis:
        """The synthesis with all other bands set to zero. A mean goes with band 0."""
        outcome = self._compiled.solve(core_of(coefficients), band, self._progress(progress), locals())
        return _synthesis(coefficients, outcome)
