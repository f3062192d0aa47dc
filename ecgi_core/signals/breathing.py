"""The breathing wave, from the beats' intervals and amplitudes (Zhikhareva et al. 2020 use the intervals)."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import uniform_filter1d

from ecgi_core.model import Floats, Mask
from ecgi_core.signals.rhythm import Rhythm

FEWEST_BEATS = 8
_TREND_BEATS = 11
_KEPT_SHARE = 1 / 3
_LEAST_INTERVAL_SWING_MS = 3.0


def _swing(values: Floats) -> Floats:
    """Less its slow trend, with outliers held in."""
    swing = values - uniform_filter1d(values, _TREND_BEATS, axis=0, mode="reflect")
    limit = 4 * np.median(np.abs(swing), axis=0)
    held: Floats = np.clip(swing, -limit, limit)
    return held


def _standard(values: Floats) -> Floats:
    return values / max(float(values.std()), 1e-12)


def breathing_wave(rhythm: Rhythm) -> Floats | None:
    """One value a beat, highest at end-expiration; None if the commonest shape has too few beats to tell.

    The heart slows in expiration. Which way a lead's amplitude goes depends on the lead, so the amplitudes
    take their sign from the intervals or, in a fixed rhythm, from the QRS being largest with the lungs empty.
    """
    if not rhythm.groups or len(members := rhythm.groups[0].members) < FEWEST_BEATS:
        return None
    times_ms = rhythm.times_ms[members]
    sizes = _swing(rhythm.amplitudes[members])
    wave = _standard(np.linalg.svd(sizes, full_matrices=False)[0][:, 0])
    wave *= np.sign(wave @ sizes @ rhythm.amplitudes[members].mean(axis=0)) or 1

    in_a_row = np.flatnonzero(np.diff(members) == 1)
    if len(in_a_row) >= FEWEST_BEATS - 2:
        intervals = _swing(np.diff(times_ms)[in_a_row])
        if intervals.std() > _LEAST_INTERVAL_SWING_MS:
            slowing = _standard(
                np.interp(times_ms, (times_ms[in_a_row] + times_ms[in_a_row + 1]) / 2, intervals)
            )
            agreement = float(wave @ slowing) / len(wave)
            # Intervals that have nothing in common with the amplitudes are an arrhythmia's, not the breath's.
            if abs(agreement) > 0.3:
                wave = np.sign(agreement) * wave + slowing
    return PchipInterpolator(times_ms, wave)(rhythm.times_ms.clip(times_ms[0], times_ms[-1]))


def at_end_expiration(wave: Floats) -> Mask:
    return wave >= np.quantile(wave, 1 - _KEPT_SHARE)
