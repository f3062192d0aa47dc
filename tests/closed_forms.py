import numpy as np


def dipole_in_sphere(points_mm, position_mm, moment_ma_mm, conductivity_s_m=0.22):
    """In mV, on an insulated sphere about the origin (Frank 1952, in vector form)."""
    radius = np.linalg.norm(points_mm, axis=1, keepdims=True)
    offsets = points_mm - position_mm
    distance = np.linalg.norm(offsets, axis=1, keepdims=True)
    boundary = (points_mm / radius + offsets / distance) / (
        radius * distance + (points_mm * offsets).sum(1, keepdims=True)
    )
    return 1000 * (2 * offsets / distance**3 + boundary) @ moment_ma_mm / (4 * np.pi * conductivity_s_m)
