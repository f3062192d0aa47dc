"""Volumes on a regular grid along x, y and z."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgi_core.model.arrays import Floats, freeze
from ecgi_core.model.errors import InputError
from ecgi_core.model.patient import Patient

OUTSIDE = -2048
"""A scan's value where nothing was imaged."""
ARCHIVE_KEYWORDS = (
    "PatientName",
    "PatientID",
    "PatientBirthDate",
    "PatientSex",
    "StudyDate",
    "StudyTime",
    "StudyID",
    "AccessionNumber",
)


@dataclass(frozen=True, eq=False)
class Volume:
    """`voxels` is indexed [x, y, z] in LPS, and `origin_mm` is the middle of the first."""

    voxels: NDArray[Any]
    origin_mm: Floats
    spacing_mm: Floats

    def __post_init__(self) -> None:
        freeze(self, "voxels", (None, None, None), self.voxels.dtype)
        freeze(self, "origin_mm", (3,))
        freeze(self, "spacing_mm", (3,))
        if not (self.spacing_mm > 0).all() or self.voxels.size == 0:
            raise InputError("The volume is empty, or its spacing is not positive.")

    @property
    def far_corner_mm(self) -> Floats:
        return self.position_of(np.array(self.voxels.shape) - 1)

    def position_of(self, indices: NDArray[Any]) -> Floats:
        positions: Floats = self.origin_mm + indices * self.spacing_mm
        return positions

    def index_of(self, points_mm: Floats) -> Floats:
        return (points_mm - self.origin_mm) / self.spacing_mm

    def holding(self, voxels: NDArray[Any]) -> "Volume":
        """Other values on the same grid."""
        return Volume(voxels, self.origin_mm, self.spacing_mm)

    def sample(self, points_mm: Floats, outside: float = 0.0) -> Floats:
        """Interpolated at points (… × 3)."""
        from scipy.ndimage import map_coordinates

        values = self.voxels.view(np.uint8) if self.voxels.dtype == bool else self.voxels
        sampled: Floats = map_coordinates(
            values, np.moveaxis(self.index_of(points_mm), -1, 0), np.float32, 1, cval=outside
        )
        return sampled


@dataclass(frozen=True, eq=False)
class Scan(Volume):
    """CT in Hounsfield units, or MR in its own, as int16."""

    modality: str = "CT"
    description: str = ""
    patient: Patient = field(default_factory=Patient)
    frame_uid: str = ""
    study_uid: str = ""
    metal_mm: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    """The voxels as bright as metal, from the images at their full resolution."""
    archive_tags: Mapping[str, str] = field(default_factory=dict)
    """The patient's and the study's DICOM attributes as spelled there, by keyword."""

    def __post_init__(self) -> None:
        super().__post_init__()
        freeze(self, "metal_mm", (None, 3))

    @property
    def scanned_at(self) -> str:
        """The study's date as ISO 8601; empty if the images give none."""
        try:
            return date.fromisoformat(self.archive_tags.get("StudyDate", "")).isoformat()
        except ValueError:
            return ""
