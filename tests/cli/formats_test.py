"""The kinds of file that people have: each is read rightly, or brings a warning that names the option."""

import unicodedata
import unittest
from pathlib import Path
from typing import Any, Iterable

import numpy as np

from harness import FEATURES, SIZE, Array, CommandTest, adjacency, grid_pairs, require

PAIRS = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (0, 6), (1, 4), (2, 6)])
LENGTHS = np.array([40.5, 1900, 75, 310, 4400, 66, 820, 150, 95.5])
IDENTIFIERS = np.array([720113, 720140, 720955, 721003, 724480, 725006, 729871])


def lines(rows: Iterable[Iterable[Any]], gap: str = ",") -> str:
    return "".join(gap.join(map(str, row)) + "\n" for row in rows)


class Summary(CommandTest):
    def test_it_says_what_was_read(self) -> None:
        self.put("edges.csv", "source,target,weight\n0,1,0.5\n1,2,4\n3,5,2\n")
        self.put("rain.csv", 'vertex,"say ""a\\b""",snow\n' + lines((i, i * i, -i) for i in range(6)))
        expected = {"graph_format": "edge list", "graph_columns": ["source", "target", "weight"], "vertices": 6,
                    "edges": 3, "components": 3, "isolated_vertices": 1, "min_weight": 0.5, "max_weight": 4,
                    "signal_columns": ['say "a\\b"', "snow"], "signals": 2}
        for words in ["info", "spectrum --laplacian normalized", "analyze -o c.mcsfb --method iterated",
                      "encode -o s.mcz --max-error 1", "inpaint -o full.txt"]:
            report = self.report(f"{words} edges.csv rain.csv")
            self.assertEqual({name: report[name] for name in expected}, expected)
        self.assertRegex(self.mcsfb("info edges.csv").stdout, r"graph columns +source, target, weight\n")

    def test_clean_files_bring_no_warning(self) -> None:
        self.assertEqual(self.clean("info graph.txt signal.txt")["edges"], len(self.edges))
        self.assertEqual(self.clean("info graph.txt points.txt")["vertices"], SIZE)

    def test_formats_that_are_not_read_are_named(self) -> None:
        for name, start in [("VTK", b"# vtk DataFile Version 3.0\nmesh\nASCII\n"), ("HDF5", b"\x89HDF\r\n\x1a\n"),
                            ("Gmsh", b"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"), ("NetCDF", b"CDF\x01\0\0\0\0"),
                            ("STL", b"solid part\nfacet normal 0 0 1\n")]:
            (self.folder / "file").write_bytes(start)
            self.refused("info file", name)


