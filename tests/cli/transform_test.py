"""demo, analyze, compress and synthesize."""

import subprocess
import unittest

import numpy as np

from harness import DATA, PROGRAM, SIZE, CommandTest, grid_pairs, nmse, require

ANALYZE = "analyze graph.txt signal.txt -o c.mcsfb"
COMPRESS = "compress graph.txt signal.txt -o c.mcsfb"


class RoundTrips(CommandTest):
    def test_each_method_stores_one_value_for_each_vertex(self) -> None:
        for method, most in [("lossless", 1e-20), ("exact", 1e-26), ("random", 0.1), ("adapted", 0.1)]:
            with self.subTest(method):
                report = self.report(f"{ANALYZE} --method {method} --bands 4 --seed 3")
                self.assertEqual((report["method"], report["vertices"], report["coefficients"]), (method, SIZE, SIZE))
                self.assertEqual(sum(report["band_sizes"]), SIZE - (method in ("random", "adapted")))
                self.assertEqual(len(report["band_ends"]), 5)
                self.assertLess(nmse(self.restored(), self.signal), most)

    def test_text_has_the_digits_to_read_back_exactly(self) -> None:
        self.assertEqual(self.report(ANALYZE)["method"], "lossless")
        lines = self.mcsfb("synthesize graph.txt c.mcsfb -o -").stdout.splitlines()
        self.assertEqual([float(line) for line in lines], list(self.restored()))

    def test_options_reach_the_bank(self) -> None:
        self.assertEqual(self.report(f"{ANALYZE} --method random --scenario B")["order"], 50)
        report = self.report(f"{ANALYZE} --method random --scenario B --order 9 --samples 200 --ends 1,2.5")
        self.assertEqual((report["order"], report["coefficients"], report["band_ends"][1:-1]), (9, 200, [1, 2.5]))
        self.assertEqual(self.report(f"{ANALYZE} --method exact --layout spectrum-even")["band_sizes"], [24] * 5)

    def test_a_file_that_asks_for_endless_work_needs_an_option(self) -> None:
        self.mcsfb(f"{ANALYZE} --method random --max-iterations 10000000")
        self.refused("synthesize graph.txt c.mcsfb -o out.txt", "raise --max-work")
        self.assertEqual(self.report("info c.mcsfb")["method"], "random")
        self.assertTrue(self.report("synthesize graph.txt c.mcsfb -o out.txt --max-work 2e9")["converged"])

    def test_a_seed_fixes_the_file_at_any_thread_count(self) -> None:
        files = []
        for options in ["--seed 1 --threads 1", "--seed 1 --threads 3", "--seed 2"]:
            self.mcsfb(f"{ANALYZE} --method random {options}")
            files.append((self.folder / "c.mcsfb").read_bytes())
        self.assertEqual(files[0], files[1])
        self.assertNotEqual(files[0], files[2])

    def test_a_design_is_reused_for_several_new_signals(self) -> None:
        first = self.report("analyze graph.txt signal.txt -o first.mcsfb --bands 3")
        signals = self.random.randn(SIZE, 2)
        self.save("signal.txt", signals)
        second = self.report(f"{ANALYZE} --design first.mcsfb")
        self.assertEqual((second["band_sizes"], second["coefficients"]), (first["band_sizes"], 2 * SIZE))
        self.assertLess(nmse(self.restored(), signals), 1e-20)
        self.refused(f"{ANALYZE} --design first.mcsfb --method exact", "of the method lossless, not exact")
        self.assertIn("--bands has no effect", self.mcsfb(f"{ANALYZE} --design first.mcsfb --bands 2").stderr)

    def test_a_complex_signal_keeps_its_imaginary_part(self) -> None:
        signal = self.signal + 1j * self.random.randn(SIZE)
        np.save(self.folder / "signal.npy", signal)
        self.mcsfb("analyze graph.txt signal.npy -o c.mcsfb")
        self.assertLess(nmse(self.restored(), signal), 1e-20)

    def test_a_band_of_the_exact_transform_is_a_projection(self) -> None:
        size = self.report(f"{ANALYZE} --method exact")["band_sizes"][0]
        basis = np.linalg.eigh(self.laplacian)[1][:, :size]
        self.assertLess(nmse(self.restored(options="--band 0"), basis @ (basis.T @ self.signal)), 1e-20)

    def test_compression_reports_the_error_of_its_file(self) -> None:
        for options in ["--keep 0.25", "--count 30", "--nmse 1e-3"]:
            with self.subTest(options):
                report = self.report(f"{COMPRESS} {options}")
                self.assertAlmostEqual(nmse(self.restored(), self.signal) / report["nmse"], 1, places=4)
                if "nmse" in options:
                    self.assertLessEqual(report["nmse"], 1e-3)
                else:
                    self.assertEqual(report["coefficients"], 30)

    def test_the_demo_is_lossless(self) -> None:
        report = self.report("demo --vertices 200")
        self.assertEqual((report["coefficients"], report["compressed_coefficients"]), (200, 20))
        self.assertLess(report["nmse"], 1e-20)
        self.assertEqual(sum(report["iterated_band_sizes"]), 200)
        self.assertLess(report["iterated_nmse"], 1e-26)
        self.assertTrue(0 < report["encoded_max_error"] <= 0.01 and report["encoded_bits_per_value"] < 16, report)


