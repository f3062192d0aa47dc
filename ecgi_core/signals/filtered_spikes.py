"""Pacing spikes that the recorder's low-pass has spread into pulses of 10 to 40 ms.

Such a pulse is no steeper than a narrow QRS. It is told by what surrounds it, and so is looked for in one
beat, best an average.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ecgi_core.model import Floats, Indices
from ecgi_core.signals.filters import rms, smoothed

# The limits lie between unpaced beats (LUDB, MIT-BIH, the chests) and paced ones, low-passed at 25 to 150 Hz.
_FINE_MS, _COARSE_MS = 2.0, 6.0
_HALF_MS = 20.0
"""A pulse's main lobe lies within this of its sharpest bend, down to a cutoff of 25 Hz."""
_FARTHEST_MS = 30.0
_BESIDE_MS = (22.0, 50.0)
_QRS_WITHIN_MS = 130.0
_LEAST_MV, _LEAST_OF_BEAT = 0.02, 0.02
_EDGE_SHARE = 0.12
_FEWEST_FOR_PATTERN = 6
_LOWEST_RATE_HZ = 100.0
_JITTER_MS = 10.0
_LEAST_LIKENESS = 0.3


@dataclass(frozen=True)
class _Pulse:
    """Movements of the leads are in units of the pulse's height."""

    over_before: float
    over_after: float
    """Its bend against the bends on that side."""
    brevity: float
    """Its bend at the fine scale against that at the coarse one. A human QRS has 1.3 to 3.3."""
    moved_before: float
    moved_across: float
    moved_after: float
    steepness: float
    """Its highest speed against that of what follows."""
    impurity: float
    """The share of its energy that one pattern over the leads leaves unexplained; 1 with too few to tell."""

    @property
    def is_spike(self) -> bool:
        from_rest = self.moved_before < 0.25 and self.brevity > 1.7
        stands_alone = self.over_after > 3 and self.moved_across < 1.2
        return self.over_before > 10 and (
            # No wave of the heart is so brief.
            (stands_alone and self.brevity > 4.5 and (from_rest or self.moved_after > 2))
            # A wave travels and so changes its pattern, where a stimulus has one place.
            or (stands_alone and from_rest and self.moved_before < 0.15 and self.impurity < 0.015)
            # A Q wave does not come back to rest, and runs on into an R wave that is sharper than itself.
            or (from_rest and self.moved_across < 0.8 and self.over_after > 1 and self.moved_after > 2.5)
            # The electrode's polarisation may keep the leads from coming back before the slow QRS.
            or (from_rest and self.steepness > 1 and self.over_after > 6 and self.moved_after > 2)
        )


def _bends(smooth: Floats) -> Floats:
    return np.diff(smooth, 2, prepend=smooth[..., :1], append=smooth[..., -1:])


