"""Mains hum: found in the spectrum, fitted between the QRS complexes, and subtracted.

A notch filter would ring after every QRS, into the ST segment. A fit that does not see the QRS cannot.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgi_core.model import SILENT, Floats, Mask, Progress

MAINS_HZ = (50.0, 60.0)
_STRAY_HZ = 0.6
_PROMINENCE = 3.0
_SEARCHED_S = 60.0
_HOP_S = 1.0
_HARMONICS = 5


def find_mains(signals: Floats, rate_hz: float, nominal_hz: float | None = None) -> float:
    """The hum's exact frequency, or 0 if there is none. With `nominal_hz`, the frequency near that."""
    candidates = [hz for hz in ([nominal_hz] if nominal_hz else MAINS_HZ) if hz + 1.5 < rate_hz / 2]
    if not candidates:
        return 0.0
    steps = np.diff(signals[:, : round(_SEARCHED_S * rate_hz)], axis=1)
    length = max(steps.shape[1], round(20 * rate_hz))
    power = (np.abs(np.fft.rfft(steps * np.hanning(steps.shape[1]).astype(steps.dtype), length)) ** 2).mean(
        axis=0
    )
    frequencies = np.fft.rfftfreq(length, 1 / rate_hz)
    found = []
    for hz in candidates:
        away = np.abs(frequencies - hz)
        near, around = away <= _STRAY_HZ, (away > 2 * _STRAY_HZ) & (away < 5)
        # Against the highest line nearby, not the floor: a steady heart rate makes lines of its own.
        found.append(
            (power[near].max() / max(power[around].max(), 1e-30), frequencies[near][power[near].argmax()])
        )
    prominence, frequency = max(found)
    return float(frequency) if prominence > _PROMINENCE else nominal_hz or 0.0


def remove_hum(
    signals: Floats, rate_hz: float, mains_hz: float, busy: Mask, progress: Progress = SILENT
) -> None:
    """In place, in overlapping windows of two seconds. `busy` marks the samples that the fit ignores."""
    count = signals.shape[1]
    centres = np.linspace(0, count - 1, max(2, round(count / rate_hz / _HOP_S) + 1))
    hop = centres[1]
    trust = gaussian_filter1d(1.0 * ~busy, max(1.0, 0.008 * rate_hz)) + 1e-4
    harmonics = np.array([n for n in range(1, _HARMONICS + 1) if n == 1 or n * mains_hz < 0.48 * rate_hz])
    offsets = np.arange(int(2 * hop) + 2)
    phases = np.outer(harmonics, offsets) * (2 * np.pi * mains_hz / rate_hz)
    waves = np.vstack([np.cos(phases), np.sin(phases)])
    # The sloped copies let amplitude and phase drift within a window.
    whole_basis = np.vstack([waves, waves * (offsets / hop - 1)])

    pending: tuple[slice, Floats] | None = None
    for done, centre in enumerate(centres):
        progress.report(done / len(centres))
        first = int(np.ceil(centre - hop))
        window = slice(max(first, 0), min(int(centre + hop) + 1, count))
        basis = whole_basis[:, window.start - first : window.stop - first]
        fade = np.cos(np.pi / 2 * (np.arange(window.start, window.stop) - centre) / hop) ** 2
        # Fitted to the steps between samples, which hold next to nothing of offsets and drift.
        slopes = np.diff(basis, axis=1)
        weighted = slopes * (fade * trust[window])[1:]
        per_step = np.linalg.pinv(weighted @ slopes.T, 1e-9, hermitian=True) @ weighted
        per_sample = -np.diff(per_step, axis=1, prepend=0, append=0)
        hum = (signals[:, window] @ per_sample.T.astype(signals.dtype)) @ (basis * fade).astype(signals.dtype)
        # The last window's hum goes only now, as this one's fit needed their shared samples untouched.
        if pending:
            signals[:, pending[0]] -= pending[1]
        pending = (window, hum)
    if pending:
        signals[:, pending[0]] -= pending[1]
