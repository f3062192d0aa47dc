"""Outlines drawn elsewhere, as a mask: a DICOM structure set's, or a NIfTI label volume's."""

import re
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.containers.dicom_files import dicom_files, parsing
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model import VOXELS, Floats, InputError, LimitError, Mask, Volume, check_extent, listed

_NAMES = {
    "heart": r"heart|herz|co?eur|cor|cuore|corazon|pericard\w*",
    "torso": r"body|patient|external|skin|outer contour|torso|body trunc",
}
_HEART_PART = re.compile(r"heart (myocardium|atrium|ventricle).*")
_STEP_MM = 2.0
_USUAL_EXTENT_MM = {"heart": (130, 110, 100), "torso": (350, 250, 350)}
_TOTALSEGMENTATOR_HEART = "51"
_DEFLATION = 1032
"""The most by which gzip can shrink anything."""


@dataclass(frozen=True, eq=False)
class Outline:
    mask: Volume
    frame_uid: str = ""


def _choose(
    names: list[str], role: str, options: ReadOptions, remarks: Remarks, guess: Callable[[], str]
) -> list[str]:
    if not names:
        raise InputError("It holds no outline.")
    if options.variable:
        spelling = {name.casefold(): name for name in names}
        wanted = (
            [options.variable.casefold()]
            if options.variable.casefold() in spelling
            else [part.strip() for part in options.variable.casefold().split(",")]
        )
        if not set(wanted) <= set(spelling):
            raise InputError(f"It has no outline “{options.variable}”. Choose from: {listed(names, 20)}.")
        return [spelling[name] for name in wanted]
    plain = {name: " ".join(name.casefold().replace("_", " ").split()) for name in names}
    chosen = [name for name in names if re.fullmatch(_NAMES[role], plain[name])][:1]
    chosen = chosen or [name for name in names if role == "heart" and _HEART_PART.fullmatch(plain[name])]
    # A lone outline is the one meant, unless its name says otherwise.
    is_meant = len(names) == 1 and re.search(rf"^\d+$|\b({_NAMES[role]})\b", plain[names[0]])
    if not (chosen or is_meant):
        chosen = [guess()]
        remarks.doubt(
            "label",
            chosen[0],
            f"It is not clear which of its outlines is the {role}: {listed(names, 12)}.",
            tuple(names),
        )
    elif len(names) > 1:
        remarks.doubt(
            "label",
            ",".join(chosen),
            f"The {role} was taken to be the outline named {listed(chosen)}.",
            tuple(names),
            blocks=False,
        )
    return chosen or names


def read_structure_set(path: Path, role: str, options: ReadOptions, remarks: Remarks) -> Outline:
    """From the file itself, or the first one in a scan's folder or zip. Image references are not needed."""
    with dicom_files(path) as files:
        datasets = (files.read(name, pixels=False) for name in files.names)
        dataset = next((each for each in datasets if each and "StructureSetROISequence" in each), None)
    if dataset is None:
        raise InputError("It holds no DICOM structure set (RTSTRUCT).")
    with parsing("The structure set"):
        contours = {item.ReferencedROINumber: _closed_contours(item) for item in dataset.ROIContourSequence}
        regions = {
            str(region.ROIName): region
            for region in dataset.StructureSetROISequence
            if contours.get(region.ROINumber)
        }

        def misfit(name: str) -> float:
            points = np.vstack(rings_of(name))
            return float(np.abs(np.log(np.ptp(points, axis=0).clip(min=1) / _USUAL_EXTENT_MM[role])).sum())

        def rings_of(name: str) -> list[Floats]:
            return [
                np.array(item.ContourData, dtype=np.float64).reshape(-1, 3)
                for item in contours[regions[name].ROINumber]
            ]

        chosen = _choose(list(regions), role, options, remarks, lambda: min(regions, key=misfit))
        rings = [ring for name in chosen for ring in rings_of(name)]
        frame_uid = str(regions[chosen[0]].get("ReferencedFrameOfReferenceUID") or "")
    return Outline(_stacked(rings), frame_uid)


def _closed_contours(item: Any) -> list[Any]:
    return [
        each
        for each in item.get("ContourSequence") or ()
        if str(each.ContourGeometricType).startswith("CLOSED")
    ]


def _inside_ring(ring: Floats, x: Floats, y: Floats) -> Mask:
    """len(x) × len(y), by counting the ring's crossings to the left of each point."""
    start, end = ring, np.roll(ring, -1, axis=0)
    edge, row = np.nonzero((start[:, 1:2] <= y) != (end[:, 1:2] <= y))
    along = (y[row] - start[edge, 1]) / (end[edge, 1] - start[edge, 1])
    crossings = np.zeros((len(x) + 1, len(y)), dtype=np.int64)
    np.add.at(
        crossings, (np.searchsorted(x, start[edge, 0] + along * (end[edge, 0] - start[edge, 0])), row), 1
    )
    inside: Mask = crossings.cumsum(axis=0)[:-1] % 2 == 1
    return inside


