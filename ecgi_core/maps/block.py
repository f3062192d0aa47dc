"""Lines at which the wavefront stalls.

Crowded isochrones alone prove nothing: a reconstruction crowds them wherever a weak wavefront gives way to
a strong, distant one. At a true block, a step in potential also stands still, though the front is quick
on either side of it.
"""

import numpy as np

from ecgi_core.anatomy.operators import smoothed, vertex_gradient_operator
from ecgi_core.anatomy.sections import contour_segments
from ecgi_core.maps.derived import conduction
from ecgi_core.model.arrays import Floats, Mask, unit_vectors
from ecgi_core.model.axes import HeartAxes
from ecgi_core.model.results import SurfaceResult
from ecgi_core.model.surface import Mesh, Surface
from ecgi_core.model.topology import label_components

FINEST_BLUR_MM = 48.0
_STALL, _STALL_EDGE = 4.0, 2.8
_SMOOTHING_MM, _BELOW_BASE_MM, _SHORTEST_MM = 4.0, 22.0, 25.0


def stall_index(heart: Surface, result: SurfaceResult) -> Floats:
    """In (ms/mm)²: the crowding of the isochrones, times how long a whole step stands at a vertex, times the
    square of how much slower than its own speed the front gets past."""
    gradient, potentials = (
        vertex_gradient_operator(heart),
        result.values[:, result.searched.frames(result.time_ms)],
    )
    step_ms = float(result.time_ms[1] - result.time_ms[0])
    slowness = np.nan_to_num(gradient @ result.activation_ms).reshape(-1, 3)
    steps = np.einsum(
        "vit,vi->vt", (gradient @ potentials).reshape(len(slowness), 3, -1), unit_vectors(slowness)
    ).clip(min=0)
    standing, steepest, quickest = smoothed(
        heart,
        np.column_stack(
            [
                steps.sum(axis=1) * step_ms,
                steps.max(axis=1),
                -np.gradient(potentials, step_ms, axis=1).min(axis=1),
            ]
        ),
        _SMOOTHING_MM,
    ).T
    delay = np.linalg.norm(slowness, axis=1) * quickest / np.maximum(steepest, 1e-12)
    whole_step = max(float(np.median(np.ptp(potentials, axis=1))), 1e-12)
    speeds = conduction(heart, np.nan_to_num(result.activation_ms))[0]
    return smoothed(heart, delay**2 * standing / whole_step, _SMOOTHING_MM) / speeds


def searched_for_block(heart: Surface, axes: HeartAxes, blur_mm: Floats) -> Mask:
    """Where the electrodes see well, and away from the valves."""
    to_apex = heart.vertices_mm @ axes.to_apex
    searched: Mask = (blur_mm < FINEST_BLUR_MM) & (to_apex > to_apex.min() + _BELOW_BASE_MM)
    return searched


def length_mm(segments_mm: Floats) -> float:
    return float(np.linalg.norm(segments_mm[:, 0] - segments_mm[:, 1], axis=1).sum())


def block_lines(heart: Surface, result: SurfaceResult, searched: Mask) -> Floats:
    """Segments × 2 × 3: through each stalled zone, the isochrone of its middle."""
    index, edges = stall_index(heart, result), heart.edges
    stalled = searched & (index > _STALL_EDGE) & np.isfinite(result.activation_ms)
    zones = label_components(edges[stalled[edges].all(axis=1)], len(index))
    lines: list[Floats] = [np.zeros((0, 2, 3))]
    for zone in np.unique(zones[stalled & (index > _STALL)]):
        within = zones == zone
        middle_ms = np.average(result.activation_ms[within], weights=(index - _STALL_EDGE)[within])
        patch = Mesh(heart.vertices_mm, heart.triangles[within[heart.triangles].any(axis=1)])
        line = contour_segments(patch, result.activation_ms, np.array([middle_ms]))
        lines += [line] * (length_mm(line) >= _SHORTEST_MM)
    return np.vstack(lines)
