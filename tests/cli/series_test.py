"""encode and decode keep what the values mean: zeros, marks, small values, names, shapes and types."""

import itertools
import resource
import subprocess
import unittest

import numpy as np

from harness import PROGRAM, SIZE, CodecTest


class Meanings(CodecTest):
    def test_dry_places_stay_dry_and_a_mark_stays_a_mark(self) -> None:
        rain = np.maximum(self.signal - 0.5, 0)
        rain[::7] = -1
        self.encode(rain, "--max-error 0.05 --fill=-1")
        back = self.decoded()
        np.testing.assert_array_equal(back[rain <= 0], rain[rain <= 0])
        self.assertTrue(np.all(back[rain > 0] >= 0) and np.abs(back - rain).max() <= 0.05)

    def test_a_fill_value_is_exact_and_in_no_range(self) -> None:
        for dtype, fill in [("float64", "-32767"), ("float32", "-999.9"), ("float32", "65535")]:
            with self.subTest(fill):
                values = self.signal.astype(dtype)
                values[4] = float(fill)
                self.encode(values, "--relative-error 0.001", "hundredfold", f"--fill={fill} ")
                self.encode(values, "--max-error 0.001")
                report = self.encode(values, f"--relative-error 0.001 --fill 7,{fill}")
                error = self.decoded().astype(float) - values
                self.assertEqual((error[4], report["max_error"]), (0, np.abs(error).max()))
                self.assertLessEqual(report["max_error"], 0.001 * np.ptp(self.signal))
                np.testing.assert_allclose(report["nmse"], np.sum(error ** 2) / np.sum(np.delete(values, 4) ** 2), 1e-5)

    def test_a_customary_mark_is_named_under_any_target(self) -> None:
        self.signal[3] = -9999
        self.save("signal.txt", self.signal)
        self.warned("encode graph.txt signal.txt -o s.mcz --max-error 1", "--fill=-9999", "--missing -9999")
        self.clean("encode graph.txt signal.txt -o s.mcz --max-error 1 --fill -9999")
        self.assertEqual(self.encode(self.signal, "--max-error 1 --missing -9999")["missing"], 1)
        self.assertTrue(np.isnan(self.decoded()[3]))

    def test_no_other_value_becomes_a_fill_value(self) -> None:
        depths = -9999 + np.round(self.random.randn(SIZE), 1)
        self.encode(depths, "--max-error 1 --fill=-9999")
        np.testing.assert_array_equal(self.decoded() == -9999, depths == -9999)

    def test_a_smeared_huge_mark_needs_no_option(self) -> None:
        values = np.concatenate([self.signal[:-20], 1e20 * np.linspace(0.05, 1, 20)])
        self.encode(values, "--relative-error 0.001")
        np.testing.assert_allclose(self.decoded(), values, rtol=0, atol=0.001 * np.ptp(self.signal))

    def test_small_values_keep_their_digits(self) -> None:
        values = np.logspace(-30, 5, SIZE) * self.random.choice([-1, 1], SIZE)
        report = self.encode(values, "--pointwise-error 0.001")
        worst = np.max(np.abs(self.decoded() - values) / np.abs(values))
        self.assertAlmostEqual(report["pointwise_error"], worst, 15)
        self.assertTrue(0.0005 < worst <= 0.001, worst)
        self.refused("encode graph.txt values.npy -o s.mcz --pointwise-error 1", "--pointwise-error must be below 1")

    def test_an_integer_that_a_double_cannot_hold_is_refused(self) -> None:
        counts = np.arange(SIZE) * 2 ** 53
        self.encode(counts, "--max-error 0")
        np.testing.assert_array_equal(self.decoded().astype(np.int64), counts)
        counts[1] += 1
        np.save(self.folder / "counts.npy", counts)
        self.put("counts.txt", "".join(f"{count}\n" for count in counts))
        for name in ["counts.npy", "counts.txt"]:
            self.refused(f"encode graph.txt {name} -o t.mcz --max-error 0", "cannot hold the integer 9007199254740993")
            self.warned(f"info graph.txt {name}", "9007199254740993", "rounded")
        self.assertFalse((self.folder / "t.mcz").exists())


