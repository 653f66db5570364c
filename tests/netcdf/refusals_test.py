"""Bad input names its cause, and costs no file."""

import os
import resource
import signal
import socket
import subprocess
import unittest

import netCDF4
import numpy as np
from harness import PROGRAM

import models
from models import TRIANGLES, X, put, wave
from packing import PackingTest

PACK = "pack run.nc -o small.nc --max-error 0.01"


class Refusals(PackingTest):
    def refused(self, words, message, status=1):
        """An earlier output stays whole, and no draft is left."""
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        super().refused(words, message, status)
        self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)

    def setUp(self):
        super().setUp()
        self.make(models.ugrid)
        self.clean(PACK)

    def test_bad_targets(self):
        for options, message in [("", "needs a target"), (" --max-error 1 --nmse 1", "only one target"),
                                 (" --max-error level=1 --bits level=2", "level has two targets"),
                                 *((f" --max-error={word}", "VAR=X") for word in ["-1", "nan", "=1", "level=", "1x"])]:
            self.refused("pack run.nc -o small.nc" + options, message, 2)
        candidates = "can be packed are: depth, level, speed"
        self.refused(PACK + ",lvel=1", "no variable lvel; the variables that " + candidates)
        self.refused(PACK + ",level=0,speed=0", "nothing would be packed")
        self.refused(PACK + ",level=0,speed=0", candidates)
        self.refused("pack run.nc -o small.nc --pointwise-error 2", "run.nc: level: ")

    def test_no_mesh_or_the_wrong_one(self):
        os.rename(self.folder / "run.nc", self.folder / "mesh.nc")
        for dimension, message in [("node", "node is 70 here, and 71 there"), ("ncol", "it has 70 mesh nodes")]:
            self.make(lambda file: put(file, "level", f"time {dimension}", wave(3, X.size + 1)))
            self.refused(PACK, "no mesh was found")
            self.refused(PACK + " --mesh mesh.nc", "the mesh does not fit run.nc: " + message)

    def test_corners_out_of_range(self):
        for corner in [X.size, -5, 2**40, 1.5]:
            def model(file):
                models.triangle_mesh(file, [*TRIANGLES, [3, corner, 4]], dtype="f8")
                put(file, "level", "time node", wave(3, X.size))

            self.make(model)
            self.refused(PACK, f"corners: cell 109 has the corner {corner}, which is out of range")

    def test_cut_files(self):
        for kind in ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"]:
            for model in [models.ugrid, models.adcirc]:
                self.make(model, kind)
                whole = (self.folder / "run.nc").read_bytes()
                for length in [9, 100, len(whole) // 2, len(whole) - 1]:
                    (self.folder / "run.nc").write_bytes(whole[:length])
                    self.refused(PACK, "cut short")
        (self.folder / "cut.nc").write_bytes((self.folder / "small.nc").read_bytes()[:-1])
        self.refused("unpack cut.nc -o run.nc", "cut short")

    def test_what_cannot_be_kept(self):
        for change, message in [
                (lambda file: file.createEnumType("u1", "cloud", {"none": 0}), "user-defined type cloud"),
                (lambda file: file.createGroup("g").createVLType("i4", "list"), "user-defined type list"),
                (lambda file: file.createGroup("mcsfb"), "the name mcsfb cannot be kept"),
                (lambda file: file["x"].setncattr("mcsfb_values", "a"), "mcsfb_values cannot be kept")]:
            self.make(lambda file: (models.ugrid(file), change(file)))
            self.refused(PACK, message)

    def test_a_file_that_netcdf_reads_but_would_not_write(self):
        self.make(lambda file: (models.ugrid(file), put(file, "wet", "node", X, "i1", a=np.int8(1))), "NETCDF3_CLASSIC")
        path, name = self.folder / "run.nc", b"\1a\0\0\0\0\0\0"
        path.write_bytes(path.read_bytes().replace(name + b"\1", name + b"\7"))  # From byte to unsigned byte.
        self.refused(PACK, "run.nc could not be unpacked, since its header cannot be written again")

    def test_wrong_files(self):
        for words, message in [("pack small.nc -o x.nc --max-error 1", "packed already"),
                               ("unpack run.nc -o x.nc", "not packed"), ("unpack graph.txt -o x.nc", "not a netCDF"),
                               ("unpack absent.nc -o x.nc", "No such file"), ("unpack . -o x.nc", "regular file"),
                               ("unpack small.nc -o -", "regular file"), ("unpack small.nc -o no/x.nc", "not exist"),
                               ("unpack small.nc -o ./small.nc", "would replace the input"),
                               ("pack run.nc -o run.nc --max-error 1", "would replace the input")]:
            self.refused(words, message)
        self.make(models.triangle_mesh, name="mesh.nc")
        self.refused("pack run.nc --mesh mesh.nc -o mesh.nc --max-error 1", "would replace the input")

    def test_a_packed_file_that_breaks_the_layout(self):
        whole = (self.folder / "small.nc").read_bytes()
        for owner, name, value, message in [
                ("", "version", 2, "has version 2"), ("", "kind", "zarr", "kind"), ("/values_0", "axes", "vv", "axes"),
                ("", "unlimited", "/absent", "unlimited"), ("", "checksums", 1, "checksums"),
                ("/values_0", "axes", "lv", "type and shape"), ("/values_0", "ends", 10**9, "ends"),
                ("/values_0", "dimensions", ["/step", "/absent"], "dimensions"), ("/values_0", "clips", 1.0, "clips"),
                ("/values_0", "graph", "graph_1", "wrong graph"), ("/values_0", "graph", "absent", "graph")]:
            (self.folder / "small.nc").write_bytes(whole)
            with netCDF4.Dataset(self.folder / "small.nc", "a") as file:
                file["mcsfb" + owner].setncattr(name, value)
            self.refused("unpack small.nc -o run.nc", message)

    def test_a_flipped_bit_in_a_variable_that_was_kept_exact(self):
        whole = (self.folder / "small.nc").read_bytes()
        for name in ["x", "corners", "step", "depth"]:
            values = self.values("run.nc", name).tobytes()
            altered = bytearray(whole)
            altered[whole.rindex(values) + self.random.randint(len(values))] ^= 1 << self.random.randint(8)
            (self.folder / "small.nc").write_bytes(altered)
            self.refused("unpack small.nc -o run.nc", f"small.nc: {name}: the values do not match their checksum")
        with netCDF4.Dataset(self.folder / "small.nc", "a") as file:
            file["mcsfb"].delncattr("checksums")
        self.clean("unpack small.nc -o back.nc")

    def test_a_url_is_not_opened(self):
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.setblocking(False)
            url = f"http://127.0.0.1:{listener.getsockname()[1]}/run.nc"
            for words in [f"pack {url} -o x.nc --max-error 1", f"{PACK} --mesh {url}", f"info run.nc --mesh {url}",
                          f"unpack {url}#mode=bytes -o x.nc", f"unpack [log]{url} -o x.nc",
                          f"unpack small.nc -o {url}"]:
                self.refused(words, "this is a URL, and only local files are opened")
            self.assertRaises(BlockingIOError, listener.accept)

    def test_a_write_that_fails_or_is_killed(self):
        self.make(lambda file: (models.ugrid(file), put(file, "noise", "many", self.random.randn(50_000))),
                  "NETCDF3_CLASSIC")
        self.clean(PACK)
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        for words in [PACK, "unpack small.nc -o run.nc"]:
            for action, status in [(signal.SIG_IGN, 1), (signal.SIG_DFL, -signal.SIGXFSZ)]:
                def limit():
                    signal.signal(signal.SIGXFSZ, action)
                    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
                    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

                result = subprocess.run([PROGRAM, *words.split()], cwd=self.folder, capture_output=True, text=True,
                                        preexec_fn=limit, check=False)
                self.assertEqual(result.returncode, status, result.stderr)
                self.assertEqual("File too large" in result.stderr, status == 1, result.stderr)
                self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before)


if __name__ == "__main__":
    unittest.main()
