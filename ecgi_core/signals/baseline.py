"""Baseline drift: a spline through the PQ segments, which leaves the ST level as it was."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from ecgi_core.model import Floats, Indices

LEVEL_MS = 20.0
"""The length of a knot's segment: one cycle of 50 Hz."""
_LONGEST_CURVE_S = 4.0


def remove_baseline(signals: Floats, rate_hz: float, level_starts: Indices) -> None:
    """In place. `level_starts` are the ascending first samples of the isoelectric segments."""
    length = max(1, round(LEVEL_MS * rate_hz / 1000))
    starts = np.unique(level_starts[(level_starts >= 0) & (level_starts + length <= signals.shape[1])])
    if not len(starts):
        remove_offsets(signals)
        return
    levels = np.array([signals[:, start : start + length].mean(axis=1, dtype=np.float64) for start in starts])
    if len(starts) == 1:
        signals -= levels.T.astype(signals.dtype)
        return
    knots = starts + length // 2
    spline = CubicSpline(knots / rate_hz, levels, bc_type="natural")
    for piece, (start, stop) in enumerate(pairwise(knots)):
        terms, seconds = spline.c[:, piece], np.arange(stop - start) / rate_hz
        if seconds[-1] > _LONGEST_CURVE_S:
            # Across a pause a cubic swings far from the signal.
            slope = (levels[piece + 1] - levels[piece]) * rate_hz / (stop - start)
            terms = np.array([0 * slope, 0 * slope, slope, levels[piece]])
        signals[:, start:stop] -= terms.T.astype(signals.dtype) @ np.vander(seconds, 4).T.astype(
            signals.dtype
        )
    for end, outside in ((0, slice(0, knots[0])), (-1, slice(knots[-1], signals.shape[1]))):
        seconds = np.clip((np.arange(outside.start, outside.stop) - knots[end]) / rate_hz, -1, 1)
        signals[:, outside] -= levels[end][:, None] + np.outer(spline(knots[end] / rate_hz, 1), seconds)


def remove_offsets(signals: Floats) -> None:
    """In place: each channel's constant offset, and no more."""
    signals -= np.median(signals[:, :: max(1, signals.shape[1] // 2000)], axis=1, keepdims=True)