def _stacked(rings: list[Floats]) -> Volume:
    """Interpolated by signed distance between the contours' levels, which also bridges a skipped slice."""
    from scipy.ndimage import distance_transform_edt

    points = np.vstack(rings)
    if not (np.isfinite(points).all() and all(map(len, rings))):
        raise InputError("The structure set is damaged: a contour is empty, or is not numbers.")
    check_extent(np.ptp(points, axis=0))
    if max(np.ptp(ring[:, 2]) for ring in rings) > _STEP_MM:
        raise InputError("Its contours do not lie in axial planes. Export the outline as a mesh or as NIfTI.")
    levels: dict[float, list[Floats]] = defaultdict(list)
    for ring in rings:
        levels[round(float(ring[:, 2].mean()), 1)].append(ring)
    if len(levels) < 3:
        raise InputError("The outline has contours on fewer than three slices.")
    heights = np.array(sorted(levels))
    half_slice = float(np.median(np.diff(heights))) / 2
    x, y = (np.arange(points[:, axis].min() - 4, points[:, axis].max() + 6, _STEP_MM) for axis in (0, 1))
    insides = [
        np.logical_or.reduce([_inside_ring(ring, x, y) for ring in levels[height]]) for height in heights
    ]
    depths = np.stack(
        [np.subtract(distance_transform_edt(inside), distance_transform_edt(~inside)) for inside in insides],
        axis=-1,
    )
    z = np.arange(heights[0] - half_slice + _STEP_MM / 2, heights[-1] + half_slice, _STEP_MM)
    at = np.interp(z, heights, np.arange(len(heights)))
    below = np.minimum(at.astype(int), len(heights) - 2)
    mask = depths[..., below] * (1 - (at - below)) + depths[..., below + 1] * (at - below) > 0
    return Volume(mask, np.array([x[0], y[0], z[0]]), np.full(3, _STEP_MM))


def _load_labels(path: Path) -> tuple[Any, Floats, str]:
    """The voxels, the affine from their indices to mm in LPS, and the text of the header's extensions."""
    import nibabel

    try:
        with warnings.catch_warnings(action="ignore"), nibabel.imageglobals.LoggingOutputSuppressor():
            image: Any = nibabel.load(path, mmap=False)
            VOXELS.check(*image.shape)
            # nibabel allocates what the header claims before it finds the file short.
            most_bytes = path.stat().st_size * (_DEFLATION if path.suffix.lower() == ".gz" else 1)
            if np.prod(image.shape) * image.get_data_dtype().itemsize > most_bytes:
                raise EOFError("the file is too short for its shape")
            labels = np.asarray(image.dataobj).reshape(image.shape[:3])
            if labels.ndim != 3 or labels.dtype.kind not in "iuf":
                raise ValueError("not a volume of real numbers")
            table = b"".join(extension.content for extension in image.header.extensions)
            per_mm = {"meter": 1000.0, "micron": 1e-3}.get(image.header.get_xyzt_units()[0], 1.0)
            to_lps = np.diag([-per_mm, -per_mm, per_mm, 1]) @ image.affine
    except (LimitError, MemoryError):
        raise
    except Exception as error:  # nibabel, gzip and numpy each have errors of their own
        raise InputError("This is not a NIfTI volume, or it is damaged or cut short.", repr(error)) from error
    if not (image.header["sform_code"] or image.header["qform_code"]):
        raise InputError("The volume does not state its orientation, so its left and right are unknown.")
    if not np.isfinite(to_lps).all() or abs(np.linalg.det(to_lps)) < 1e-9:
        raise InputError("The volume's stated spacing cannot be right.")
    return labels, to_lps, table.decode(errors="replace")


def read_label_volume(path: Path, role: str, options: ReadOptions, remarks: Remarks) -> Outline:
    from scipy.ndimage import affine_transform

    labels, to_lps, table = _load_labels(path)
    values = np.unique(labels[labels != 0])
    if len(values) > 1000 or (values != values.round()).any():
        raise InputError("This is an image, not a volume of labels.")
    # TotalSegmentator names its labels in the header.
    named = dict(re.findall(r'<Label Key="(\d+)"[^>]*>\s*(?:<!\[CDATA\[)?([^\]<]+)', table))
    by_name = {named.get(f"{value:.0f}", f"{value:.0f}"): value for value in values}
    guess = _TOTALSEGMENTATOR_HEART if _TOTALSEGMENTATOR_HEART in by_name else next(iter(by_name), "")
    mask = np.isin(
        labels, [by_name[name] for name in _choose(list(by_name), role, options, remarks, lambda: guess)]
    )

    extents = [
        np.flatnonzero(mask.any(axis=others))[[0, -1]] + [-2, 2] for others in ((1, 2), (0, 2), (0, 1))
    ]
    box = np.stack(np.meshgrid(*extents), axis=-1).reshape(-1, 3) @ to_lps[:3, :3].T + to_lps[:3, 3]
    check_extent(np.ptp(box, axis=0))
    grid = np.diag([_STEP_MM] * 3 + [1.0])
    grid[:3, 3] = box.min(axis=0)
    shape = tuple((np.ptp(box, axis=0) / _STEP_MM).astype(int) + 1)
    share = affine_transform(
        mask.view(np.uint8), np.linalg.inv(to_lps) @ grid, output_shape=shape, output=np.float32, order=1
    )
    return Outline(Volume(share > 0.5, grid[:3, 3], np.full(3, _STEP_MM)))
