"""The package and the program named by MCSFB_PROGRAM read each other's files."""

import os
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse, spatial

import mcsfb

PROGRAM = os.environ.get("MCSFB_PROGRAM")
pytestmark = pytest.mark.skipif(not PROGRAM, reason="MCSFB_PROGRAM is not set")


def run(words):
    return subprocess.run([PROGRAM, *words.split()], check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, W, F):
    monkeypatch.chdir(tmp_path)
    io.mmwrite("graph.mtx", sparse.coo_matrix(W), precision=17)
    np.save("signals.npy", F)


def test_the_version():
    assert mcsfb.__version__ in run("--version").split()


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("target, value", [("max_error", 0.01), ("max_error", 0), ("nmse", 1e-4), ("bits", 6)])
def test_streams_are_the_same_bytes(tmp_path, W, F, target, value, dtype):
    np.save("typed.npy", F.astype(dtype))
    run(f"encode graph.mtx typed.npy -o stream.mcz --{target.replace('_', '-')} {value}")
    run("decode graph.mtx stream.mcz -o decoded.npy")
    codec = mcsfb.Codec(mcsfb.laplacian(W))
    data = codec.encode(F.astype(dtype), **{target: value})
    assert data == (tmp_path / "stream.mcz").read_bytes()
    # Only a stream with an error bound decodes to the same bits in every build.
    rounding = 0 if target == "max_error" else 100 * np.finfo(dtype).eps
    assert_allclose(codec.decode(data).astype(dtype), np.load("decoded.npy"), rtol=0, atol=rounding)


@pytest.mark.parametrize("shape, axis", [((4, 3, 150), 2), ((4, 150, 3), 1), ((150, 3, 4), 0)])
def test_arrays_of_three_axes_are_the_same_bytes(tmp_path, W, random, shape, axis):
    values = np.where(random.random(shape) < 0.1, -9999, random.random(shape)).astype(np.float32)
    np.save("levels.npy", values)
    run("encode graph.mtx levels.npy -o stream.mcz --pointwise-error 0.01 --fill=-9999 --with-graph")
    run("decode stream.mcz -o decoded.npy")
    codec = mcsfb.Codec(W)
    data = codec.encode(values, axis=axis, pointwise_error=0.01, fill_values=-9999, with_graph=True)
    assert data == (tmp_path / "stream.mcz").read_bytes()
    assert_array_equal(codec.decode(data), np.load("decoded.npy"))


def test_names_and_the_layout_of_a_matrix_pass_between_them(tmp_path, W, F):
    codec = mcsfb.Codec(W)
    (tmp_path / "ours.mcz").write_bytes(codec.encode(F, max_error=0, names=["heat", "salt", "rain"]))
    run("decode graph.mtx ours.mcz -o named.csv")
    run("encode graph.mtx named.csv -o theirs.mcz --max-error 0")
    assert mcsfb.stream_info((tmp_path / "theirs.mcz").read_bytes()).names == ("heat", "salt", "rain")

    np.save("rows.npy", F.T)
    run("encode graph.mtx rows.npy -o theirs.mcz --max-error 0")
    data = (tmp_path / "theirs.mcz").read_bytes()
    assert_array_equal(codec.decode(data), F)
    assert_array_equal(codec.decode(data, same_layout=True), F.T)


def test_a_text_ply_is_read_as_encode_reads_it(tmp_path, points, f):
    faces = spatial.Delaunay(points).simplices
    header = ["ply", "format ascii 1.0", "element vertex 150", *(f"property float {name}" for name in "xyz"),
              f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    rows = [f"{100 + x:.7g} {100 + y:.7g} 0" for x, y in points] + [f"3 {a} {b} {c}" for a, b, c in faces]
    (tmp_path / "mesh.ply").write_text("\n".join(header + rows) + "\n")
    np.save("f.npy", f)
    run("encode mesh.ply f.npy -o stream.mcz --max-error 0.001 --weights cotangent")
    codec = mcsfb.Codec(mcsfb.read_graph("mesh.ply", weights="cotangent", declared_types=True))
    assert codec.encode(f, max_error=0.001) == (tmp_path / "stream.mcz").read_bytes()


def test_coefficient_files(bank, L, F):
    run(f"analyze graph.mtx signals.npy -o theirs.mcsfb --method {bank.design.method} --bands 3")
    theirs = mcsfb.read_coefficients("theirs.mcsfb")
    assert_allclose(theirs.values, type(bank).from_design(L, theirs.design).analyze(F).values, atol=1e-9)

    ours = bank.analyze(F)
    mcsfb.write_coefficients("ours.mcsfb", ours)
    run("synthesize graph.mtx ours.mcsfb -o ours.npy")
    # The interpolation of the fast bank is ill-conditioned, and magnifies the rounding in which two builds differ.
    assert_allclose(np.load("ours.npy"), bank.synthesize(ours).signal,
                    atol=1e-2 if isinstance(bank, mcsfb.FastMcsfb) else 1e-7)


def test_design_files(bank, L, F):
    mcsfb.write_design("design.mcsfb", bank.design)
    run("analyze graph.mtx signals.npy -o theirs.mcsfb --design design.mcsfb")
    again = type(bank).from_design(L, mcsfb.read_design("theirs.mcsfb"))
    assert_allclose(mcsfb.read_coefficients("theirs.mcsfb").values, bank.analyze(F).values, atol=1e-9)
    assert_allclose(again.analyze(F).values, bank.analyze(F).values, atol=1e-9)


def test_complex_files_are_refused(tmp_path, L, f):
    np.save("complex.npy", f * (1 + 2j))
    run("encode graph.mtx complex.npy -o stream.mcz --max-error 0.01")
    run("analyze graph.mtx complex.npy -o complex.mcsfb --method iterated")
    with pytest.raises(mcsfb.Error, match="complex"):
        mcsfb.Codec(L).decode((tmp_path / "stream.mcz").read_bytes())
    with pytest.raises(mcsfb.Error, match="complex"):
        mcsfb.read_coefficients("complex.mcsfb")
