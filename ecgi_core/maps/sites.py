"""Places in the ventricles in an electrophysiologist's words, and each ventricle's share of a beat."""

import numpy as np

from ecgi_core.model import LEFT, OUTER, RIGHT, Floats, Ventricles

# The shares in this module are judgements for a typical heart.
APEX_DEPTH = 0.92
"""Beyond this share of the left ventricle's length its cavity has ended."""
_LEVELS = ("basal", "mid", "apical")
# The AHA's segments of each ring, from the anterior wall toward the septum.
_SIXTHS = ("anterior", "anteroseptal", "inferoseptal", "inferior", "inferolateral", "anterolateral")
_QUARTERS = ("anterior", "septal", "inferior", "lateral")
_SEGMENTS = (
    *(
        f"{level} {sector}"
        for level, ring in zip(_LEVELS, (_SIXTHS, _SIXTHS, _QUARTERS), strict=True)
        for sector in ring
    ),
    "apex",
)
_RIGHT_SIDES, RIGHT_SIDE_BORDERS = ("anterior", "lateral", "inferior"), (0.42, 0.72)
_OUTFLOW_SHARE = 0.27
"""Of the left ventricle's length: how far below the pulmonary valve the outflow tract reaches."""


def angles_deg(ventricles: Ventricles, points_mm: Floats) -> Floats:
    """Round the left ventricle: 0 lateral, 90 anterior, 180 septal, 270 inferior."""
    local = ventricles.local_mm(points_mm)
    angles: Floats = np.degrees(np.arctan2(local[..., 1], local[..., 0])) % 360
    return angles


def _level(depth: float) -> int:
    return int(np.clip(3 * depth / APEX_DEPTH, 0, 2))


def _segment(depth: float, angle_deg: float, *, in_septum: bool) -> int:
    """The septum is where the right cavity lies behind, whatever the angle."""
    if depth > APEX_DEPTH and not in_septum:
        return 17
    sectors = _QUARTERS if _level(depth) == 2 else _SIXTHS
    off_deg = np.abs((90 + 360 * np.arange(len(sectors)) / len(sectors) - angle_deg + 180) % 360 - 180)
    sector = np.where([("septal" in name) == in_septum for name in sectors], off_deg, np.inf).argmin()
    return 6 * _level(depth) + int(sector) + 1


def round_right_wall(ventricles: Ventricles, points_mm: Floats) -> Floats:
    """Along the right ventricle's free wall, from the anterior groove, 0, to the inferior, 1."""
    wall = ventricles.mesh.vertices_mm[(ventricles.walls == RIGHT) & ~ventricles.in_septum]
    levels, depths = np.linspace(0, 0.8, 5), ventricles.depth(wall)
    angles = angles_deg(ventricles, wall)
    grooves = np.array(
        [
            np.percentile(angles[np.argsort(np.abs(depths - level))[: len(wall) // 4]], [1, 99])
            for level in levels
        ]
    )
    first, last = (np.interp(ventricles.depth(points_mm), levels, each) for each in grooves.T)
    shares: Floats = ((angles_deg(ventricles, points_mm) - first) / (last - first)).clip(0, 1)
    return shares


def site_of(
    ventricles: Ventricles, point_mm: Floats, vertex: int, *, knows_face: bool = True
) -> tuple[str, int | None]:
    """Its name and its AHA segment. `vertex` is beside the point, on its wall. Unless `knows_face`, the name
    leaves open how deep in the wall it lies.
    """
    depth, angle_deg = float(ventricles.depth(point_mm)), float(angles_deg(ventricles, point_mm))
    is_right, in_septum = ventricles.chambers[vertex] == RIGHT, bool(ventricles.in_septum[vertex])
    is_outer = ventricles.walls[vertex] == OUTER
    wall = ("outer wall" if is_outer else "inner wall") if knows_face else "wall"
    below_valve_mm = np.linalg.norm(point_mm - ventricles.pulmonary_valve_mm)
    if is_right and below_valve_mm < _OUTFLOW_SHARE * ventricles.length_mm:
        behind_mm = ventricles.wall_distances_mm[[LEFT, OUTER], vertex]
        is_septal = in_septum or (not is_outer and behind_mm[0] < 3 * behind_mm[1])
        return f"RV outflow tract, {'septal side' if is_septal else 'anterior free wall'}", None
    if is_right and not in_septum:
        side = _RIGHT_SIDES[np.searchsorted(RIGHT_SIDE_BORDERS, round_right_wall(ventricles, point_mm))]
        return f"RV {wall}, {_LEVELS[_level(depth)]} {side}", None
    in_outflow = depth < 0.15 and 120 < angle_deg < 200 and not is_outer
    if in_septum:
        part = f"{'RV' if is_right else 'LV'} side of the septum" if knows_face else "Septum"
    else:
        part = "LV outflow tract" if in_outflow else f"LV {wall}"
    segment = _segment(depth, angle_deg, in_septum=in_septum or in_outflow)
    return f"{part}, {_SEGMENTS[segment - 1]}, AHA {segment}", segment


def chamber_times_ms(ventricles: Ventricles, activation_ms: Floats) -> Floats:
    """Left and right × first, mean and last activation. The septum works with the left ventricle.

    The last is that of all but a fiftieth of the wall, since the valve rings hold little muscle.
    """
    is_left, areas = (ventricles.chambers == LEFT) | ventricles.in_septum, ventricles.mesh.vertex_areas_mm2
    rows = []
    for own in (is_left, ~is_left):
        times, weights = activation_ms[own], areas[own]
        last = np.quantile(times, 0.98, weights=weights, method="inverted_cdf")
        rows.append([times.min(), np.average(times, weights=weights), last])
    return np.array(rows)
