"""The banks and their coefficients, against dense linear algebra."""

import copy
import gc
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import mcsfb


@pytest.mark.parametrize("kind", [mcsfb.IteratedMcsfb, mcsfb.ExactMcsfb, mcsfb.LosslessMcsfb])
def test_round_trip(kind, L, F):
    bank = kind(L, bands=3)
    result = bank.synthesize(bank.analyze(F))
    assert result.converged
    assert_allclose(result.signal, F, atol=1e-7)


@pytest.mark.parametrize("kind", [mcsfb.ExactMcsfb, mcsfb.LosslessMcsfb, mcsfb.FastMcsfb])
def test_coefficients_are_samples_of_the_filtered_signal(kind, L, spectrum, f):
    eigenvalues, U = spectrum
    bank = kind(L, bands=3)
    coefficients = bank.analyze(f)
    if bank.design.mean_removed:
        assert_allclose(coefficients.means, [f.mean()])
        f = f - f.mean()
    for m, response in enumerate(bank.design.responses(eigenvalues).T):
        filter_matrix = U * response @ U.T
        assert_allclose(coefficients.band(m), (filter_matrix @ f)[bank.design.sets[m]], atol=1e-10)
        assert_allclose(bank.atom(m, 7), filter_matrix[7], atol=1e-10)


def test_exact_bank(L, spectrum, f):
    eigenvalues, U = spectrum
    labels = np.arange(len(f)) % 2
    bank = mcsfb.ExactMcsfb(L, band_of_eigenvalue=labels)
    coefficients = bank.analyze(f)
    odd = U[:, labels == 1]
    assert_allclose(bank.eigenvalues, eigenvalues, atol=1e-11)
    assert_allclose(bank.dictionary().T @ f, coefficients.values, atol=1e-11)
    assert_allclose(bank.synthesize_band(coefficients, 1).signal, odd @ (odd.T @ f), atol=1e-9)
    assert_allclose(bank.condition_number(1), np.linalg.cond(odd[bank.design.sets[1]]), rtol=1e-6)


def test_iterated_bank(L, W, f):
    bank = mcsfb.IteratedMcsfb(L)
    coefficients, last = bank.analyze(f), bank.design.bands - 1
    atoms = np.column_stack([bank.atom(m, vertex) for m, members in enumerate(bank.design.sets) for vertex in members])
    assert_allclose(np.linalg.solve(atoms, f), coefficients.values, atol=1e-10)
    assert_allclose(bank.level_graph(last).toarray(), W, atol=1e-6)
    assert_array_equal(bank.level_vertices(2), np.sort(np.concatenate(bank.design.sets[:3])))
    assert_allclose(bank.level_signal(bank.analyze(np.full(len(f), 3)), 2), np.full(len(bank.level_vertices(2)), 3))


def test_a_graph_in_pieces_with_a_hub_and_weights_far_apart(W, random):
    star = np.zeros((200, 200))
    star[0, 1:] = 10.0 ** random.uniform(-6, 6, 199)
    L = mcsfb.laplacian(sparse.block_diag([W, star + star.T, np.zeros((5, 5)), 1e-9 * W]))
    f = random.standard_normal(L.shape[0])
    bank, codec = mcsfb.IteratedMcsfb(L), mcsfb.Codec(L)
    assert_allclose(bank.synthesize(bank.analyze(f)).signal, f, atol=1e-7)
    assert np.abs(codec.decode(codec.encode(f, max_error=0.01)) - f).max() <= 0.01


def test_results_have_the_dimensions_of_the_input(bank, f, F):
    for signals in f, f[:, None], F:
        coefficients = bank.analyze(signals)
        assert coefficients.values.shape == (bank.design.atoms, *signals.shape[1:])
        assert coefficients.band(1).shape == (bank.design.band_sizes[1], *signals.shape[1:])
        assert bank.synthesize(coefficients).signal.shape == signals.shape
        assert mcsfb.keep_largest(coefficients, 100).values.shape == coefficients.values.shape


