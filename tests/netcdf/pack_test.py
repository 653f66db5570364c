"""Targets, reports, parts of a packed file, and memory."""

import itertools
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import netCDF4
import numpy as np
from harness import PROGRAM, require

import models
from models import TIMES, X, put, wave
from packing import PackingTest, packed_names, variables_of

STORED = Path(__file__).resolve().parent / "stored"


def on_nodes(values, dimensions="time node", dtype="f8", **attributes):
    """A model with the one field `a`."""
    def model(file):
        models.triangle_mesh(file)
        put(file, "a", dimensions, values, dtype, **attributes)
    return model


def bounds_of(report):
    return {row["quantity"] or row["variable"]: row["bound"] for row in report["packed"]}


class Targets(PackingTest):
    def test_names_choose_and_override(self):
        self.make(models.ugrid)
        for options, bounds in [("--max-error 0.1 --max-error level=0.5", {"level": 0.5, "speed": 0.1}),
                                ("--max-error depth=0.2", {"depth": 0.2}),
                                ("--max-error 0.1,depth=0.2 --relative-error speed=0,x=0",
                                 {"level": 0.1, "depth": 0.2}),
                                ("--max-error 0", {"level": 0, "speed": 0})]:
            self.assertEqual(bounds_of(self.round_trip(options)), bounds)

    def test_exodus_quantities_have_their_own_names(self):
        self.make(models.old_exodus)
        self.assertEqual(bounds_of(self.round_trip("--max-error pressure=100,heat=0.1")),
                         {"pressure": 100, "trace": 0, "heat": 0.1})
        self.make(models.exodus)
        self.assertEqual(packed_names(self.round_trip("--max-error stress=0.1")),
                         {"vals_elem_var1eb1", "vals_elem_var1eb2"})

    def test_the_other_targets(self):
        values = np.exp(3 * wave(TIMES, X.size))
        self.make(on_nodes(values))
        self.assertGreater(self.round_trip("--pointwise-error 0.01")["packed"][0]["largest_error"], 0)
        self.assertLessEqual(self.round_trip("--bits 8")["packed"][0]["bits_per_value"], 8)
        self.round_trip("--nmse 1e-4")
        nmse = np.sum((self.values("back.nc", "a") - values) ** 2, axis=1) / np.sum(values**2, axis=1)
        self.assertTrue(1e-6 < nmse.max() <= 1e-4, nmse)

    def test_every_order_of_the_axes(self):
        lengths = {"time": 70, "node": X.size, "layer": 2}  # More times than a chunk or a batch has.
        for order in itertools.permutations(lengths):
            with self.subTest(order):
                self.make(on_nodes(wave(*map(lengths.get, order)), " ".join(order), "f4"), "NETCDF3_CLASSIC")
                self.round_trip("--relative-error 1e-3", share=1e-3)
                row = self.report("info small.nc")["packed"][0]
                self.assertEqual((row["times"], row["layers"]), (70, 2))

    def test_fill_values_do_not_widen_the_range(self):
        values = wave(TIMES, X.size)
        values[1], values[2, :9], values[3, 5] = -999, 555.5, netCDF4.default_fillvals["f4"]
        self.make(on_nodes(values, dtype="f4", _FillValue=-999, missing_value=np.float32([555.5, 1e20])))
        self.assertLess(bounds_of(self.round_trip("--relative-error 1e-2", share=1e-2))["a"], 0.061)
        for constant in [7.0, np.nan, -999]:
            self.make(on_nodes(np.full((2, X.size), constant), _FillValue=-999))
            self.assertEqual(bounds_of(self.round_trip("--relative-error 1e-2")), {"a": 0})

    def test_an_undeclared_fill_value_brings_a_warning(self):
        self.make(on_nodes(np.where(X < 2, -9999, wave(TIMES, X.size))))
        self.warned("pack run.nc -o small.nc --relative-error 1e-3", "a: -9999", "--fill=-9999")
        self.assertLess(bounds_of(self.round_trip("--relative-error 1e-3 --fill=-9999"))["a"], 0.0061)

    def test_no_value_leaves_the_valid_range(self):
        fraction = np.clip(wave(TIMES, X.size) - 9.5, 0.1, 0.9).astype("f4")
        fraction[0, :5] = -999
        for limits in [{"valid_range": np.float32([0.1, 0.9])},
                       {"valid_min": np.float32(0.1), "valid_max": np.float32(0.9)}]:
            self.make(on_nodes(fraction, dtype="f4", _FillValue=-999, **limits))
            for target in ["--max-error 0.03", "--max-error 0.07", "--pointwise-error 0.05"]:
                self.round_trip(target)
                with netCDF4.Dataset(self.folder / "back.nc") as file:
                    np.testing.assert_array_equal(file["a"][:].mask, fraction == -999)

    def test_the_bound_holds_after_scaling(self):
        self.make(on_nodes(wave(TIMES, X.size), scale_factor=100.0))
        self.assertEqual(bounds_of(self.round_trip("--max-error 1")), {"a": 0.01})

    def test_coordinates_and_times_stay_exact_and_the_summary_says_why(self):
        def model(file):
            on_nodes(wave(TIMES, X.size), coordinates="height")(file)
            put(file, "height", "time node", wave(TIMES, X.size))
            put(file, "peak", "time node", wave(TIMES, X.size), units="days since 2000-01-01")
            put(file, "wet", "time node", wave(TIMES, X.size), "i4")
            put(file, "gauges", "time gauge", wave(TIMES, 40))
            put(file, "depth", "node", X)

        self.make(model)
        report = self.round_trip("--max-error 0.5")
        self.assertEqual(packed_names(report), {"a"})
        reasons = {row["variable"]: row["reason"] for row in report["kept_exact"]}
        for name, reason in [("height", "coordinates"), ("x", "coordinates"), ("peak", "times"), ("wet", "integers"),
                             ("gauges", "not on the mesh")]:
            self.assertIn(reason, reasons[name])
            self.refused(f"pack run.nc -o small.nc --max-error {name}=1", reason)
        text = self.mcsfb("pack run.nc -o small.nc --max-error 0.5").stdout
        self.assertRegex(text, r"\n +a +mesh nodes +[\d.]+ +max_error +0.5 +0\.\d+\n")
        self.assertRegex(text, r"\n +depth +560 +it has no time dimension")


