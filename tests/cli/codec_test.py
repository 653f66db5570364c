"""encode and decode."""

import unittest

import numpy as np

from harness import SIZE, CodecTest, nmse

ENCODE = "encode graph.txt signal.txt -o s.mcz"


class Streams(CodecTest):
    def test_each_target_is_met_and_the_report_is_true(self) -> None:
        for options, field, most in [("--max-error 0.01", "max_error", 0.01), ("--max-error 0", "max_error", 0),
                                     ("--max-error 0.01 --effort 4", "max_error", 0.01),
                                     ("--relative-error 1e-3", "max_error", 1e-3 * np.ptp(self.signal)),
                                     ("--nmse 1e-4", "nmse", 1e-4), ("--bits 9", "bits_per_value", 9)]:
            with self.subTest(options):
                report = self.clean(f"{ENCODE} {options}")
                back, size = self.decoded(), (self.folder / "s.mcz").stat().st_size
                self.assertEqual((report["vertices"], report["signals"], report["bytes"]), (SIZE, 1, size))
                self.assertEqual(report["bits_per_value"], 8 * size / SIZE)
                self.assertEqual(report["max_error"], np.abs(back - self.signal).max())
                np.testing.assert_allclose(report["nmse"], nmse(back, self.signal), rtol=1e-9)
                self.assertTrue(most / 2 <= report[field] <= most, report)

    def test_each_type_comes_back_as_itself(self) -> None:
        values = self.random.randn(SIZE, 2) + 1j * self.random.randn(SIZE, 2)
        for signals in [values.real, values.real.astype("float32"), values, values.astype("complex64")]:
            with self.subTest(signals.dtype):
                np.save(self.folder / "signals.npy", signals)
                report = self.clean("encode graph.txt signals.npy -o s.mcz --max-error 0.05")
                back = self.decoded()
                self.assertEqual((back.dtype, back.shape, report["type"]), (signals.dtype, (SIZE, 2), back.dtype.name))
                self.assertLessEqual(np.abs(back - signals).max(), 0.05)
                if np.isrealobj(signals):
                    np.testing.assert_array_equal(self.decoded(name="back.txt"), back.astype(float))

    def test_values_that_are_no_measurements_come_back_exactly(self) -> None:
        special = [np.nan, np.inf, -np.inf, 9.97e36]
        self.save("signal.txt", np.concatenate([special, self.signal[4:]]))
        report = self.report(f"{ENCODE} --relative-error 0.01")
        for back in [self.decoded(), self.decoded(name="back.txt")]:
            np.testing.assert_array_equal(back[:4], special)
            self.assertEqual(report["max_error"], np.abs(back - self.signal)[4:].max())
            np.testing.assert_allclose(report["nmse"], nmse(back[4:], self.signal[4:]), rtol=1e-9)
        self.assertLessEqual(report["max_error"], 0.01 * np.ptp(self.signal))
        self.assertEqual(report["missing"], 1)

    def test_a_preview_is_nearer_with_more_levels(self) -> None:
        levels = self.report(f"{ENCODE} --max-error 1e-6")["levels"]
        errors = [nmse(self.decoded(f"--levels {count}"), self.signal) for count in (1, levels - 1, levels)]
        self.assertTrue(errors[0] > errors[1] > 1e-10 > errors[2], errors)
        self.assertTrue(self.report("decode graph.txt s.mcz -o back.txt --levels 1")["preview"])
        self.assertFalse(self.report("decode graph.txt s.mcz -o back.txt")["preview"])

    def test_the_wrong_file_or_graph_is_refused_by_name(self) -> None:
        self.mcsfb(f"{ENCODE} --max-error 0.01 --quiet")
        self.mcsfb("analyze graph.txt signal.txt -o c.mcsfb --method iterated")
        stream = (self.folder / "s.mcz").read_bytes()
        (self.folder / "cut.mcz").write_bytes(stream[:-5])
        (self.folder / "altered.mcz").write_bytes(stream[:-9] + bytes([stream[-9] ^ 1]) + stream[-8:])
        self.put("other.txt", "".join(f"{i} {j}\n" for i, j, _ in self.edges))
        self.refused("decode graph.txt c.mcsfb -o back.txt", "synthesize")
        self.refused("synthesize graph.txt s.mcz -o back.txt", "decode")
        self.refused("decode graph.txt cut.mcz -o back.txt", "cut.mcz")
        self.refused("decode graph.txt altered.mcz -o back.txt", "altered.mcz")
        self.refused("decode other.txt s.mcz -o back.txt", "wrong graph")
        self.refused("decode graph.txt s.mcz -o s.mcz", "would replace the input")
        self.refused("decode graph.txt max_error_1.mcz -o back.txt", " max_error_1.mcz")
        self.assertFalse((self.folder / "back.txt").exists())

    def test_the_export_holds_the_error(self) -> None:
        self.mcsfb(f"{ENCODE} --max-error 0.01 --export out --coordinates points.txt --quiet")
        vertices, back = self.table("vertices"), self.decoded()
        np.testing.assert_array_equal([vertices[name] for name in ("signal", "decoded", "error")],
                                      [self.signal, back, back - self.signal])

    def test_info_describes_a_stored_file(self) -> None:
        written = self.report("encode graph.txt points.txt -o s.mcz --max-error 0.01")
        for words in ["info s.mcz", "info graph.txt s.mcz"]:
            report = self.clean(words)
            self.assertEqual([report[name] for name in ("stored", "vertices", "signals", "type", "bytes")],
                             ["stream", SIZE, 2, "float64", written["bytes"]])
        for method in ["iterated", "random"]:
            written = self.report(f"analyze graph.txt points.txt -o c.mcsfb --method {method}")
            report = self.clean("info c.mcsfb")
            self.assertEqual((report["stored"], report["method"], report["signals"]), ("coefficients", method, 2))
            self.assertEqual((report["band_sizes"], report["coefficients"]), (written["band_sizes"], 2 * SIZE))
        self.put("pair.txt", "0 1\n1 2\n")
        self.refused("info pair.txt c.mcsfb", "wrong graph")


if __name__ == "__main__":
    unittest.main()
