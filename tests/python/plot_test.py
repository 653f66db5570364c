"""What the pictures hold."""

import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import mcsfb


@pytest.fixture
def axes():
    return Figure().subplots()


def test_importing_the_package_does_not_need_matplotlib():
    subprocess.run([sys.executable, "-c", "import sys; sys.modules['matplotlib'] = None; import mcsfb"], check=True)


def test_a_signal_on_its_graph(axes, points, L, W, f):
    masked = np.ma.masked_greater(f, 1)
    edges, vertices = mcsfb.plot.signal(points, masked, edges=L, axes=axes).collections
    assert_array_equal(edges.get_segments(), points[np.argwhere(np.triu(W))])
    assert_array_equal(vertices.get_offsets(), points)
    assert_array_equal(vertices.get_array().filled(np.nan), masked.filled(np.nan))
    assert vertices.get_clim() == mcsfb.plot.value_range(masked) == (masked.min(), masked.max())
    with pytest.raises(ValueError, match="pairs of vertices"):
        mcsfb.plot.signal(points, f, edges=W, axes=axes)


def test_bands(axes, points, bank):
    drawn = mcsfb.plot.bands(points, bank.design.sets, band=1, axes=axes).collections[-1]
    assert_array_equal(drawn.get_offsets(), points[bank.design.sets[1]])


def test_filters(axes, L):
    design = mcsfb.FastMcsfb(L, bands=3).design
    x = np.linspace(0, design.band_ends[-1])
    lines = mcsfb.plot.filters(x, design.responses(x), axes=axes).lines
    assert len(lines) == 3
    assert_allclose(sum(line.get_ydata() for line in lines), 1)
