"""A dipole from the Frank-M electrodes, by way of a sphere (Titomir et al.).

The matrix K takes the chest's leads to a sphere's (equation 1), where a dipole's have a formula
(equation 2). Positions are in LPS from the middle of the chest, which is modelled as a box.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import least_squares

from ecgi_core.forward import box_potentials, sphere_fields
from ecgi_core.geometry import sphere
from ecgi_core.model import Floats, row_dots, unit_vectors
from ecgi_core.signals import FRANK_TO_LPS, FRANK_WEIGHTS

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
"""From the heart's centre. The paper's dipoles reach 30 mm."""
_STEP = 1e-7
"""Of the finite differences."""
# The rest are judgements, checked on the paper's 1,400 dipoles (docs/validation.md).
_FARTHEST_MM = 70.0
# The exact K multiplies whatever in a chest is unlike a box. It is damped until one dipole fits its leads.
_RIDGES, _TOLERATED_MISFIT = (1e-6, 0.01, 0.03, 0.1), 0.06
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


@lru_cache(maxsize=2)
def _sphere_leads(chest: Chest, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    """The electrodes' places on the sphere, and what takes their potentials to the seven leads."""
    points = unit_vectors(np.array([ON_BOX[name] for name in names], dtype=float)) * chest.sides_mm[0] / 2
    return points, _referred(np.eye(len(names)), names)


def _on_sphere(chest: Chest, names: tuple[str, ...], positions_mm: Floats, moments: Floats) -> Floats:
    """… × 7, from dipoles of shape … × 3."""
    points, referring = _sphere_leads(chest, names)
    return row_dots(sphere_fields(points, positions_mm), moments[..., None, :]) @ referring


@lru_cache(maxsize=2)
def _training_leads(chest: Chest, names: tuple[str, ...]) -> tuple[Floats, Floats]:
    """On the box and on the sphere, for dipoles that point through the heart's centre."""
    directions = sphere(1.0, 1).vertices_mm
    moments = np.tile(directions, (len(_TRAINING_REACH_MM), 1))
    positions = chest.heart_mm + np.repeat(_TRAINING_REACH_MM, len(directions))[:, None] * moments
    sides = np.array(chest.sides_mm)
    points = np.array([ON_BOX[name] for name in names]) * sides / 2
    on_box = _referred(box_potentials(points, positions, moments, sides), names)
    return on_box, _on_sphere(chest, names, positions, moments)


def conversion_matrix(chest: Chest, names: tuple[str, ...], ridge: float) -> Floats:
    """K: what best takes the box's leads to the sphere's, when each errs by the share `ridge`."""
    on_box, on_sphere = _training_leads(chest, names)
    normal = on_box.T @ on_box
    return np.linalg.solve(
        normal + ridge**2 * np.diag(normal).mean() * np.eye(len(normal)), on_box.T @ on_sphere
    ).T


def fit_frank_dipole(chest: Chest, levels_mv: Mapping[str, float]) -> tuple[Floats, Floats, Floats, Floats]:
    """Position, moment, and the seven leads as converted and as fitted. `levels_mv` is by `ON_BOX`'s
    names.
    """
    names = tuple(ON_BOX if ON_BOX.keys() <= levels_mv.keys() else FRANK_WEIGHTS)
    measured = _referred(np.array([levels_mv[name] for name in names]), names)
    for ridge in _RIDGES:
        converted = conversion_matrix(chest, names, ridge) @ measured
        position, moment, fitted = _fit_on_sphere(chest, names, measured, converted)
        if np.linalg.norm(fitted - converted) <= _TOLERATED_MISFIT * np.linalg.norm(converted):
            break
    return position, moment, converted, fitted


def _fit_on_sphere(
    chest: Chest, names: tuple[str, ...], measured: Floats, converted: Floats
) -> tuple[Floats, Floats, Floats]:
    heart = np.array(chest.heart_mm)
    size_mv = float(np.linalg.norm(converted)) or 1.0
    pointing = unit_vectors(measured @ np.array(list(FRANK_WEIGHTS.values())) @ FRANK_TO_LPS)
    scale = size_mv / (float(np.linalg.norm(_on_sphere(chest, names, heart, pointing))) or 1.0)
    room_mm = min(_FARTHEST_MM, 0.9 * (chest.sides_mm[0] / 2 - float(np.linalg.norm(heart))))

    def dipole(unknowns: Floats) -> tuple[Floats, Floats]:
        """The position levels off before it can leave the sphere."""
        away = unknowns[..., :3]
        position = heart + room_mm * away / np.sqrt(1 + row_dots(away, away))[..., None]
        return position, scale * unknowns[..., 3:]

    def residuals(unknowns: Floats) -> Floats:
        position, moment = dipole(unknowns)
        offset, way = position - heart, unit_vectors(moment)
        aside_mm = offset - row_dots(offset, way)[..., None] * way
        misfit = (_on_sphere(chest, names, position, moment) - converted) / size_mv
        return np.concatenate([misfit, _ASIDE_COST_PER_MM * aside_mm], axis=-1)

    def slopes(unknowns: Floats) -> Floats:
        here, *beside = residuals(unknowns + _STEP * np.eye(7, 6, -1))
        jacobian: Floats = (np.array(beside) - here).T / _STEP
        return jacobian

    found = dipole(
        least_squares(
            residuals, np.append(np.zeros(3), pointing), slopes, method="lm", xtol=1e-5, ftol=1e-7
        ).x
    )
    return *found, _on_sphere(chest, names, *found)
