"""Picks the reader for a file, and names the file in whatever goes wrong."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from ecgi_core.io import mesh_files
from ecgi_core.io.electrode_table import holds_positions, read_electrode_table
from ecgi_core.io.geometry import RawGeometry, points_in_lps
from ecgi_core.io.reading import NO_OPTIONS, Reading, ReadOptions, Remarks
from ecgi_core.io.table import read_table
from ecgi_core.io.wfdb_record import read_wfdb
from ecgi_core.model.electrodes import Electrodes
from ecgi_core.model.errors import InputError
from ecgi_core.model.signals import Recording
from ecgi_core.model.surface import Mesh

Kind = Literal["ecg", "mesh", "electrodes"]
GeometryReader = Callable[[Path, Remarks], RawGeometry]


def _read_electrode_table(path: Path, remarks: Remarks) -> RawGeometry:
    return read_electrode_table(read_table(path, remarks), remarks)


_TABLES = (".csv", ".tsv", ".txt")
_ECG_READERS: dict[str, Callable[[Path, ReadOptions, Remarks], Recording]] = {".hea": read_wfdb}
_MESH_READERS: dict[str, GeometryReader] = {
    ".ply": mesh_files.read_ply,
    ".stl": mesh_files.read_stl,
    ".obj": mesh_files.read_obj,
    ".vtk": mesh_files.read_legacy_vtk,
    ".vtp": mesh_files.read_vtp,
}
_ELECTRODE_READERS: dict[str, GeometryReader] = dict.fromkeys(_TABLES, _read_electrode_table)
SUFFIXES: dict[Kind, tuple[str, ...]] = {
    "ecg": tuple(_ECG_READERS),
    "mesh": tuple(_MESH_READERS),
    "electrodes": tuple(_ELECTRODE_READERS),
}
_KIND_NAMES = {"ecg": "an ECG", "mesh": "a mesh", "electrodes": "electrodes"}


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Starts the message of any failure with the file's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path.name}: {error}", error.details) from error
    except OSError as error:
        raise InputError(f"{path.name}: It cannot be read ({error.strerror or error}).") from error


def main_file(path: Path) -> Path:
    """The file to read: for a WFDB record, named with no suffix or by a signal file, its header."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Choose a file in it.")
    known = path.suffix.lower() in {suffix for suffixes in SUFFIXES.values() for suffix in suffixes}
    if not (known and path.is_file()):
        for header in (path.with_name(f"{path.name}.hea"), path.with_suffix(".hea")):
            if header.is_file() and (path.is_file() or header.stem == path.name):
                return header
    if not path.is_file():
        raise InputError(f"{path} does not exist. Check its name and folder.")
    return path


def kind_of(path: Path) -> Kind:
    """What a file holds, by its suffix and, where that is shared, its contents."""
    path = main_file(path)
    suffix = path.suffix.lower()
    with naming(path):
        if suffix in _TABLES and not holds_positions(read_table(path, Remarks())):
            raise InputError(
                "No columns named x, y and z were found. The header should be name,x_mm,y_mm,z_mm."
            )
        for kind, suffixes in SUFFIXES.items():
            if suffix in suffixes:
                return kind
        if suffix == ".dat":
            raise InputError(f"A WFDB signal file needs its header, and {path.stem}.hea is missing.")
        known = " ".join(sorted({suffix for suffixes in SUFFIXES.values() for suffix in suffixes}))
        raise InputError(f"This type of file is not read. The types that are: {known}.")


def _checked_suffix(path: Path, kind: Kind) -> str:
    if path.stat().st_size == 0:
        raise InputError("The file is empty.")
    if path.suffix.lower() not in SUFFIXES[kind]:
        if kind == "ecg" and path.suffix.lower() == ".dat":
            raise InputError(f"A WFDB signal file needs its header, and {path.stem}.hea is missing.")
        raise InputError(
            f"This type of file is not read as {_KIND_NAMES[kind]}. Use {' '.join(SUFFIXES[kind])}."
        )
    return path.suffix.lower()


def read_recording(path: Path, options: ReadOptions = NO_OPTIONS) -> Reading[Recording]:
    path, remarks = main_file(path), Remarks()
    with naming(path):
        recording = _ECG_READERS[_checked_suffix(path, "ecg")](path, options, remarks)
    return Reading(path.name, recording, tuple(remarks.notes), tuple(remarks.doubts))


def read_mesh(path: Path, options: ReadOptions = NO_OPTIONS, role: str = "heart") -> Reading[Mesh]:
    """The mesh in mm and LPS, neither mended nor checked. `role` says how small it can plausibly be."""
    path, remarks = main_file(path), Remarks()
    with naming(path):
        raw = _MESH_READERS[_checked_suffix(path, "mesh")](path, remarks)
        if raw.triangles is None:
            raise InputError("The file holds points but no triangles.")
        mesh = Mesh(points_in_lps(raw, role, options, remarks), raw.triangles)
    return Reading(path.name, mesh, tuple(remarks.notes), tuple(remarks.doubts))


def read_electrodes(path: Path, options: ReadOptions = NO_OPTIONS) -> Reading[Electrodes]:
    path, remarks = main_file(path), Remarks()
    with naming(path):
        raw = _ELECTRODE_READERS[_checked_suffix(path, "electrodes")](path, remarks)
        if raw.names is None:
            raise InputError("The file names no electrodes.")
        electrodes = Electrodes(raw.names, points_in_lps(raw, "electrodes", options, remarks))
    return Reading(path.name, electrodes, tuple(remarks.notes), tuple(remarks.doubts))
