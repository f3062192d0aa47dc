"""Leads that cannot be trusted, each with the reason. Channels are given and returned by index."""

import numpy as np

from ecgi_core.model import Floats, Mask

FLAT, MISSING, CLIPPED, NOISY = "flat", "missing samples", "clipped", "noisy"
AT_ODDS, MARKED = "at odds with its neighbours", "marked bad in the file"

_FLAT_SHARE = 0.01
_SHORTEST_PADDING = 4
_TOLERATED_GAP_MS = 10.0
_SHORTEST_CLIP_MS = 8.0
_NOISE_FACTOR = 5.0
_QUIET_ENOUGH_MV = 0.015
_FEWEST_TO_COMPARE = 4
_FEWEST_NEIGHBOURS = 24
_ODD_FACTOR, _LOCAL_FACTOR = 6.0, 3.0
_ODD_SHARE = 0.75
_LEAST_CORRELATION = 0.6


def without_padding(signals: Floats) -> slice:
    """The samples less any stretch at either end in which every lead stands still."""
    ends = []
    for view in (signals, signals[:, ::-1]):
        still = signals.shape[1]
        for row in view:
            moved = np.abs(row[:still] - row[0]) > 0
            still = int(moved.argmax()) if moved.any() else still
        ends.append(still if _SHORTEST_PADDING <= still < signals.shape[1] / 2 else 0)
    return slice(ends[0], signals.shape[1] - ends[1])