class Graphs(CommandTest):
    def test_a_full_matrix(self) -> None:
        weights = adjacency(7, PAIRS, np.arange(1, 10) / 4)
        self.put("bare.csv", lines(weights))
        self.put("labelled.csv", lines([["", *"abcdefg"], *([name, *row] for name, row in zip("abcdefg", weights))]))
        np.save(self.folder / "matrix.npy", weights)
        for name in ["bare.csv", "labelled.csv", "matrix.npy"]:
            self.assert_reads_as(name, weights)

    def test_three_rows_that_could_be_a_matrix(self) -> None:
        self.put("three.csv", "0,1,2\n1,0,2\n2,2,0\n")
        self.warned("info three.csv", "--graph-format matrix")
        self.assert_reads_as("three.csv --graph-format matrix", adjacency(3, [(0, 1), (0, 2), (1, 2)], [1, 2, 2]))

    def test_metis(self) -> None:
        weights = adjacency(7, PAIRS, np.arange(1, 10)).astype(int)
        self.put("plain.graph", "7 9\n" + lines((np.flatnonzero(row) + 1 for row in weights), " "))
        self.put("weighted.graph", "7 9 1\n" + lines(([f"{j + 1} {row[j]}" for j in np.flatnonzero(row)]
                                                      for row in weights), " "))
        self.assert_reads_as("plain.graph", np.sign(weights))
        self.assert_reads_as("weighted.graph --graph-format metis", weights)

    def test_road_networks_are_refused_with_a_command_that_converts_them(self) -> None:
        self.put("net.gr", "c roads\np sp 7 9\n" + lines((("a", i + 1, j + 1, 5) for i, j in PAIRS), " "))
        self.put("net.tntp", "<NUMBER OF NODES> 7\n<NUMBER OF LINKS> 9\n<END OF METADATA>\n~\tinit_node\tterm_node\t;\n"
                 + lines((("", i + 1, j + 1, ";") for i, j in PAIRS), "\t"))
        self.assertRegex(self.mcsfb("info net.gr", status=1).stderr, "DIMACS.*awk")
        self.assertRegex(self.mcsfb("info net.tntp", status=1).stderr, "TNTP.*awk")

    def test_two_sides_that_share_their_numbers(self) -> None:
        self.put("sides.txt", "% bip unweighted\n% 4 3 3\n1 2\n1 3\n2 3\n3 3\n")
        self.assertEqual(self.warned("info sides.txt", "--bipartite")["vertices"], 3)
        self.assert_reads_as("sides.txt --bipartite", adjacency(6, [(0, 4), (0, 5), (1, 5), (2, 5)]))

    def test_lengths(self) -> None:
        self.put("lengths.csv", "from,to,distance\n" + lines(zip(*PAIRS.T, LENGTHS)))
        self.assertEqual(self.warned("info lengths.csv", "--distances")["max_weight"], 4400)
        self.assert_reads_as("lengths.csv --distances --sigma 2000", adjacency(7, PAIRS, np.exp(-(LENGTHS / 2000)**2)))

    def test_a_column_that_numbers_the_links(self) -> None:
        self.put("links.csv", "LINK,P,Q\n" + lines(zip(range(1, 10), *(PAIRS.T + 1))))
        self.warned("info links.csv", "--end-columns")
        self.assert_reads_as("links.csv --end-columns P,Q", adjacency(7, PAIRS))

    def test_time_stamps(self) -> None:
        self.put("contacts.txt", lines(zip(*PAIRS.T, 1650000000 + 613 * np.arange(9)), " "))
        self.warned("info contacts.txt", "--weight-column none")
        self.assert_reads_as("contacts.txt --weight-column none", adjacency(7, PAIRS))

    def test_sparse_identifiers(self) -> None:
        self.put("sensors.csv", "from,to\n" + lines(IDENTIFIERS[PAIRS] - 700000))
        self.assertEqual(self.warned("info sensors.csv", "29864", "--numbering names")["vertices"], 29871)
        self.assert_reads_as("sensors.csv --numbering names", adjacency(7, PAIRS))

    def test_a_name_that_is_composed_and_decomposed(self) -> None:
        composed, decomposed = (unicodedata.normalize(form, "Zürich") for form in ("NFC", "NFD"))
        self.put("towns.csv", f"from,to\n{composed},Bern\nBasel,{decomposed}\n")
        messages = self.mcsfb("info towns.csv").stderr
        self.assertTrue(self.report("info towns.csv")["vertices"] == 3 or composed in messages, messages)


