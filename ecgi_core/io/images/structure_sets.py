"""DICOM structure sets (RTSTRUCT): which of several, and the contours of its outlines."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.containers.dicom_files import dicom_files, parsing, patient_of
from ecgi_core.io.images.contours import Contour, stacked
from ecgi_core.io.images.outlines import (
    Outline,
    choose_outlines,
    is_ambiguous,
    labelled,
    named_for,
    told_apart,
)
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model import Floats, InputError, Patient, listed

_USUAL_EXTENT_MM = {"heart": (130, 110, 100), "torso": (350, 250, 350)}
_APPROVED, _REJECTED = "approved", "rejected"


@dataclass(frozen=True, eq=False)
class _Region:
    items: list[Any]
    """Its closed contours, not yet parsed."""
    frame_uid: str


@dataclass(frozen=True, eq=False)
class _StructureSet:
    title: str
    status: str
    patient: Patient
    regions: dict[str, _Region]

    def __str__(self) -> str:
        return f"“{self.title}” ({self.status})" if self.status else f"“{self.title}”"

    def contours(self, name: str) -> list[Contour]:
        return [
            Contour(_points(item), name, str(item.ContourGeometricType).endswith("XOR"))
            for item in self.regions[name].items
        ]

    def likeliest(self, role: str) -> str:
        """The outline whose size is nearest the usual one."""

        def misfit(name: str) -> float:
            points = np.vstack([contour.points_mm for contour in self.contours(name)])
            return float(np.abs(np.log(np.ptp(points, axis=0).clip(min=1) / _USUAL_EXTENT_MM[role])).sum())

        return min(self.regions, key=misfit)


def read_structure_set(path: Path, role: str, options: ReadOptions, remarks: Remarks) -> Outline:
    """From the file itself, or from a scan's folder or zip. Image references are not needed."""
    with dicom_files(path) as files:
        datasets = (files.read(name, pixels=False) for name in files.names)
        found = [each for each in datasets if each and "StructureSetROISequence" in each]
    if not found:
        raise InputError("It holds no DICOM structure set (RTSTRUCT).")
    with parsing("The structure set"):
        chosen, label = _choose_set(_distinct(found), role, options.variable, remarks)
        if chosen.status == _REJECTED:
            remarks.note("The structure set is marked as rejected.")
        names = choose_outlines(list(chosen.regions), role, label, remarks, lambda: chosen.likeliest(role))
        contours = [contour for name in names for contour in chosen.contours(name)]
    frame_uids = {chosen.regions[name].frame_uid for name in names} - {""}
    if len(frame_uids) > 1:
        raise InputError(f"The outlines {listed(names)} lie in different frames of reference. Choose one.")
    return Outline(stacked(contours, remarks), "".join(frame_uids), chosen.patient)


def _distinct(datasets: list[Any]) -> list[_StructureSet]:
    """A copy of a file is no second candidate."""
    kept: list[Any] = []
    for dataset in datasets:
        if not any(
            each.get("SOPInstanceUID") == dataset.get("SOPInstanceUID") and each == dataset for each in kept
        ):
            kept.append(dataset)
    titles = [str(each.get("StructureSetLabel") or "").strip() or "Set" for each in kept]
    return [
        _StructureSet(title, str(each.get("ApprovalStatus") or "").lower(), patient_of(each), _regions(each))
        for title, each in zip(told_apart(titles, range(1, len(kept) + 1)), kept, strict=True)
    ]


def _regions(dataset: Any) -> dict[str, _Region]:
    closed: dict[int, list[Any]] = {}
    for drawn in dataset.ROIContourSequence:
        closed.setdefault(drawn.ReferencedROINumber, []).extend(
            item
            for item in drawn.get("ContourSequence") or ()
            if str(item.ContourGeometricType).startswith("CLOSED")
        )
    frames = dataset.get("ReferencedFrameOfReferenceSequence") or []
    only_frame = frames[0].get("FrameOfReferenceUID") if len(frames) == 1 else ""
    regions = [region for region in dataset.StructureSetROISequence if closed.get(region.ROINumber)]
    names = [str(region.get("ROIName") or "").strip() or f"ROI {region.ROINumber}" for region in regions]
    return {
        name: _Region(
            closed[region.ROINumber], str(region.get("ReferencedFrameOfReferenceUID") or only_frame or "")
        )
        for name, region in zip(told_apart(names, [each.ROINumber for each in regions]), regions, strict=True)
    }


def _points(item: Any) -> Floats:
    values = item.ContourData
    # Beyond 64 KB a value does not fit an explicit DS, so it is written as unknown bytes (PS3.5, 6.2.2).
    if isinstance(values, bytes):
        values = values.rstrip(b"\x00 ").split(b"\\")
    points = np.array(values, dtype=np.float64).reshape(-1, 3)
    # Some writers count the first point again at the end.
    if len(points) < int(item.get("NumberOfContourPoints") or 0) - 1:
        raise InputError(
            f"The structure set is damaged: a contour has {len(points):,} of its "
            f"{int(item.NumberOfContourPoints):,} points."
        )
    return points


def _choose_set(
    sets: list[_StructureSet], role: str, label: str | None, remarks: Remarks
) -> tuple[_StructureSet, str | None]:
    """Also gives the label within it: one such as 'Final/Heart' names the set and then the outline."""
    for each in sets if label else ():
        title, rest = (label or "")[: len(each.title) + 1], (label or "")[len(each.title) + 1 :]
        if title.casefold() == f"{each.title}/".casefold() and labelled(list(each.regions), rest):
            return each, rest
    drawn = [each for each in sets if each.regions]
    if len(drawn) < 2:
        return (drawn or sets)[0], label

    def wanted(each: _StructureSet) -> list[str]:
        names = list(each.regions)
        return labelled(names, label) if label else named_for(names, role)

    choices = tuple(f"{each.title}/{name}" for each in drawn for name in each.regions)
    holders = [each for each in drawn if wanted(each)]
    if label and not holders:
        raise InputError(f"It has no outline “{label}”. Choose from: {listed(choices, 20)}.")
    best = _most_trusted(holders or drawn)
    chosen, is_clear = best[0], bool(holders) and len(best) == 1
    if any(each.patient.differs_from(chosen.patient) for each in drawn):
        is_clear, titles = False, [f"{each} of {each.patient}" for each in drawn]
    else:
        titles = list(map(str, drawn))
    held = f"It holds {len(drawn)} structure sets: {listed(titles, 12)}."
    if label and not is_clear:
        example = f"{chosen.title}/{label}"
        raise InputError(f"{held} Name the set with the outline, as in “{example}”.")
    is_clear = is_clear and bool(label or not is_ambiguous(list(chosen.regions), role))
    label = ",".join(wanted(chosen) or [chosen.likeliest(role)])
    verdict = f"was taken from “{chosen.title}”" if is_clear else "could be in more than one place"
    remarks.doubt(
        "label", f"{chosen.title}/{label}", f"{held} The {role} {verdict}.", choices, blocks=not is_clear
    )
    return chosen, label


def _most_trusted(sets: list[_StructureSet]) -> list[_StructureSet]:
    approved = [each for each in sets if each.status == _APPROVED]
    return approved or [each for each in sets if each.status != _REJECTED] or sets
