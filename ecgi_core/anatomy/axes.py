"""The long axis of a heart that comes as a bare mesh."""

import numpy as np

from ecgi_core.geometry import convex_hull, solid_centre, sphere
from ecgi_core.model import Floats, HeartAxes, Surface, unit_vectors

# In a chest the apex points left, forward and down, and the left ventricle lies left and behind.
USUAL_TO_APEX = unit_vectors(np.array([0.66, -0.54, -0.52]))
USUAL_TO_LATERAL = unit_vectors(np.array([0.7, 0.7, 0.1]))
_TAPER_WEIGHT = 1.0
_USUAL_WEIGHT = 0.5


def axes_toward(centre_mm: Floats, to_apex: Floats, *, estimated: bool) -> HeartAxes:
    """Axes with the left ventricle on its usual side of the given long axis."""
    to_apex = unit_vectors(to_apex)
    lateral = unit_vectors(USUAL_TO_LATERAL - (USUAL_TO_LATERAL @ to_apex) * to_apex)
    return HeartAxes(centre_mm, to_apex, lateral, estimated)


def estimate_axes(heart: Surface) -> HeartAxes:
    """The direction in which the hull is longest and tapers most, held near the usual one.

    Length alone is not enough: a pair of ventricles is often as wide at the base as it is long.
    """
    hull = convex_hull(heart.vertices_mm)
    centre = solid_centre(hull)
    directions = sphere(1.0, 4).vertices_mm
    directions = directions[directions @ USUAL_TO_APEX > 0.2]

    # Exact moments of the solid along each direction, from the tetrahedra between centre and hull.
    corners = hull.corners_mm - centre
    volumes = np.linalg.det(corners)
    heights = corners @ directions.T
    first, second, third = ((heights**power).sum(axis=1) for power in (1, 2, 3))
    variance = np.average((first**2 + second) / 20, axis=0, weights=volumes)
    skew = np.average((first**3 + 3 * first * second + 2 * third) / 120, axis=0, weights=volumes)

    score = (
        0.5 * np.log(variance)
        + _TAPER_WEIGHT * skew / variance**1.5
        + _USUAL_WEIGHT * directions @ USUAL_TO_APEX
    )
    return axes_toward(centre, directions[score.argmax()], estimated=True)
