"""`mcsfb pack` beside netCDF's own quantization with deflate, at the same largest errors. Sizes are of whole files.

BitRound keeps the fewest mantissa bits that meet each variable's bound. "Rounded" rounds to the largest power of two
that meets it, as `least_significant_digit` does. Both shuffle and deflate all but the smallest variables.
On the models' files, sizes are at level 9, which is the smallest. Times, and the large file, are at the usual level 4.
"""

import argparse
import json
import math
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

SHARE = 1e-3
FILES = {"sandiego.nc": "", "fvcom.nc": "", "dflowfm.nc": "", "dflowfm-two-meshes.nc": "", "cairns.sww": "",
         "mug.e": "", "reactor.ex2": "", "biplane.exo": "", "icon.nc": "", "fesom-temp.nc": "fesom-mesh.nc",
         "fesom-u.nc": "fesom-mesh.nc", "mpas-month.nc": "mpas-mesh.nc", "cyclone.nc": "cyclone-mesh.nc",
         "ugrid-no-start.nc": "", "ugrid-transposed.nc": ""}


def run(*words: object) -> dict[str, Any]:
    """The command's report, with the seconds and the peak memory of its whole process."""
    result = subprocess.run(["/usr/bin/time", "-f", "%e %M", *map(str, words), "--json"], capture_output=True,
                            text=True, check=True)
    seconds, kilobytes = result.stderr.split()[-2:]
    return {**json.loads(result.stdout), "seconds": float(seconds), "megabytes": int(kilobytes) * 1024 / 1e6}


def parts_of(variable: Any) -> list[Any]:
    """A large variable goes one time after another."""
    return list(range(len(variable))) if variable.size > 1e7 else [...]


def bounds_of(variable: Any, rows: list[dict[str, Any]]) -> Any:
    """Old Exodus has one for each quantity, along the second of three axes. None if the variable is kept exact."""
    bounds = np.array([row["bound"] for row in rows if row["variable"] == variable.name])
    if bounds.size == 0 or bounds.min() == 0:
        return None
    return bounds[:, None] if bounds.size > 1 else bounds[0]


def fewest_bits(variable: Any, bounds: Any) -> int:
    """With b bits, BitRound is off by at most 2^(e - b - 1) for a value with the exponent e."""
    bits = 1
    for part in parts_of(variable):
        values = np.nan_to_num(variable[part].filled(0), posinf=0, neginf=0)
        bits = max(bits, math.ceil(np.max(np.frexp(values)[1] - 2 - np.log2(bounds), where=values != 0, initial=1)))
    return min(bits, np.finfo(variable.dtype).nmant)


def write_quantized(original: Path, copy: Path, rows: list[dict[str, Any]], bit_round: bool, level: int) -> float:
    """Returns the seconds, without the choice of the bits and the check of the errors."""
    with netCDF4.Dataset(original) as source:
        bounds = {name: bound for name, variable in source.variables.items()
                  if (bound := bounds_of(variable, rows)) is not None}
        options = {name: {"quantize_mode": "BitRound", "significant_digits": fewest_bits(source[name], bound)}
                   for name, bound in bounds.items() if bit_round}
        source.set_auto_maskandscale(False)
        start = time.perf_counter()
        with netCDF4.Dataset(copy, "w") as file:
            file.setncatts(source.__dict__)
            for name, dimension in source.dimensions.items():
                file.createDimension(name, len(dimension))
            for name, variable in source.variables.items():
                attributes = variable.__dict__
                fill = attributes.pop("_FillValue", None)
                chunks = (1, *variable.shape[1:]) if len(parts_of(variable)) > 1 else None
                target = file.createVariable(name, variable.dtype, variable.dimensions, fill_value=fill,
                                             zlib=variable.size * variable.dtype.itemsize >= 4096, complevel=level,
                                             chunksizes=chunks, **options.get(name, {}))
                target.set_auto_maskandscale(False)
                target.setncatts(attributes)
                for part in parts_of(variable):
                    values = variable[part]
                    if name in bounds and not bit_round:
                        step = 2 ** np.floor(np.log2(2 * bounds[name]))
                        values = np.where(values == fill, values, np.round(values / step) * step + 0)
                    target[part] = values
        seconds = time.perf_counter() - start
        with netCDF4.Dataset(copy) as file:
            file.set_auto_maskandscale(False)
            for name, bound in bounds.items():
                for part in parts_of(source[name]):
                    assert not np.any(abs(file[name][part].astype(float) - source[name][part]) > bound), name
    return seconds


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print("|---" * len(cells) + "|")


