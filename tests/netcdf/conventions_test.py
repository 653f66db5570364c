"""Each convention's mesh is found, and its file goes there and back."""

import unittest

import netCDF4
import numpy as np
from harness import DATA, require

import models
from models import TRIANGLE_FACES, TRIANGLE_NODES, TRIANGLES, X, put, wave
from packing import PackingTest, packed_names


class Conventions(PackingTest):
    def test_each_convention(self):
        for model in [*models.CONVENTIONS, models.nested]:
            with self.subTest(model.__name__):
                graphs, fields = self.make(model)
                self.assertEqual(self.graphs("run.nc"), graphs)
                report = self.round_trip("--relative-error 1e-3", share=1e-3)
                self.assertEqual(packed_names(report), fields)
                self.assertGreater(max(row["largest_error"] for row in report["packed"]), 0)

    def test_each_kind_of_netcdf(self):
        for kind in ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4_CLASSIC"]:
            for model in [models.adcirc, models.fvcom]:
                with self.subTest(kind=kind, model=model.__name__):
                    self.make(model, kind)
                    self.round_trip("--relative-error 1e-3", share=1e-3)

    def test_ways_to_number_and_pad(self):
        def padded(faces, value):
            return np.column_stack([faces, np.full(len(faces), value)])

        for faces, options in [(TRIANGLES + 1, {}), (TRIANGLES + 1, {"start_index": "1"}),
                               (padded(TRIANGLES + 1, 0), {"start_index": 1}), (padded(TRIANGLES, -1), {}),
                               (padded(TRIANGLES, 999999), {"_FillValue": 999999}),
                               (padded(TRIANGLES, np.nan), {"dtype": "f8"}),
                               (padded(TRIANGLES, 2**32 - 1), {"dtype": "u4"}), (TRIANGLES[:, [0, 1, 2, 2]], {})]:
            with self.subTest(corners=faces[0], **options):
                self.make(lambda file: models.triangle_mesh(file, faces, **options))
                self.assertEqual(self.graphs("run.nc"), {"mesh nodes": TRIANGLE_NODES, "mesh faces": TRIANGLE_FACES})

    def test_a_mesh_without_cf_role(self):
        self.make(lambda file: (models.adcirc(file), file["adcirc_mesh"].renameAttribute("cf_role", "standard_name")))
        self.assertEqual(packed_names(self.round_trip("--max-error 0.01")), {"zeta"})

    def test_a_mesh_apart_is_matched_by_name_or_length(self):
        self.make(models.triangle_mesh, name="mesh.nc")
        for dimension in ["node", "ncol"]:
            self.make(lambda file: put(file, "level", f"time {dimension}", wave(3, X.size)))
            report = self.round_trip("--mesh mesh.nc --max-error 0.01")
            self.assertEqual([row["place"] for row in report["packed"]], ["mesh nodes"])
            self.assertEqual(self.report("info run.nc --mesh mesh.nc")["fields"][0]["times"], 3)

    def test_a_mesh_in_pieces_with_a_hub(self):
        fan = [[0, 1, k] for k in range(2, 3000)]
        apart = np.arange(3000, 3900).reshape(-1, 3)

        def model(file):
            models.triangle_mesh(file, [*fan, *apart], nodes=4000)
            put(file, "a", "time node", self.random.randn(2, 4000))
            put(file, "b", "time face", self.random.randn(2, len(fan) + len(apart)))

        self.make(model)
        graphs = self.round_trip("--max-error 0.01")["graphs"]
        self.assertEqual([(row["edges"], row["components"]) for row in graphs],
                         [(1 + 2 * len(fan) + 900, 401), (len(fan), 301)])


class ModelFiles(PackingTest):
    """Files as the models wrote them. The counts come from an independent reader."""

    @classmethod
    def setUpClass(cls):
        require((DATA / "netcdf").is_dir(), f"{DATA}/netcdf is absent")

    def test_each_file(self):
        (self.folder / "data").symlink_to(DATA / "netcdf")
        for name, mesh, counts, most_percent in [
                ("sandiego.nc", "", [(9140, 26008)], 8.5), ("fvcom.nc", "", [(551, 1453)], 17),
                ("fesom-u.nc", "fesom-mesh.nc", [(5839, 8531)], 4),
                ("fesom-temp.nc", "fesom-mesh.nc", [(3140, 8986)], 0),
                ("dflowfm.nc", "", [(810,), (1529,)], 0), ("dflowfm-two-meshes.nc", "", [(1117,), (1824,)], 0),
                ("cyclone.nc", "cyclone-mesh.nc", [(1417, 2749)], 0), ("ugrid-no-start.nc", "", [], 0),
                ("ugrid-transposed.nc", "", [], 0), ("mpas-month.nc", "mpas-mesh.nc", [(7153, 20509)], 0),
                ("icon.nc", "", [(320, 480)], 0), ("mug.e", "", [(3774, 10001)], 0),
                ("reactor.ex2", "", [(8499, 24436)], 0), ("biplane.exo", "", [], 0),
                ("cairns.sww", "", [(2579, 7540)], 0)]:
            with self.subTest(name):
                mesh_option = f" --mesh data/{mesh}" if mesh else ""
                fields = self.report(f"info data/{name}{mesh_option}")["fields"]
                named = [f"{row['variable']}=" for row in fields if all(row["needs_name"] for row in fields)]
                targets = ",".join(f"{start}1e-3" for start in named or [""])
                report = self.round_trip(f"--relative-error {targets}{mesh_option}", f"data/{name}", 1e-3)
                found = [(row["vertices"], row["edges"]) for row in report["graphs"]]
                for count in counts:
                    self.assertIn(count, [pair[:len(count)] for pair in found])
                if most_percent:
                    self.assertLessEqual(report["percent"], most_percent)

    def test_a_table_that_belies_its_start_index(self):
        with netCDF4.Dataset(DATA / "netcdf/ugrid-mixed.nc") as file:
            self.assertEqual((file["Mesh2_face_nodes"].start_index, file["Mesh2_face_nodes"][:].min()), (1, 0))
        self.refused(f"info {DATA}/netcdf/ugrid-mixed.nc", "has the corner 0, which is out of range")


if __name__ == "__main__":
    unittest.main()