def broken_leads(signals: Floats, rate_hz: float) -> dict[int, str]:
    """Flat, clipped and incomplete leads. A gap or a flat stretch that all leads share is no lead's fault."""
    signals = signals[:, without_padding(signals)]
    count = signals.shape[1]
    second = min(count, round(rate_hz))
    swings, gaps, clipped = [], [], []
    for row in signals:
        seconds = row[: count // second * second].reshape(-1, second)
        swings.append(np.nan_to_num(np.fmax.reduce(seconds, axis=1) - np.fmin.reduce(seconds, axis=1)))
        gaps.append(np.count_nonzero(np.isnan(row)))
        clipped.append(_is_clipped(row, rate_hz))
    swing = np.array(swings)
    typical = np.median(swing, axis=0) if len(signals) >= _FEWEST_TO_COMPARE else swing.max(axis=0)
    flat_share = ((swing <= _FLAT_SHARE * typical) & (typical > 0)).mean(axis=1)
    tolerated = min(gaps) + min(_TOLERATED_GAP_MS * rate_hz / 1000, count / 1000)

    faults = {}
    for lead in range(len(signals)):
        if gaps[lead] > tolerated or gaps[lead] == count:
            faults[lead] = MISSING
        elif flat_share[lead] > 0.1 or not swing[lead].any():
            faults[lead] = FLAT
        elif clipped[lead]:
            faults[lead] = CLIPPED
    return faults


def _is_clipped(row: Floats, rate_hz: float) -> bool:
    """Samples pile up at an extreme, far more than just inside it, and it is not where the lead rests."""
    low, high = float(np.fmin.reduce(row)), float(np.fmax.reduce(row))
    for extreme in (low, high):
        piled = np.count_nonzero(row == extreme)
        if piled >= max(4, _SHORTEST_CLIP_MS * rate_hz / 1000, len(row) / 1000):
            just_inside = np.count_nonzero(np.abs(row - extreme) < 0.02 * (high - low)) - piled
            if piled > 2 * just_inside and abs(np.nanmedian(row) - extreme) > 0.1 * (high - low):
                return True
    return False


def roughness_mv(signals: Floats, rate_hz: float) -> Floats:
    """Each lead's RMS noise, from the typical bend over 4 ms: an ECG is mostly all but straight."""
    lag = max(1, round(0.004 * rate_hz))
    at = (
        np.linspace(lag, signals.shape[1] - lag - 1, min(signals.shape[1], 1500))
        .astype(int)
        .clip(0, signals.shape[1] - 1)
    )
    bends = (
        signals.take(at - lag, axis=1, mode="clip")
        - 2 * signals[:, at]
        + signals.take(at + lag, axis=1, mode="clip")
    )
    noise: Floats = np.median(np.abs(bends), axis=1) / (0.6745 * np.sqrt(6))
    return noise


def noisy_leads(noise_mv: Floats, beat_rms_mv: Floats, usable: Mask) -> dict[int, str]:
    """Far noisier than the others, and noisy for their own size: a large lead also varies more."""
    if usable.sum() < _FEWEST_TO_COMPARE:
        return {}
    limit = max(_NOISE_FACTOR * float(np.median(noise_mv[usable])), _QUIET_ENOUGH_MV)
    relative = noise_mv / np.maximum(beat_rms_mv, 1e-9)
    stands_out = relative > min(2 * float(np.median(relative[usable])), 0.3)
    return dict.fromkeys(np.flatnonzero(usable & (noise_mv > limit) & stands_out).tolist(), NOISY)


def odd_leads(beat: Floats, usable: Mask, positions_mm: Floats | None) -> dict[int, str]:
    """Leads of a mapping array that their neighbours contradict. Positions are NaN where unknown."""
    if positions_mm is not None:
        usable = usable & np.isfinite(positions_mm).all(axis=1)
    leads = np.flatnonzero(usable)
    if len(leads) < _FEWEST_NEIGHBOURS:
        return {}
    shapes = beat[leads].astype(np.float64)
    if positions_mm is None:
        return dict.fromkeys(leads[_resemble_no_other(shapes)].tolist(), AT_ODDS)
    faults: dict[int, str] = {}
    # One at a time: a bad lead also spoils the prediction of the good ones around it.
    while (
        len(faults) < len(leads) / 8 and (worst := _worst_predicted(shapes, positions_mm[leads])) is not None
    ):
        faults[int(leads[worst])] = AT_ODDS
        leads, shapes = np.delete(leads, worst), np.delete(shapes, worst, axis=0)
    return faults


def _resemble_no_other(shapes: Floats) -> Mask:
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    sizes = np.linalg.norm(shapes, axis=1) + 1e-30
    likeness = (shapes @ shapes.T / np.outer(sizes, sizes) - 2 * np.eye(len(shapes))).max(axis=1)
    alone: Mask = (
        (likeness < _LEAST_CORRELATION) & (sizes > 0.3 * np.median(sizes)) & (np.median(likeness) > 0.9)
    )
    return alone


def _worst_predicted(shapes: Floats, positions_mm: Floats) -> int | None:
    """By leave-one-out interpolation in space, whose errors all follow from one inverse (Rippa 1999)."""
    count = len(shapes)
    distances = np.linalg.norm(positions_mm[:, None] - positions_mm, axis=2)
    system = np.block([[1e-3 * np.eye(count) - distances, np.ones((count, 1))], [np.ones((1, count)), 0]])
    inverse = np.linalg.inv(system)[:count, :count]
    errors = np.linalg.norm(inverse @ shapes, axis=1) / inverse.diagonal()
    surprise = errors * np.sqrt(inverse.diagonal())
    sizes = np.linalg.norm(shapes - np.median(shapes, axis=0), axis=1)
    neighbours = np.argsort(distances, axis=1)[:, 1:5]
    nearby = np.sqrt((sizes[neighbours] ** 2).mean(axis=1))
    odd = (surprise > _ODD_FACTOR * np.median(surprise)) & (errors > _ODD_SHARE * nearby)
    for lead in sorted(np.flatnonzero(odd), key=lambda at: -surprise[at]):
        # Right over the heart, sparse electrodes all differ, and still do when this one is left out.
        around = neighbours[lead]
        without = inverse[around] - np.outer(inverse[around, lead], inverse[lead]) / inverse[lead, lead]
        remaining = np.linalg.norm(without @ shapes, axis=1) / np.sqrt(
            without[np.arange(len(around)), around]
        )
        if surprise[lead] > _LOCAL_FACTOR * np.median(remaining):
            return int(lead)
    return None
