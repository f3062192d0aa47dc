"""Where a QRS starts and ends, from all its leads together.

Its body is told by speed. A wave that spreads through the muscle from one point may be slow at either end,
and these ends are told by how far the leads have moved from rest.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from ecgi_core.model import Floats
from ecgi_core.signals.filters import rms, smoothed
from ecgi_core.signals.quality import roughness_mv

# Times, shares and factors were chosen on LUDB's labels, `chest-a` and `kit-beats`.
_SMOOTHING_MS = 4.5
_REACH_MS = 250.0
"""From its fastest moment, which may lie at either end of a wide QRS."""
_BRISK_MS = 60.0
"""Its brisk speed is the highest mean over this long: one sharp edge must not set the scale."""
_BRIEF_MS = 70.0
"""A QRS briefer than an adult's would have rest in that mean, and takes a third as long."""
_ONSET_SHARE, _END_SHARE, _WIDE_END_SHARE = 0.08, 0.17, 0.09
"""Of the brisk speed."""
_NARROW_TO_WIDE_MS = (110.0, 130.0)
_FADING_MS = 40.0
"""No longer, as a steep ST segment may never be quiet before the T wave's summit."""
_QUIET_MS = 10.0
_ABOVE_NOISE, _NEARLY_LOWEST = 2.0, 1.3
_SLOW_END_MS = 80.0
"""Shorter than a P wave with its PQ segment, and than an ST segment."""
_PLATEAU_MS = 110.0
_REST_MS = 20.0
_AT_REST, _LEAST_FOOT, _LEAST_TAIL, _BEYOND_P = 0.01, 0.02, 0.08, 0.1
"""Of the QRS's height."""
_HUMP = 1.2
_SAME_WAY = 0.7
"""A cosine."""
_ALL_QRS_MS, _NO_ROOM_FOR_T_MS = 160.0, 330.0
_FILLED = 0.6


def joint_speed(leads: Floats, step_ms: float) -> Floats:
    return rms(smoothed(leads, _SMOOTHING_MS, step_ms, order=1))


def _samples(ms: float, step_ms: float) -> int:
    return max(2, round(ms / step_ms))


def qrs_bounds(leads: Floats, speed: Floats, fastest: int, step_ms: float) -> tuple[int, int]:
    """The first sample of the QRS around sample `fastest`, and the one after its last."""
    # So short a record was cut to its QRS, and has no quiet part to tell the boundaries by.
    if len(speed) * step_ms <= _ALL_QRS_MS:
        return 0, len(speed)
    start, stop = _body(speed, fastest, step_ms)
    smooth = smoothed(leads, _SMOOTHING_MS, step_ms)
    height = float(rms(smooth[:, start:stop] - smooth[:, [start]]).max())
    start = _with_foot(smooth, start, stop, height, step_ms)
    stop = _with_tail(smooth, start, stop, height, step_ms)
    filled = len(speed) * step_ms < _NO_ROOM_FOR_T_MS and stop - start > _FILLED * len(speed)
    if filled and rms(leads[:, -1] - leads[:, 0]) < _BEYOND_P * height:
        first, last = _without_still_ends(leads, height, step_ms)
        return min(start, first), max(stop, last)
    return start, stop


