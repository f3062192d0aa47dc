"""Outlines drawn elsewhere, as a mask: a DICOM structure set's, or a NIfTI label volume's."""

import re
import warnings
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ecgi_core.io.dicom_files import dicom_files
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model.arrays import Floats, Mask
from ecgi_core.model.errors import InputError, listed
from ecgi_core.model.scan import Volume

_NAMES = {
    "heart": r"heart|herz|co?eur|cor|cuore|corazon|pericard\w*",
    "torso": r"body|patient|external|skin|outer contour|torso|body trunc",
}
_HEART_PART = re.compile(r"heart (myocardium|atrium|ventricle).*")
_STEP_MM = 2.0
_TOTALSEGMENTATOR_HEART = "51"
_LONGEST_MM = 2500.0


@dataclass(frozen=True, eq=False)
class Outline:
    mask: Volume
    frame_uid: str = ""


def _choose(
    names: list[str], role: str, options: ReadOptions, remarks: Remarks, guess: str | None = None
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
    if len(names) > 1 and not chosen:
        chosen = [guess if guess in names else names[0]]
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
    try:
        with warnings.catch_warnings(action="ignore"):
            contours = {
                item.ReferencedROINumber: _closed_contours(item) for item in dataset.ROIContourSequence
            }
            regions = {
                str(region.ROIName): region
                for region in dataset.StructureSetROISequence
                if contours.get(region.ROINumber)
            }
            chosen = [regions[name] for name in _choose(list(regions), role, options, remarks)]
            rings: list[Floats] = [
                np.array(item.ContourData, dtype=np.float64).reshape(-1, 3)
                for region in chosen
                for item in contours[region.ROINumber]
            ]
    except (AttributeError, ValueError, TypeError, OSError, EOFError) as error:
        raise InputError("The structure set is damaged or cut short.", repr(error)) from error
    return Outline(_stacked(rings), str(chosen[0].get("ReferencedFrameOfReferenceUID") or ""))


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

    if max(np.ptp(ring[:, 2]) for ring in rings) > _STEP_MM:
        raise InputError("Its contours do not lie in axial planes. Export the outline as a mesh or as NIfTI.")
    points = np.vstack(rings)
    levels: dict[float, list[Floats]] = defaultdict(list)
    for ring in rings:
        levels[round(float(ring[:, 2].mean()), 1)].append(ring)
    if len(levels) < 3 or not np.ptp(points, axis=0).max() < _LONGEST_MM:
        raise InputError(
            "The outline has contours on fewer than three slices, or lies in no plausible space."
        )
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


def read_label_volume(path: Path, role: str, options: ReadOptions, remarks: Remarks) -> Outline:
    import nibabel
    from scipy.ndimage import affine_transform

    try:
        image: Any = nibabel.load(path)
        labels = np.asarray(image.dataobj).reshape(image.shape[:3])
        table = b"".join(extension.content for extension in image.header.extensions).decode(errors="replace")
    except Exception as error:  # nibabel, gzip and numpy each have errors of their own
        raise InputError("This is not a NIfTI volume, or it is damaged or cut short.", repr(error)) from error
    if not (image.header["sform_code"] or image.header["qform_code"]):
        raise InputError("The volume does not state its orientation, so its left and right are unknown.")
    values = np.unique(labels[labels != 0])
    if len(values) > 1000 or (values != values.round()).any():
        raise InputError("This is an image, not a volume of labels.")
    # TotalSegmentator names its labels in the header.
    named = dict(re.findall(r'<Label Key="(\d+)"[^>]*>\s*(?:<!\[CDATA\[)?([^\]<]+)', table))
    by_name = {named.get(f"{value:.0f}", f"{value:.0f}"): value for value in values}
    mask = np.isin(
        labels,
        [by_name[name] for name in _choose(list(by_name), role, options, remarks, _TOTALSEGMENTATOR_HEART)],
    )

    per_mm = {"meter": 1000.0, "micron": 1e-3}.get(image.header.get_xyzt_units()[0], 1.0)
    to_lps = np.diag([-per_mm, -per_mm, per_mm, 1]) @ image.affine
    extents = [
        np.flatnonzero(mask.any(axis=others))[[0, -1]] + [-2, 2] for others in ((1, 2), (0, 2), (0, 1))
    ]
    box = np.stack(np.meshgrid(*extents), axis=-1).reshape(-1, 3) @ to_lps[:3, :3].T + to_lps[:3, 3]
    if not 0 < np.ptp(box, axis=0).max() < _LONGEST_MM or abs(np.linalg.det(to_lps)) < 1e-9:
        raise InputError("The volume's stated spacing cannot be right.")
    grid = np.diag([_STEP_MM] * 3 + [1.0])
    grid[:3, 3] = box.min(axis=0)
    shape = tuple((np.ptp(box, axis=0) / _STEP_MM).astype(int) + 1)
    share = affine_transform(
        mask.view(np.uint8), np.linalg.inv(to_lps) @ grid, output_shape=shape, output=np.float32, order=1
    )
    return Outline(Volume(share > 0.5, grid[:3, 3], np.full(3, _STEP_MM)))
