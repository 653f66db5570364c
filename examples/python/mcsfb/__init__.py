"""Filter banks, wavelets and a codec for signals on graphs.

    L = mcsfb.laplacian(W)
    bank = mcsfb.IteratedMcsfb(L)
    restored = bank.synthesize(bank.analyze(f)).signal

An operator is a symmetric `scipy.sparse` matrix or array, a dense array, or an object with one as its `L`. Signals are
real, of shape (N,) or (N, signals), and results are float64 with as many dimensions. A masked value is missing.
The codec also takes arrays of times and layers, and `xarray.open_dataset(path, engine="mcsfb")` opens a packed file.

Bad input raises `Error`, and a result that falls short gives an `AccuracyWarning`. Long calls release the GIL, stop on
Ctrl-C, and call `progress(stage, fraction)`, which may return False to raise `Cancelled`.

`mcsfb.plot` draws signals, bands and filters, and needs matplotlib.
"""

import importlib as _importlib
import os as _os
import typing as _typing

from . import _core
from ._applications import (ApproximateFourier, Compression, Denoised, Inpainted, apply_function, approximate_fourier,
                            compress, denoise, heat_diffusion, inpaint)
from ._banks import ExactMcsfb, FastMcsfb, FilterBank, IteratedMcsfb, LosslessMcsfb, SolveReport, Synthesis
from ._codec import Codec, StreamInfo, stream_info
from ._coefficients import Coefficients, Design, DesignCheck, keep_largest
from ._errors import AccuracyWarning, Cancelled, Error, InputWarning
from ._files import GraphFile, read_coefficients, read_design, read_graph, read_mesh, write_coefficients, write_design
from ._graphs import (EmbeddedGraph, Subgraph, grid_graph, knn_graph, laplacian, masked_grid_graph, radius_graph,
                      sensor_graph)
from ._meshes import Mesh, cell_graph, mesh_graph
from ._series import SeriesReader, SeriesWriter

__all__ = [
    "AccuracyWarning", "ApproximateFourier", "Cancelled", "Codec", "Coefficients", "Compression", "Denoised", "Design",
    "DesignCheck", "EmbeddedGraph", "Error", "ExactMcsfb", "FastMcsfb", "FilterBank", "GraphFile", "Inpainted",
    "InputWarning", "IteratedMcsfb", "LosslessMcsfb", "Mesh", "SeriesReader", "SeriesWriter", "SolveReport",
    "StreamInfo", "Subgraph", "Synthesis", "apply_function", "approximate_fourier", "cell_graph", "compress", "denoise",
    "grid_graph", "heat_diffusion", "inpaint", "keep_largest", "knn_graph", "laplacian", "masked_grid_graph",
    "mesh_graph", "radius_graph", "read_coefficients", "read_design", "read_graph", "read_mesh", "sensor_graph",
    "stream_info", "write_coefficients", "write_design",
]
__version__: str = _core.version

# Tracebacks and pickles then use the public names, which stay when the private modules change.
for _name in __all__:
    globals()[_name].__module__ = __name__

_os.register_at_fork(before=_core.release_threads)

if _typing.TYPE_CHECKING:
    from . import plot as plot  # noqa: F401
else:
    def __getattr__(name: str) -> object:
        """Imports matplotlib only when it is needed."""
        if name == "plot":
            return _importlib.import_module(".plot", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
