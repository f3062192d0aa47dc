"""Sorting DICOM images into stacks that each make one volume, from their headers alone."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.containers.dicom_files import DicomFiles, parsing, patient_of
from ecgi_core.model import ARCHIVE_KEYWORDS, SILENT, SLICES, VOXELS, Floats, Patient, Progress, counted

_SECONDARY_CAPTURE = "1.2.840.10008.5.1.4.1.1.7"
_PHASE_TAGS = (
    "NominalPercentageOfCardiacPhase",
    "TemporalPositionIdentifier",
    "TemporalPositionIndex",
    "TriggerTime",
    "NominalCardiacTriggerDelayTime",
    "EchoNumbers",
)
_SAME_PLACE_MM = 0.05
_ROUNDING = 2e-3
_FEWEST_SLICES = 3


@dataclass(frozen=True, eq=False)
class Frame:
    """One image's place: `position_mm` is the middle of its first pixel."""

    file: str
    index: int | None
    """Within a multi-frame file."""
    position_mm: Floats
    slope: float
    intercept: float
    order: int
    phase: tuple[str, ...]
    acquisition: str


@dataclass(frozen=True)
class Geometry:
    """What all the images of a stack share."""

    rows: int
    columns: int
    orientation: tuple[float, ...]
    spacing_mm: tuple[float, ...]
    """Between rows, then between columns."""

    @property
    def normal(self) -> Floats:
        return np.cross(self.orientation[:3], self.orientation[3:])

    @property
    def is_possible(self) -> bool:
        """Two unit directions at right angles, and two positive spacings."""
        if (len(self.orientation), len(self.spacing_mm)) != (6, 2) or not np.abs(self.orientation).max() < 2:
            return False
        axes = np.reshape(self.orientation, (2, 3))
        return np.allclose(axes @ axes.T, np.eye(2), atol=0.02) and all(
            0.01 < step < 100 for step in self.spacing_mm
        )


@dataclass(frozen=True, eq=False)
class Series:
    """`frames` ascend along the normal. With no `geometry` the images state no place, and make no volume."""

    description: str
    modality: str
    patient: Patient
    frame_uid: str
    study_uid: str
    geometry: Geometry | None
    frames: list[Frame] = field(default_factory=list)
    notes: tuple[str, ...] = ()
    archive_tags: Mapping[str, str] = field(default_factory=dict)
    is_misplaced: bool = False
    """They state a place that cannot be, and so have no `geometry`."""

    @property
    def makes_volume(self) -> bool:
        return self.geometry is not None and len(self.frames) >= _FEWEST_SLICES

    @property
    def depths_mm(self) -> Floats:
        depths: Floats = np.array([frame.position_mm for frame in self.frames]) @ (
            self.geometry.normal if self.geometry else np.zeros(3)
        )
        return depths


def _attribute(dataset: Any, index: int | None, name: str) -> Any:
    """From the frame's own functional groups, the shared ones, or the top of the file."""
    if index is not None:
        own = dataset.get("PerFrameFunctionalGroupsSequence") or []
        for groups in (*own[index : index + 1], *(dataset.get("SharedFunctionalGroupsSequence") or [])):
            for element in groups:
                if element.VR == "SQ" and element.value and name in element.value[0]:
                    return element.value[0].get(name)
    return dataset.get(name)


def _frames_of(dataset: Any, file: str) -> Iterator[tuple[Geometry | None, Frame]]:
    count = int(dataset.get("NumberOfFrames") or 1)
    SLICES.check(count)
    VOXELS.check(count, dataset.Rows, dataset.Columns)
    is_enhanced = "PerFrameFunctionalGroupsSequence" in dataset
    for index in range(count) if count > 1 or is_enhanced else [None]:
        position, orientation, spacing, slope, intercept = (
            _attribute(dataset, index, name)
            for name in (
                "ImagePositionPatient",
                "ImageOrientationPatient",
                "PixelSpacing",
                "RescaleSlope",
                "RescaleIntercept",
            )
        )
        geometry = None
        if position and orientation and spacing and (is_enhanced or count == 1):
            geometry = Geometry(
                dataset.Rows, dataset.Columns, tuple(map(float, orientation)), tuple(map(float, spacing))
            )
        phase = tuple(str(_attribute(dataset, index, name) or "") for name in _PHASE_TAGS)
        order, acquisition = (
            int(dataset.get("InstanceNumber") or 0),
            str(dataset.get("AcquisitionNumber") or ""),
        )
        place = np.array(position or (0, 0, 0), dtype=np.float64).reshape(3)
        if not np.abs([*place, float(slope or 1), float(intercept or 0)]).max() < 1e9:
            raise ValueError("a position or a scale is not a plausible number")
        yield (
            geometry,
            Frame(file, index, place, float(slope or 1), float(intercept or 0), order, phase, acquisition),
        )