class Meshes(CommandTest):
    """A bent sheet of 4 by 4 vertices, in triangles."""

    def setUp(self) -> None:
        super().setUp()
        self.make_sheet(4)
        self.put("sheet.off", "OFF\n16 18 0\n" + lines(self.positions, " ") + lines(((3, *f) for f in self.faces), " "))

    def make_sheet(self, side: int) -> None:
        numbers = np.arange(side ** 2).reshape(side, side)
        a, b, c, d = (part.ravel() for part in (numbers[:-1, :-1], numbers[:-1, 1:], numbers[1:, 1:], numbers[1:, :-1]))
        self.faces = np.concatenate([np.column_stack([a, b, c]), np.column_stack([a, c, d])])
        self.sides = np.concatenate([grid_pairs(numbers), np.column_stack([a, c])])
        flat = np.column_stack([numbers.ravel() % side, numbers.ravel() // side, np.zeros(side ** 2)])
        self.positions = (flat + 0.3 * self.random.rand(side ** 2, 3)).astype("float32").astype(float)
        self.heat = self.random.rand(side ** 2).astype("float32")

    def put_ply(self, encoding: str, faces: Array) -> None:
        header = (f"ply\nformat {encoding} 1.0\nelement vertex {len(self.positions)}\n"
                  + "".join(f"property float {name}\n" for name in ("x", "y", "z", "heat"))
                  + f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n")
        table, order = np.column_stack([self.positions, self.heat]), ">" if "big" in encoding else "<"
        if encoding == "ascii":
            body = (lines(table, " ") + lines(((3, *face) for face in faces), " ")).encode()
        else:
            body = table.astype(order + "f4").tobytes() + b"".join(b"\3" + f.astype(order + "i4").tobytes()
                                                                   for f in faces)
        (self.folder / "sheet.ply").write_bytes(header.encode() + body)

    def test_each_format_gives_the_graph_and_the_positions(self) -> None:
        self.put("sheet.obj", lines((("v", *point) for point in self.positions), " ")
                 + lines((("f", *(f"{i + 1}//1" for i in face)) for face in self.faces), " "))
        self.save("heat.txt", self.heat)
        for name, encoding in [("off", "ascii"), ("obj", "ascii"), ("ply", "ascii"), ("ply", "binary_big_endian"),
                               ("ply", "binary_little_endian")]:
            with self.subTest(name=name, encoding=encoding):
                self.put_ply(encoding, self.faces)
                self.assert_reads_as(f"sheet.{name}", adjacency(16, self.sides))
                report = self.clean(f"inpaint sheet.{name} heat.txt -o full.txt --export out")
                self.assertEqual(report["graph_format"], name.upper())
                np.testing.assert_array_equal([self.table("vertices")[axis] for axis in "xyz"], self.positions.T)

    def test_cotangent_weights(self) -> None:
        weights = np.zeros((16, 16))
        for i, j, k in np.concatenate([np.roll(self.faces, shift, axis=1) for shift in range(3)]):
            u, v = self.positions[[i, j]] - self.positions[k]
            weights[[i, j], [j, i]] += u @ v / np.linalg.norm(np.cross(u, v)) / 2
        self.assert_reads_as("sheet.off --weights cotangent", np.maximum(weights, 0.02) * (weights != 0))

    def put_far_sheet(self) -> None:
        """So far from the origin that the shortest digits of a float, read as a double, give other weights."""
        self.positions = (self.positions + 1e5).astype("float32")
        self.heat = self.positions.sum(axis=1) - 3e5
        self.put_ply("binary_little_endian", self.faces)
        (self.folder / "sheet.ply").rename(self.folder / "binary.ply")
        self.put_ply("ascii", self.faces)
        self.put("double.ply", self.text("sheet.ply").replace("float", "double"))
        self.save("heat.txt", self.heat)

    def test_text_and_binary_are_one_graph_for_new_streams(self) -> None:
        self.make_sheet(30)
        self.put_far_sheet()
        for encoder, decoder in [("sheet", "binary"), ("binary", "sheet"), ("double", "sheet")]:
            self.clean(f"encode {encoder}.ply heat.txt --weights cotangent --max-error 0.01 -o s.mcz")
            self.clean(f"decode {decoder}.ply s.mcz --weights cotangent -o back.npy")
            np.testing.assert_allclose(self.load("back.npy"), self.heat, rtol=0, atol=0.01)
        self.refused("decode binary.ply s.mcz --weights cotangent -o back.npy", "wrong graph")

    def test_older_files_open_with_the_positions_as_written(self) -> None:
        self.put_far_sheet()
        (self.folder / "s.mcz").write_bytes((Path(__file__).parent / "data/version_1_cotangent.mcz").read_bytes())
        self.clean("decode sheet.ply s.mcz --weights cotangent -o back.npy")
        np.testing.assert_allclose(self.load("back.npy"), self.heat, rtol=0, atol=1e-6)
        self.refused("decode binary.ply s.mcz --weights cotangent -o back.npy", "wrong graph")
        self.clean("analyze double.ply heat.txt --weights cotangent --method iterated -o c.mcsfb")
        np.testing.assert_allclose(self.restored("sheet.ply", "--weights cotangent"), self.heat, rtol=0, atol=1e-12)

    def test_a_property_goes_through_the_codec_and_back_onto_the_mesh(self) -> None:
        self.put_ply("binary_little_endian", self.faces)
        report = self.clean("encode sheet.ply sheet.ply --column heat --max-error 0.01 -o s.mcz")
        self.assertEqual((report["signal_columns"], report["type"]), (["heat"], "float32"))
        self.clean("decode sheet.ply s.mcz -o back.ply")
        self.assert_reads_as("back.ply", adjacency(16, self.sides))
        self.clean("inpaint back.ply back.ply -o back.npy")
        self.assertTrue(0 < np.abs(self.load("back.npy") - self.heat).max() <= 0.01)

    def test_values_on_faces(self) -> None:
        pressure = self.random.rand(18)
        self.put("sheet.ply", "ply\nformat ascii 1.0\nelement vertex 16\nproperty double x\nproperty double y\n"
                              "property double z\nelement face 18\nproperty list uchar int vertex_indices\n"
                              "property double pressure\nend_header\n" + lines(self.positions, " ")
                 + lines(((3, *face, value) for face, value in zip(self.faces, pressure)), " "))
        neighbours = np.array([[len(set(a) & set(b)) == 2 for a in self.faces] for b in self.faces], dtype=float)
        self.assert_reads_as("sheet.off --on faces", neighbours)
        self.refused("info sheet.ply sheet.ply --column pressure", "--on faces")
        self.clean("encode sheet.ply sheet.ply --on faces --column pressure --max-error 0.01 -o s.mcz")
        self.clean("decode sheet.ply s.mcz --on faces -o back.ply")
        self.clean("inpaint back.ply back.ply --on faces -o back.npy --export out")
        self.assertTrue(0 < np.abs(self.load("back.npy") - pressure).max() <= 0.01)
        np.testing.assert_allclose([self.table("vertices")[axis] for axis in "xyz"],
                                   self.positions[self.faces].mean(axis=1).T, rtol=1e-6)
        self.assertEqual(self.clean("spectrum sheet.ply sheet.ply --on faces")["vertices"], 18)
        for command in ["analyze sheet.ply sheet.ply --method iterated", "compress sheet.ply sheet.ply --keep 1"]:
            self.clean(f"{command} --on faces -o c.mcsfb --export out")
            self.clean("synthesize sheet.ply c.mcsfb --on faces -o back.ply")
            self.clean("denoise back.ply back.ply --on faces --noise 0 -o back.npy")
            np.testing.assert_allclose(self.load("back.npy"), pressure, atol=1e-3)

    def test_a_soup_of_triangles_is_welded_on_request(self) -> None:
        self.put("soup.off", "OFF\n54 18 0\n" + lines(self.positions[self.faces.ravel()], " ")
                 + lines(((3, *face) for face in np.arange(54).reshape(18, 3)), " "))
        self.assertEqual(self.warned("info soup.off", "--weld")["components"], 18)
        report = self.clean("info soup.off --weld")
        self.assertEqual((report["vertices"], report["edges"], report["components"]), (54, 54 + 54 - 16, 1))

    def test_a_ply_output_needs_positions(self) -> None:
        self.refused("inpaint graph.txt signal.txt -o full.ply", "--coordinates")
        self.clean("inpaint graph.txt signal.txt -o full.ply --coordinates points.txt")
        self.clean("inpaint graph.txt full.ply -o back.npy")
        np.testing.assert_array_equal(self.load("back.npy"), self.signal)

    def test_a_ply_without_faces_is_a_point_cloud(self) -> None:
        self.put_ply("ascii", self.faces[:0])
        self.refused("info sheet.ply", "--knn")
        if "nanoflann" in FEATURES:
            self.assertEqual(self.clean("info sheet.ply --knn 15")["edges"], 120)


class Coordinates(CommandTest):
    @classmethod
    def setUpClass(cls) -> None:
        require("nanoflann" in FEATURES, "this build has no nanoflann")

    def assert_joins_within(self, words: str, distances: Array, radius: float) -> None:
        weights = (distances <= radius) * np.exp(-(distances / radius) ** 2) - np.eye(len(distances))
        self.assert_reads_as(f"{words} --radius {radius} --sigma {radius}", weights)

    def test_columns_that_are_no_axes(self) -> None:
        points, colours = self.random.rand(7, 3).round(3), self.random.randint(256, size=(7, 3))
        distances = np.linalg.norm(points[:, None] - points, axis=2)
        self.put("stations.csv", lines((name, *point) for name, point in zip(IDENTIFIERS, points)))
        self.put("scan.xyz", lines(((*point, *colour) for point, colour in zip(points, colours)), " "))
        self.put("scan.asc", "//X Y Z R G B\n" + self.text("scan.xyz"))
        for name, axes in [("stations.csv", "2,3,4"), ("scan.xyz", "1,2,3"), ("scan.asc", "X,Y,Z")]:
            with self.subTest(name):
                self.warned(f"info {name} --knn 2", "--axes")
                self.assert_joins_within(f"{name} --axes {axes}", distances, 0.9)
        self.save_matrix("graph.mtx", adjacency(7, PAIRS))
        self.save("signal.txt", LENGTHS[:7])
        words = "inpaint graph.mtx signal.txt -o full.txt --export out --coordinates scan.xyz"
        self.warned(words, "--coordinates-axes")
        for flag in ["--coordinates-axes", "--axes"]:
            self.clean(f"{words} {flag} 3,1")
            np.testing.assert_array_equal(self.table("vertices")["x"], points[:, 2])

    def test_points_on_both_sides_of_the_date_line(self) -> None:
        self.put("islands.csv", "lon,lat\n" + lines((lon, 0.0) for lon in [178.5, 179.5, -179.5, -178.5]))
        self.assertEqual(self.warned("info islands.csv --radius 1.5", "--geographic")["components"], 2)
        report = self.clean("info islands.csv --geographic --radius 120 --sigma 100")
        self.assertEqual((report["components"], report["edges"]), (1, 3))
        self.assertAlmostEqual(report["min_weight"], np.exp(-(6371 * np.pi / 180 / 100) ** 2), places=4)


class Signals(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.save_matrix("graph.mtx", adjacency(7, PAIRS))
        self.readings = self.random.uniform(50, 70, (4, 7)).round(1)

    def test_a_row_for_each_time_under_a_header_of_identifiers(self) -> None:
        self.put("sensors.csv", "from,to\n" + lines(IDENTIFIERS[PAIRS]))
        table = [row[[3, 0, 6, 1, 5, 2, 4]] for row in (IDENTIFIERS, *self.readings)]
        times = ["time", *(f"2020-03-01 0{hour}:00" for hour in range(4))]
        for text in [lines(table), lines((time, *row) for time, row in zip(times, table))]:
            self.put("readings.csv", text)
            words = "inpaint sensors.csv readings.csv --numbering names -o full.npy"
            self.assertEqual(self.report(words)["signals"], 4)
            np.testing.assert_array_equal(self.load("full.npy"), self.readings.T)
            self.mcsfb(f"{words} --column 2")
            np.testing.assert_array_equal(self.load("full.npy"), self.readings[1])

    def test_as_many_times_as_vertices_with_a_column_short(self) -> None:
        self.put("path.txt", "0 1\n1 2\n2 3\n")
        for step in [1, 0.5]:
            self.put("short.csv", "time,a,b,c\n" + lines((step * time, 3.5, 2.5, 1.5) for time in range(4)))
            self.warned("info path.txt short.csv", "3 column(s)", "--vertex-axis 1")
            self.assertNotIn("signal_layout", self.clean("info path.txt short.csv --vertex-axis 1"))
            self.refused("info path.txt short.csv --vertex-axis 2", "3 column(s)")

    def test_an_array_with_a_row_for_each_signal(self) -> None:
        np.save(self.folder / "readings.npy", self.readings)
        words = "denoise graph.mtx readings.npy --noise 0 -o out.npy"
        self.assertRegex(self.mcsfb(words).stdout, "a row for each signal\n.*a row for each vertex.*--same-layout")
        np.testing.assert_allclose(self.load("out.npy"), self.readings.T)
        self.mcsfb(f"{words} --same-layout")
        np.testing.assert_allclose(self.load("out.npy"), self.readings)

    def test_a_value_that_means_no_reading(self) -> None:
        for marks, options in [((0, 0), "0"), ((-9999, -9999), "-9999"), ((-9999, 0), "-9999,0")]:
            self.put("holes.txt", lines([[marks[0]], [10], [20], [marks[1]], [40], [50], [70]]))
            report = self.clean(f"inpaint graph.mtx holes.txt --missing {options} --smoothness 1 -o full.txt")
            self.assertEqual(report["missing"], 2)
            np.testing.assert_allclose(self.load("full.txt"), [40, 10, 20, 30, 40, 50, 70], atol=1e-5)


if __name__ == "__main__":
    unittest.main()
