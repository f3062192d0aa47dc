"""Smooth solids, each a field that is negative inside and roughly the distance in mm to its surface."""

import numpy as np

from ecgi_core.model import Floats, row_dots

Point = tuple[float, float, float]


def ellipsoid(points: Floats, centre: Point, radii: Point) -> Floats:
    scaled: Floats = np.linalg.norm((points - centre) / radii, axis=1)
    return (scaled - 1) * min(radii)


def limb(points: Floats, start: Point, end: Point, start_radius: float, end_radius: float) -> Floats:
    axis = np.subtract(end, start)
    along = np.clip((points - start) @ axis / (axis @ axis), 0, 1)
    offsets = points - start - along[:, None] * axis
    distance: Floats = (
        np.sqrt(row_dots(offsets, offsets)) - start_radius - along * (end_radius - start_radius)
    )
    return distance


def union(first: Floats, second: Floats, fillet_mm: float) -> Floats:
    blended: Floats = -fillet_mm * np.logaddexp(-first / fillet_mm, -second / fillet_mm)
    return blended


def intersection(first: Floats, second: Floats, fillet_mm: float) -> Floats:
    return -union(-first, -second, fillet_mm)
