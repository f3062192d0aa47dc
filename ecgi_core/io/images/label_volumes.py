"""NIfTI volumes of labels."""

import re
import warnings
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgi_core.io.images.outlines import STEP_MM, Outline, choose_outlines, told_apart
from ecgi_core.io.reading import ReadOptions, Remarks
from ecgi_core.model import VOXELS, Floats, InputError, LimitError, Volume, check_extent

_TOTALSEGMENTATOR_HEART = "51"
_DEFLATION = 1032
"""The most by which gzip can shrink anything."""
_MOST_LABELS = 1000
_ROUNDING, _MOST_ROUNDING = 1e-3, 0.25
_SAME_PLACE_MM = 1.0


@dataclass(frozen=True, eq=False)
class _Contents:
    stored: NDArray[Any]
    slope: float
    intercept: float
    placements: list[Floats]
    """From indices to mm in LPS: the sform and then the qform, of those that are set."""
    extensions: str


def _load(path: Path) -> _Contents:
    import nibabel

    try:
        with warnings.catch_warnings(action="ignore"), nibabel.imageglobals.LoggingOutputSuppressor():
            image: Any = nibabel.load(path, mmap=False)
            VOXELS.check(*image.shape)
            # nibabel allocates what the header claims before it finds the file short.
            most_bytes = path.stat().st_size * (_DEFLATION if path.suffix.lower() == ".gz" else 1)
            if np.prod(image.shape) * image.get_data_dtype().itemsize > most_bytes:
                raise EOFError("the file is too short for its shape")
            stored = np.asarray(image.dataobj.get_unscaled())
            if stored.ndim < 3 or stored.dtype.kind not in "iuf":
                raise ValueError("not a volume of real numbers")
            header = image.header
            per_mm = {"meter": 1000.0, "micron": 1e-3}.get(header.get_xyzt_units()[0], 1.0)
            return _Contents(
                stored,
                float(image.dataobj.slope),
                float(image.dataobj.inter),
                [np.diag([-per_mm, -per_mm, per_mm, 1]) @ affine for affine in _affines(header)],
                b"".join(extension.content for extension in header.extensions).decode(errors="replace"),
            )
    except (LimitError, MemoryError):
        raise
    except Exception as error:  # nibabel, gzip and numpy each have errors of their own
        raise InputError("This is not a NIfTI volume, or it is damaged or cut short.", repr(error)) from error


def _affines(header: Any) -> list[Floats]:
    affines = [header.get_sform()] if header["sform_code"] else []
    try:
        return affines + ([header.get_qform()] if header["qform_code"] else [])
    except ValueError:
        # A quaternion that is no rotation cannot contradict an sform.
        if affines:
            return affines
        raise


def _placement(contents: _Contents, remarks: Remarks) -> Floats:
    if not contents.placements:
        raise InputError("The volume does not state its orientation, so its left and right are unknown.")
    used, other = contents.placements[0], contents.placements[-1]
    if not np.isfinite(used).all() or abs(np.linalg.det(used)) < 1e-9:
        raise InputError("The volume's stated spacing cannot be right.")
    corners = np.array(list(product(*((0, size - 1) for size in contents.stored.shape[:3]), [1])))
    if (apart_mm := np.linalg.norm(corners @ (used - other).T, axis=1).max()) > _SAME_PLACE_MM:
        is_mirrored = np.linalg.det(used) * np.linalg.det(other) < 0
        how = ": one is the other's mirror image" if is_mirrored else f" by up to {apart_mm:.0f} mm"
        remarks.note(
            f"Its qform and its sform differ{how}. The sform was used; check the outline's place, "
            "and its left and right."
        )
    return used


def _labels(contents: _Contents) -> dict[int, list[Any]]:
    """The stored values of each label. Zero and NaN are the background."""
    stored = np.unique(contents.stored)
    stored = stored[~np.isnan(stored)]
    values = stored.astype(np.float64) * contents.slope + contents.intercept
    # A writer that scales labels to fill an integer type misses them by up to half a step.
    step = abs(contents.slope) if stored.dtype.kind in "iu" else 0.0
    slack = _ROUNDING + (step / 2 if step < _MOST_ROUNDING else 0.0)
    whole = values.round()
    is_drawn = np.abs(values) > _ROUNDING
    if is_drawn.sum() == 1 and not (whole[is_drawn].all() and np.abs(values - whole).max() <= slack):
        return {1: list(stored[is_drawn])}  # a mask, whatever its one value
    is_whole = (np.abs(values - whole) <= slack).all() and (not step or len(set(whole)) == len(whole))
    if np.count_nonzero(whole) > _MOST_LABELS or not is_whole:
        raise InputError("This is an image, not a volume of labels.")
    return {int(label): list(stored[whole == label]) for label in np.unique(whole) if label}


def read_label_volume(path: Path, role: str, options: ReadOptions, remarks: Remarks) -> Outline:
    from scipy.ndimage import affine_transform

    contents = _load(path)
    if (count := int(np.prod(contents.stored.shape[3:]))) != 1:
        raise InputError(f"It holds {count:,} volumes, such as phases or layers. Export one of them alone.")
    to_lps, labels = _placement(contents, remarks), _labels(contents)
    # TotalSegmentator names its labels in the header.
    named = dict(re.findall(r'<Label Key="(\d+)"[^>]*>\s*(?:<!\[CDATA\[)?([^\]<]+)', contents.extensions))
    names = told_apart([named.get(str(label), str(label)) for label in labels], list(labels))
    by_name = dict(zip(names, labels.values(), strict=True))
    guess = _TOTALSEGMENTATOR_HEART if _TOTALSEGMENTATOR_HEART in by_name else next(iter(by_name), "")
    chosen = choose_outlines(names, role, options.variable, remarks, lambda: guess)
    mask = np.isin(contents.stored, [value for name in chosen for value in by_name[name]])
    mask = mask.reshape(mask.shape[:3])

    extents = [
        np.flatnonzero(mask.any(axis=others))[[0, -1]] + [-2, 2] for others in ((1, 2), (0, 2), (0, 1))
    ]
    box = np.stack(np.meshgrid(*extents), axis=-1).reshape(-1, 3) @ to_lps[:3, :3].T + to_lps[:3, 3]
    check_extent(np.ptp(box, axis=0))
    grid = np.diag([STEP_MM] * 3 + [1.0])
    grid[:3, 3] = box.min(axis=0)
    shape = tuple((np.ptp(box, axis=0) / STEP_MM).astype(int) + 1)
    share = affine_transform(
        mask.view(np.uint8), np.linalg.inv(to_lps) @ grid, output_shape=shape, output=np.float32, order=1
    )
    return Outline(Volume(share > 0.5, grid[:3, 3], np.full(3, STEP_MM)))
