"""A small weighted graph, as dense NumPy arrays and as a sparse Laplacian."""

import numpy as np
import pytest
from scipy import sparse

import mcsfb


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.fixture(scope="session")
def points():
    return np.random.default_rng(0).random((150, 2))


@pytest.fixture(scope="session")
def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


@pytest.fixture(scope="session")
def W(distances):
    return (distances <= 0.2) * np.exp(-(distances / 0.15) ** 2) - np.eye(len(distances))


@pytest.fixture(scope="session")
def L(W):
    return sparse.csr_array(np.diag(W.sum(axis=1)) - W)


@pytest.fixture(scope="session")
def spectrum(L):
    return np.linalg.eigh(L.toarray())


@pytest.fixture
def f(points):
    return np.sin(4 * points[:, 0]) + points[:, 1]


@pytest.fixture
def F(f, random):
    return f[:, None] + random.standard_normal((len(f), 3))


@pytest.fixture(scope="session", params=[mcsfb.IteratedMcsfb, mcsfb.ExactMcsfb, mcsfb.LosslessMcsfb, mcsfb.FastMcsfb])
def bank(request, L):
    return request.param(L, bands=3)
