"""The paper's Scenario B on SciPy's CSR products, one band after another.

Usage: scipy_baseline.py GRAPH.mtx SIGNAL.txt
Prints the seconds from set-up to synthesis, and the NMSE.
"""
import sys
import time
from typing import Any, Iterator

import numpy as np
import scipy.interpolate
import scipy.io
import scipy.sparse
import scipy.sparse.linalg

Array = Any
BANDS, ORDER, PROBES, POINTS, DELTA = 5, 50, 30, 50, 0.1
TOLERANCE, MAX_ITERATIONS = 1e-10, 250


def terms(step: Any, x: Array) -> Iterator[Array]:
    """T_0 x to T_K x, where `step` is the Laplacian scaled to [-2, 2]."""
    before, term = x, step @ x / 2
    yield before
    yield term
    for _ in range(ORDER - 1):
        following = step @ term
        following -= before
        before, term = term, following
        yield term


def apply(step: Any, coefficients: Array, x: Array) -> Array:
    total = np.zeros_like(x)
    for coefficient, term in zip(coefficients, terms(step, x)):
        total += coefficient * term
    return total


def damped(coefficients: Array) -> Array:
    degrees, unit = np.arange(ORDER + 1), np.pi / (ORDER + 2)
    weights = (ORDER + 2 - degrees) * np.cos(degrees * unit) + np.sin(degrees * unit) / np.tan(unit)
    return coefficients * weights / (ORDER + 2)


def low_pass(cut: float, top: float) -> Array:
    angle, degrees = np.arccos(np.clip(2 * cut / top - 1, -1, 1)), np.arange(1, ORDER + 1)
    return damped(np.concatenate([[1 - angle / np.pi], -2 * np.sin(degrees * angle) / (np.pi * degrees)]))


def spline_penalty(start: float, end: float, top: float) -> Array:
    def penalty(x: Array) -> Array:
        value, width = (x + 1) * top / 2, end - start
        distance = np.maximum(start - value, value - end) - width / 4
        rise = np.clip(distance / (0.15 * width), 0, 1)
        return rise**2 * (3 - 2 * rise) + np.maximum(distance - 0.15 * width, 0) / top

    angles = np.pi * (np.arange(1024) + 0.5) / 1024
    coefficients = np.cos(np.outer(np.arange(ORDER + 1), angles)) @ penalty(np.cos(angles)) / 512
    coefficients[0] /= 2
    return damped(coefficients)


def band_ends(moments: Array, top: float) -> Array:
    points, fine = np.linspace(0, top, POINTS), np.linspace(0, top, 5000)
    shares = [low_pass(point, top) @ moments / moments[0] for point in points]
    cumulative = scipy.interpolate.PchipInterpolator(points, shares)
    initial = np.concatenate([[0], np.interp(0.5 ** np.arange(BANDS - 1, 0, -1), cumulative(fine), fine), [top]])
    ends = initial.copy()
    for m in range(1, BANDS):
        near = initial[m] + np.diff(initial[m - 1:m + 2]).min() / 2 * np.linspace(-1, 1, 200)
        ends[m] = near[np.argmin(cumulative(near + DELTA) - cumulative(near - DELTA))]
    return ends


def interpolate(step: Any, penalty: Array, stiffness: Array, start: Array) -> Array:
    def operator(product: Any) -> Any:
        return scipy.sparse.linalg.LinearOperator(step.shape, product, dtype=float)

    right = stiffness * start
    system = operator(lambda z: stiffness * z + apply(step, penalty, z))
    # The relative tolerance changed its name between versions of SciPy.
    relative = "tol" if tuple(map(int, scipy.__version__.split(".")[:2])) < (1, 12) else "rtol"
    return scipy.sparse.linalg.cg(system, right, x0=start, maxiter=MAX_ITERATIONS, atol=0,
                                  M=operator(lambda r: r / (1 + stiffness)), **{relative: TOLERANCE})[0]


def main() -> None:
    adjacency = scipy.sparse.csr_matrix(scipy.io.mmread(sys.argv[1]), dtype=float)
    signal = np.loadtxt(sys.argv[2])
    size, generator = len(signal), np.random.default_rng(0)
    laplacian = (scipy.sparse.diags(adjacency @ np.ones(size)) - adjacency).tocsr()

    began = time.perf_counter()
    top = 1.01 * scipy.sparse.linalg.eigsh(laplacian, 1, tol=5e-3, return_eigenvectors=False)[0]
    step = (4 / top * laplacian - 2 * scipy.sparse.identity(size)).tocsr()
    probes = generator.standard_normal((size, PROBES))
    stored = np.empty((ORDER + 1, size, PROBES))
    for degree, term in enumerate(terms(step, probes)):
        stored[degree] = term
    moments = np.tensordot(stored, probes)
    ends = band_ends(moments, top)
    filters = np.diff([low_pass(end, top) for end in ends], axis=0)
    weights = (np.tensordot(filters, stored, 1) ** 2).sum(axis=2)
    weights /= weights.sum(axis=1, keepdims=True)
    counts = np.rint(filters @ moments / moments[0] * (size - 1)).astype(int)
    counts[-1] += size - 1 - counts.sum()
    sets = [generator.choice(size, count, replace=False, p=weight) for count, weight in zip(counts, weights)]
    bands = filters @ np.array(list(terms(step, signal - signal.mean())))

    result = np.full(size, signal.mean())
    for m, vertices in enumerate(sets):
        stiffness, start = np.zeros(size), np.zeros(size)
        stiffness[vertices], start[vertices] = 1 / weights[m, vertices], bands[m, vertices]
        result += interpolate(step, spline_penalty(ends[m], ends[m + 1], top), stiffness, start)
    ended = time.perf_counter()
    print(ended - began, np.sum((result - signal) ** 2) / np.sum(signal**2))


if __name__ == "__main__":
    main()
