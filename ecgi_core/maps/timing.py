"""Activation and recovery times from unipolar electrograms, and where a beat breaks through the outer
wall.
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgi_core.anatomy import on_outer_wall
from ecgi_core.geometry import nearest_on, smoothed
from ecgi_core.model import Floats, Span, Surface

# Judgements, checked by the activation times and origins in docs/validation.md.
SMOOTHING_MM = 10.0
_DOWNSLOPE_MS, _UPSLOPE_MS = 2.0, 8.0
"""The Gaussians through which the slopes of the QRS and of the T wave are taken."""
_ORIGIN_WITHIN_MS = 4.0
"""Of the earliest time: the patch whose middle is the breakthrough."""
_MARK_REACH_MM = 8.0
_MOST_FRAMES_BY_PRODUCT = 500
_FEWEST_FRAMES = 3


def activation_times(heart: Surface, potentials_mv: Floats, time_ms: Floats, search: Span) -> Floats:
    """When each vertex's electrogram (vertices × frames) falls most steeply within `search`."""
    return _steepest_rise(heart, -potentials_mv, time_ms, search, _DOWNSLOPE_MS)


def recovery_times(heart: Surface, potentials_mv: Floats, time_ms: Floats, t_wave: Span | None) -> Floats:
    """When each electrogram rises most steeply within the T wave; NaN unless the frames cover that."""
    step_ms = time_ms[1] - time_ms[0]
    if t_wave is None or t_wave.start_ms < time_ms[0] - step_ms or t_wave.stop_ms > time_ms[-1] + 2 * step_ms:
        return np.full(len(potentials_mv), np.nan)
    return _steepest_rise(heart, potentials_mv, time_ms, t_wave, _UPSLOPE_MS)


@lru_cache(maxsize=8)
def _slope_matrix(count: int, width: float) -> Floats:
    return gaussian_filter1d(np.eye(count, dtype=np.float32), width, axis=1, order=1, mode="nearest")


def _slopes(wave: Floats, width: float) -> Floats:
    """For the length of a usual wave, a matrix product is several times quicker than a filter."""
    if wave.shape[1] > _MOST_FRAMES_BY_PRODUCT:
        return gaussian_filter1d(wave, width, axis=1, order=1, mode="nearest")
    return wave @ _slope_matrix(wave.shape[1], width)


def _steepest_rise(heart: Surface, values: Floats, time_ms: Floats, search: Span, width_ms: float) -> Floats:
    """The centroid in time of the cubed slope s, Σ t s³ / Σ s³ where s > 0, smoothed over the surface.

    A reconstructed electrogram blends distant wavefronts. The single steepest sample jumps between them
    from one vertex to the next and draws false lines of block; the centroid moves gradually.
    """
    frames = search.frames(time_ms)
    times = np.full(len(values), np.nan)
    if frames.stop - frames.start < _FEWEST_FRAMES:
        return times
    width = max(width_ms / (time_ms[1] - time_ms[0]), 0.5)
    wave = values[:, frames].astype(np.float32)
    slopes = _slopes(wave, width)
    steepest = slopes.max(axis=1)
    rises = steepest > 1e-6 * max(wave.max(), -wave.min())
    if not rises.any():
        return times
    slopes = np.maximum(slopes, 0, out=slopes) / np.where(rises, steepest, np.inf)[:, None]
    sums = (slopes * slopes * slopes) @ np.column_stack([time_ms[frames], np.ones(wave.shape[1])]).astype(
        np.float32
    )
    known = np.column_stack([sums[:, 0] / np.maximum(sums[:, 1], 1e-9), rises])
    total, share = smoothed(heart, known, SMOOTHING_MM).T
    # A lone vertex with no such slope takes its neighbours' time; a whole region of them stays blank.
    timed = rises | (share > 0.5)
    times[timed] = np.clip(total[timed] / share[timed], time_ms[frames][0], time_ms[frames][-1])
    return times


def through_marks(heart: Surface, activation_ms: Floats, marks_ms: Mapping[int, float]) -> Floats:
    """The map bent to take these times at these vertices. Each change fades along the surface within 3 cm."""
    vertices = list(marks_ms)
    bumps: Floats = np.zeros((len(activation_ms), len(vertices)))
    bumps[vertices, np.arange(len(vertices))] = 1
    for _ in range(2):
        bumps = smoothed(heart, bumps, _MARK_REACH_MM)
    wanted = np.array(list(marks_ms.values()))
    bent: Floats = activation_ms + bumps @ np.linalg.solve(
        bumps[vertices], np.nan_to_num(wanted - activation_ms[vertices])
    )
    bent[vertices] = wanted
    return bent


def breakthrough_of(heart: Surface, activation_ms: Floats) -> Floats:
    """The middle of the outer wall's earliest patch, as a point on it; NaN if no time was measured."""
    if np.isnan(activation_ms).all():
        return np.full(3, np.nan)
    origin: Floats = nearest_on(heart, earliest_middle(heart, activation_ms)[None]).positions_mm[0]
    return origin


def earliest_middle(heart: Surface, activation_ms: Floats) -> Floats:
    on_outer_ms = np.where(on_outer_wall(heart), activation_ms, np.nan)
    activation_ms = activation_ms if np.isnan(on_outer_ms).all() else on_outer_ms
    lead_ms = np.nan_to_num(np.nanmin(activation_ms) + _ORIGIN_WITHIN_MS - activation_ms).clip(min=0)
    is_early, patch = lead_ms > 0, np.arange(len(lead_ms)) == lead_ms.argmax()
    links = heart.edges[is_early[heart.edges[:, 0]] & is_early[heart.edges[:, 1]]]
    while len(reached := links[patch[links[:, 0]] != patch[links[:, 1]]]):
        patch[reached] = True
    weights = lead_ms * heart.vertex_areas_mm2 * patch
    middle: Floats = weights @ heart.vertices_mm / weights.sum()
    return middle
