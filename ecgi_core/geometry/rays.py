"""Where rays meet a mesh."""

from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from ecgi_core.model import Floats, Indices, Mask, Mesh, row_dots, unit_vectors


def last_exits(mesh: Mesh, centre_mm: Floats, directions: Floats) -> tuple[Mask, Indices, Floats, Floats]:
    """For rays from one point: whether each hits, and its farthest triangle, weights and distance."""
    corners = mesh.corners_mm - centre_mm
    sides = np.cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    volumes = row_dots(corners[:, 0], sides[:, 0])
    leaving = np.flatnonzero(volumes > 0)
    # A ray passes through a triangle when it is a positive mix of its corners.
    duals = sides[leaving] / volumes[leaving, None, None]
    ways = unit_vectors(corners[leaving])
    middles = unit_vectors(ways.sum(axis=1))
    spans = np.linalg.norm(ways - middles[:, None], axis=2).max(axis=1)
    # A cap of more than a hemisphere need not hold the triangle between its corners.
    near = KDTree(unit_vectors(directions)).query_ball_point(
        middles, np.where(spans < 1.4, spans + 1e-6, 3), return_sorted=False
    )
    ray = np.fromiter(chain.from_iterable(near), np.int64)
    face = np.repeat(np.arange(len(leaving)), [len(each) for each in near])
    mixes = row_dots(duals[face], directions[ray, None])
    through = np.flatnonzero((mixes >= -1e-9).all(axis=1))
    through = through[np.argsort(-mixes[through].sum(axis=1))]
    ray, found = ray[through], mixes[through]

    triangles, weights = np.zeros(len(directions), dtype=np.int64), np.zeros((len(directions), 3))
    reach = np.zeros(len(directions))
    reach[ray] = 1 / found.sum(axis=1)
    triangles[ray], weights[ray] = leaving[face[through]], found / found.sum(axis=1, keepdims=True)
    return reach > 0, triangles, weights, reach


def first_hit(mesh: Mesh, start_mm: Floats, direction: Floats) -> Floats | None:
    """The point at which one ray first enters the mesh from outside, if it does."""
    corners = mesh.corners_mm[mesh.area_vectors_mm2 @ direction < 0] - start_mm
    weights = -np.cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1)) @ direction
    through = (weights >= 0).all(axis=1) & (weights.sum(axis=1) > 0)
    if not through.any():
        return None
    points = np.einsum(
        "tc,tci->ti", weights[through] / weights[through].sum(axis=1, keepdims=True), corners[through]
    )
    nearest: Floats = start_mm + points[(points @ direction).argmin()]
    return nearest
