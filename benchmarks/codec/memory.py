"""The peak memory of `mcsfb encode` and of `decode --column`, as multiples of the size of a .npy file."""

import subprocess
import sys
import tempfile

import numpy as np

# The side of a square of triangles, the times, whether they are the first axis, and the target.
CASES = [(320, 256, True, "--relative-error=1e-3"), (320, 256, False, "--relative-error=1e-3"),
         (320, 256, True, "--max-error=0"), (320, 256, True, "--bits=2"), (685, 64, True, "--relative-error=1e-3")]


def peak_bytes(*words: str) -> int:
    result = subprocess.run(["/usr/bin/time", "-f", "%M", sys.argv[1], *words], capture_output=True, text=True,
                            check=True)
    return 1024 * int(result.stderr.split()[-1])


def main(folder: str) -> None:
    graph, series, stream, back = (f"{folder}/{name}" for name in ("mesh.txt", "tide.npy", "tide.mcz", "back.npy"))
    print("| shape | MB | target | encode | decode --column |\n| --- | --- | --- | --- | --- |")
    for side, times, times_first, target in CASES:
        numbers = np.arange(side ** 2).reshape(side, side)
        ends = [(numbers[1:], numbers[:-1]), (numbers[:, 1:], numbers[:, :-1]), (numbers[1:, 1:], numbers[:-1, :-1])]
        np.savetxt(graph, np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in ends]), "%d")
        x, y = np.divmod(numbers.ravel(), side)
        random = np.random.RandomState(0)
        tide = np.array([np.sin(x / 40 + time / 9) * np.cos(y / 25) + 0.01 * random.randn(side ** 2)
                         for time in range(times)], "float32")
        tide = tide if times_first else tide.T.copy()
        np.save(series, tide)
        peaks = [peak_bytes("encode", graph, series, target, "-o", stream),
                 peak_bytes("decode", graph, stream, "--column", str(times), "-o", back)]
        shares = " | ".join(f"{peak / tide.nbytes:.2f}" for peak in peaks)
        print(f"| {tide.shape} | {tide.nbytes / 1e6:.0f} | {target} | {shares} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
