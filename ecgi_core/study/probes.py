"""Virtual leads: the potential at points between the heart and the skin."""

import numpy as np

from ecgi_core.forward import interior_rows, lie_between
from ecgi_core.geometry import distances_to
from ecgi_core.model import POTENTIAL, SILENT, Floats, InputError, Memo, Progress, Result, SurfaceResult
from ecgi_core.study.study import Study

_PROBE_HEIGHTS_MM = (40.0, 20.0, 0.0, -20.0)
_BEHIND_HEART_MM = 8.0
_rows: Memo[Floats] = Memo(4)


def oesophageal_points(study: Study) -> Floats:
    """A probe of four poles from the top down: in the midline, close behind the heart."""
    assert study.heart is not None
    assert study.axes is not None
    (middle, _), vertices = study.chart.axis_mm, study.heart.vertices_mm
    across = np.abs(vertices[:, 0] - middle)
    back = vertices[across < across.min() + 15, 1].max() + _BEHIND_HEART_MM
    points = np.array([[middle, back, study.axes.centre_mm[2] + up] for up in _PROBE_HEIGHTS_MM])
    while distances_to(study.heart, points).min() < _BEHIND_HEART_MM / 2:
        points[:, 1] += 2
    return points


def point_potentials(study: Study, result: Result, points_mm: Floats, progress: Progress = SILENT) -> Floats:
    """Points × frames in mV, against the mean of the electrodes."""
    torso, heart = study.torso, study.heart
    if not (torso and heart and isinstance(result, SurfaceResult) and result.quantity == POTENTIAL):
        raise InputError("The potential at a point needs a method that gives the heart's potentials.")
    if points_mm.ndim != 2 or points_mm.shape[1] != 3 or not np.isfinite(points_mm).all():
        raise InputError("A point is three numbers: x, y and z in mm.")
    if not (between := lie_between(torso, heart, points_mm)).all():
        place = ", ".join(f"{value:.0f}" for value in points_mm[between.argmin()])
        raise InputError(f"The point ({place}) mm does not lie between the heart and the skin.")
    key = (torso.digest, heart.digest, points_mm.tobytes())
    return _rows.get(key, lambda: interior_rows(torso, heart, points_mm, progress)) @ result.values