def _is_anatomy(dataset: Any) -> bool:
    kinds = {str(kind).upper() for kind in dataset.get("ImageType") or ()}
    is_capture = (
        str(dataset.get("SOPClassUID", "")).startswith(_SECONDARY_CAPTURE)
        or dataset.get("SamplesPerPixel", 1) != 1
    )
    return "Rows" in dataset and not is_capture and not kinds & {"LOCALIZER", "SCREEN SAVE"}


def _alike(ours: Geometry | None, theirs: Geometry | None) -> bool:
    if ours == theirs or ours is None or theirs is None:
        return ours == theirs
    first, second = (
        (each.rows, each.columns, *each.orientation, *each.spacing_mm) for each in (ours, theirs)
    )
    return len(first) == len(second) and all(
        abs(a - b) < _ROUNDING for a, b in zip(first, second, strict=True)
    )


def find_series(files: DicomFiles, progress: Progress = SILENT) -> list[Series]:
    """Every stack, the longest first."""
    found: dict[tuple[str, str], list[Series]] = defaultdict(list)
    for done, name in enumerate(files.names):
        progress.report(done / len(files.names))
        dataset = files.read(name, pixels=False)
        with parsing(Path(name).name):
            for geometry, frame in _frames_of(dataset, name) if dataset and _is_anatomy(dataset) else ():
                kin = found[str(dataset.get("PatientID")), str(dataset.get("SeriesInstanceUID"))]
                series = next((each for each in kin if _alike(each.geometry, geometry)), None)
                if series is None:
                    kin.append(series := _series_of(dataset, geometry))
                series.frames.append(frame)
    return sorted(
        (stack for kin in found.values() for series in kin for stack in _stacks(series)),
        key=lambda stack: -len(stack.frames),
    )


def _series_of(dataset: Any, geometry: Geometry | None) -> Series:
    description = str(
        dataset.get("SeriesDescription")
        or dataset.get("ProtocolName")
        or f"Series {dataset.get('SeriesNumber') or ''}"
    )
    uids = (str(dataset.get(name) or "") for name in ("FrameOfReferenceUID", "StudyInstanceUID"))
    return Series(
        description.strip(),
        str(dataset.get("Modality") or ""),
        patient_of(dataset),
        next(uids),
        next(uids),
        geometry,
        archive_tags={keyword: str(value) for keyword in ARCHIVE_KEYWORDS if (value := dataset.get(keyword))},
    )


def _stacks(series: Series) -> list[Series]:
    """Phases and acquisitions that cover the same ground are apart; ones that follow each other are one."""
    if series.geometry is None:
        return [series]
    if not series.geometry.is_possible:
        return [replace(series, geometry=None, is_misplaced=True)]
    parts: dict[object, list[tuple[float, Frame]]] = defaultdict(list)
    for depth, frame in zip(series.depths_mm.tolist(), series.frames, strict=True):
        parts[frame.phase, frame.acquisition].append((depth, frame))
    stacks: list[list[tuple[float, Frame]]] = []
    for _, part in sorted(
        parts.items(), key=lambda item: (-len(item[1]), item[1][0][1].phase, item[1][0][1].order)
    ):
        home = next((stack for stack in stacks if not _overlaps(stack, part)), None)
        if home is None:
            stacks.append(part)
        else:
            home += part

    made = []
    for number, stack in enumerate(stacks, 1):
        frames: list[Frame] = []
        last = -np.inf
        for depth, frame in sorted(stack, key=lambda item: (round(item[0], 1), item[1].order)):
            if depth - last > _SAME_PLACE_MM:
                frames.append(frame)
                last = depth
        notes = (
            (f"Passed over {counted(len(stack) - len(frames), 'repeated slice')}.",)
            if len(frames) < len(stack)
            else ()
        )
        name = (
            f"{series.description}, part {number} of {len(stacks)}" if len(stacks) > 1 else series.description
        )
        made.append(replace(series, description=name, frames=frames, notes=notes))
    return made


def _overlaps(stack: list[tuple[float, Frame]], part: list[tuple[float, Frame]]) -> bool:
    ours, theirs = (np.sort([depth for depth, _ in each]) for each in (stack, part))
    steps = np.diff(np.unique(theirs.round(1)))
    reach = 0.6 * float(np.median(steps)) if len(steps) else _SAME_PLACE_MM
    return bool((np.abs(theirs[:, None] - ours).min(axis=1) < reach).mean() > 0.25)
