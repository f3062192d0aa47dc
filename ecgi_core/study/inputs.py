"""Making a study from files, with every check that its inputs must pass together."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.anatomy.axes import estimate_axes
from ecgi_core.anatomy.capping import capped
from ecgi_core.anatomy.checks import check_electrodes_on_skin, check_heart_in_torso, check_size
from ecgi_core.anatomy.mend import mended
from ecgi_core.anatomy.remesh import remeshed
from ecgi_core.io.readers import naming, read_electrodes, read_mesh, read_recording
from ecgi_core.io.reading import Reading, ReadOptions
from ecgi_core.model.errors import counted, listed
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.results import Truth
from ecgi_core.model.signals import Preparation
from ecgi_core.model.surface import Mesh, Surface
from ecgi_core.study.leads import by_number, match_channels
from ecgi_core.study.preparing import on_another_beat, prepared
from ecgi_core.study.study import Source, Study

FilePath = str | os.PathLike[str]
MOST_VERTICES = 4000
_REMESHED_VERTICES = 2000


def read_input(role: str, path: Path, options: ReadOptions) -> Reading[Any]:
    if role == "ecg":
        return read_recording(path, options)
    return read_electrodes(path, options) if role == "electrodes" else read_mesh(path, options, role)


def workable_surface(role: str, mesh: Mesh) -> tuple[Surface, list[str]]:
    """The mesh mended, checked and, if it is too dense to solve on, remeshed; with notes."""
    check_size(role, mesh)
    mesh, notes = mended(mesh)
    mesh, caps = capped(mesh)
    notes += caps
    surface = Surface(mesh.vertices_mm, mesh.triangles)
    if len(surface.vertices_mm) > MOST_VERTICES:
        surface = remeshed(surface, _REMESHED_VERTICES)
        notes.append(
            f"Remeshed from {len(mesh.vertices_mm):,} to {len(surface.vertices_mm):,} vertices for the solve."
        )
    return surface, notes


def with_files(
    study: Study,
    files: Mapping[str, tuple[Path, ReadOptions]],
    progress: Progress = SILENT,
    *,
    strict: bool = False,
) -> Study:
    """The study with the inputs of these roles read afresh. On any fault it raises, and nothing changes.

    `strict` refuses even the guesses that would otherwise pass with a note.
    """
    edited = study
    for done, (role, (path, options)) in enumerate(files.items()):
        progress.report(0.4 * done / len(files), f"Reading {path.name}")
        reading = read_input(role, path, options)
        value, notes = reading.settled(strict=strict), list(reading.notes)
        with naming(Path(reading.file_name)):
            if role == "ecg":
                edited = on_another_beat(
                    replace(edited, recording=value, preparation=Preparation(), truth=None)
                )
            elif role == "electrodes":
                # Leads are judged against their neighbours, so the beat depends on the electrodes too.
                edited = replace(edited, electrodes=value, beat=None)
            else:
                surface, repairs = workable_surface(role, value)
                notes += repairs
                if role == "torso":
                    edited = replace(edited, torso=surface)
                else:
                    edited = replace(
                        edited, heart=surface, axes=estimate_axes(surface), truth=_without_sites(edited.truth)
                    )
        edited = replace(edited, sources={**edited.sources, role: Source(reading.file_name, tuple(notes))})
    progress.report(0.4, "Checking the geometry")
    return study.edited_to(prepared(checked(edited), progress.part(0.5, 1)))


def _without_sites(truth: Truth | None) -> Truth | None:
    """On another heart the signals are still simulated, but their true sites mean nothing."""
    return truth and Truth(truth.scenario, np.full(3, np.nan), np.zeros(0))


def checked(study: Study) -> Study:
    """The study with the warnings of every check that its inputs allow. Raises where one fails."""
    warnings = []
    if study.recording and study.electrodes:
        placed = set(match_channels(study.electrodes.names, study.recording.channels))
        if by_number(study.electrodes.names, study.recording.channels):
            pair = f"{study.recording.channels[min(placed)]} to {study.recording.channels[max(placed)]}"
            warnings.append(
                f"Channels {pair} were matched to the electrodes by their numbers. "
                "Check that the order is the same."
            )
        if spare := [name for index, name in enumerate(study.recording.channels) if index not in placed]:
            warnings.append(
                f"Not mapped, for want of an electrode: {counted(len(spare), 'channel')} ({listed(spare)})."
            )
    if study.torso and study.heart:
        warnings += check_heart_in_torso(study.torso, study.heart)
    if study.torso and study.electrodes:
        warnings += check_electrodes_on_skin(study.torso, study.electrodes)
    return replace(study, warnings=tuple(warnings))


def title_for(ecg: Path) -> str:
    """The recording's name, after its folder's: records are often called just 'ecg' or 'beat1'."""
    name = ecg.stem if ecg.is_file() else ecg.name
    return " · ".join(filter(None, [ecg.resolve().parent.name, name]))


def new_study(
    ecg: FilePath,
    *,
    torso: FilePath | None = None,
    heart: FilePath | None = None,
    electrodes: FilePath | None = None,
    rate_hz: float | None = None,
    unit: str | None = None,
    length_unit: str | None = None,
    axes: str | None = None,
    variable: str | None = None,
    orientation: str | None = None,
    progress: Progress = SILENT,
) -> Study:
    """Read and check a study's files.

    `rate_hz`, `unit`, `variable` and `orientation` supply what the ECG's file lacks, `length_unit` and
    `axes` what the geometry's do. A raw recording gives the average of its commonest beats.
    """
    files = {
        "ecg": (
            Path(ecg),
            ReadOptions(rate_hz=rate_hz, unit=unit, variable=variable, orientation=orientation),
        )
    }
    for role, path in {"torso": torso, "heart": heart, "electrodes": electrodes}.items():
        if path is not None:
            files[role] = (Path(path), ReadOptions(length_unit=length_unit, axes=axes))
    return with_files(Study(title_for(Path(ecg))), files, progress)
