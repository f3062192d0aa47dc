"""From contours on axial slices to a mask."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.io.images.outlines import STEP_MM
from ecgi_core.io.reading import Remarks
from ecgi_core.model import Floats, InputError, Mask, Volume, check_extent

_SAME_LEVEL_MM = 0.1


@dataclass(frozen=True, eq=False)
class Contour:
    points_mm: Floats
    region: str
    is_xor: bool
    """Where it overlaps another such of its region, the two cancel."""

    @property
    def height_mm(self) -> float:
        return float(self.points_mm[:, 2].mean())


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


def _inside_level(contours: list[Contour], x: Floats, y: Floats) -> Mask:
    """Plain contours add up, so a hole drawn with one is filled: only the outer surface is wanted."""
    pieces: dict[object, Mask] = {}
    for contour in contours:
        piece, inside = contour.region if contour.is_xor else contour, _inside_ring(contour.points_mm, x, y)
        pieces[piece] = pieces[piece] ^ inside if piece in pieces else inside
    whole: Mask = np.logical_or.reduce(list(pieces.values()))
    return whole


def _levels(contours: list[Contour]) -> list[list[Contour]]:
    levels: list[list[Contour]] = []
    for contour in sorted(contours, key=lambda contour: contour.height_mm):
        if not levels or contour.height_mm - levels[-1][0].height_mm > _SAME_LEVEL_MM:
            levels.append([])
        levels[-1].append(contour)
    return levels


def stacked(contours: list[Contour], remarks: Remarks) -> Volume:
    """Interpolated by signed distance between the contours' levels, which also bridges a skipped slice."""
    from scipy.ndimage import distance_transform_edt

    rings = [contour.points_mm for contour in contours]
    points = np.vstack(rings)
    if not (np.isfinite(points).all() and all(map(len, rings))):
        raise InputError("The structure set is damaged: a contour is empty, or is not numbers.")
    check_extent(np.ptp(points, axis=0))
    if max(np.ptp(ring[:, 2]) for ring in rings) > STEP_MM:
        raise InputError("Its contours do not lie in axial planes. Export the outline as a mesh or as NIfTI.")
    levels = _levels(contours)
    if len(levels) < 3:
        raise InputError("The outline has contours on fewer than three slices.")
    heights = np.array([round(level[0].height_mm, 2) for level in levels])
    half_slice = float(np.median(np.diff(heights))) / 2
    if (gap := np.diff(heights).max()) > 5 * half_slice:
        remarks.note(f"The outline skips slices, with gaps of up to {gap:.0f} mm, which were bridged.")
    x, y = (np.arange(points[:, axis].min() - 4, points[:, axis].max() + 6, STEP_MM) for axis in (0, 1))
    insides = [_inside_level(level, x, y) for level in levels]
    depths = np.stack(
        [np.subtract(distance_transform_edt(inside), distance_transform_edt(~inside)) for inside in insides],
        axis=-1,
    )
    z = np.arange(heights[0] - half_slice + STEP_MM / 2, heights[-1] + half_slice, STEP_MM)
    at = np.interp(z, heights, np.arange(len(heights)))
    below = np.minimum(at.astype(int), len(heights) - 2)
    mask = depths[..., below] * (1 - (at - below)) + depths[..., below + 1] * (at - below) > 0
    if not mask.any():
        raise InputError("The outline's contours enclose nothing.")
    return Volume(mask, np.array([x[0], y[0], z[0]]), np.full(3, STEP_MM))
