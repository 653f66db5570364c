"""Runs the built program in a scratch folder that holds a small graph and a signal."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike

Array = np.ndarray[Any, Any]

PROGRAM = os.environ["MCSFB_PROGRAM"]
FEATURES = os.environ["MCSFB_FEATURES"].split(",")
DATA = Path(os.environ.get("MCSFB_DATA_DIR", os.environ["MCSFB_DEFAULT_DATA_DIR"])).resolve()
SIZE = 120


def require(condition: bool, reason: str) -> None:
    """For `setUpClass`. CTest counts the class as skipped."""
    if not condition:
        print(f"SKIPPED: {reason}")
        raise unittest.SkipTest(reason)


def nmse(result: Array, signal: Array) -> float:
    assert result.shape == signal.shape, (result.shape, signal.shape)
    return float(np.sum(np.abs(result - signal) ** 2) / np.sum(np.abs(signal) ** 2))


def adjacency(size: int, pairs: Sequence[Sequence[int]] | Array, weights: ArrayLike = 1) -> Array:
    matrix = np.zeros((size, size))
    first, second = np.transpose(pairs)
    matrix[first, second] = matrix[second, first] = weights
    return matrix


def grid_pairs(numbers: Array) -> Array:
    """The neighbours in a raster of vertex numbers, in which -1 marks a hole."""
    pairs = np.concatenate([np.column_stack([a[:-1].ravel(), a[1:].ravel()]) for a in (numbers, numbers.T)])
    present: Array = pairs[pairs.min(axis=1) >= 0]
    return present


class CommandTest(unittest.TestCase):
    """The folder has points.txt, graph.txt (an edge list of the points within 0.2 of each other) and signal.txt."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        self.random = np.random.RandomState(1)
        self.points = self.random.rand(SIZE, 2)
        distances = np.linalg.norm(self.points[:, None] - self.points, axis=2)
        self.weights = (distances <= 0.2) * np.exp(-(distances / 0.15) ** 2) - np.eye(SIZE)
        self.laplacian = np.diag(self.weights.sum(axis=1)) - self.weights
        self.signal = np.sin(4 * self.points[:, 0]) + self.points[:, 1]
        self.edges = [(i, j, float(self.weights[i, j])) for i, j in np.argwhere(np.triu(self.weights))]
        self.put("graph.txt", "".join(f"{i} {j} {weight}\n" for i, j, weight in self.edges))
        self.save("points.txt", self.points)
        self.save("signal.txt", self.signal)

    def put(self, name: str, text: str) -> None:
        (self.folder / name).write_text(text, encoding="utf-8")

    def text(self, name: str) -> str:
        return (self.folder / name).read_text()

    def save(self, name: str, values: Array) -> None:
        np.savetxt(self.folder / name, values)

    def load(self, name: str) -> Array:
        values: Array = np.load(self.folder / name) if name.endswith(".npy") else np.loadtxt(self.folder / name)
        return values

    def table(self, name: str) -> dict[str, Array]:
        """One of those that `--export out` wrote."""
        header, *rows = self.text(f"out/{name}.csv").splitlines()
        return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",", ndmin=2).T))

    def mcsfb(self, words: str, status: int = 0, stdin: str = "") -> subprocess.CompletedProcess[str]:
        result = subprocess.run([PROGRAM, *words.split(" ")] if words else [PROGRAM], cwd=self.folder, input=stdin,
                                capture_output=True, text=True, check=False)
        self.assertEqual(result.returncode, status, f"mcsfb {words}\n{result.stderr}")
        self.assertNotRegex(result.stderr, "Sanitizer|runtime error")  # These exit with 1, as bad input does.
        return result

    def report(self, words: str) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.mcsfb(words + " --json").stdout)
        return fields

    def warned(self, words: str, *messages: str) -> dict[str, Any]:
        """The report of a command that gives one warning with all these messages. With none, it gives no warning."""
        result = self.mcsfb(words + " --json")
        lines = [line for line in result.stderr.splitlines() if all(message in line for message in messages)]
        self.assertEqual([line[:15] for line in lines], ["mcsfb: warning:"] if messages else [], result.stderr)
        fields: dict[str, Any] = json.loads(result.stdout)
        return fields

    def clean(self, words: str) -> dict[str, Any]:
        return self.warned(words)

    def save_matrix(self, name: str, matrix: Array) -> None:
        entries = [f"{i + 1} {j + 1} {float(matrix[i, j])}\n" for i, j in np.argwhere(matrix)]
        self.put(name, "%%MatrixMarket matrix coordinate real general\n"
                       f"{len(matrix)} {len(matrix)} {len(entries)}\n" + "".join(entries))

    def assert_reads_as(self, graph: str, weights: Array) -> None:
        """With no warning. Synthesis refuses any operator but the one that was analyzed."""
        self.save_matrix("expected.mtx", weights)
        np.save(self.folder / "probe.npy", self.random.randn(len(weights)))
        self.mcsfb("analyze expected.mtx probe.npy -o expected.mcsfb --method exact --bands 1")
        name, _, options = graph.partition(" ")
        self.clean(f"synthesize {name} expected.mcsfb -o probe-back.npy {options}".strip())

    def refused(self, words: str, message: str, status: int = 1) -> None:
        result = self.mcsfb(words, status)
        self.assertIn(message, result.stderr)
        self.assertEqual(result.stdout, "")

    def restored(self, graph: str = "graph.txt", options: str = "") -> Array:
        """The synthesis of c.mcsfb."""
        self.mcsfb(f"synthesize {graph} c.mcsfb -o back.npy {options}".strip())
        return self.load("back.npy")


class CodecTest(CommandTest):
    """Round trips through s.mcz, on graph.txt."""

    def encode(self, values: Array, options: str, *warning: str) -> dict[str, Any]:
        np.save(self.folder / "values.npy", values)
        return self.warned(f"encode graph.txt values.npy -o s.mcz {options}", *warning)

    def decoded(self, options: str = "", name: str = "back.npy") -> Array:
        self.clean(f"decode graph.txt s.mcz -o {name} {options}".strip())
        return self.load(name)

    def assert_same(self, back: Array, values: Array) -> None:
        self.assertEqual((back.shape, back.dtype), (values.shape, values.dtype))
        np.testing.assert_array_equal(back, values)
