"""Compiles `mcsfb._core`. Variables in the environment change how:

MCSFB_NATIVE=1                          for this processor alone, which is faster and does not run on others
MCSFB_USE_OPENMP=0                      also MCSFB_USE_LAPACKE and MCSFB_USE_NANOFLANN: leave that one out
EIGEN3_INCLUDE_DIR, SPECTRA_INCLUDE_DIR the folders that hold Eigen/ and Spectra/, if they are in no usual place
MCSFB_JOBS                              how many units compile at once
"""

# mypy: allow-subclassing-any
from __future__ import annotations

import os
import re
import shutil
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import pybind11
from pybind11.setup_helpers import ParallelCompile, Pybind11Extension
from setuptools import setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist
from setuptools.errors import CompileError, LinkError

# A source distribution has its own copy of the library. In the repository, that is two folders up.
ROOT = Path("." if Path("include/mcsfb").is_dir() else "../..")
PREFIXES = [sys.prefix, "/usr/local", "/opt/homebrew", "/usr"]
BYTES_PER_JOB = 2 << 30  # What the compiler may take for one unit.


def version() -> str:
    header = ROOT / "include/mcsfb/version.hpp"
    if not header.exists():
        sys.exit("mcsfb: the library's headers are missing; build from the whole repository or a source distribution")
    return ".".join(re.findall(r"^#define MCSFB_VERSION_\w+ (\d+)", header.read_text(), re.MULTILINE))


def switch(name: str, default: bool) -> bool:
    return (os.environ.get(name) or str(default)).lower() not in ("0", "off", "no", "false")


def folder_of(header: str, variable: str) -> Path | None:
    usual = [Path(prefix, "include", below) for prefix in PREFIXES for below in ("eigen3", "")]
    folders = [Path(os.environ[variable])] if os.environ.get(variable) else usual
    return next((folder for folder in folders if (folder / header).exists()), None)


def dependency_flags() -> list[str]:
    found = {"Eigen": folder_of("Eigen/Core", "EIGEN3_INCLUDE_DIR"),
             "Spectra": folder_of("Spectra/SymEigsSolver.h", "SPECTRA_INCLUDE_DIR")}
    if missing := [name for name, folder in found.items() if folder is None]:
        sys.exit(f"mcsfb: cannot find the headers of {' and '.join(missing)}. It needs Eigen 3.4 and Spectra 1.0: "
                 "install libeigen3-dev and libspectra-dev (Debian, Ubuntu), or set EIGEN3_INCLUDE_DIR and "
                 "SPECTRA_INCLUDE_DIR to the folders that hold Eigen/ and Spectra/.")
    # Naming the compiler's own folder again would put it before the standard library's.
    return [f"-isystem{folder}" for folder in found.values() if folder != Path("/usr/include")]


def require_matching_numpy() -> None:
    """The module checks this on import too, since NumPy may be absent now or replaced later."""
    numpy = next((found.version for found in metadata.distributions(name="numpy")), None)
    if numpy and not numpy.startswith("1.") and pybind11.version_info < (2, 12):
        sys.exit(f"mcsfb: pybind11 {pybind11.__version__} misreads the arrays of NumPy {numpy}; "
                 "install pybind11 2.12 or later")


class Build(build_ext):
    """Looks for the dependencies only when there is something to compile."""

    def links(self, code: str, compile_flags: list[str], link_flags: list[str]) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "probe.cpp")
            source.write_text(code)
            try:
                objects = self.compiler.compile([str(source)], output_dir=folder, extra_postargs=compile_flags)
                self.compiler.link_executable(objects, "probe", folder, extra_postargs=link_flags, target_lang="c++")
            except (CompileError, LinkError):
                return False
        return True

    def build_extension(self, extension: Pybind11Extension) -> None:
        require_matching_numpy()
        flags = dependency_flags() + ["-DNDEBUG", "-fno-wrapv"]
        if not re.search(r"(^|\s)-O", " ".join(os.environ.get(name, "") for name in ("CFLAGS", "CXXFLAGS"))):
            flags.append("-O3")
        if switch("MCSFB_NATIVE", False):
            flags.append("-march=native")
        optional: dict[str, tuple[str, list[str], list[str]]] = {
            "OPENMP": ("#include <omp.h>\nint main() { return omp_get_max_threads(); }", ["-fopenmp"], ["-fopenmp"]),
            "LAPACKE": ('extern "C" void LAPACKE_dsyevd(), dgemm_();\n'
                        "int main() { LAPACKE_dsyevd(); dgemm_(); }", ["-DMCSFB_USE_LAPACKE"],
                        ["-llapacke", "-lblas"]),
            "NANOFLANN": ("#include <nanoflann.hpp>\nstatic_assert(NANOFLANN_VERSION >= 0x142);\nint main() {}",
                          ["-DMCSFB_USE_NANOFLANN"], []),
        }
        for name, (code, compile_flags, link_flags) in optional.items():
            wanted = switch(f"MCSFB_USE_{name}", True)
            if wanted and self.links(code, ["-std=c++20", *flags, *compile_flags], link_flags):
                flags += compile_flags
                extension.extra_link_args += link_flags
            else:
                self.warn(f"mcsfb is built without the optional {name}")
        extension.extra_compile_args += flags
        self.force = True  # A module that an earlier build left may be for other headers or another processor.
        super().build_extension(extension)


class SourceDistribution(sdist):
    """Takes the library's headers along, and its licence in place of the link to it."""

    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, [name for name in files if name != "LICENSE"])
        shutil.copytree(ROOT / "include", Path(base_dir, "include"), dirs_exist_ok=True)
        shutil.copy(ROOT / "LICENSE", base_dir)


memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
ParallelCompile("MCSFB_JOBS", max=max(1, memory // BYTES_PER_JOB)).install()
setup(
    version=version(),
    packages=["mcsfb"],
    package_data={"mcsfb": ["py.typed", "*.pyi"]},
    ext_modules=[Pybind11Extension("mcsfb._core", sorted(map(str, Path("src").glob("*.cpp"))), cxx_std=20,
                                   include_dirs=[str(ROOT / "include")])],
    cmdclass={"build_ext": Build, "sdist": SourceDistribution},
)
