"""Sorting a heap of files, as a user drops them, into a study's roles."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ecgi_core.anatomy import PLAUSIBLE_LENGTH_MM
from ecgi_core.intake.inputs import FILE_ROLES
from ecgi_core.io import SUFFIXES, Kind, holds_images, holds_outlines, kind_of, main_file, read_mesh
from ecgi_core.model import SILENT, InputError, Progress

_ROLE_WORDS = {
    "torso": ("torso", "thorax", "body", "skin", "tank"),
    "heart": ("heart", "epi", "ventric", "peri", "sock", "cage"),
}


def readable_files(paths: Iterable[Path], progress: Progress = SILENT) -> list[tuple[Path, Kind]]:
    """Each file with its kind. In a folder unreadable files are passed over; named singly, they raise.

    DICOM images count once, as their folder.
    """
    found: dict[Path, Kind] = {}
    for path in paths:
        if not path.is_dir():
            kind = kind_of(path)
            found[path.parent if kind == "scan" and path.suffix.lower() != ".zip" else main_file(path)] = kind
            continue
        for file in sorted(path.iterdir()):
            progress.report(0, f"Looking at {file.name}")
            with suppress(InputError):
                if not file.is_dir() and ((kind := kind_of(file)) != "scan" or file.suffix.lower() == ".zip"):
                    found[main_file(file)] = kind
        if holds_images(path):
            found[path] = "scan"
    return list(found.items())


def sort_files(paths: Iterable[Path], progress: Progress = SILENT) -> dict[str, list[Path]]:
    """The candidates for each role, the likeliest first. The user has the last word."""
    candidates: dict[str, list[Path]] = {role: [] for role in FILE_ROLES}
    for path, kind in readable_files(paths, progress):
        candidates[_surface_role(path) if kind in ("mesh", "outlines") else kind].append(path)
    if not any(candidates.values()):
        raise InputError("Found no ECG, scan, mesh or electrode file there.")
    for role, files in candidates.items():
        # Any table or array file could be an ECG; beside one in an ECG's own format, it is the less likely.
        files.sort(
            key=lambda file: (file.stem.casefold() != role, file.suffix.lower() in SUFFIXES["electrodes"])
        )
    return candidates


def _surface_role(path: Path) -> str:
    for role, words in _ROLE_WORDS.items():
        if any(word in path.stem.casefold() for word in words):
            return role
    with suppress(InputError):
        if (
            not holds_outlines(path)
            and read_mesh(path).value.extent_mm.max() > PLAUSIBLE_LENGTH_MM["heart"][1]
        ):
            return "torso"
    return "heart"
