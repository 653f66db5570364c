"""Every kind of array and matrix that a caller may hold, and those that are refused."""

import inspect
import operator
from types import SimpleNamespace

import dask.array
import netCDF4
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import mcsfb


def product(op, signals):
    return mcsfb.apply_function(op, lambda x: x, signals, order=1)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float16, np.float32, np.longdouble, ">f8", ">i2"])
def test_dtypes(L, F, dtype):
    signals = np.floor(np.abs(3 * F)).astype(dtype)
    result = product(L, signals)
    assert result.dtype == np.float64
    assert_allclose(result, L @ signals.astype(float), atol=1e-10)


LAYOUTS = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "every other row": lambda F: np.repeat(F, 2, axis=0)[::2],
    "every other column": lambda F: np.asfortranarray(F)[:, ::2],
    "rows reversed": lambda F: F[::-1],
    "columns reversed": lambda F: np.asfortranarray(F)[:, ::-1],
    "one column": lambda F: F[:, 1],
    "broadcast": lambda F: np.broadcast_to(F[:, 0].copy()[:, None], F.shape),
    "overlapping": lambda F: np.lib.stride_tricks.sliding_window_view(F.ravel()[:152], 3),
    "unaligned": lambda F: np.rec.fromarrays([np.zeros(len(F), "i1"), F[:, 0]])["f1"],
    "lists": np.ndarray.tolist,
    "nothing masked": np.ma.masked_invalid,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(L, F, layout):
    signals = LAYOUTS[layout](F)
    before = np.array(signals)
    assert_allclose(product(L, signals), L @ before, atol=1e-10)
    assert_array_equal(signals, before)


@pytest.fixture(params=["netCDF4", "dask", "list", "lists"])
def holder(request):
    """Puts a masked array into an object whose mask `np.asarray` drops."""
    with netCDF4.Dataset("held.nc", "w", diskless=True) as file:
        def variable(masked):
            axes = [file.createDimension(f"axis{k}", size) for k, size in enumerate(masked.shape)]
            held = file.createVariable("held", masked.dtype, axes, fill_value=-9999)
            held[:] = masked
            return held

        yield {"netCDF4": variable, "dask": lambda masked: dask.array.from_array(masked, 40, asarray=False),
               "list": list, "lists": lambda masked: [list(row) for row in masked]}[request.param]


def test_no_mask_is_dropped(holder, L, F):
    missing = F > 2
    held, with_nan = holder(np.ma.masked_equal(np.where(missing, -9999, F), -9999)), np.where(missing, np.nan, F)
    result = mcsfb.inpaint(L, held)
    assert result.missing == missing.sum() > 0
    assert_array_equal(result.signal, mcsfb.inpaint(L, with_nan).signal)
    with pytest.raises(mcsfb.Error, match=f"{missing.sum()} masked values"):
        mcsfb.heat_diffusion(L, held, 1)
    codec = mcsfb.Codec(L)
    assert_array_equal(codec.decode(codec.encode(held, max_error=0)), with_nan)
    assert_array_equal(mcsfb.masked_grid_graph(held).vertices, np.flatnonzero(~missing))


@pytest.mark.parametrize("kind", ["matrix", "array"])
@pytest.mark.parametrize("storage", ["csr", "csc", "coo", "bsr", "lil", "dok", "dia"])
def test_sparse_formats(storage, kind, random):
    path = np.eye(20, k=1, dtype=np.int8) + np.eye(20, k=-1, dtype=np.int8)
    given, f = getattr(sparse, f"{storage}_{kind}")(path), random.random(20)
    assert_array_equal(mcsfb.laplacian(given).toarray(), np.diag(path.sum(axis=1)) - path)
    assert_allclose(product(given, f), path @ f, atol=1e-12)


def test_unsorted_repeated_and_wide_indices(L, f):
    order = np.concatenate([np.tile(np.arange(first, last)[::-1], 2) for first, last in zip(L.indptr, L.indptr[1:])])
    given = sparse.csr_array((L.data[order] / 2, L.indices[order], 2 * L.indptr))
    given.indices, given.indptr = given.indices.astype(np.int64), given.indptr.astype(np.int64)
    assert_allclose(product(given, f), L @ f, atol=1e-10)
    assert_array_equal(given.indices, L.indices[order])