def compare_files(program: Path, data: Path, scratch: Path) -> None:
    print_heading("file", "kB", "`pack`", "its streams", "BitRound", "rounded", "`pack`, s", "`unpack`, s",
                  "BitRound, s")
    packed, other = scratch / "packed.nc", scratch / "other.nc"
    for name, mesh in FILES.items():
        size = (data / name).stat().st_size
        files = [data / name, "--mesh", data / mesh] if mesh else [data / name]
        fields = run(program, "info", *files)["fields"]
        has_times = not all(field["needs_name"] for field in fields)
        targets = SHARE if has_times else ",".join(f"{field['variable']}={SHARE}" for field in fields)
        report = run(program, "pack", *files, "-o", packed, "--relative-error", targets)
        with netCDF4.Dataset(packed) as file:
            sizes = [report["bytes"], sum(stream.size for stream in file["mcsfb"].variables.values())]
        seconds = [report["seconds"], run(program, "unpack", packed, "-o", other)["seconds"]]
        seconds.append(write_quantized(data / name, other, report["packed"], True, 4))
        for bit_round in (True, False):
            write_quantized(data / name, other, report["packed"], bit_round, 9)
            sizes.append(other.stat().st_size)
        print_row(name, f"{size / 1e3:,.0f}", *(f"{part / size:.1%}" for part in sizes),
                  *(f"{part:.2f}" for part in seconds))


def write_large(path: Path, times: int, side: int) -> None:
    """Two fields of travelling waves, on the triangles of a jittered raster of side by side nodes."""
    random = np.random.default_rng(0)
    numbers = np.arange(side * side).reshape(side, side)
    a, b, c, d = (part.ravel() for part in (numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]))
    x, y = (np.indices(numbers.shape).reshape(2, -1) + random.uniform(-0.3, 0.3, (2, numbers.size))) / side
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, length in [("time", None), ("node", numbers.size), ("face", 2 * len(a)), ("corner", 3)]:
            file.createDimension(name, length)
        file.createVariable("mesh", "i4").setncatts({"cf_role": "mesh_topology", "node_coordinates": "x y",
                                                     "face_node_connectivity": "corners"})
        for name, kind, dimensions in [("corners", "i4", "face corner"), ("x", "f8", "node"), ("y", "f8", "node"),
                                       ("level", "f4", "time node"), ("salt", "f4", "time node")]:
            file.createVariable(name, kind, dimensions.split())
        file["corners"][:], file["x"][:], file["y"][:] = np.column_stack([a, b, c, a, c, d]).reshape(-1, 3), x, y
        for step in range(times):
            level = np.sin(40 * x + 9 * np.sin(7 * y) - 0.2 * step) * np.cos(23 * y + 0.07 * step)
            file["level"][step] = level + 0.002 * random.standard_normal(numbers.size)
            file["salt"][step] = 30 + 4 * np.tanh(20 * (x - 0.5 + 0.1 * level))


def compare_large(program: Path, scratch: Path, side: int) -> None:
    print_heading("times", "MB", "`pack`", "BitRound", "`pack`, s", "`unpack`, s", "BitRound, s", "`pack`, peak MB",
                  "`unpack`, peak MB")
    original, packed, other = (scratch / name for name in ("large.nc", "packed.nc", "other.nc"))
    for times in (26, 260):
        write_large(original, times, side)
        size = original.stat().st_size
        there = run(program, "pack", original, "-o", packed, "--relative-error", SHARE)
        back = run(program, "unpack", packed, "-o", other)
        seconds = write_quantized(original, other, there["packed"], True, 4)
        print_row(times, f"{size / 1e6:,.0f}", *(f"{path.stat().st_size / size:.1%}" for path in (packed, other)),
                  *(f"{part:.1f}" for part in (there["seconds"], back["seconds"], seconds)),
                  *(f"{report['megabytes']:.0f}" for report in (there, back)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=lambda word: Path(word).resolve())
    parser.add_argument("data", type=Path)
    parser.add_argument("section", nargs="?", choices=["files", "large"], default="files",
                        help="large makes a file of 2 GB, and needs 5 GB in TMPDIR")
    parser.add_argument("--side", type=int, default=1000, help="large: the square root of the number of nodes")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.section == "files":
            compare_files(arguments.program, arguments.data / "netcdf", Path(scratch))
        else:
            compare_large(arguments.program, Path(scratch), arguments.side)


if __name__ == "__main__":
    main()
