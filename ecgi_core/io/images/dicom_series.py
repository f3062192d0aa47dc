"""Sorting DICOM images into stacks that each make one volume, from their headers alone."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from ecgi_core.io.containers.dicom_files import DicomFiles, parsing, patient_of
from ecgi_core.io.images.dicom_stacks import FEWEST_SLICES, Frame, stacks_of
from ecgi_core.model import ARCHIVE_KEYWORDS, SILENT, SLICES, VOXELS, Floats, Patient, Progress

_SECONDARY_CAPTURE = "1.2.840.10008.5.1.4.1.1.7"
_MOMENT_NUMBERS = (
    "TemporalPositionIdentifier",
    "TemporalPositionIndex",
    "NominalPercentageOfRespiratoryPhase",
)
_CONTRAST_TAGS = ("EchoNumbers", "EffectiveEchoTime", "ComplexImageComponent", "FrameType", "ImageType")
_ROUNDING = 2e-3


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
        return self.geometry is not None and len(self.frames) >= FEWEST_SLICES

    @property
    def depths_mm(self) -> Floats:
        depths: Floats = np.array([frame.position_mm for frame in self.frames]) @ (
            self.geometry.normal if self.geometry else np.zeros(3)
        )
        return depths


def _attributes(dataset: Any, index: int | None) -> Callable[[str], Any]:
    """Looks in the frame's own functional groups, the shared ones, and then the top of the file."""
    if index is None:
        return cast(Callable[[str], Any], dataset.get)
    own = dataset.get("PerFrameFunctionalGroupsSequence") or []
    macros = [
        element.value[0]
        for groups in (*own[index : index + 1], *(dataset.get("SharedFunctionalGroupsSequence") or []))
        # A maker's private group may repeat an attribute with another meaning, so it comes last.
        for element in sorted(groups, key=lambda element: element.is_private)
        if element.VR == "SQ" and element.value
    ]
    return lambda name: next((macro for macro in macros if name in macro), dataset).get(name)


def _number(*values: Any) -> float | None:
    """The first that is stated. Zero is a number too."""
    for value in values:
        with suppress(TypeError, ValueError):
            if math.isfinite(number := float(value)):
                return number
    return None


def _frames_of(dataset: Any, file: str) -> Iterator[tuple[Geometry | None, Frame]]:
    count = int(dataset.get("NumberOfFrames") or 1)
    SLICES.check(count)
    VOXELS.check(count, dataset.Rows, dataset.Columns)
    is_enhanced = "PerFrameFunctionalGroupsSequence" in dataset
    for index in range(count) if count > 1 or is_enhanced else [None]:
        stated = _attributes(dataset, index)
        position, orientation, spacing = map(
            stated, ("ImagePositionPatient", "ImageOrientationPatient", "PixelSpacing")
        )
        geometry = None
        if position and orientation and spacing and (is_enhanced or count == 1):
            geometry = Geometry(
                dataset.Rows, dataset.Columns, tuple(map(float, orientation)), tuple(map(float, spacing))
            )
        place = np.array(position or (0, 0, 0), dtype=np.float64).reshape(3)
        slope, intercept = float(stated("RescaleSlope") or 1), float(stated("RescaleIntercept") or 0)
        if not np.abs([*place, slope, intercept]).max() < 1e9:
            raise ValueError("a position or a scale is not a plausible number")
        frame = Frame(
            file,
            index,
            place,
            depth_mm=0.0,
            slope=slope,
            intercept=intercept,
            order=int(dataset.get("InstanceNumber") or 0) * count + (index or 0),
            acquisition=_number(dataset.get("AcquisitionNumber")),
            percent=_number(stated("NominalPercentageOfCardiacPhase")),
            trigger_ms=_number(stated("NominalCardiacTriggerDelayTime"), stated("TriggerTime")),
            moment=(
                *(_number(stated(name)) or 0.0 for name in _MOMENT_NUMBERS),
                str(stated("CardiacCyclePosition") or ""),
            ),
            contrast=tuple(str(stated(name) or "") for name in _CONTRAST_TAGS),
            frame_uid=str(dataset.get("FrameOfReferenceUID") or ""),
        )
        yield geometry, frame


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
                whose = str(dataset.get("PatientID") or dataset.get("PatientName"))
                kin = found[whose, str(dataset.get("SeriesInstanceUID"))]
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
    if series.geometry is None:
        return [series]
    if not series.geometry.is_possible:
        return [replace(series, geometry=None, is_misplaced=True)]
    depths = zip(series.frames, series.depths_mm.tolist(), strict=True)
    stacks = stacks_of([replace(frame, depth_mm=depth) for frame, depth in depths])
    made = []
    for number, stack in enumerate(stacks, 1):
        part = [f"part {number} of {len(stacks)}", stack.phase] if len(stacks) > 1 else []
        made.append(
            replace(
                series,
                description=", ".join(filter(None, [series.description, *part])),
                frame_uid=stack.frames[0].frame_uid,
                frames=stack.frames,
                notes=stack.notes,
            )
        )
    return made