def _body(speed: Floats, fastest: int, step_ms: float) -> tuple[int, int]:
    reach, quiet = _samples(_REACH_MS, step_ms), _samples(_QUIET_MS, step_ms)
    before, after = speed[max(0, fastest - reach) : fastest + 1][::-1], speed[fastest : fastest + reach]
    noise = float(np.percentile(speed, 25))

    def at_brisk_speed(over_ms: float) -> tuple[float, int, int]:
        means = uniform_filter1d(speed, _samples(over_ms, step_ms), mode="nearest")
        brisk = means[max(0, fastest - reach // 2) : fastest + reach // 2].max()
        start = fastest - _until_quiet(before, _ONSET_SHARE * brisk, noise, quiet)
        return brisk, start, fastest + _until_quiet(after, _END_SHARE * brisk, noise, quiet)

    brisk, start, stop = at_brisk_speed(_BRISK_MS)
    if (stop - start) * step_ms < _BRIEF_MS:
        brisk, start, stop = at_brisk_speed(_BRISK_MS / 3)
    # A wide complex fades into its ST segment, where a narrow one has a corner.
    share = float(np.interp((stop - start) * step_ms, _NARROW_TO_WIDE_MS, (_END_SHARE, _WIDE_END_SHARE)))
    after = after[: stop - fastest + _samples(_FADING_MS, step_ms)]
    return start, fastest + max(1, _until_quiet(after, share * brisk, noise, quiet))


def _until_quiet(speed: Floats, threshold: float, noise: float, quiet: int) -> int:
    """How many samples pass before the speed stays under the threshold, or as near to it as it comes."""
    ahead = sliding_window_view(np.pad(speed, (0, quiet - 1), mode="edge"), quiet).max(axis=1)
    with_noise = np.hypot(threshold, _ABOVE_NOISE * min(noise, ahead.min()))
    return int(np.argmax(ahead <= max(with_noise, _NEARLY_LOWEST * ahead.min())))


def _with_foot(smooth: Floats, start: int, stop: int, height: float, step_ms: float) -> int:
    """Where the leads were last at rest, if what lies between that and the body leads up to it."""
    lag = _samples(_REST_MS, step_ms)
    at = np.arange(start, max(-1, start - _samples(_PLATEAU_MS, step_ms)), -1)
    moved = np.maximum(*(rms(smooth[:, at] - smooth[:, (at - back).clip(0)]) for back in (lag, lag // 2)))
    # A record with no rest in it must not pass its slowest stretch off as noise.
    noise = min(float(np.percentile(rms(smooth[:, lag:] - smooth[:, :-lag]), 10)), 0.03 * height)
    still = moved <= np.hypot(_AT_REST * height, _ABOVE_NOISE * noise)
    # The leads also stand still on a plateau, but far from where they mostly are.
    long = smooth.shape[1] * step_ms >= _NO_ROOM_FOR_T_MS
    level = np.median(smooth, axis=1, keepdims=True) if long else smooth[:, :1]
    away = rms(smooth[:, at] - level)
    low = still & (away < away[0] - _BEYOND_P * height)
    rest = int(at[np.argmax(low if low.any() else still[: _samples(_SLOW_END_MS, step_ms)])])
    risen = rms(smooth[:, rest : start + 1] - smooth[:, [rest]])
    foot, onward = (
        smooth[:, start] - smooth[:, rest],
        smooth[:, min(start + lag, stop - 1)] - smooth[:, start],
    )
    # A P wave comes back to rest, or else is small and points its own way.
    leads_on = foot @ onward > _SAME_WAY * np.linalg.norm(foot) * np.linalg.norm(onward)
    least = _LEAST_FOOT if leads_on else _BEYOND_P
    return rest if risen[-1] > max(least * height, risen.max() / _HUMP) else start


def _with_tail(smooth: Floats, start: int, stop: int, height: float, step_ms: float) -> int:
    """Past a pause that the leads soon come back from, to rest. An ST segment stays, or moves away."""
    rest = smooth[:, max(0, start - _samples(_QUIET_MS, step_ms)) : start + 1].mean(axis=1, keepdims=True)
    away = rms(smooth[:, stop - 1 : stop + _samples(_SLOW_END_MS, step_ms)] - rest)
    if away[0] - away.min() < max(away[0] / 2, _LEAST_TAIL * height):
        return stop
    return min(smooth.shape[1], stop + int(np.argmax(away <= away.min() + _LEAST_FOOT * height)))


def _without_still_ends(leads: Floats, height: float, step_ms: float) -> tuple[int, int]:
    """For a record that its QRS all but fills: with no P or T wave in it, whatever moves is QRS."""
    least = np.hypot(_AT_REST / 2 * height, 2 * rms(roughness_mv(leads, 1000 / step_ms)))
    before, after = (int(np.argmax(rms(view - view[:, :1]) > least)) for view in (leads, leads[:, ::-1]))
    return max(0, before - 1), min(leads.shape[1], leads.shape[1] - after + 1)
