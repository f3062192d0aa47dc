"""A typical adult's torso and ventricles, as smooth solids. The origin is mid-chest, at the heart's level."""

from functools import cache

import numpy as np
from scipy.interpolate import PchipInterpolator

from ecgi_core.anatomy.axes import USUAL_TO_APEX, axes_toward
from ecgi_core.geometry import ellipsoid, intersection, limb, nearest_on, surface_of_solid, union
from ecgi_core.model import Electrodes, Floats, HeartAxes, Surface

HEART_AXES: HeartAxes = axes_toward(np.array([26.0, -26.0, 0.0]), USUAL_TO_APEX, estimated=False)
VALVE_PLANE_MM = -40.0
"""Along the long axis from the heart's centre."""

# Height, half-width, front and back of the trunk.
_TRUNK = PchipInterpolator(
    [-260, -190, -120, -50, 20, 80, 130, 170, 200],
    [
        [152, -92, 92],
        [141, -96, 86],
        [146, -101, 94],
        [157, -108, 103],
        [165, -108, 110],
        [168, -96, 112],
        [166, -70, 104],
        [138, -42, 90],
        [70, -20, 74],
    ],
)


def torso_field(points_mm: Floats) -> Floats:
    mirrored = np.column_stack([np.abs(points_mm[:, 0]), points_mm[:, 1:]])
    x, y, z = mirrored.T
    half_width, front, back = _TRUNK(np.clip(z, -260, 200)).T
    back = back - 9 * np.exp(-((x / 28) ** 2))  # the furrow of the spine
    half_depth = (back - front) / 2
    section = ((x / half_width) ** 2.5 + np.abs((y - (front + back) / 2) / half_depth) ** 2.5) ** 0.4
    body = intersection((section - 1) * half_depth, z - 200, 8)
    body = union(body, ellipsoid(mirrored, (76, -66, 52), (74, 42, 60)), 5)  # pectorals
    body = union(body, limb(mirrored, (0, 28, 170), (0, 16, 280), 56, 52), 7)  # neck
    body = union(body, limb(mirrored, (40, 42, 178), (165, 22, 140), 26, 34), 7)  # shoulders
    arm = intersection(limb(mirrored, (172, 18, 122), (250, 18, 30), 49, 42), 0.62 * x - 0.78 * z - 84, 4)
    return intersection(union(body, arm, 5), np.maximum(z - 240, -240 - z), 5)


def _in_heart_frame(points_mm: Floats) -> Floats:
    """As (lateral, anterior, toward the apex)."""
    return (points_mm - HEART_AXES.centre_mm) @ HEART_AXES.basis.T


def _left_ventricle(local: Floats) -> Floats:
    return ellipsoid(local, (13, 0, -17), (37, 38, 77))


def _right_ventricle(local: Floats) -> Floats:
    leaning = local - np.outer(np.maximum(local[:, 2] + 20, 0), (0.24, 0, 0))
    body = ellipsoid(leaning, (-24, 0, -21), (34, 37, 67))
    return union(body, limb(local, (-24, 16, -8), (-13, 39, -43), 18, 14), 3)  # the outflow tract


def heart_field(points_mm: Floats) -> Floats:
    """The epicardium of both ventricles, closed at the valve plane, above which the outflow tract rises."""
    local = _in_heart_frame(points_mm)
    both = union(_left_ventricle(local), _right_ventricle(local), 1.2)
    outflow = 14 * np.exp(-((local[:, 0] + 14) ** 2 + (local[:, 1] - 38) ** 2) / 17**2)
    return intersection(both, VALVE_PLANE_MM - outflow - local[:, 2], 4)


def muscle_field(points_mm: Floats) -> Floats:
    """The heart less its two cavities: a 10 mm left ventricle and septum, and a 5 mm right ventricle."""
    local = _in_heart_frame(points_mm)
    left = _left_ventricle(local)
    left_cavity = ellipsoid(local, (13, 0, -17), (27, 28, 68))
    right_cavity = np.maximum(_right_ventricle(local) + 5, -left)
    return np.maximum(heart_field(points_mm), -np.minimum(left_cavity, right_cavity))


@cache
def generated_torso(vertex_count: int = 1500) -> Surface:
    return surface_of_solid(
        torso_field, np.array([-281.0, -131, -251]), np.array([281.0, 131, 251]), 6, vertex_count
    )


@cache
def generated_heart(vertex_count: int = 1000) -> Surface:
    return surface_of_solid(
        heart_field, HEART_AXES.centre_mm - 85, HEART_AXES.centre_mm + 85, 2, vertex_count
    )


def generated_vest(torso: Surface, rows: int = 8, columns: int = 16) -> Electrodes:
    """Belts around the generated torso from the top down, each from the sternum toward the left."""
    height, angle = np.meshgrid(
        np.linspace(110, -150, rows),
        np.linspace(0, 2 * np.pi, columns, endpoint=False) + np.pi / columns,
        indexing="ij",
    )
    half_width, front, back = np.moveaxis(_TRUNK(height), -1, 0)
    x = 1.05 * half_width * np.sin(angle)
    y = (front + back) / 2 - 1.1 * (back - front) / 2 * np.cos(angle)
    positions = nearest_on(torso, np.stack([x, y, height], axis=-1).reshape(-1, 3)).positions_mm
    return Electrodes(tuple(f"E{number + 1}" for number in range(rows * columns)), positions)