def test_edits_of_the_views_reach_the_synthesis(bank, f):
    coefficients = bank.analyze(f)
    lowpass = bank.synthesize_band(coefficients, 0).signal
    coefficients.band(1)[:] = 0
    coefficients.values[-bank.design.band_sizes[2]:] = 0
    coefficients.values *= 2
    coefficients.means *= 2
    assert_allclose(bank.synthesize(coefficients).signal, 2 * lowpass, atol=1e-6)


def test_a_view_outlives_its_coefficients(L, f):
    bank = mcsfb.IteratedMcsfb(L)
    view = bank.analyze(f).band(3)
    expected = view.copy()
    gc.collect()
    bank.analyze(-f)
    assert_array_equal(view, expected)


def test_a_copy_has_its_own_values(bank, f):
    coefficients = bank.analyze(f)
    for other in coefficients.copy(), copy.copy(coefficients), copy.deepcopy(coefficients):
        assert_array_equal(other.values, coefficients.values)
        assert not np.shares_memory(other.values, coefficients.values)


def test_keep_largest(L, f):
    coefficients = mcsfb.IteratedMcsfb(L).analyze(f)
    magnitudes = np.abs(coefficients.values)
    magnitudes[:len(coefficients.band(0))] = np.inf
    expected = np.where(magnitudes >= np.sort(magnitudes)[-20], coefficients.values, 0)
    assert_array_equal(mcsfb.keep_largest(coefficients, 20).values, expected)


def test_pickles(bank, f):
    coefficients = bank.analyze(f)
    other_bank, other = pickle.loads(pickle.dumps((bank, coefficients)))
    assert type(other_bank) is type(bank) and other_bank.design == bank.design
    assert_array_equal(other.design.sets[1], bank.design.sets[1])
    assert_allclose(other_bank.analyze(f).values, coefficients.values, atol=1e-13)
    assert_allclose(other_bank.synthesize(other).signal, bank.synthesize(coefficients).signal, atol=1e-9)


def test_a_pickled_adaptive_bank_still_adapts(L, f):
    bank = mcsfb.FastMcsfb(L, bands=3, adapt_weights=True, adapt_counts=True, seed=4)
    coefficients = pickle.loads(pickle.dumps(bank)).analyze(f)
    assert coefficients.design.method == "adapted"
    assert_array_equal(coefficients.values, bank.analyze(f).values)


def test_a_pickle_holds_the_operator_as_it_was_given(L, f):
    changing = L.copy()
    bank = mcsfb.IteratedMcsfb(changing, progress=lambda stage, fraction: None)
    changing.data[:] = 1
    assert_array_equal(pickle.loads(pickle.dumps(bank)).analyze(f).values, bank.analyze(f).values)


def test_repr(bank, F):
    assert repr(bank).startswith(f"<{type(bank).__name__}: ")
    for text in repr(bank), repr(bank.analyze(F)):
        assert "150 vertices" in text and str(list(bank.design.band_sizes)) in text
    assert f"({bank.design.atoms}, 3)" in repr(bank.analyze(F))


def test_bad_coefficients(bank, L, f):
    coefficients = bank.analyze(f)
    with pytest.raises(TypeError, match="needs Coefficients"):
        bank.synthesize(coefficients.values)
    with pytest.raises(mcsfb.Error, match="between 0 and 2"):
        coefficients.band(3)
    with pytest.raises(mcsfb.Error, match="has 148 rows"):
        mcsfb.Coefficients(bank.design, f[2:])
    with pytest.raises(mcsfb.Error):
        type(bank).from_design(mcsfb.laplacian(mcsfb.grid_graph(10, 15)), bank.design)
    coefficients.values[5] = np.nan
    with pytest.raises(mcsfb.Error, match="NaN"):
        bank.synthesize(coefficients)
