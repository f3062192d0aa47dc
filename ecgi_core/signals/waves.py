"""The boundaries of P, QRS and T in one beat, from all its leads together."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from ecgi_core.model.arrays import Floats
from ecgi_core.model.signals import Span, Waves
from ecgi_core.signals.spikes import find_spikes, without_spikes

_QRS_SMOOTHING_MS = 2.5
_SLOW_SMOOTHING_MS = 8.0
_ONSET_SHARE = 0.05
_END_SHARE = 0.09
_QUIET_MS = 10.0
_QRS_REACH_MS = 160.0


def _rms(leads: Floats) -> Floats:
    rms: Floats = np.sqrt((leads**2).mean(axis=0))
    return rms


def find_waves(signals_mv: Floats, rate_hz: float) -> Waves:
    """The waves around the first whole QRS in usable channels × samples, which may hold part of a beat."""
    step_ms = 1000 / rate_hz
    spikes = find_spikes(signals_mv, rate_hz)
    leads = without_spikes(signals_mv.astype(np.float64), spikes)
    if len(leads) > 15:
        leads -= leads.mean(axis=0)
    speed = _rms(gaussian_filter1d(leads, _QRS_SMOOTHING_MS / step_ms, axis=1, order=1, mode="nearest"))
    peak, rivals = _qrs_peaks(speed, step_ms)
    start, stop = _qrs_bounds(leads, speed, peak, step_ms)

    slow = gaussian_filter1d(leads, _SLOW_SMOOTHING_MS / step_ms, axis=1, mode="nearest")
    baseline = np.median(leads[:, max(0, start - round(15 / step_ms)) : start + 1], axis=1, keepdims=True)
    later = [_qrs_bounds(leads, speed, rival, step_ms)[0] for rival in rivals if rival > stop]
    limit = min([*later, *(spike.start for spike in spikes if spike.start > stop), len(speed)])
    t_wave = _t_wave(slow - baseline, stop, limit, step_ms)
    p_wave = _p_wave(leads, start, float(_rms(leads[:, start:stop] - baseline).max()), step_ms)

    def span(frames: slice) -> Span:
        return Span(frames.start * step_ms, frames.stop * step_ms)

    return Waves(
        span(slice(start, stop)),
        span(p_wave) if p_wave else None,
        span(t_wave) if t_wave else None,
        tuple(span(spike) for spike in spikes),
    )


def _qrs_peaks(speed: Floats, step_ms: float) -> tuple[int, list[int]]:
    """The fastest moment of the QRS to use, and of the others that the record holds."""
    energy = uniform_filter1d(speed, max(1, round(30 / step_ms)), mode="nearest")
    highest = maximum_filter1d(energy, 2 * round(220 / step_ms) + 1, mode="nearest")
    peaks = [int(at) for at in np.flatnonzero((energy == highest) & (energy >= 0.4 * energy.max()))]
    strong = [at for at in peaks if energy[at] >= 0.75 * energy.max()]
    whole = [at for at in strong if 25 / step_ms <= at < len(speed) - 25 / step_ms]
    chosen = (whole or strong)[0]
    return chosen, [at for at in peaks if at != chosen]


def _qrs_bounds(leads: Floats, speed: Floats, peak: int, step_ms: float) -> tuple[int, int]:
    reach, quiet = round(_QRS_REACH_MS / step_ms), max(2, round(_QUIET_MS / step_ms))
    low, high = max(0, peak - reach), min(len(speed), peak + reach)
    fastest = speed[low:high].max()
    # A record that is all QRS has no quiet part from which to learn the noise.
    noise = min(float(np.percentile(speed, 10)), 0.03 * fastest) if len(speed) * step_ms > 250 else 0.0
    start = peak - _until_quiet(speed[low : peak + 1][::-1], noise + _ONSET_SHARE * fastest, quiet)
    stop = peak + _until_quiet(speed[peak:high], noise + _END_SHARE * fastest, quiet)
    if len(speed) * step_ms <= 160:
        return 0, len(speed)
    return max(start, 0), max(stop, start + 1)


def _until_quiet(speed: Floats, threshold: float, quiet: int) -> int:
    """How many samples pass before the speed stays under the threshold, or as near to it as it comes."""
    padded = np.pad(speed, (0, quiet - 1), mode="edge")
    ahead = np.lib.stride_tricks.sliding_window_view(padded, quiet).max(axis=1)
    return int(np.argmax(ahead <= max(threshold, 1.3 * ahead.min())))


def _corner(height: Floats) -> int:
    """Where a falling curve levels out: the point farthest below the chord."""
    return int((np.linspace(height[0], height[-1], len(height)) - height).argmax())


def _t_wave(leads: Floats, qrs_stop: int, limit: int, step_ms: float) -> slice | None:
    first, last = qrs_stop + round(40 / step_ms), min(limit, qrs_stop + round(480 / step_ms))
    if (last - first) * step_ms < 60:
        return None
    height = _rms(leads)
    peak = first + int(height[first:last].argmax())
    tail = leads[:, peak : min(limit, peak + round(200 / step_ms))]
    if tail.shape[1] * step_ms < 30:
        return None
    stop = peak + _corner(_rms(tail - tail[:, -1:]))
    return slice(min(first, peak - 1), stop) if stop > peak else None


def _p_wave(leads: Floats, qrs_start: int, qrs_height: float, step_ms: float) -> slice | None:
    first, last = max(0, qrs_start - round(280 / step_ms)), qrs_start - round(10 / step_ms)
    if (last - first) * step_ms < 80:
        return None
    slow = gaussian_filter1d(leads[:, first:last], 4 / step_ms, axis=1, mode="nearest")
    height = _rms(slow - np.linspace(slow[:, 0], slow[:, -1], slow.shape[1], axis=1))
    peak = int(height.argmax())
    if height[peak] < 0.025 * qrs_height:
        return None
    reach = round(100 / step_ms)
    start = peak - _corner(height[max(0, peak - reach) : peak + 1][::-1])
    stop = peak + _corner(height[peak : peak + reach])
    return slice(first + start, first + stop) if (stop - start) * step_ms >= 30 else None
