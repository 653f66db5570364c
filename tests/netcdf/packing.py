"""Packs and unpacks with the built program, and compares the files with netCDF4, which shares no code with it above
netCDF-C."""

import netCDF4
import numpy as np
from harness import CommandTest

import models


def groups_of(group):
    return [group, *(inner for child in group.groups.values() for inner in groups_of(child))]


def variables_of(file):
    file.set_auto_maskandscale(False)
    return {f"{group.path}/{name}".lstrip("/"): variable
            for group in groups_of(file) for name, variable in group.variables.items()}


def attributes_of(owner):
    """In order, with their types. The root's history is compared apart."""
    values = {name: np.asarray(owner.getncattr(name)) for name in owner.ncattrs()}
    return [(name, value.dtype.str, repr(value.tolist())) for name, value in values.items()
            if name != "history" or type(owner) is not netCDF4.Dataset]


def structure_of(file):
    return [file.data_model,
            *((group.path, attributes_of(group), [(name, len(axis), axis.isunlimited())
                                                  for name, axis in group.dimensions.items()])
              for group in groups_of(file)),
            *((path, variable.dtype, variable.dimensions, attributes_of(variable))
              for path, variable in variables_of(file).items())]


def is_ordinary(variable, values):
    fills = [netCDF4.default_fillvals["f8"], *(getattr(variable, name, np.nan) for name in ("_FillValue",
                                                                                            "missing_value"))]
    return np.isfinite(values) & ~np.isin(values, np.hstack(fills).astype(values.dtype))


def checksum_of(values):
    """As docs/packed-format.md defines it."""
    values = np.asarray(values)
    bits = values.astype(values.dtype.newbyteorder("=")).ravel().view(f"u{values.itemsize}").astype("u8")
    return np.sum(np.arange(1, 2 * bits.size, 2, dtype="u8") * (bits ^ bits >> np.uint64(32)))


class PackingTest(CommandTest):
    def make(self, model, kind="NETCDF4", name="run.nc"):
        with models.create(self.folder / name, kind) as file:
            return model(file)

    def values(self, name, variable):
        with netCDF4.Dataset(self.folder / name) as file:
            return variables_of(file)[variable][...]

    def graphs(self, words):
        return {row["place"]: (row["vertices"], row["edges"]) for row in self.report(f"info {words}")["graphs"]}

    def round_trip(self, options, name="run.nc", share=None):
        """Returns the report of `pack`. With `share`, each bound must be that share of its quantity's range."""
        report = self.clean(f"pack {name} -o small.nc {options}")
        self.clean("unpack small.nc -o back.nc")
        self.compare(name, "back.nc", report["packed"], share)
        with netCDF4.Dataset(self.folder / "small.nc") as file:
            file.set_auto_chartostring(False)
            expected = {f"/{path}": 0 if variable.dtype is str else checksum_of(variable[...])
                        for path, variable in variables_of(file).items()
                        if not path.startswith("mcsfb/") and path not in packed_names(report)}
            stored = (np.atleast_1d(getattr(file["mcsfb"], attribute, [])) for attribute in ("checked", "checksums"))
            self.assertEqual(dict(zip(*stored)), expected)
        return report

    def compare(self, name, other, packed, share=None):
        with netCDF4.Dataset(self.folder / name) as original, netCDF4.Dataset(self.folder / other) as restored:
            self.assertEqual(structure_of(restored), structure_of(original))
            earlier, _, line = restored.history.rpartition("\n")
            self.assertEqual(earlier, getattr(original, "history", "").removesuffix("\n"))
            self.assertIn("mcsfb", line)
            for (path, variable), copy in zip(variables_of(original).items(), variables_of(restored).values()):
                before, after = np.asarray(variable[...]), np.asarray(copy[...])
                rows = [row for row in packed if row["variable"] == path]
                if not rows:
                    self.assertEqual(*(a.tolist() if a.dtype == object else a.tobytes() for a in (before, after)), path)
                for k, row in enumerate(rows):
                    self.assertIn(path, line)
                    part = np.s_[:, k] if len(rows) > 1 else ...
                    self.compare_values(before[part], after[part], is_ordinary(variable, before[part]), row, share)

    def compare_values(self, before, after, ordinary, row, share):
        np.testing.assert_array_equal(after[~ordinary], before[~ordinary], row["variable"])
        values = before[ordinary].astype(float)
        errors = np.abs(after[ordinary] - values)
        self.assertEqual(errors.max(initial=0), row["largest_error"], row)
        if row["target"] in ("max_error", "pointwise_error"):
            self.assertTrue(np.all(errors <= row["bound"] * (1 if row["target"] == "max_error" else abs(values))), row)
        if share is not None:
            np.testing.assert_allclose(row["bound"], share * np.ptp(values) if values.size else 0, rtol=1e-12)


def packed_names(report):
    return {row["variable"] for row in report["packed"]}
