"""The applications, against dense linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, sparse

import mcsfb


def nmse(result, signal):
    return np.sum((result - signal) ** 2) / np.sum(signal**2)


def test_apply_function(L, F):
    expected = np.linalg.solve(np.eye(len(F)) + 2 * L.toarray(), F)
    assert_allclose(mcsfb.apply_function(L, lambda x: 1 / (1 + 2 * x), F), expected, atol=1e-7)
    assert_allclose(mcsfb.apply_function(L, lambda x: x * x, F[:, 0], order=2), L @ (L @ F[:, 0]), atol=1e-9)


def test_a_function_that_was_written_for_arrays(L, f):
    results = [mcsfb.apply_function(L, function, f, order=30, damping=True)
               for function in (lambda x: x < 2, lambda x: (x < 2).astype(float), lambda x: np.where(x < 2, 1, 0))]
    assert_array_equal(results[0], results[1])
    assert_array_equal(results[0], results[2])


@pytest.mark.parametrize("function, error, message", [
    (lambda x: np.exp(1j * x), mcsfb.Error, "must be real"),
    (lambda x: np.nan, mcsfb.Error, "NaN"),
    (lambda x: None, TypeError, "cannot be None"),
    (lambda x: {}["its own"], KeyError, "its own"),
])
def test_a_bad_function(L, f, function, error, message):
    with pytest.raises(error, match=message):
        mcsfb.apply_function(L, function, f)


def test_heat_diffusion(L, F):
    assert_allclose(mcsfb.heat_diffusion(L, F, 0.7), linalg.expm(-0.7 * L.toarray()) @ F, atol=1e-7)


def test_signals_that_are_filtered_in_several_groups(L, random):
    scales, f = random.random(120_000), random.random(150)
    fractions = []
    result = mcsfb.apply_function(L, lambda x: x, np.outer(scales, f).T, order=1,
                                  progress=lambda stage, fraction: fractions.append(fraction))
    assert np.abs(result - np.outer(scales, L @ f).T).max() < 1e-10
    assert fractions[-1] == 1


def test_denoise(random):
    x, y = np.indices((40, 40)).reshape(2, -1) / 40
    L, f = mcsfb.laplacian(mcsfb.grid_graph(40, 40)), np.sin(4 * x) + y
    noisy = f[:, None] + [0.1, 0.3] * random.standard_normal((len(f), 2))
    with pytest.warns(mcsfb.AccuracyWarning, match="fewer than 10000 vertices"):
        result = mcsfb.denoise(L, noisy)
    assert_allclose(result.noise, [0.1, 0.3], rtol=0.15)
    assert nmse(result.signal[:, 1], f) < nmse(noisy[:, 1], f) / 4
    single = mcsfb.denoise(L, noisy[:, 0], noise=0.1)
    assert single.signal.shape == f.shape and single.noise == 0.1


def test_inpaint_takes_a_mask_or_nan(L, f, random):
    missing, dense = random.random(len(f)) < 0.3, L.toarray()
    expected = f.copy()
    expected[missing] = np.linalg.solve(dense[missing][:, missing], -dense[missing][:, ~missing] @ f[~missing])
    masked = np.ma.array(np.where(missing, 99, f), mask=missing)
    for holes in masked, masked.filled(np.nan):
        result = mcsfb.inpaint(L, holes, smoothness=1)
        assert result.missing == missing.sum()
        assert_allclose(result.signal, expected, atol=1e-6)
    assert (masked.data[missing] == 99).all()


def test_inpaint_of_a_component_with_no_value(L, f):
    two, holes = sparse.block_diag([L, L]), np.append(f, f * np.nan)
    with pytest.raises(mcsfb.Error):
        mcsfb.inpaint(two, holes)
    with pytest.warns(mcsfb.AccuracyWarning):
        result = mcsfb.inpaint(two, holes, unreachable="keep")
    assert result.unreachable == len(f)
    assert_array_equal(result.signal, holes)


def test_approximate_fourier(L, spectrum, F):
    eigenvalues, U = spectrum
    result = mcsfb.approximate_fourier(L, F, bands=3, order=400)
    band = np.searchsorted(result.band_ends[1:-1], eigenvalues)
    assert_allclose(result.energies, [np.sum((U.T @ F)[band == m] ** 2, axis=0) for m in range(3)], rtol=0.05)
    assert_allclose(result.counts, np.bincount(band), rtol=0.15)
    assert mcsfb.approximate_fourier(L, F[:, 0]).magnitudes.shape == (20,)


def test_compress(L, f):
    result = mcsfb.compress(L, f, count=30)
    restored = mcsfb.LosslessMcsfb.from_design(L, result.coefficients.design).synthesize(result.coefficients).signal
    assert result.coefficients.size <= 30 and restored.shape == f.shape
    assert result.nmse == pytest.approx(nmse(restored, f), rel=1e-3) and result.nmse < 0.01
