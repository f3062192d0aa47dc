"""Bringing electrode positions from another frame onto the torso, by a rigid motion."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from ecgi_core.anatomy.checks import OFF_SKIN_LIMIT_MM
from ecgi_core.geometry import distances_to, subdivided
from ecgi_core.model import Floats, InputError, Mesh, row_dots

FEWEST_POINTS = 9
_STEPS = 25
_RIVAL_FACTOR, _RIVAL_MM = 1.2, 0.5
_DISTINCT_MM = 60.0


@dataclass(frozen=True, eq=False)
class Registration:
    positions_mm: Floats
    distances_mm: Floats
    """What is left from each point to the skin."""
    has_rival: bool
    """A quite different placing, such as back to front, fits about as well."""


def register(points_mm: Floats, torso: Mesh, level_mm: float) -> Registration:
    """Started from every way round, at the heart's level. Among equal fits the least turned is taken."""
    if len(points_mm) < FEWEST_POINTS:
        raise InputError(f"At least {FEWEST_POINTS} positions are needed to register them to the torso.")
    skin = torso
    while len(skin.vertices_mm) < 5000:
        skin = subdivided(skin)[0]
    tree, centred = KDTree(skin.vertices_mm), points_mm - points_mm.mean(axis=0)
    middle = np.append(np.average(skin.vertices_mm, axis=0, weights=skin.vertex_areas_mm2)[:2], level_mm)
    principal = np.linalg.eigh(centred.T @ centred)[1]
    upright = Rotation.from_matrix(principal.T * np.sign(np.linalg.det(principal)))
    turns = Rotation.create_group("O")
    starts = [Rotation.identity(), *(turns[index] * upright for index in range(len(turns)))]
    fits = [_settled(centred, start, middle, skin, tree) for start in starts]
    # A trunk's shape says little of the height, so points that are nearly in place keep theirs.
    if distances_to(torso, points_mm).max() <= OFF_SKIN_LIMIT_MM:
        fits.insert(0, _settled(centred, Rotation.identity(), points_mm.mean(axis=0), skin, tree))

    best_mm = min(rms for rms, _, _ in fits)
    good = sorted(
        (fit for fit in fits if fit[0] <= _RIVAL_FACTOR * best_mm + _RIVAL_MM),
        key=lambda fit: round(float(fit[1].magnitude()), 1),
    )
    positions = good[0][2]
    has_rival = any(np.linalg.norm(other - positions, axis=1).mean() > _DISTINCT_MM for _, _, other in good)
    return Registration(positions, distances_to(torso, positions), has_rival)


def _settled(
    centred: Floats, turn: Rotation, shift: Floats, skin: Mesh, tree: KDTree
) -> tuple[float, Rotation, Floats]:
    """Iterative closest points, along the skin's normals. Damped, as a belt can slide on a plain trunk."""
    for _ in range(_STEPS):
        arms = turn.apply(centred)
        nearest = np.asarray(tree.query(arms + shift)[1])
        normals = skin.vertex_normals[nearest]
        gaps = row_dots(skin.vertices_mm[nearest] - arms - shift, normals)
        slopes = np.hstack([np.cross(arms, normals) / 150, normals])
        step = np.linalg.solve(slopes.T @ slopes + 0.004 * len(gaps) * np.eye(6), slopes.T @ gaps)
        turn, shift = Rotation.from_rotvec(step[:3] / 150) * turn, shift + step[3:]
    return float(np.sqrt((gaps**2).mean())), turn, turn.apply(centred) + shift
