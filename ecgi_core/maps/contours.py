"""Lines of equal value on a mesh."""

import numpy as np

from ecgi_core.model.arrays import Floats
from ecgi_core.model.surface import Mesh


def contour_segments(mesh: Mesh, values: Floats, levels: Floats) -> Floats:
    """Segments × 2 ends × 3, where the vertices' `values` cross any of `levels`. NaN is left blank."""
    at_corners = values[mesh.triangles]
    triangle, level = np.nonzero(
        (at_corners.min(axis=1)[:, None] < levels) & (at_corners.max(axis=1)[:, None] >= levels)
    )
    start = at_corners[triangle] - levels[level, None]
    end = np.roll(start, -1, axis=1)
    row, corner = np.nonzero((start < 0) != (end < 0))
    along = (start[row, corner] / (start[row, corner] - end[row, corner]))[:, None]
    first, second = mesh.corners_mm[triangle[row], corner], mesh.corners_mm[triangle[row], (corner + 1) % 3]
    points: Floats = first + along * (second - first)
    return points.reshape(-1, 2, 3)
