"""Zero-phase filters and resampling for channels × samples."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgi_core.model import Floats


def _both_ways(signals: Floats, order: int, edges_hz: Sequence[float], kind: str, rate_hz: float) -> Floats:
    from scipy.signal import iirfilter, sosfiltfilt

    sections = iirfilter(order, np.squeeze(edges_hz), btype=kind, ftype="butter", fs=rate_hz, output="sos")  # type: ignore[call-overload]
    padding = min(signals.shape[-1] - 1, round(3 * rate_hz / edges_hz[0]))
    filtered: Floats = sosfiltfilt(sections, signals, padlen=padding, padtype="even")
    return filtered


def low_passed(signals: Floats, cutoff_hz: float, rate_hz: float) -> Floats:
    """Unchanged for a cutoff of 0, or one too near the limit of the sampling rate to matter."""
    return (
        _both_ways(signals, 4, [cutoff_hz], "lowpass", rate_hz) if 0 < cutoff_hz < 0.45 * rate_hz else signals
    )


def band_passed(signals: Floats, low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    return _both_ways(signals, 2, [low_hz, min(high_hz, 0.45 * rate_hz)], "bandpass", rate_hz)


def rms(leads: Floats) -> Floats:
    """Over the leads: their joint size at each sample."""
    joint: Floats = np.sqrt((leads**2).mean(axis=0))
    return joint


def smoothed(leads: Floats, spread_ms: float, step_ms: float, order: int = 0) -> Floats:
    """By a Gaussian of that spread; with `order` 1, the slope for each sample."""
    return gaussian_filter1d(leads, max(spread_ms / step_ms, 0.6), axis=-1, order=order, mode="nearest")


def block_means(signals: Floats, length: int) -> Floats:
    """The mean of each run of `length` samples; a last, shorter run is dropped."""
    count = signals.shape[1] // length
    weights = np.full(length, 1 / length, dtype=signals.dtype)
    return np.array([row[: count * length].reshape(count, length) @ weights for row in signals])


def stretch(signals: Floats, start: int, stop: int) -> Floats:
    """Samples `start` to `stop`, with the edge values held where that reaches outside."""
    if start >= 0 and stop <= signals.shape[1]:
        return signals[:, start:stop]
    return signals[:, np.clip(np.arange(start, stop), 0, signals.shape[1] - 1)]


def fill_gaps(signals: Floats) -> None:
    """Bridge missing samples with straight lines, in place."""
    for row in signals:
        missing = np.isnan(row)
        if missing.all():
            row[:] = 0
        elif missing.any():
            row[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), row[~missing])