class Unpacking(PackingTest):
    def test_variables_and_times(self):
        self.make(models.fvcom, "NETCDF3_CLASSIC")
        self.round_trip("--max-error 0.01")
        for times, part in [("2:4", np.s_[1:4]), ("5", np.s_[4:]), (":2", np.s_[:2]), ("3:", np.s_[2:])]:
            self.assertEqual(self.clean(f"unpack small.nc -o part.nc --variables u --times {times}")["decoded"], ["u"])
            with netCDF4.Dataset(self.folder / "part.nc") as file:
                self.assertEqual(list(file.variables), ["lon", "nv", "siglay", "wet_nodes", "u"])
                for name, variable in variables_of(file).items():
                    expected = self.values("back.nc", name)[part if "time" in variable.dimensions else ...]
                    np.testing.assert_array_equal(variable[...], expected)
        self.refused("unpack small.nc -o part.nc --times 2:6", "has the times 1 to 5")
        self.refused("unpack small.nc -o part.nc --variables v", "no variable v; the packed ones are: temp, u")
        for times in ["0:2", "3:2", "a", "-1", "1:2:3"]:
            self.refused(f"unpack small.nc -o part.nc --times={times}", "counted from 1", 2)

    def test_only_what_is_asked_for_is_decoded(self):
        def model(file):
            on_nodes(self.random.randn(130, X.size))(file)
            put(file, "b", "time node", self.random.randn(130, X.size))

        self.make(model)
        self.round_trip("--max-error 0.01")
        with netCDF4.Dataset(self.folder / "small.nc", "a") as file:
            file.set_auto_mask(False)
            stream = file["mcsfb"][file["a"].mcsfb_values]
            stream[len(stream) // 4] ^= 1  # In the first of three chunks.
        self.refused("unpack small.nc -o part.nc", "small.nc: a: ")
        self.clean("unpack small.nc -o part.nc --variables b")
        self.clean("unpack small.nc -o part.nc --times 65:130")
        np.testing.assert_array_equal(self.values("part.nc", "a"), self.values("back.nc", "a")[64:])

    def test_long_streams_and_large_copies(self):
        def model(file):
            on_nodes(self.random.randn(70, X.size, 80), "time node layer")(file)
            put(file, "counts", "time node layer", self.random.randint(9, size=(70, X.size, 80)), "i8",
                {"zlib": True, "chunksizes": (9, 30, 50)})

        self.make(model)
        self.round_trip("--max-error 0")
        with netCDF4.Dataset(self.folder / "small.nc") as file:
            self.assertTrue(file["mcsfb"].dimensions["values_0_bytes"].isunlimited())

    def test_times_that_a_variable_never_got(self):
        def model(file):
            file.createDimension("time", None)
            on_nodes(wave(TIMES, X.size))(file)
            for name, dtype in [("b", "f4"), ("c", "i2")]:
                file.createVariable(name, dtype, ("time", "node"))[:2] = wave(2, X.size)

        self.make(model)
        self.assertEqual(packed_names(self.round_trip("--relative-error 1e-3", share=1e-3)), {"a", "b"})

    def test_flags_in_floating_point_stay_whole(self):
        """As SCHISM's `dryFlagNode`, which a target without a name reaches."""
        self.make(on_nodes(wave(TIMES, X.size) > 10, dtype="f4"))
        self.assertEqual(self.round_trip("--relative-error 1e-3")["packed"][0]["largest_error"], 0)

    def test_attributes_that_only_a_classic_file_can_have(self):
        self.make(on_nodes(wave(TIMES, X.size), dtype="f4", _FillValuf=-999.0, CLASS="tide"), "NETCDF3_CLASSIC")
        path = self.folder / "run.nc"
        path.write_bytes(path.read_bytes().replace(b"_FillValuf", b"_FillValue"))  # A double, on a float.
        self.round_trip("--max-error 0.01")

    def test_the_stored_file_of_version_1(self):
        for name in ["original.nc", "packed-1.nc"]:
            shutil.copy(STORED / name, self.folder)
        report = self.report("info packed-1.nc")
        self.assertEqual((report["version"], len(report["packed"])), (1, 5))
        self.clean("unpack packed-1.nc -o back.nc")
        self.compare("original.nc", "back.nc", report["packed"], 1e-3)


class Memory(PackingTest):
    @classmethod
    def setUpClass(cls):
        require(b"__asan_init" not in Path(PROGRAM).read_bytes(), "AddressSanitizer holds on to freed memory")

    def peak(self, words):
        """A child's peak starts at its parent's size, so a small process starts it."""
        starter = ("import os, sys; _, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0);"
                   "print(status, usage.ru_maxrss)")
        output = subprocess.check_output([sys.executable, "-S", "-c", starter, PROGRAM, "-q", *words.split()],
                                         cwd=self.folder)
        status, kilobytes = map(int, output.split())
        self.assertEqual(status, 0)
        return kilobytes

    def test_ten_times_the_steps_take_no_more_memory(self):
        nodes = 40_000

        def model(file):
            file.createDimension("time", None)
            models.triangle_mesh(file, np.arange(nodes - 2)[:, None] + np.arange(3), nodes)
            put(file, "a", "time node", wave(times, nodes))
            put(file, "wet", "time node", np.ones((times, nodes)), "i4")

        for kind in ["NETCDF3_CLASSIC", "NETCDF4"]:
            peaks = []
            for times in [20, 200]:
                self.make(model, kind)
                peaks.append([self.peak("pack run.nc -o small.nc --relative-error 1e-4"),
                              self.peak("unpack small.nc -o back.nc")])
            self.assertLessEqual(np.divide(peaks[1], peaks[0]).max(), 1.3, (kind, peaks))


if __name__ == "__main__":
    unittest.main()