def test_dense_operators_and_graph_objects(L, W, f):
    graph = SimpleNamespace(L=sparse.csc_matrix(L), W=sparse.lil_matrix(W))
    for op in L.toarray(), graph, mcsfb.laplacian(graph):
        assert_allclose(product(op, f), L @ f, atol=1e-10)


CALLS = {
    "analyze": lambda L, f: mcsfb.IteratedMcsfb(L).analyze(f),
    "exact": lambda L, f: mcsfb.ExactMcsfb(L).analyze(f),
    "fast": lambda L, f: mcsfb.FastMcsfb(L, bands=2).analyze(f),
    "encode": lambda L, f: mcsfb.Codec(L).encode(f, max_error=1),
    "apply_function": product,
    "heat_diffusion": lambda L, f: mcsfb.heat_diffusion(L, f, 1),
    "denoise": mcsfb.denoise,
    "inpaint": mcsfb.inpaint,
    "approximate_fourier": mcsfb.approximate_fourier,
    "compress": lambda L, f: mcsfb.compress(L, f, count=10),
}


@pytest.mark.parametrize("name", CALLS)
def test_bad_input_is_refused_with_its_cause(name, L, f):
    broken = L.copy()
    broken.indices[-1] = 150
    cases = [(L, f + 0j, "complex"), (L.astype(complex), f, "complex"), (L, f.astype(str), "real numbers"),
             (L, f[1:], "149"), (L, f.reshape(-1, 1, 1), "shape"), (L, 1.0, "shape"), (L, np.empty((150, 0)), "no col"),
             (L[:, 1:], f, "square"), (sparse.triu(L), f, "symmetric|Hermitian"), (L * np.nan, f, "NaN"),
             (None, f, "matrix"), (broken, f, "not a valid"), (np.empty((0, 0)), [], None)]
    if name not in ("encode", "inpaint"):
        cases += [(L, np.ma.masked_greater(f, 1), "masked"), (L, np.where(f > 1, np.nan, f), "NaN")]
    for op, signal, cause in cases:
        with pytest.raises(mcsfb.Error, match=cause):
            CALLS[name](op, signal)


def test_no_other_argument_loses_an_imaginary_part(L, W, f, points):
    coefficients = mcsfb.IteratedMcsfb(L).analyze(f)
    for call in (lambda: mcsfb.laplacian(W + 0j), lambda: mcsfb.knn_graph(points + 0j, 3),
                 lambda: mcsfb.heat_diffusion(L, f, np.complex128(1)), lambda: setattr(coefficients, "values", f + 0j),
                 lambda: mcsfb.ExactMcsfb(L, inner_ends=np.array([1j]))):
        with pytest.raises(mcsfb.Error, match="complex|must be real"):
            call()


def test_bad_options(L):
    assert issubclass(mcsfb.Error, ValueError)
    with pytest.raises(mcsfb.Error, match="bands must be between 1 and"):
        mcsfb.IteratedMcsfb(L, bands=0)
    with pytest.raises(mcsfb.Error, match="layout must be one of 'spectrum_logarithmic'"):
        mcsfb.FastMcsfb(L, layout="even")
    with pytest.raises(TypeError, match="order cannot be 2.5"):
        mcsfb.FastMcsfb(L, order=2.5)


@pytest.mark.parametrize("name", mcsfb._core.defaults)
def test_defaults_are_those_of_the_library(name):
    parameters = inspect.signature(operator.attrgetter(name)(mcsfb)).parameters
    ours = {key: [] if value.default == () else value.default for key, value in parameters.items()
            if value.kind is value.KEYWORD_ONLY and key not in ("progress", "axis", "names", "same_layout")}
    assert ours == mcsfb._core.defaults[name]


def test_every_public_name_has_a_docstring():
    for name in mcsfb.__all__:
        owner = getattr(mcsfb, name)
        methods = [member for key, member in vars(owner).items()
                   if not key.startswith("_") and (callable(member) or isinstance(member, property))]
        assert all(one.__doc__ for one in [owner, *methods]), name