class Iterated(CommandTest):
    def test_real_and_complex_signals_come_back(self) -> None:
        for signals in [self.signal, self.random.randn(SIZE, 3) + 1j * self.random.randn(SIZE, 3)]:
            np.save(self.folder / "signal.npy", signals)
            report = self.clean("analyze graph.txt signal.npy -o c.mcsfb --method iterated")
            self.assertEqual((report["method"], report["coefficients"]), ("iterated", signals.size))
            self.assertEqual((report["band_sizes"][0], sum(report["band_sizes"])), (report["components"], SIZE))
            self.assertLess(nmse(self.restored(), signals), 1e-26)
        self.put("other.txt", "".join(f"{i} {j}\n" for i, j, _ in self.edges))
        self.refused("synthesize other.txt c.mcsfb -o back.txt", "wrong graph")

    def test_the_bands_sum_to_the_signal(self) -> None:
        self.assertEqual(len(self.report(f"{ANALYZE} --method iterated --bands 2")["band_sizes"]), 2)
        self.assertLess(nmse(self.restored(options="--band 0") + self.restored(options="--band 1"), self.signal), 1e-26)
        self.assertEqual(len(self.clean("analyze graph.txt points.txt -o d.mcsfb --design c.mcsfb")["band_sizes"]), 2)
        self.warned(f"{ANALYZE} --method iterated --order 9", "--order has no effect")

    def test_the_export_holds_the_pyramid(self) -> None:
        self.save("signal.txt", np.full(SIZE, 7.0))
        sizes = self.report(f"{ANALYZE} --method iterated --export out")["band_sizes"]
        pyramid, edges, coefficients = (self.table(name) for name in ("pyramid", "pyramid_edges", "coefficients"))
        self.assertEqual(list(np.unique(pyramid["level"])), list(range(len(sizes) - 1)))
        np.testing.assert_allclose(pyramid["value"], 7, rtol=1e-5)
        for level in range(len(sizes) - 1):
            members = set(pyramid["vertex"][pyramid["level"] == level])
            self.assertEqual(members, set(coefficients["vertex"][coefficients["band"] <= level]))
            ends = {*edges["from"][edges["level"] == level], *edges["to"][edges["level"] == level]}
            self.assertTrue(ends <= members and (level == 0) == (not ends), (level, ends))

    def test_a_long_set_up_names_the_quick_method_at_the_start(self) -> None:
        self.clean(ANALYZE)
        np.savetxt(self.folder / "grid.txt", grid_pairs(np.arange(230**2).reshape(230, -1)), fmt="%d")
        np.save(self.folder / "noise.npy", self.random.randn(230**2))
        with subprocess.Popen([PROGRAM, *"analyze grid.txt noise.npy -o d.mcsfb".split()], cwd=self.folder,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr
            line = process.stderr.readline()
            process.terminate()
        self.assertRegex(line, "^mcsfb: note: .*--method iterated")
        self.assertFalse((self.folder / "d.mcsfb").exists())


class ShortfallsAreNeverSilent(CommandTest):
    def test_a_synthesis_that_stops_short(self) -> None:
        words = "synthesize graph.txt c.mcsfb -o back.txt --max-iterations 2 --quiet"
        self.mcsfb(ANALYZE)
        self.refused(words, "did not converge: after 2 iterations")
        self.mcsfb(f"{ANALYZE} --method random")
        self.refused(words, "warning: the interpolation did not converge: after 2 iterations", status=0)

    def test_a_check_that_fails(self) -> None:
        self.refused(f"{ANALYZE} --max-iterations 2", "no lossless design")
        self.assertFalse((self.folder / "c.mcsfb").exists())
        self.refused(f"{ANALYZE} --max-iterations 2 --allow-lossy --quiet", "not lossless", status=0)
        self.refused("synthesize graph.txt c.mcsfb -o back.txt --quiet", "failed the check")

    def test_an_error_that_is_not_reached(self) -> None:
        self.refused(f"{COMPRESS} --count 5 --nmse 1e-9 --quiet", "the size was reached first", status=0)
        self.refused(f"{COMPRESS} --nmse 1e-200 --quiet", "above 1e-200")

    def test_an_order_that_cannot_resolve_the_bands(self) -> None:
        for method in ["lossless --allow-lossy", "random"]:
            self.warned(f"{ANALYZE} --method {method} --bands 8 --order 4", "--order")
            self.clean(f"{ANALYZE} --method {method} --bands 3")

    def test_a_graph_beyond_the_exact_transform(self) -> None:
        self.refused(f"{ANALYZE} --method exact --max-vertices 100", "GB of memory")


class RealGraphs(CommandTest):
    @classmethod
    def setUpClass(cls) -> None:
        require((DATA / "bunny.mtx").exists(), f"no graphs in {DATA}")

    def test_analysis_and_then_synthesis(self) -> None:
        (self.folder / "data").symlink_to(DATA)
        for name, method, most in [("sensor", "lossless", 1e-20), ("sensor", "exact", 1e-26),
                                   ("cortex", "iterated", 1e-26),
                                   ("minnesota", "adapted", 0.02), ("bunny", "random", 0.2)]:
            with self.subTest(name):
                signal = self.load(f"data/{name}.signal.txt")
                report = self.report(f"analyze data/{name}.mtx data/{name}.signal.txt -o c.mcsfb --method {method}")
                self.assertEqual(report["coefficients"], len(signal))
                self.assertLess(nmse(self.restored(f"data/{name}.mtx"), signal), most)


if __name__ == "__main__":
    unittest.main()
