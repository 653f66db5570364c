"""Help, exit statuses, the flags that describe files, and the progress bar."""

import contextlib
import csv
import os
import pty
import subprocess
import time
import unittest

import numpy as np

from harness import FEATURES, PROGRAM, SIZE, CommandTest, nmse, require

ANALYZE = "analyze graph.txt signal.txt -o c.mcsfb"


class Usage(CommandTest):
    def test_help_and_version(self) -> None:
        self.assertRegex(self.mcsfb("--version").stdout, r"^mcsfb \d+\.\d+\.\d+\n$")
        for command in ["demo", "info", "analyze", "compress", "synthesize", "encode", "decode", "spectrum", "denoise",
                        "inpaint"]:
            # Versions of CLI11 differ in their wording, their indents and where they break lines.
            self.assertRegex(self.mcsfb("--help").stdout, rf"(?m)^\s*{command}\s")
            example = " ".join(self.mcsfb(f"{command} --help").stdout.split("Example:")[1].split()[1:])
            # Its files are not here, which is bad input and not bad usage.
            self.mcsfb(example + " --vertices 20" * (command == "demo"), status=int(command != "demo"))

    def test_bad_usage_has_status_2(self) -> None:
        for words, message in [
            ("", "synthesize"), ("analyse", "analyse"), ("analyze graph.txt -o c.mcsfb", "SIGNAL"),
            ("analyze graph.txt signal.txt", "--output"), (f"{ANALYZE} --method best", "best"),
            (f"{ANALYZE} --bands 0", "--bands"), (f"{ANALYZE} --bands 2.5", "whole number"),
            (f"{ANALYZE} --order 1000000000000", "--order"), (f"{ANALYZE} --seed -1", "--seed"),
            (f"{ANALYZE} --design ", "--design"), (f"{ANALYZE} --sigma 1", "--knn"),
            (f"{ANALYZE} --operator --laplacian normalized", "--operator"),
            (f"{ANALYZE} --knn 3 --radius 1", "--radius"), (f"{ANALYZE} --negate", "--operator"),
            (f"{ANALYZE} --axes 1,2", "--knn"), (f"{ANALYZE} --coordinates points.txt", "--export"),
            ("encode graph.txt signal.txt -o s.mcz", "exactly one"),
            ("encode graph.txt signal.txt -o s.mcz --bits 2 --nmse 0.1", "exactly one"),
            ("encode graph.txt signal.txt -o s.mcz --max-error -1", "--max-error"),
            ("encode graph.txt signal.txt -o s.mcz --bits 2 --effort 5", "at most 4"),
            ("decode - - -o back.txt", "standard input"),
            ("compress graph.txt signal.txt -o c.mcsfb", "--keep"), ("analyze - - -o c.mcsfb", "standard input"),
            ("compress graph.txt signal.txt -o c.mcsfb --keep nan", "--keep"),
            ("compress graph.txt signal.txt -o c.mcsfb --keep 10", "at most 1"),
            ("denoise graph.txt signal.txt -o - --json", "standard output"),
        ]:
            with self.subTest(words):
                self.refused(words, message, status=2)

    def test_bad_input_has_status_1_and_keeps_an_earlier_output(self) -> None:
        self.mcsfb(f"{ANALYZE} --method random")
        earlier = (self.folder / "c.mcsfb").read_bytes()
        (self.folder / "cut.mcsfb").write_bytes(earlier[:-9])
        self.save("short.txt", self.signal[1:])
        self.refused("analyze absent.mtx signal.txt -o c.mcsfb", "absent.mtx")
        self.refused("analyze graph.txt short.txt -o c.mcsfb", "short.txt")
        self.refused(f"{ANALYZE} --bands 1000000", "bands")
        self.refused("synthesize graph.txt cut.mcsfb -o back.txt", "cut.mcsfb")
        self.refused("synthesize graph.txt c.mcsfb -o back.txt --laplacian normalized", "wrong graph")
        self.refused("synthesize graph.txt c.mcsfb -o back.txt --band 5", "the band")
        self.assertEqual((self.folder / "c.mcsfb").read_bytes(), earlier)

    def test_an_output_never_replaces_an_input(self) -> None:
        self.save("vertices.csv", self.points)
        self.refused("denoise graph.txt signal.txt -o ./signal.txt", "would replace the input")
        self.refused("analyze graph.txt signal.txt -o graph.txt", "would replace the input")
        self.refused(f"{ANALYZE} --coordinates vertices.csv --export .", "would replace the input")
        self.refused("denoise graph.txt signal.txt -o out/vertices.csv --export out", "would replace this output")
        self.refused(f"{ANALYZE} --export signal.txt", "cannot make this folder")
        np.testing.assert_array_equal(self.load("signal.txt"), self.signal)

    def test_standard_output_under_another_name_gets_only_the_values(self) -> None:
        values = self.mcsfb("denoise graph.txt signal.txt --noise 0.1 -o -").stdout
        (self.folder / "link").symlink_to("/dev/stdout")
        for name in ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link"]:
            for mode, kept in [("w", ""), ("a", "earlier\n")]:
                with self.subTest(name=name, mode=mode):
                    self.put("log", "earlier\n")
                    with (self.folder / "log").open(mode) as log:
                        result = subprocess.run([PROGRAM, *"denoise graph.txt signal.txt --noise 0.1 -o".split(), name],
                                                cwd=self.folder, stdout=log, stderr=subprocess.PIPE, check=True)
                    self.assertEqual(self.text("log"), kept + values)
                    self.assertIn(b"vertices", result.stderr)
            self.refused(f"denoise graph.txt signal.txt -o {name} --json", "standard output", status=2)

    def test_quiet_prints_nothing(self) -> None:
        self.assertRegex(self.mcsfb("spectrum graph.txt").stdout, r"vertices +120\n")
        for words in ["spectrum graph.txt --quiet", "-q spectrum graph.txt"]:
            result = self.mcsfb(words)
            self.assertEqual(result.stdout + result.stderr, "")


