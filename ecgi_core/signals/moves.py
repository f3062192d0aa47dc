"""The user's corrections to the groups of beats."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ecgi_core.model import BeatMove, Floats, Indices
from ecgi_core.signals.filters import stretch
from ecgi_core.signals.rhythm import Rhythm, describe_group

_QRS_REACH_S, _FARTHEST_SHIFT_S = 0.08, 0.05


def _shift_ms(rhythm: Rhythm, times_ms: Floats, moved: Indices, hosts: Indices) -> float:
    """Each group has its own moment within the QRS for a beat's time: what brings one's onto the other's."""
    rate_hz = rhythm.coarse_rate_hz
    reach, most = round(_QRS_REACH_S * rate_hz), round(_FARTHEST_SHIFT_S * rate_hz)

    places = times_ms * rate_hz / 1000
    rounding = np.round(places) - places

    def typical(beats: Indices, half: int) -> Floats:
        at = np.round(places[beats[:100]]).astype(int)
        mean: Floats = np.mean([stretch(rhythm.coarse, each - half, each + half) for each in at], axis=0)
        return mean

    ours, theirs = typical(moved, reach + most), typical(hosts, reach)
    matches = np.array([(ours[:, lag : lag + 2 * reach] * theirs).sum() for lag in range(2 * most + 1)])
    best = int(matches[1:-1].argmax()) + 1
    before, peak, after = matches[best - 1 : best + 2]
    between = np.clip((after - before) / (2 * (2 * peak - before - after) + 1e-30), -0.5, 0.5)
    shift = best + between - most + rounding[moved[:100]].mean() - rounding[hosts[:100]].mean()
    return float(1000 * shift / rate_hz)


def with_moves(rhythm: Rhythm, moves: Sequence[BeatMove]) -> Rhythm:
    """The groups are numbered by their size again."""
    if not (moves and rhythm.groups):
        return rhythm
    group_of, times_ms = rhythm.group_of.copy(), rhythm.times_ms.copy()
    vouched_for = np.zeros(len(times_ms), dtype=bool)
    for move in moves:
        beat, into = rhythm.nearest_beat(move.beat_ms), group_of[rhythm.nearest_beat(move.into_ms)]
        if group_of[beat] != into:
            moved = np.flatnonzero(group_of == group_of[beat]) if move.with_its_group else np.array([beat])
            times_ms[moved] += _shift_ms(rhythm, times_ms, moved, np.flatnonzero(group_of == into))
            group_of[moved], vouched_for[moved] = into, True
    group_of = np.argsort(np.argsort(-np.bincount(group_of), kind="stable"))[group_of]
    at = np.round(times_ms * rhythm.coarse_rate_hz / 1000).astype(int)
    groups = tuple(
        describe_group(
            np.flatnonzero(group_of == group), times_ms, at, rhythm.coarse, rhythm.coarse_rate_hz, vouched_for
        )
        for group in range(group_of.max() + 1)
    )
    return replace(rhythm, times_ms=times_ms, group_of=group_of, groups=groups)
