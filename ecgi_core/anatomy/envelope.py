"""A heart as its distance from a centre in each direction, which can never cross itself."""

from functools import cache

import numpy as np

from ecgi_core.geometry import convex_hull, last_exits, remeshed, smoothed, solid_centre, sphere
from ecgi_core.model import Floats, InputError, Mesh, Surface, Volume

VERTEX_COUNT = 1500
_RAY_MM = np.arange(0, 150, 1.0)
_TYPICAL_RADIUS_MM = 55.0


@cache
def _globe() -> Surface:
    return sphere(_TYPICAL_RADIUS_MM, 4)


def directions() -> Floats:
    return _globe().vertices_mm / _TYPICAL_RADIUS_MM


def smooth_radii(radii_mm: Floats, length_mm: float) -> Floats:
    """Twice smoothed and once sharpened, which rounds corners off without shrinking the whole."""
    once = smoothed(_globe(), radii_mm, length_mm)
    return 2 * once - smoothed(_globe(), once, length_mm)


def convex_radii(radii_mm: Floats) -> Floats:
    """Those of the convex hull."""
    from scipy.spatial import ConvexHull

    planes = ConvexHull(radii_mm[:, None] * directions()).equations
    hull: Floats = 1 / (directions() @ (planes[:, :3] / -planes[:, 3:].clip(max=-1e-6)).T).max(axis=1)
    return hull


def ray_samples(volume: Volume, centre_mm: Floats) -> Floats:
    """Directions × millimetres from the centre."""
    return volume.sample(centre_mm + _RAY_MM[:, None] * directions()[:, None])


def last_inside_mm(mask: Volume, centre_mm: Floats) -> Floats:
    inside = ray_samples(mask, centre_mm) > 0.5
    reach: Floats = np.where(inside, _RAY_MM + 0.5, 0).max(axis=1)
    return reach


def envelope(centre_mm: Floats, radii_mm: Floats, vertex_count: int = VERTEX_COUNT) -> Surface:
    return remeshed(Mesh(centre_mm + radii_mm[:, None] * directions(), _globe().triangles), vertex_count)


def hull_envelope(mesh: Mesh) -> Surface:
    hull = convex_hull(mesh.vertices_mm)
    centre = solid_centre(hull)
    return envelope(centre, last_exits(hull, centre, directions())[3])


def envelope_of(mask: Volume) -> Surface:
    """The smooth outer surface of an outlined heart, its chambers included."""
    if not mask.voxels.any():
        raise InputError("The outline is empty.")
    centre = mask.position_of(np.argwhere(mask.voxels).mean(axis=0))
    radii = last_inside_mm(mask, centre)
    # A ray that leaves by a valve of a mask of muscle alone meets nothing; its neighbours fill it in.
    met = radii > 0.3 * np.median(radii[radii > 0])
    total, share = smoothed(_globe(), np.column_stack([radii * met, met]), 8.0).T
    return envelope(centre, smooth_radii(np.where(met, radii, total / share), 4.0))
