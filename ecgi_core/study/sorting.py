"""Sorting a heap of files, as a user drops them, into a study's roles."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ecgi_core.anatomy.checks import PLAUSIBLE_LENGTH_MM
from ecgi_core.io.readers import SUFFIXES, Kind, kind_of, main_file, read_mesh
from ecgi_core.model.errors import InputError
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.study.study import ROLES

_ROLE_WORDS = {
    "torso": ("torso", "thorax", "body", "skin", "tank"),
    "heart": ("heart", "epi", "ventric", "peri", "sock", "cage"),
}


def readable_files(paths: Iterable[Path], progress: Progress = SILENT) -> list[tuple[Path, Kind]]:
    """Each file with its kind. In a folder unreadable files are passed over; named singly, they raise."""
    found: dict[Path, Kind] = {}
    for path in paths:
        if not path.is_dir():
            found[main_file(path)] = kind_of(path)
            continue
        for file in sorted(path.iterdir()):
            progress.report(0, f"Looking at {file.name}")
            with suppress(InputError):
                found[main_file(file)] = kind_of(file)
    return list(found.items())


def sort_files(paths: Iterable[Path], progress: Progress = SILENT) -> dict[str, list[Path]]:
    """The candidates for each role, the likeliest first. The user has the last word."""
    candidates: dict[str, list[Path]] = {role: [] for role in ROLES}
    for path, kind in readable_files(paths, progress):
        candidates[_mesh_role(path) if kind == "mesh" else kind].append(path)
    if not any(candidates.values()):
        raise InputError("Found no ECG, mesh or electrode file there.")
    for role, files in candidates.items():
        # Any table or array file could be an ECG; beside one in an ECG's own format, it is the less likely.
        files.sort(
            key=lambda file: (file.stem.casefold() != role, file.suffix.lower() in SUFFIXES["electrodes"])
        )
    return candidates


def _mesh_role(path: Path) -> str:
    for role, words in _ROLE_WORDS.items():
        if any(word in path.stem.casefold() for word in words):
            return role
    with suppress(InputError):
        if read_mesh(path).value.extent_mm.max() > PLAUSIBLE_LENGTH_MM["heart"][1]:
            return "torso"
    return "heart"