class Shapes(CodecTest):
    def test_three_axes_come_back_in_their_shape_and_type(self) -> None:
        for axis, order, dtype in itertools.product(range(3), "CF", ["float32", "float64", "complex64"]):
            with self.subTest(axis=axis, order=order, dtype=dtype):
                shape = [[SIZE, 2, 19], [19, SIZE, 2], [19, 2, SIZE]][axis]
                values = self.random.randn(*shape) + (1j * self.random.randn(*shape) if "complex" in dtype else 0)
                values = values.astype(dtype, order="C" if order == "C" else "F")
                report = self.encode(values, "--max-error 0 --times-per-chunk 8")
                self.assertEqual([report[name] for name in ("times", "layers", "signals")], [19, 2, 38])
                self.assert_same(self.decoded(), values)
                self.assert_same(self.decoded("--column 10"), values[..., 9] if axis == 0 else values[9])
        report = self.clean("info s.mcz")
        self.assertEqual((report["shape"], report["times_per_chunk"], report["with_graph"]), (shape, 8, False))
        self.assertEqual(self.clean("info graph.txt values.npy")["layers"], 2)
        self.refused("decode graph.txt s.mcz -o back.npy --column 20", "numbered 1 to 19")

    def test_other_types_of_number_come_back_as_floating_point(self) -> None:
        for dtype in [">f4", ">f8", "f2", "i2", "u1"]:
            values = (100 * self.random.rand(SIZE, 3, 70)).astype(dtype)
            self.encode(values, "--max-error 0")
            self.assert_same(self.decoded(), values.astype("f4" if dtype == ">f4" else "f8"))

    def test_a_large_file_is_read_in_pieces(self) -> None:
        values = np.round(self.random.randn(SIZE, 1200), 1)
        for array in [values, values.T.copy()]:
            self.encode(array, "--max-error 0 --quiet")
            self.assert_same(self.decoded(), values)

    def test_two_axes_keep_their_order_on_request(self) -> None:
        for shape, plain in [((5, SIZE), (SIZE, 5)), ((1, SIZE), (SIZE,)), ((SIZE, 1), (SIZE,))]:
            values = self.random.randn(*shape)
            self.encode(values, "--max-error 0")
            self.assert_same(self.decoded(), values.T.reshape(plain))
            self.assert_same(self.decoded("--same-layout"), values)

    def test_an_axis_of_length_one_is_kept_on_request(self) -> None:
        for shape in [(1, 5, SIZE), (5, 1, SIZE), (SIZE, 5, 1), (1, SIZE, 5)]:
            values, axis = self.random.randn(*shape), shape.index(SIZE)
            self.encode(values, "--max-error 0", f"--vertex-axis {axis + 1}")
            self.assert_same(self.decoded(), np.moveaxis(values, axis, 0).squeeze())
            self.assert_same(self.decoded("--same-layout"), values)
            self.encode(values, f"--max-error 0 --vertex-axis {axis + 1}")
            self.assert_same(self.decoded(), values)

    def test_two_axes_of_length_n_bring_a_warning(self) -> None:
        square = self.random.randn(SIZE, SIZE)
        self.encode(square, "--max-error 0", "--vertex-axis")
        self.assert_same(self.decoded("--column 3"), square[:, 2])
        self.encode(square, "--max-error 0 --vertex-axis 2")
        self.assert_same(self.decoded("--column 3"), square[2])
        self.encode(square, "--max-error 0 --vertex-axis 2 --column 4")
        self.assert_same(self.decoded(), square[3])
        self.save("square.txt", square)
        self.warned("encode graph.txt square.txt -o s.mcz --max-error 0", "--vertex-axis")
        self.clean("encode graph.txt square.txt -o s.mcz --max-error 0 --vertex-axis 2")
        self.assert_same(self.decoded("--same-layout", "back.txt"), square)

    def test_a_shape_that_does_not_fit_is_refused(self) -> None:
        for shape, options, message in [((2, 3, 4), "", "no axis of the array of 2 x 3 x 4"),
                                        ((2, 2, 2, SIZE), "", "more than three axes"), ((7,), "", "has length 7"),
                                        ((2, 3, SIZE), " --vertex-axis 1", "--vertex-axis 1 does not fit"),
                                        ((2, SIZE), " --vertex-axis 3", "--vertex-axis 3 does not fit")]:
            np.save(self.folder / "values.npy", np.ones(shape))
            self.refused(f"encode graph.txt values.npy -o s.mcz --max-error 0{options}", message)

    def test_a_budget_covers_layers_and_times(self) -> None:
        values = self.signal + 0.1 * self.random.randn(6, 3, SIZE)
        report = self.encode(values, "--bits 3")
        self.assertTrue(2.5 < report["bits_per_value"] <= 3, report)
        self.assertEqual(report["max_error"], np.abs(self.decoded() - values).max())

    def test_arrays_and_streams_pass_through_pipes(self) -> None:
        values = self.random.randn(4, 3, SIZE)
        np.save(self.folder / "values.npy", values)
        data = (self.folder / "values.npy").read_bytes()
        for words in ["encode graph.txt - -o - --max-error 0 --with-graph", "decode - -o - --format npy --column 2"]:
            data = subprocess.run([PROGRAM, *words.split()], cwd=self.folder, input=data, capture_output=True,
                                  check=True).stdout
        (self.folder / "back.npy").write_bytes(data)
        self.assert_same(self.load("back.npy"), values[1])


