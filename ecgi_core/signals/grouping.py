"""Beats grouped by the shape of their QRS, and aligned with their group."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ecgi_core.model import SILENT, Floats, Indices, Mask, Progress, row_dots
from ecgi_core.signals.filters import stretch

FEWEST_TO_AGREE = 4
"""Leads: with fewer, an artefact or a change of posture in one may pass for a change in the heart."""
_BEFORE_S, _AFTER_S, _SHIFT_S = 0.09, 0.11, 0.06
# Unlikeness is |x − y|² / (|x|² + |y|²): 0 for equal beats and 1 for unrelated ones.
_LEAST_LIMIT, _MOST_LIMIT = 0.06, 0.22
# Two or three leads change more with posture and breath, and cannot tell near origins apart anyway.
_LEAST_LIMIT_OF_FEW = 0.12
_STRAGGLER_FACTOR = 1.4
_MOST_TEMPLATES = 48


@dataclass(frozen=True, eq=False)
class Grouping:
    groups: Indices
    """One a beat; 0 is the commonest shape."""
    positions: Floats
    """Each beat's place in samples, to a fraction, at the same point of its group's shape."""

    def of(self, kept: Mask) -> "Grouping":
        """Some of the beats, their groups numbered afresh."""
        return Grouping(by_size(self.groups[kept]), self.positions[kept])


def by_size(groups: Indices) -> Indices:
    _, first, renumbered, counts = np.unique(
        groups, return_index=True, return_inverse=True, return_counts=True
    )
    return np.argsort(np.lexsort((first, -counts)))[renumbered]


def _shifted_shapes(leads: Floats, beat: int, rate_hz: float) -> Floats:
    """Shifts × values: the QRS in all leads, less each lead's mean, from each start within reach."""
    before, after, shift = (round(seconds * rate_hz) for seconds in (_BEFORE_S, _AFTER_S, _SHIFT_S))
    views = sliding_window_view(
        stretch(leads, beat - before - shift, beat + after + shift), before + after, axis=1
    )
    shapes: Floats = (views - views.mean(axis=2, keepdims=True)).transpose(1, 0, 2)
    return shapes.reshape(2 * shift + 1, -1)


def _unlikeness(shapes: Floats, templates: Floats) -> Floats:
    """Shifts × templates."""
    energies = row_dots(shapes, shapes)[:, None] + row_dots(templates, templates)
    unlike: Floats = 1 - 2 * (shapes @ templates.T) / np.maximum(energies, 1e-30)
    return unlike


def group_beats(leads: Floats, beats: Indices, rate_hz: float, progress: Progress = SILENT) -> Grouping:
    if not len(beats):
        return Grouping(np.zeros(0, dtype=np.int64), np.zeros(0))
    limit = _limit(leads, beats, rate_hz)
    templates = _templates(leads, beats, rate_hz, limit, progress.part(0, 0.5))
    groups, positions = np.empty(len(beats), dtype=np.int64), beats.astype(np.float64)
    for index, beat in enumerate(beats):
        if index % 100 == 0:
            progress.report(0.5 + 0.5 * index / len(beats))
        unlike = _unlikeness(_shifted_shapes(leads, beat, rate_hz), templates)
        group = int(unlike.min(axis=0).argmin())
        if unlike[:, group].min() > _STRAGGLER_FACTOR * limit:
            groups[index] = len(templates) + index
        else:
            groups[index] = group
            positions[index] += lowest_point(unlike[:, group]) - len(unlike) // 2
    return Grouping(by_size(groups), positions)


def lowest_point(curve: Floats) -> float:
    at = int(curve.argmin())
    if at in (0, len(curve) - 1):
        return at
    before, here, after = curve[at - 1 : at + 2]
    return float(at + 0.5 * (before - after) / max(before - 2 * here + after, 1e-12))


def _limit(leads: Floats, beats: Indices, rate_hz: float) -> float:
    """How unlike two beats of one group may be: a few times what noise makes of near neighbours."""
    nearest = []
    for index in range(0, len(beats) - 1, max(1, len(beats) // 100)):
        others = [_shifted_shapes(leads, beat, rate_hz) for beat in beats[index + 1 : index + 4]]
        centred = np.array([shapes[len(shapes) // 2] for shapes in others])
        nearest.append(_unlikeness(_shifted_shapes(leads, beats[index], rate_hz), centred).min())
    least = _LEAST_LIMIT if len(leads) >= FEWEST_TO_AGREE else _LEAST_LIMIT_OF_FEW
    return float(np.clip(4 * np.median(nearest or [0]), least, _MOST_LIMIT))


def _templates(leads: Floats, beats: Indices, rate_hz: float, limit: float, progress: Progress) -> Floats:
    """Each beat joins the mean shape that it resembles, or starts one. Like shapes are then merged."""
    sums: list[Floats] = []
    counts: list[int] = []
    for index, beat in enumerate(beats):
        if index % 100 == 0:
            progress.report(index / len(beats))
        shapes = _shifted_shapes(leads, beat, rate_hz)
        if sums:
            unlike = _unlikeness(shapes, np.array(sums) / np.array(counts)[:, None])
            shift, group = divmod(int(unlike.argmin()), len(sums))
            if unlike[shift, group] <= limit:
                sums[group], counts[group] = sums[group] + shapes[shift], counts[group] + 1
                continue
        if len(sums) == _MOST_TEMPLATES:
            rarest = int(np.argmin(counts))
            del sums[rarest], counts[rarest]
        sums.append(shapes[len(shapes) // 2])
        counts.append(1)

    kept: list[Floats] = []
    for group in np.argsort(-np.array(counts), kind="stable"):
        mean = sums[group] / counts[group]
        shapes = _shifted_shapes(mean.reshape(len(leads), -1), round(_BEFORE_S * rate_hz), rate_hz)
        if not kept or _unlikeness(shapes, np.array(kept)).min() > limit:
            kept.append(mean)
    return np.array(kept)
