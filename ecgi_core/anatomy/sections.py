"""Lines of equal value on a mesh, and its sections by planes."""

import numpy as np

from ecgi_core.model.arrays import Floats
from ecgi_core.model.surface import Mesh


def contour_segments(mesh: Mesh, values: Floats, levels: Floats) -> Floats:
    """Segments × 2 ends × 3, where the vertices' `values` cross any of `levels`. NaN is left blank."""
    # Corners × triangles: NumPy reduces across long rows many times sooner than along short ones.
    at_corners = values[np.ascontiguousarray(mesh.triangles.T)]
    level, triangle = np.nonzero(
        (at_corners.min(axis=0) < levels[:, None]) & (at_corners.max(axis=0) >= levels[:, None])
    )
    start = at_corners.T[triangle] - levels[level, None]
    end = np.roll(start, -1, axis=1)
    row, corner = np.nonzero((start < 0) != (end < 0))
    along = (start[row, corner] / (start[row, corner] - end[row, corner]))[:, None]
    first, second = mesh.corners_mm[triangle[row], corner], mesh.corners_mm[triangle[row], (corner + 1) % 3]
    points: Floats = first + along * (second - first)
    return points.reshape(-1, 2, 3)


def section(mesh: Mesh, axis: int, position_mm: float) -> Floats:
    """Segments × 2 × 3: the mesh's outline in a plane across x, y or z."""
    return contour_segments(mesh, mesh.vertices_mm[:, axis], np.array([position_mm]))


def girth_mm(mesh: Mesh, height_mm: float) -> float:
    """As a tape measures it, taut across any hollow."""
    from scipy.spatial import ConvexHull

    return float(ConvexHull(section(mesh, 2, height_mm).reshape(-1, 3)[:, :2]).area)