def find_filtered_spikes(beat_mv: Floats, rate_hz: float) -> list[slice]:
    """The samples of each in channels × samples that hold about one beat."""
    if rate_hz < _LOWEST_RATE_HZ:
        return []
    step_ms = 1000 / rate_hz
    half, near, far = (max(1, round(ms / step_ms)) for ms in (_HALF_MS, *_BESIDE_MS))
    smooth = smoothed(beat_mv, _FINE_MS, step_ms)
    bend, coarse = rms(_bends(smooth)), rms(_bends(smoothed(beat_mv, _COARSE_MS, step_ms)))
    least = max(_LEAST_MV, _LEAST_OF_BEAT * rms(smooth - np.median(smooth, axis=1, keepdims=True)).max())
    summits = np.flatnonzero((bend == maximum_filter1d(bend, 2 * half + 1)) & (bend > 0.03 * bend.max()))
    spikes = []
    for at in summits[(summits > near + 2) & (summits < len(bend) - far)].tolist():
        lobe = smooth[:, at - half : at + half + 1]
        lobe = lobe - np.linspace(lobe[:, 0], lobe[:, -1], lobe.shape[1], axis=1)
        if (height := rms(lobe).max()) < least:
            continue
        before, after = slice(max(0, at - far), at - near), slice(at + near, at + far)
        calm = [max(float(np.percentile(bend[side], 75)), 1e-6 * bend[at]) for side in (before, after)]
        following = smooth[:, after.start : at + round(_QRS_WITHIN_MS / step_ms)]
        energies = np.linalg.svd(np.diff(lobe, 2)[:, half // 3 : -(half // 3) or None], compute_uv=False) ** 2
        pulse = _Pulse(
            over_before=bend[at] / calm[0],
            over_after=bend[at] / calm[1],
            brevity=bend[at] / coarse[at - half // 3 : at + half // 3 + 1].max(),
            moved_before=rms(smooth[:, before.stop] - smooth[:, before.start]) / height,
            moved_across=rms(smooth[:, at + half] - smooth[:, at - half]) / height,
            moved_after=rms(following - following[:, :1]).max() / height,
            steepness=rms(np.diff(smooth[:, at - half : at + half + 1])).max()
            / max(rms(np.diff(following)).max(), 1e-12),
            impurity=1 - energies[0] / energies.sum() if len(lobe) >= _FEWEST_FOR_PATTERN else 1,
        )
        if pulse.is_spike:
            # The ringing of a spike that dwarfs the QRS matters down to a smaller share of it.
            share = _EDGE_SHARE * float(np.clip(pulse.moved_after / 2, 0.25, 1))
            bent = _bent_part(bend, at, (2 * np.array(calm) / bend[at]).clip(share, 0.9), step_ms)
            pattern = smooth[:, at - 1] - 2 * smooth[:, at] + smooth[:, at + 1]
            course = pattern @ (smooth - smooth[:, before].mean(axis=1, keepdims=True))
            spikes.append(_off_its_flanks(course, bent, share, half))
    return spikes


def _bent_part(bend: Floats, at: int, shares: Floats, step_ms: float) -> slice:
    """`shares` are of the sharpest bend: what still counts, before and after."""
    reach = round(_FARTHEST_MS / step_ms)
    sides = bend[max(1, at - reach) : at + 1][::-1], bend[at : at + reach]
    before, after = (
        int(np.flatnonzero(side >= share * bend[at])[-1]) for side, share in zip(sides, shares, strict=True)
    )
    return slice(at - before, at + after + 1)


def _off_its_flanks(course: Floats, bent: slice, share: float, reach: int) -> slice:
    """An end at which the spike's pattern is still strong moves out to where it passes rest, if within reach.

    A pulse's flank is nearly straight, and a bridge that ended on it would keep much of the pulse.
    """
    small = share * np.abs(course[bent]).max()
    sides = course[max(0, bent.start - reach) : bent.start][::-1], course[bent.stop : bent.stop + reach]
    before, after = (
        int(np.argmax(side * np.sign(side[0]) <= small)) if abs(side[0]) > small else 0 for side in sides
    )
    return slice(bent.start - before, bent.stop + after)


def in_each_beat(signals_mv: Floats, rate_hz: float, starts: Indices, average_mv: Floats) -> list[slice]:
    """The spikes of an average, in those of the beats that have them. The beats begin at `starts`."""
    step_ms = 1000 / rate_hz
    jitter, spikes = round(_JITTER_MS / step_ms), []
    for spike in find_filtered_spikes(average_mv, rate_hz):
        shape = _bends(smoothed(average_mv, _FINE_MS, step_ms))[:, spike]
        width = shape.shape[1]
        for first in (starts + spike.start - jitter).tolist():
            if not 0 <= first <= signals_mv.shape[1] - width - 2 * jitter:
                continue
            bends = _bends(smoothed(signals_mv[:, first : first + width + 2 * jitter], _FINE_MS, step_ms))
            windows = np.lib.stride_tricks.sliding_window_view(bends, width, axis=1)
            likeness = np.einsum("lsw,lw->s", windows, shape) / (shape**2).sum()
            if likeness.max() > _LEAST_LIKENESS:
                start = first + int(likeness.argmax())
                spikes.append(slice(start, start + width))
    return spikes
