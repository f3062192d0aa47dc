"""The boundary elements against the closed form for concentric spheres."""

import numpy as np
from scipy.special import eval_legendre

from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.geometry.shapes import sphere

HEART_MM, TORSO_MM = 46.0, 150.0


def sphere_error(degree: int, subdivisions: int) -> float:
    """The relative error on the outer, insulated sphere for one harmonic on the inner."""
    torso, heart = sphere(TORSO_MM, subdivisions), sphere(HEART_MM, subdivisions)
    harmonic = eval_legendre(degree, heart.vertices_mm @ np.array([2, 3, 6]) / 7 / HEART_MM)
    ratio = HEART_MM / TORSO_MM
    exact = (
        harmonic
        * (2 * degree + 1)
        * ratio ** (degree + 1)
        / (degree + (degree + 1) * ratio ** (2 * degree + 1))
    )
    return float(np.linalg.norm(transfer_matrix(torso, heart) @ harmonic - exact) / np.linalg.norm(exact))
