"""A torso from a tape measure, with the origin mid-chest at the heart's level."""

import numpy as np
from scipy.optimize import brentq

from ecgi_core.anatomy.generated import generated_torso
from ecgi_core.anatomy.trunk import ANGLES, CAP_RISE_MM, OUTWARD, Trunk
from ecgi_core.geometry import girth_mm, remeshed, section
from ecgi_core.model import InputError, Mesh, Surface, Tape

VERTEX_COUNT = 1500
_NAVEL_TO_NECK_MM = 440.0
"""Of the generated torso."""
_BELOW_HEART_SHARE = 0.545
_SQUARENESS_LIMITS = (-0.16, 0.2)


def tape_torso(tape: Tape) -> Surface:
    if tape.shape == "cylinder":
        heights = tape.height_mm * (np.array([0, 1]) - _BELOW_HEART_SHARE) + [CAP_RISE_MM, -CAP_RISE_MM]
        ring = 1 / np.linalg.norm(2 * OUTWARD / [tape.width_mm, tape.depth_mm], axis=1)
        plain = Trunk(
            np.zeros(2),
            np.linspace(heights[0], heights[1], 60),
            np.tile(ring, (60, 1)),
            np.zeros((60, len(ANGLES)), dtype=bool),
        ).mesh()
    else:
        model = generated_torso()
        plain = Mesh(model.vertices_mm * [1, 1, tape.height_mm / _NAVEL_TO_NECK_MM], model.triangles)

    def shaped(squareness: float) -> Mesh:
        """Pushed out on the diagonals, which changes the girth, and then sized to width and depth."""
        x, y, z = plain.vertices_mm.T
        swell = 1 + squareness * np.sin(2 * np.arctan2(x / 165, y / 110)) ** 2
        swollen = Mesh(np.column_stack([x * swell, y * swell, z]), plain.triangles)
        outline = section(swollen, 2, 0.0).reshape(-1, 3)[:, :2]
        middle, scale = (
            (outline.min(axis=0) + outline.max(axis=0)) / 2,
            [tape.width_mm, tape.depth_mm] / np.ptp(outline, axis=0),
        )
        return Mesh((swollen.vertices_mm - np.append(middle, 0)) * np.append(scale, 1), plain.triangles)

    squareness = 0.0
    if wanted_mm := tape.circumference_mm:
        least, most = (girth_mm(shaped(limit), 0.0) for limit in _SQUARENESS_LIMITS)
        if not least <= wanted_mm <= most:
            raise InputError(
                f"A chest {tape.width_mm:g} mm wide and {tape.depth_mm:g} mm deep measures "
                f"{least:.0f} to {most:.0f} mm around, "
                f"not {wanted_mm:g}. Measure all three at the heart's level."
            )
        squareness = float(
            brentq(lambda value: girth_mm(shaped(value), 0.0) - wanted_mm, *_SQUARENESS_LIMITS, xtol=1e-4)
        )
    return remeshed(shaped(squareness), VERTEX_COUNT)
