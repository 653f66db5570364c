"""spectrum, denoise, inpaint, and the pictures."""

import subprocess
import sys
import unittest
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from harness import SIZE, CommandTest, nmse, require

PLOT = Path(__file__).resolve().parents[2] / "examples" / "plot.py"


class Operations(CommandTest):
    def test_the_spectrum_agrees_with_the_eigenvalues(self) -> None:
        eigenvalues = np.linalg.eigvalsh(self.laplacian)
        report = self.report("spectrum graph.txt --bands 3")
        self.assertTrue(eigenvalues[-1] <= report["bounds"][1] <= 1.05 * eigenvalues[-1])
        np.testing.assert_allclose(np.searchsorted(eigenvalues, report["deciles"]), np.arange(12, 120, 12), atol=6)
        np.testing.assert_allclose(report["band_counts"], np.histogram(eigenvalues, report["band_ends"])[0], atol=6)
        self.assertLess(self.report("spectrum graph.txt --laplacian normalized")["bounds"][1], 2.03)

    def test_an_eigenvector_has_its_energy_in_its_band(self) -> None:
        eigenvalues, vectors = np.linalg.eigh(self.laplacian)
        self.save("signal.txt", vectors[:, [2, 110]])
        report = self.report(f"spectrum graph.txt signal.txt --ends {eigenvalues[60]}")
        np.testing.assert_allclose(report["energies"], np.eye(2), atol=1e-2)

    def test_denoising_lowers_the_error(self) -> None:
        noisy = self.signal + 0.3 * self.random.randn(SIZE)
        self.save("noisy.txt", noisy)
        self.assertAlmostEqual(self.report("denoise graph.txt noisy.txt -o clean.txt")["noise"][0], 0.3, delta=0.1)
        self.assertLess(nmse(self.load("clean.txt"), self.signal), nmse(noisy, self.signal) / 2)
        self.mcsfb("denoise graph.txt noisy.txt -o clean.txt --noise 0")
        self.assertLess(nmse(self.load("clean.txt"), noisy), 1e-20)

    def test_inpainting_fills_empty_cells_and_nan(self) -> None:
        cells = ["", "NaN"] * 10 + [str(value) for value in self.signal[20:]]
        self.put("holes.csv", "vertex,rain\n" + "".join(f"{i},{cell}\n" for i, cell in enumerate(cells)))
        self.assertEqual(self.report("inpaint graph.txt holes.csv -o full.txt --smoothness 1")["missing"], 20)
        harmonic = np.linalg.solve(self.laplacian[:20, :20], -self.laplacian[:20, 20:] @ self.signal[20:])
        np.testing.assert_allclose(self.load("full.txt")[:20], harmonic, atol=1e-6)
        np.testing.assert_array_equal(self.load("full.txt")[20:], self.signal[20:])
        self.refused("inpaint graph.txt holes.csv -o full.txt --max-iterations 1 --quiet", "did not converge")
        self.assertIn("a constant is not kept",
                      self.mcsfb("inpaint graph.txt holes.csv -o full.csv --laplacian normalized").stderr)
        self.assertTrue(self.text("full.csv").startswith('vertex,"rain"\n'))
        self.assertIn("written as plain text", self.mcsfb("inpaint graph.txt holes.csv -o full.xlsx").stderr)
        self.refused("denoise graph.txt holes.csv -o full.txt", "missing")

    def test_the_export_holds_the_transform(self) -> None:
        report = self.report("analyze graph.txt signal.txt -o c.mcsfb --export out --coordinates points.txt")
        vertices, filters, coefficients = (self.table(name) for name in ("vertices", "filters", "coefficients"))
        np.testing.assert_array_equal(vertices["y"], self.points[:, 1])
        self.assertLess(nmse(vertices["reconstruction"], self.signal), 1e-20)
        np.testing.assert_allclose(sum(filters[f"band_{m}"] for m in range(5)), 1)
        self.assertEqual(list(np.bincount(coefficients["band"].astype(int))), report["band_sizes"])
        self.mcsfb("spectrum graph.txt --export out")
        self.assertEqual(self.text("out/contents.csv").split(), ["table", "bands", "filters", "spectrum"])


class Pictures(CommandTest):
    @classmethod
    def setUpClass(cls) -> None:
        require(find_spec("matplotlib") is not None, "no matplotlib")

    def plot(self, words: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([sys.executable, PLOT, *words.split(), "-o", "picture.svg"], cwd=self.folder,
                              capture_output=True, text=True, check=False)

    def test_chosen_parts_of_several_exports(self) -> None:
        self.mcsfb("spectrum graph.txt --export first")
        self.mcsfb("analyze graph.txt signal.txt -o c.mcsfb --method iterated --export second")
        self.assertEqual(self.plot("first second --only spectrum --only pyramid").returncode, 0)
        drawn = [f"<!-- {title}" in self.text("picture.svg") for title in ("filters", "level 0: ", "reconstruction")]
        self.assertEqual(drawn, [True, True, False])
        self.assertIn("none of the parts", self.plot("first --only codec").stderr)

    def test_each_kind_of_export_is_drawn(self) -> None:
        self.save("holes.txt", np.where(self.points[:, 0] < 0.2, np.nan, self.signal))
        for words, titles in [
            ("demo --vertices 100", ["error", "spectral distribution", "filters", "coefficient decay", "band 4: ",
                                     "level 1: ", "decoded"]),
            ("analyze graph.txt signal.txt -o c.mcsfb --method iterated --bands 2", ["level 0: ", "band 1: "]),
            ("encode graph.txt holes.txt -o s.mcz --bits 8 --coordinates points.txt", ["signal", "decoded", "error"]),
            ("compress graph.txt signal.txt -o c.mcsfb --count 1", ["reconstruction", "vertex"]),
            ("spectrum graph.txt signal.txt", ["approximate Fourier transform"]),
            ("inpaint graph.txt holes.txt -o full.txt --coordinates points.txt", ["signal", "inpainted"]),
        ]:
            with self.subTest(words):
                self.mcsfb(f"{words} --export out")
                result = self.plot("out")
                self.assertEqual((result.returncode, result.stdout), (0, "The picture is in picture.svg\n"),
                                 result.stderr)
                for title in titles:
                    self.assertTrue(f"<!-- {title}" in self.text("picture.svg"), title)


if __name__ == "__main__":
    unittest.main()
