"""Makes the stored packed file and its original: /usr/bin/python3 tests/netcdf/stored/make.py build/bin/mcsfb

Once a release has the file, it must never be made again: it stands for the files that users have.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
sys.dont_write_bytecode = True
sys.path.insert(0, str(HERE.parent))

import models  # noqa: E402

# Stacked quantities, layers on both sides of the vertices, two graphs, a fill value, and a valid range.
with models.create(HERE / "original.nc", "NETCDF3_CLASSIC") as file:
    models.old_exodus(file)
    models.put(file, "flux", "time_step two num_el_in_blk1 two", models.wave(models.TIMES, 2, len(models.TRIANGLES), 2),
               "f4")
    cover = np.where(models.X < 2, -999, np.clip(models.wave(models.TIMES, models.X.size) - 9.5, 0.1, 0.9))
    models.put(file, "cover", "time_step num_nodes", cover, _FillValue=-999.0, valid_range=[0.1, 0.9], CLASS="share")
subprocess.run([sys.argv[1], "pack", HERE / "original.nc", "-o", HERE / "packed-1.nc", "--relative-error", "1e-3"],
               check=True)