class Names(CodecTest):
    def test_columns_come_back_under_their_names(self) -> None:
        rows = [f"{i},{x},{y}\n" for i, (x, y) in enumerate(self.points.tolist())]
        self.put("sea.csv", "vertex,temperature,salinity\n" + "".join(rows))
        self.clean("encode graph.txt sea.csv -o s.mcz --max-error 0 --with-graph")
        self.assertEqual(self.clean("info s.mcz")["names"], ["temperature", "salinity"])
        self.clean("decode graph.txt s.mcz -o back.csv")
        self.assertEqual(self.text("back.csv").replace('"', ""), self.text("sea.csv"))
        self.clean("decode s.mcz -o back.csv --column salinity")
        self.assertEqual(self.text("back.csv").split(), ['"salinity"', *map(str, self.points[:, 1].tolist())])
        self.clean("decode s.mcz -o back.ply --coordinates points.txt")
        self.assertEqual(self.clean("info graph.txt back.ply")["signal_columns"], ["temperature", "salinity"])

    def test_a_table_of_times_comes_back_on_request(self) -> None:
        self.put("towns.txt", "Alta Bergen\nBergen Oslo\n")
        table = "time,Alta,Bergen,Oslo\n2024-01-01,1.5,2,3\n2024-01-02,4,5,6.5\n"
        self.put("rain.csv", table)
        self.warned("encode towns.txt rain.csv -o s.mcz --max-error 0 --with-graph", "not the names of the vertices")
        self.clean("decode towns.txt s.mcz -o back.csv --same-layout")
        self.assertEqual(self.text("back.csv").replace('"', ""), table)

    def test_colours_come_back_as_colours(self) -> None:
        colours = self.random.randint(256, size=(SIZE, 3))
        properties = [f"double {axis}" for axis in "xy"] + [f"uchar {name}" for name in ("red", "green", "blue")]
        self.put("scan.ply", f"ply\nformat ascii 1.0\nelement vertex {SIZE}\n"
                 + "".join(f"property {line}\n" for line in properties) + "end_header\n"
                 + "".join(f"{x} {y} {r} {g} {b}\n" for (x, y), (r, g, b) in zip(self.points, colours)))
        for bound, size in [(0, 27), (2, 51)]:
            self.clean(f"encode graph.txt scan.ply -o s.mcz --max-error {bound}")
            self.clean("decode graph.txt s.mcz -o back.ply --coordinates points.txt")
            header, body = (self.folder / "back.ply").read_bytes().split(b"end_header\n")
            self.assertIn(b"z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n", header)
            self.assertLessEqual(np.abs(np.frombuffer(body, "u1").reshape(SIZE, size)[:, 24:27] - colours).max(), bound)


class Chunks(CodecTest):
    def test_a_stream_with_its_graph_needs_nothing_else(self) -> None:
        self.encode(self.points, "--max-error 0.01")
        self.refused("decode s.mcz -o alone.npy", "without --with-graph")
        self.refused("decode -o alone.npy", "FILE is required", 2)
        self.encode(self.points, "--max-error 0.01 --with-graph")
        self.assertEqual(self.clean("decode s.mcz -o alone.npy")["vertices"], SIZE)
        self.assert_same(self.load("alone.npy"), self.decoded())
        self.put("other.txt", "0 1\n")
        self.refused("decode other.txt s.mcz -o alone.npy", "wrong graph")

    def test_the_chunks_before_the_damage_can_be_salvaged(self) -> None:
        values = self.random.randn(10, 2, SIZE)
        self.encode(values, "--max-error 0 --times-per-chunk 4")
        self.assert_same(self.decoded("--salvage"), values)
        stream = (self.folder / "s.mcz").read_bytes()
        middle = len(stream) * 6 // 10
        for damaged in [stream[:middle], stream[:middle] + bytes([stream[middle] ^ 1]) + stream[middle + 1:]]:
            (self.folder / "s.mcz").write_bytes(damaged)
            for words in ["decode graph.txt s.mcz -o back.npy", "info s.mcz"]:
                self.refused(words, "s.mcz: chunk 2")
            self.refused("decode graph.txt s.mcz -o back.npy", " --salvage ")
            self.assertEqual(self.warned("decode graph.txt s.mcz -o back.npy --salvage", "first 4 time")["times"], 4)
            self.assert_same(self.load("back.npy"), values[:4])

    def test_a_failed_write_leaves_the_earlier_stream(self) -> None:
        self.encode(self.signal, "--max-error 0")
        np.save(self.folder / "values.npy", self.random.randn(20, SIZE))
        before = sorted(self.folder.iterdir())
        result = subprocess.run([PROGRAM, *"encode graph.txt values.npy -o s.mcz --max-error 0".split()],
                                cwd=self.folder, capture_output=True, text=True, check=False, restore_signals=False,
                                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
        self.assertIn("s.mcz: cannot write the file: File too large", result.stderr)
        self.assertEqual((result.returncode, sorted(self.folder.iterdir())), (1, before))
        self.assert_same(self.decoded(), self.signal)

    def test_the_memory_limit_can_be_set(self) -> None:
        values = np.zeros((SIZE, 2000))
        self.encode(values, "--max-error 0 --quiet")
        self.refused("decode graph.txt s.mcz -o back.npy --max-memory 1MB", "raise --max-memory")
        self.refused("decode graph.txt s.mcz -o back.npy --max-memory much", "--max-memory", 2)
        self.assert_same(self.decoded("--max-memory 1GiB"), values)


if __name__ == "__main__":
    unittest.main()