class Files(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.mcsfb(f"{ANALYZE} --method exact")

    def assert_same_graph(self, graph: str) -> None:
        """Synthesis refuses any operator but the one that was analyzed."""
        self.assertLess(nmse(self.restored(graph), self.signal), 1e-20)

    def test_an_operator(self) -> None:
        values = "".join(f"{value}\n" for value in self.laplacian.flat)
        self.put("L.mtx", f"%%MatrixMarket matrix array real general\n120 120\n{values}")
        self.refused("spectrum L.mtx", "--operator")
        self.assert_same_graph("L.mtx --operator")

    def test_a_complex_graph(self) -> None:
        entries = "".join(f"{j + 1} {i + 1} {0.6 * weight} {0.8 * weight}\n" for i, j, weight in self.edges)
        self.put("W.mtx", f"%%MatrixMarket matrix coordinate complex hermitian\n120 120 {len(self.edges)}\n{entries}")
        self.mcsfb("analyze W.mtx signal.txt -o c.mcsfb --method exact")
        self.assert_same_graph("W.mtx")
        self.refused("synthesize graph.txt c.mcsfb -o back.txt", "wrong graph")

    def test_a_directed_graph_and_duplicates(self) -> None:
        self.put("directed.txt", self.text("graph.txt") + "{1} {0} {2}\n".format(*self.edges[0]))
        self.refused("spectrum directed.txt", "--symmetrize")
        self.assert_same_graph("directed.txt --symmetrize")
        self.put("twice.txt", "".join(f"{i} {j} {weight / 2}\n" for i, j, weight in self.edges) * 2)
        self.assertIn("warning: twice.txt", self.mcsfb("spectrum twice.txt").stderr)
        self.assert_same_graph("twice.txt --sum-duplicates")

    def test_names_and_a_spreadsheet(self) -> None:
        self.put("named.csv", "from,to,km,flow\n" + "".join(f"v{i},v{j},1,{weight}\n" for i, j, weight in self.edges))
        rows = [f"v{i};7;{value}\n".replace(".", ",") for i, value in enumerate(self.signal)]
        self.put("sheet.csv", "node;snow;rain\n" + "".join(reversed(rows)))
        graph = "named.csv --weight-column flow"
        self.mcsfb(f"analyze {graph} sheet.csv --column rain --decimal comma -o c.mcsfb --method exact")
        self.assert_same_graph("graph.txt")
        lines = self.mcsfb(f"synthesize {graph} c.mcsfb -o - --format csv").stdout.splitlines()
        self.assertEqual([row[0] for row in csv.reader(lines[:3])], ["vertex", "v0", "v1"])

    def test_each_file_has_its_own_text_flags(self) -> None:
        self.put("signal.txt", "2018\n" + self.text("signal.txt"))
        self.mcsfb(f"{ANALYZE} --method exact --header")
        self.assert_same_graph("graph.txt")
        self.put("counted.txt", "5 4\n0 1\n1 2\n2 3\n3 4\n")
        self.refused("spectrum counted.txt", "--graph-header")
        self.assertEqual(self.report("spectrum counted.txt --graph-header")["vertices"], 5)
        self.assertEqual(self.report("spectrum counted.txt --graph-no-header")["vertices"], 6)

    def test_a_given_encoding_holds_for_bytes_that_could_be_utf_8(self) -> None:
        self.put("signal.txt", "é\n" + self.text("signal.txt"))
        self.assertEqual(self.report("info graph.txt signal.txt")["signal_columns"], ["é"])
        self.assertEqual(self.report("info graph.txt signal.txt --encoding latin1")["signal_columns"], ["Ã©"])

    def test_a_number_that_underflows_is_zero(self) -> None:
        self.put("signal.txt", "1e-400\n" + "1\n" * (SIZE - 1))
        self.mcsfb("inpaint graph.txt signal.txt -o back.txt")
        self.assertEqual(list(self.load("back.txt")[:2]), [0, 1])

    def test_standard_input(self) -> None:
        self.mcsfb("synthesize - c.mcsfb -o back.txt", stdin=self.text("graph.txt"))
        self.assertLess(nmse(self.load("back.txt"), self.signal), 1e-20)


class Points(CommandTest):
    @classmethod
    def setUpClass(cls) -> None:
        require("nanoflann" in FEATURES, "this build has no nanoflann")

    def test_coordinates_stand_for_a_graph(self) -> None:
        self.mcsfb("analyze points.txt signal.txt -o c.mcsfb --radius 0.2 --sigma 0.15")
        self.assertLess(nmse(self.restored("graph.txt"), self.signal), 1e-20)
        self.mcsfb("analyze points.txt signal.txt -o c.mcsfb --knn 6 --export out")
        self.assertLess(nmse(self.restored("points.txt --knn 6"), self.signal), 1e-20)
        self.assertTrue(self.text("out/vertices.csv").startswith("x,y,signal,"))
        self.refused("synthesize points.txt c.mcsfb -o back.txt --knn 7", "wrong graph")
        self.assertIn("no edges", self.mcsfb("spectrum points.txt --radius 1e-9").stderr)


class ProgressBar(CommandTest):
    def on_terminal(self, words: str) -> str:
        """What standard error shows. The graph arrives late, so that the run is long enough for a bar."""
        screen, terminal = pty.openpty()
        with subprocess.Popen([PROGRAM, *words.split()], cwd=self.folder, stdin=subprocess.PIPE,
                              stdout=subprocess.DEVNULL, stderr=terminal, text=True) as process:
            os.close(terminal)
            assert process.stdin
            process.stdin.write("\n" * 200_000)  # More than a pipe holds, so the program has started.
            time.sleep(0.3)
            process.stdin.write(self.text("graph.txt"))
            process.stdin.close()
            shown = b""
            with contextlib.suppress(OSError):
                while more := os.read(screen, 4096):
                    shown += more
                    if b" left" in shown:
                        process.terminate()
        os.close(screen)
        return shown.decode()

    def test_a_terminal_shows_a_bar_and_then_clears_it(self) -> None:
        shown = self.on_terminal("spectrum -")
        self.assertRegex(shown, r"^\r\[[#.]{20}\] \d+% estimating the spectrum")
        self.assertTrue(shown.endswith("\r\033[K") or " left" in shown, shown)
        self.assertEqual(self.on_terminal("spectrum - --quiet"), "")

    def test_long_work_shows_the_time_left(self) -> None:
        self.mcsfb(f"{ANALYZE} --method random --order 3000")
        shown = self.on_terminal("synthesize - c.mcsfb -o back.txt --tolerance 1e-300 --max-iterations 100000")
        self.assertRegex(shown, r"\d+ (s|min|h) left")


if __name__ == "__main__":
    unittest.main()
