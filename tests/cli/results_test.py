"""Inputs on which a wrong result could pass for a right one."""

import unittest

import numpy as np

from harness import SIZE, CommandTest, adjacency, grid_pairs, nmse


class RightOrSaysSo(CommandTest):
    def test_a_group_that_hangs_by_weak_edges(self) -> None:
        pairs = [(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (2, 5)]
        self.save_matrix("weak.mtx", adjacency(6, pairs, [1, 1, 1, 1, 3e-11, 1e-11]))
        self.put("holes.txt", "2\nNaN\n6\nNaN\nNaN\nNaN\n")
        self.assertTrue(self.clean("inpaint weak.mtx holes.txt -o full.txt --smoothness 1")["converged"])
        np.testing.assert_allclose(self.load("full.txt"), [2, 4, 6, 3, 3, 3], atol=1e-5)

    def test_a_component_with_no_known_value(self) -> None:
        self.save_matrix("pieces.mtx", adjacency(6, [(0, 1), (1, 2), (3, 4)]))
        self.put("holes.txt", "4\nNaN\n8\nNaN\nNaN\nNaN\n")
        self.refused("inpaint pieces.mtx holes.txt -o full.txt", "--unreachable keep")
        report = self.warned("inpaint pieces.mtx holes.txt -o full.txt --unreachable keep", "3")
        self.assertEqual((report["missing"], report["unreachable"], report["converged"]), (4, 3, True))
        np.testing.assert_allclose(self.load("full.txt"), [4, 6, 8, np.nan, np.nan, np.nan], atol=1e-6)

    def test_compression_on_a_raster_in_many_pieces(self) -> None:
        mask = self.random.rand(24, 24) < 0.55
        rows, columns = np.nonzero(mask)
        numbers = np.where(mask, np.cumsum(mask).reshape(mask.shape) - 1, -1)
        self.save_matrix("raster.mtx", adjacency(len(rows), grid_pairs(numbers)))
        signal = np.sin(rows / 5) + np.cos(columns / 7)
        self.save("field.txt", signal)
        for share in [0.02, 0.1, 0.5]:
            with self.subTest(share):
                report = self.report(f"compress raster.mtx field.txt -o c.mcsfb --keep {share}")
                self.assertGreater(report["components"], 20)
                self.assertAlmostEqual(nmse(self.restored("raster.mtx"), signal) / report["nmse"], 1, places=3)

    def test_a_laplacian_with_the_other_sign(self) -> None:
        self.save_matrix("negated.mtx", -self.laplacian)
        self.save_matrix("usual.mtx", self.laplacian)
        self.save("noisy.txt", self.signal + 0.3 * self.random.randn(SIZE))
        self.save("holes.txt", np.where(np.arange(SIZE) % 3, self.signal, np.nan))
        for words in ["denoise {} noisy.txt", "inpaint {} holes.txt"]:
            self.mcsfb(words.format("graph.txt") + " -o right.txt")
            self.assertNotIn("--negate", self.mcsfb(words.format("negated.mtx") + " --operator -o back.txt").stderr)
            np.testing.assert_allclose(self.load("back.txt"), self.load("right.txt"), atol=1e-6)
        for words in ["spectrum {}", "analyze {} signal.txt -o c.mcsfb --method exact",
                      "compress {} signal.txt -o c.mcsfb --keep 0.1"]:
            self.warned(words.format("negated.mtx") + " --operator", "give --negate")
            self.clean(words.format("negated.mtx") + " --operator --negate")
        self.clean("analyze negated.mtx signal.txt --operator -o c.mcsfb --method iterated")
        self.clean("synthesize negated.mtx c.mcsfb --operator -o back.txt")
        self.warned("spectrum usual.mtx --operator --negate", "leave out --negate")
        self.assert_reads_as("negated.mtx --operator --negate", self.weights)

    def test_a_laplacian_that_is_divided_by_masses(self) -> None:
        self.save_matrix("scaled.mtx", self.laplacian / self.random.uniform(1, 4, (SIZE, 1)))
        self.assertRegex(self.mcsfb("spectrum scaled.mtx --operator", status=1).stderr, r"scaled by rows.* L M\^")

    def test_a_rough_field_is_not_taken_for_noise(self) -> None:
        pairs = grid_pairs(np.arange(900).reshape(30, -1))
        np.savetxt(self.folder / "grid.txt", pairs, fmt="%d")
        weights = adjacency(900, pairs)
        eigenvalues, vectors = np.linalg.eigh(np.diag(weights.sum(axis=1)) - weights)
        white = self.random.randn(900)
        self.save("rough.txt", vectors @ (white / (eigenvalues + 0.1) ** 0.75))
        self.warned("denoise grid.txt rough.txt -o clean.txt", "flat floor", "--noise")
        self.clean("denoise grid.txt rough.txt -o clean.txt --noise 0.01")
        self.save("smooth.txt", 30 * vectors[:, 3] + 0.3 * white)
        self.warned("denoise grid.txt smooth.txt -o clean.txt", "fewer than 10000 vertices", "--noise")


if __name__ == "__main__":
    unittest.main()
