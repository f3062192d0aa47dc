"""Places on a simulated heart, as directions from its centre."""

import numpy as np

from ecgi_core.anatomy import HEART_AXES, generated_heart
from ecgi_core.geometry import last_exits
from ecgi_core.model import Floats, InputError, unit_vectors

_TO_BASE = -HEART_AXES.to_apex
_FRONT = unit_vectors(np.array([0, -1, 0]) + _TO_BASE[1] * _TO_BASE)
_FRAME = np.array([_FRONT, np.cross(_TO_BASE, _FRONT), _TO_BASE])
# Toward the lateral wall, the anterior wall and the apex.
WALL_SITES = {
    "lv-anterior": (26, 36, 2),
    "lv-lateral": (52, 0, 0),
    "lv-inferior": (24, -38, 0),
    "rv-anterior": (-42, 28, -4),
    "rv-inferior": (-38, -30, -4),
    "apex": (10, 0, 62),
    "rv-outflow": (-33.1, 37.6, -19.8),
    "lv-base": (50, -8, -30),
}
PAPER_SITES = {
    "anteroseptal": (130, 0),
    "anterolateral": (130, 90),
    "diaphragmatic": (130, 270),
    "posterobasal": (130, 180),
}
"""Zhikhareva's types 1 to 4."""
SEPTAL_SITE_MM = HEART_AXES.centre_mm + np.array([-21, 6, -2]) @ HEART_AXES.basis
"""On the right side of the septum, halfway to the apex."""
SITES = (*WALL_SITES, *PAPER_SITES)


def direction_of(site: str) -> Floats:
    """A name, or "θ,φ" in degrees: from the base, and from the front toward the left."""
    if site in WALL_SITES:
        return unit_vectors(np.array(WALL_SITES[site]) @ HEART_AXES.basis)
    try:
        theta, phi = np.radians(PAPER_SITES.get(site) or [float(angle) for angle in site.split(",")])
    except ValueError:
        theta = phi = np.nan
    if not (0 <= theta <= np.pi and np.isfinite(phi)):
        raise InputError(
            f"There is no site “{site}”. Give THETA,PHI in degrees, or one of: {', '.join(SITES)}."
        )
    direction: Floats = (
        np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]) @ _FRAME
    )
    return direction


def site_toward(direction: Floats) -> str:
    front, left, base = _FRAME @ unit_vectors(direction)
    return f"{np.degrees(np.arccos(base)):.0f},{np.degrees(np.arctan2(left, front)) % 360:.0f}"


def epicardial_site(direction: Floats) -> Floats:
    """On the generated heart."""
    site: Floats = (
        HEART_AXES.centre_mm
        + last_exits(generated_heart(), HEART_AXES.centre_mm, direction[None])[3] * direction
    )
    return site
