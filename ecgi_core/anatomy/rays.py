"""Where rays meet a mesh."""

import numpy as np

from ecgi_core.anatomy.locate import blocks
from ecgi_core.model.arrays import Floats, Indices, Mask, row_dots
from ecgi_core.model.surface import Mesh


def last_exits(mesh: Mesh, centre_mm: Floats, directions: Floats) -> tuple[Mask, Indices, Floats, Floats]:
    """For rays from one point: whether each hits, and its farthest triangle, weights and distance."""
    corners = mesh.corners_mm - centre_mm
    sides = np.cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1))
    volumes = row_dots(corners[:, 0], sides[:, 0])
    leaving = np.flatnonzero(volumes > 0)
    # A ray passes through a triangle when it is a positive mix of its corners.
    duals = np.ascontiguousarray((sides[leaving] / volumes[leaving, None, None]).transpose(1, 2, 0))

    triangles, weights = np.zeros(len(directions), dtype=np.int64), np.zeros((len(directions), 3))
    reach = np.zeros(len(directions))
    for block in blocks(len(directions), 3 * len(leaving)):
        mixes = directions[block] @ duals
        ray, face = np.nonzero((mixes >= -1e-9).all(axis=0))
        found = mixes[:, ray, face].T
        nearest_first = np.argsort(-found.sum(axis=1))
        ray, face, found = ray[nearest_first] + block.start, face[nearest_first], found[nearest_first]
        reach[ray] = 1 / found.sum(axis=1)
        triangles[ray], weights[ray] = leaving[face], found / found.sum(axis=1, keepdims=True)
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
