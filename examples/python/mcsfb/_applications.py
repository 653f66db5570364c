"""Filtering, denoising, inpainting, the approximate Fourier transform and compression."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._banks import SolveReport, shortfall
from ._coefficients import Coefficients
from ._convert import Array, BandLayout, Operator, Progress, columns, operator, shaped, spectral_operator
from ._errors import AccuracyWarning, warn


@dataclass(frozen=True, eq=False)
class Denoised:
    """The `signal`, the standard deviation of the `noise` that was used for each column, and the warnings' `notes`."""

    signal: Array
    noise: float | Array
    notes: list[str]


@dataclass(frozen=True, eq=False)
class Inpainted(SolveReport):
    """The `signal`, how many `missing` values were filled in, how many `unreachable` ones stayed NaN, and the
    warnings' `notes`."""

    signal: Array
    missing: int
    unreachable: int
    notes: list[str]


@dataclass(frozen=True, eq=False)
class ApproximateFourier:
    """M + 1 `band_ends`, and for each band about how many eigenvalues it `counts`, the `energies` fᵀ h_m(L) f, which
    sum to ‖f‖², and the `magnitudes` ‖h_m(L) f‖ / √count, which estimate those of the Fourier coefficients."""

    band_ends: Array
    counts: Array
    energies: Array
    magnitudes: Array


@dataclass(frozen=True, eq=False)
class Compression:
    """The `coefficients`, the measured `nmse` of their synthesis, and whether that `reached` what was asked."""

    coefficients: Coefficients
    nmse: float
    reached: bool


def apply_function(op: Operator, function: Callable[[Any], Any], signals: ArrayLike, *,
                   order: int | None = None, damping: bool = False, tolerance: float = 1e-9,
                   progress: Progress = None) -> Array:
    """g(L) f, by a Chebyshev polynomial. `function` is g, and is called with one eigenvalue at a time.

    Args:
        order: By default the lowest that meets `tolerance`. A function that is too rough for that is refused.
        damping: Suits a function with jumps. It needs an `order`.
        tolerance: On the polynomial's error, relative to the function's largest value.
    """
    matrix, ndim = columns(signals)
    # A NumPy scalar has an array's methods, which a function that was written for arrays may call.
    return shaped(_core.apply_function(operator(op), lambda x: function(np.float64(x)), matrix, locals()), ndim)


def heat_diffusion(laplacian: Operator, signals: ArrayLike, time: float, *, order: int | None = None,
                   damping: bool = False, tolerance: float = 1e-9, progress: Progress = None) -> Array:
    """exp(-time L) f. The options are those of `apply_function`."""
    matrix, ndim = columns(signals)
    return shaped(_core.heat_diffusion(spectral_operator(laplacian), matrix, locals()), ndim)


def denoise(laplacian: Operator, signals: ArrayLike, *, noise: float | None = None, threshold: float = 1.4,
            bands: int = 6, order: int = 50, seed: int = 0, progress: Progress = None) -> Denoised:
    """Removes white noise from signals that are smooth on the graph, or smooth in pieces.

    Args:
        laplacian: Of either sign.
        noise: Its standard deviation. By default it is estimated for each signal, with a warning if that is uncertain.
        threshold: A band is dropped where it is locally weaker than this many times its noise.
        bands, order, seed: As for `FastMcsfb`. The lowest band is left as it is.
    """
    matrix, ndim = columns(signals)
    signal, levels, notes = _core.denoise(operator(laplacian), matrix, locals())
    warn(AccuracyWarning, *notes)
    return Denoised(shaped(signal, ndim), levels.item() if ndim == 1 else levels[:, 0], notes)


def inpaint(laplacian: Operator, signals: ArrayLike, *, smoothness: int = 2, tension: float = 0.5,
            tolerance: float = 1e-8, max_iterations: int = 20_000, unreachable: Literal["refuse", "keep"] = "refuse",
            progress: Progress = None) -> Inpainted:
    """Fills in the values that are NaN or masked, with the smoothest signal that has the known ones.

    Args:
        laplacian: Of either sign.
        smoothness: p in the energy fᵀ L (D⁻¹ L + τ)ᵖ⁻¹ f, from 1 to 4. With 1, a value is the mean of its neighbours.
        tension: τ. With less, slopes carry farther into a hole.
        tolerance, max_iterations: Of conjugate gradients, which warn if they do not converge.
        unreachable: A value with no path to a known one is an `Error`, or with "keep" stays NaN, with a warning.
    """
    matrix, ndim = columns(signals, allow_missing=True)
    signal, report, missing, left, notes = _core.inpaint(operator(laplacian), matrix, locals())
    result = Inpainted(*report, shaped(signal, ndim), missing, left, notes)
    warn(AccuracyWarning, *notes)
    if not result.converged:
        warn(AccuracyWarning, f"the inpainting {shortfall(result)}")
    return result


def approximate_fourier(op: Operator, signals: ArrayLike, *, bands: int = 20, order: int = 80,
                        layout: BandLayout = "spectrum_even", adjust_ends: bool = True, inner_ends: ArrayLike = (),
                        probes: int = 30, seed: int = 0, progress: Progress = None) -> ApproximateFourier:
    """The size of the graph Fourier transform in each of a few bands, with no eigendecomposition.

    The options are those of `FastMcsfb`. An order of four to five times the number of bands suits them.
    """
    matrix, ndim = columns(signals)
    ends, counts, energies, magnitudes = _core.approximate_fourier(spectral_operator(op), matrix, locals())
    return ApproximateFourier(ends, counts, shaped(energies, ndim), shaped(magnitudes, ndim))


def compress(op: Operator, signal: ArrayLike, *, count: int | None = None, fraction: float | None = None,
             nmse: float | None = None, bands: int | None = None, order: int | None = None,
             bounds: tuple[float, float] | None = None, seed: int = 0, progress: Progress = None) -> Compression:
    """The few polynomial atoms that best describe one signal. For the fewest bytes, use `Codec`.

    With `c` the result's coefficients, `LosslessMcsfb.from_design(op, c.design).synthesize(c)` restores the signal.
    Give a size, or `nmse`, or both to stop at whichever comes first. It warns if `nmse` is not reached.

    Args:
        count: The most values to store, the mean included.
        fraction: The same, as a share of N.
        nmse: The error to stop at, ‖restored - f‖² / ‖f‖².
        bands, order, bounds, seed: As for `FastMcsfb`. By default the first two suit the size.
    """
    matrix, ndim = columns(signal)
    coefficients, error, reached = _core.compress(operator(op), matrix, locals())
    if not reached:
        warn(AccuracyWarning, f"the NMSE is {error:.3g}, above {nmse:.3g}" if nmse is not None and error > nmse
             else "the synthesis of these coefficients does not converge; keep fewer")
    return Compression(Coefficients._wrap(coefficients, ndim), error, reached)
