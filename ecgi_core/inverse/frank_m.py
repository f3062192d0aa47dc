"""A dipole from the Frank-M electrodes, by way of a sphere (Titomir et al.).

Positions are in LPS from the middle of the chest, which is modelled as a box.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from ecgi_core.anatomy.shapes import sphere
from ecgi_core.forward.closed_forms import box_potentials, sphere_fields
from ecgi_core.model.arrays import Floats, unit_vectors
from ecgi_core.signals.vector import FRANK_TO_LPS, FRANK_WEIGHTS

ON_BOX = {
    "a": (1, 0, 0),
    "c": (1, -1, 0),
    "e": (0, -1, 0),
    "f": (0, 0, -1),
    "h": (0, 0, 1),
    "i": (-1, 0, 0),
    "m": (0, 1, 0),
    "r": (-1, 0, 1),
    "l": (1, 0, 1),
}
"""In half-sides of the box. The last two are the arms."""
_TRAINING_REACH_MM = (-35.0, -23.0, -11.0, 0.0, 11.0, 23.0, 35.0)
_FARTHEST_MM = 70.0
# Seven leads barely fix six unknowns. Where they leave a choice, the moment points through the heart's
# centre, as the matrix K supposes.
_ASIDE_COST_PER_MM = 3e-3


@dataclass(frozen=True)
class Chest:
    sides_mm: tuple[float, ...]
    """The paper's a, b and h."""
    heart_mm: tuple[float, ...]


def _referred(leads: Floats, names: tuple[str, ...]) -> Floats:
    """The seven Frank electrodes (last axis) against Wilson's terminal or, with no arms, their own mean."""
    reference = [names.index(name) for name in "rlf"] if "r" in names else list(range(len(names)))
    referred: Floats = leads[..., : len(FRANK_WEIGHTS)] - leads[..., reference].mean(axis=-1, keepdims=True)
    return referred


def _sphere_fields(chest: Chest, names: tuple[str, ...], position_mm: Floats) -> Floats:
    """3 × 7."""
    points = unit_vectors(np.array([ON_BOX[name] for name in names], dtype=float)) * chest.sides_mm[0] / 2
    return _referred(sphere_fields(points, position_mm).T, names)


@lru_cache(maxsize=2)
def conversion_matrix(chest: Chest, names: tuple[str, ...]) -> Floats:
    """K: what best takes the box's leads to the sphere's, for dipoles that point through the heart's
    centre.
    """
    directions = sphere(1.0, 1).vertices_mm
    moments = np.tile(directions, (len(_TRAINING_REACH_MM), 1))
    positions = chest.heart_mm + np.repeat(_TRAINING_REACH_MM, len(directions))[:, None] * moments
    sides = np.array(chest.sides_mm)
    points = np.array([ON_BOX[name] for name in names]) * sides / 2
    on_box = _referred(box_potentials(points, positions, moments, sides), names)
    on_sphere = [
        moment @ _sphere_fields(chest, names, at) for at, moment in zip(positions, moments, strict=True)
    ]
    matrix: Floats = np.linalg.lstsq(on_box, np.array(on_sphere), rcond=1e-9)[0].T
    return matrix


def fit_frank_dipole(chest: Chest, levels_mv: Mapping[str, float]) -> tuple[Floats, Floats, Floats, Floats]:
    """Position, moment, and the seven leads as measured and as fitted. `levels_mv` is by `ON_BOX`'s names."""
    names = tuple(ON_BOX if ON_BOX.keys() <= levels_mv.keys() else FRANK_WEIGHTS)
    measured, convert = (
        _referred(np.array([levels_mv[name] for name in names]), names),
        conversion_matrix(chest, names),
    )
    converted, heart = convert @ measured, np.array(chest.heart_mm)
    size_mv = float(np.linalg.norm(converted)) or 1.0
    pointing = unit_vectors(measured @ np.array(list(FRANK_WEIGHTS.values())) @ FRANK_TO_LPS)
    scale = size_mv / (float(np.linalg.norm(pointing @ _sphere_fields(chest, names, heart))) or 1.0)
    room_mm = min(_FARTHEST_MM, 0.9 * (chest.sides_mm[0] / 2 - float(np.linalg.norm(heart))))

    def dipole(unknowns: Floats) -> tuple[Floats, Floats]:
        """The position levels off before it can leave the sphere."""
        return heart + room_mm * unknowns[:3] / np.sqrt(1 + unknowns[:3] @ unknowns[:3]), scale * unknowns[3:]

    def on_sphere(unknowns: Floats) -> Floats:
        position, moment = dipole(unknowns)
        return moment @ _sphere_fields(chest, names, position)

    def residuals(unknowns: Floats) -> Floats:
        position, moment = dipole(unknowns)
        aside_mm = np.cross(position - heart, unit_vectors(moment))
        return np.append((on_sphere(unknowns) - converted) / size_mv, _ASIDE_COST_PER_MM * aside_mm)

    found = least_squares(residuals, np.append(np.zeros(3), pointing), method="lm", xtol=1e-5, ftol=1e-7).x
    return *dipole(found), measured, np.linalg.pinv(convert, 1e-9) @ on_sphere(found)
