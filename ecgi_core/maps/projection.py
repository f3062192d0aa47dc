"""An equal-area flat map of the heart's outer surface, about its long axis.

Seen from the centre, each point has a colatitude from the base and a longitude from the left ventricle's
lateral wall. Both are replaced by the share of the heart's own area that lies before them, and those
shares are laid on Mollweide's ellipse: equal areas of heart take equal areas of map, whatever its shape.
The map is seen from outside with the base up, so the anterior wall is to the left of the middle.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import RegularGridInterpolator
from scipy.sparse.linalg import splu

from ecgi_core.geometry import MeshPoints, convex_hull, last_exits
from ecgi_core.model import (
    Floats,
    HeartAxes,
    InputError,
    Mask,
    Surface,
    graph_laplacian,
    row_dots,
    unit_vectors,
)

_COLATITUDES = np.linspace(0, np.pi, 61)
_LONGITUDES = np.linspace(-np.pi, np.pi, 121)
# A ray that meets the wall deeper than this share of the way to the hull has gone down a valve opening.
_OPENING_DEPTH = 0.7
_GRAZING_COSINE = 0.2
"""Bounds the area that a ray along the wall stands for. It and the depth are judgements."""


@dataclass(frozen=True, eq=False)
class Projection:
    """A grid over the heart, in rows of equal colatitude. The map spans ±2 across and ±1 upward."""

    axes: HeartAxes
    grid_xy: Floats
    """Rows × columns × 2."""
    mixing: sparse.csr_array
    """Grid points × heart vertices."""
    area_shares: Floats
    """Colatitudes × longitudes × 2: the share of area above a direction's row, and left of it in that row."""

    def sample(self, values: Floats) -> Floats:
        """One value a heart vertex, as rows × columns."""
        sampled: Floats = self.mixing @ values
        return sampled.reshape(self.grid_xy.shape[:2])

    def at_angles(self, colatitude: Floats, longitude: Floats) -> Floats:
        """Map positions (… × 2) of directions, in radians."""
        shares = RegularGridInterpolator((_COLATITUDES, _LONGITUDES), self.area_shares)
        found = shares(np.stack(np.broadcast_arrays(colatitude, longitude), axis=-1))
        found[..., 1] %= 1
        return _mollweide(found)

    def of_points(self, points_mm: Floats) -> Floats:
        """Map positions (N × 2) of points on the heart."""
        return self.at_angles(*heart_angles(self.axes, points_mm))


def heart_angles(axes: HeartAxes, points_mm: Floats) -> tuple[Floats, Floats]:
    """Colatitude (0 at the base, π at the apex) and longitude (negative toward the anterior wall)."""
    lateral, anterior, apex = axes.basis @ (points_mm - axes.centre_mm).T
    return np.arctan2(np.hypot(lateral, anterior), -apex), np.arctan2(-anterior, lateral)


def project_heart(heart: Surface, axes: HeartAxes) -> Projection:
    colatitude, longitude = np.meshgrid(_COLATITUDES, _LONGITUDES, indexing="ij")
    density = _outer_wall(heart, axes.centre_mm, _directions(axes, colatitude, longitude))[1]
    along_rows = cumulative_trapezoid(density.reshape(colatitude.shape), axis=1, initial=0)
    above = cumulative_trapezoid(along_rows[:, -1] * np.sin(_COLATITUDES), initial=0)
    # Counted from the lateral wall, which so stays in the middle; each row is cut where its halves balance.
    left = (along_rows - along_rows[:, [len(_LONGITUDES) // 2]]) / along_rows[:, -1:] + 0.5
    above = np.broadcast_to(above[:, None] / above[-1], left.shape)

    even = np.linspace(0, 1, len(_LONGITUDES))
    turns = np.floor(even - left[:, :1])
    for row, shares, turn in zip(longitude, left, turns, strict=True):
        row[:] = np.interp(even - turn, shares, _LONGITUDES)
    points, _, opening = _outer_wall(heart, axes.centre_mm, _directions(axes, colatitude, longitude))
    grid = _mollweide(np.stack(np.broadcast_arrays(above, even), axis=-1))
    return Projection(axes, grid, _bridged(points.mixing, opening), np.stack([above, left], axis=-1))


def polar_grid(heart: Surface, axes: HeartAxes) -> tuple[Floats, Floats, sparse.csr_array]:
    """Colatitudes and longitudes in even steps, each rows × columns, and the outer wall's mixing there."""
    colatitude, longitude = np.meshgrid(_COLATITUDES, _LONGITUDES, indexing="ij")
    points, _, opening = _outer_wall(heart, axes.centre_mm, _directions(axes, colatitude, longitude))
    return colatitude, longitude, _bridged(points.mixing, opening)


def _directions(axes: HeartAxes, colatitude: Floats, longitude: Floats) -> Floats:
    ring = np.sin(colatitude)
    local = np.stack([ring * np.cos(longitude), -ring * np.sin(longitude), -np.cos(colatitude)], axis=-1)
    directions: Floats = local.reshape(-1, 3) @ axes.basis
    return directions


def _mollweide(shares: Floats) -> Floats:
    """y = sin θ, where (2θ + sin 2θ) / π = 1 − 2 × the share above; x is even along each row."""
    angles = np.linspace(-np.pi / 2, np.pi / 2, 721)
    angle = np.interp(1 - 2 * shares[..., 0], (2 * angles + np.sin(2 * angles)) / np.pi, angles)
    return np.stack([4 * (shares[..., 1] - 0.5) * np.cos(angle), np.sin(angle)], axis=-1)


def _outer_wall(heart: Surface, centre_mm: Floats, directions: Floats) -> tuple[MeshPoints, Floats, Mask]:
    """Where each ray last leaves the heart, the area there per unit of solid angle, and the openings."""
    hull = convex_hull(heart.vertices_mm)
    _, hull_triangles, _, hull_reach = last_exits(hull, centre_mm, directions)
    hit, triangles, weights, reach = last_exits(heart, centre_mm, directions)
    normals = unit_vectors(heart.area_vectors_mm2)[triangles]

    opening = ~hit | (reach < _OPENING_DEPTH * hull_reach)
    reach[opening] = hull_reach[opening]
    normals[opening] = unit_vectors(hull.area_vectors_mm2)[hull_triangles[opening]]
    density = reach**2 / np.maximum(row_dots(normals, directions), _GRAZING_COSINE)
    return MeshPoints(heart, triangles, weights), density, opening


def _bridged(mixing: sparse.csr_array, opening: Mask) -> sparse.csr_array:
    """The grid's mixing, with the openings filled smoothly from their rims."""
    if not opening.any():
        return mixing
    if opening.all():
        raise InputError("The heart's surface does not surround its own centre, so it cannot be laid flat.")
    index = np.arange(len(opening)).reshape(len(_COLATITUDES), -1)
    first = np.concatenate([index[:-1].ravel(), index.ravel()])
    second = np.concatenate([index[1:].ravel(), np.roll(index, 1, axis=1).ravel()])
    holes = np.flatnonzero(opening)
    balance = graph_laplacian(np.column_stack([first, second]), len(opening))[holes]
    walls = sparse.diags_array(1.0 * ~opening) @ mixing
    filled = splu(sparse.csc_array(balance[:, holes])).solve(-(balance @ walls).toarray())
    return sparse.csr_array(
        walls + sparse.eye_array(len(opening), format="csc")[:, holes] @ sparse.csr_array(filled)
    )
