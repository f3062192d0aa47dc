"""The average of aligned beats, and the noise that is left in it."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model import Floats, Indices, Mask, Span, Waves
from ecgi_core.signals.cleaning import Cleaned
from ecgi_core.signals.filters import low_passed, stretch
from ecgi_core.signals.quality import roughness_mv
from ecgi_core.signals.waves import find_waves

_FILTER_MARGIN_MS = 50.0


@dataclass(frozen=True, eq=False)
class Average:
    signals_mv: Floats
    noise_mv: Floats
    """What remains in each lead, as RMS."""
    rate_hz: float
    zero: int
    """The sample that stands at each member's own time."""
    spikes: list[slice]

    def waves(self, usable: Mask) -> Waves:
        return find_waves(self.signals_mv[usable], self.rate_hz, self.zero, self.spikes)


def average_beats(source: Cleaned, members: Indices, window: Span, low_pass_hz: float) -> Average:
    rate_hz = source.recording.rate_hz
    first, last, margin = (
        round(ms * rate_hz / 1000) for ms in (window.start_ms, window.stop_ms, _FILTER_MARGIN_MS)
    )
    places = source.rhythm.times_ms[members] * rate_hz / 1000
    # Less the fraction that they share: beats that all lie near half a sample must not round both ways.
    centres = np.round(places - np.angle(np.exp(2j * np.pi * places).mean()) / (2 * np.pi)).astype(int)
    # Two half-averages: the signal cancels in their difference, which leaves the noise. The halves are
    # drawn by lot, as a rhythm such as bigeminy or a quick breath could fall in step with every second beat.
    half_of = np.random.default_rng(0).permutation(len(centres)) % 2
    sums: Floats = np.zeros((2, len(source.signals_mv), last - first + 2 * margin))
    for centre, half in zip(centres, half_of, strict=True):
        sums[half] += stretch(source.signals_mv, centre + first - margin, centre + last + margin)
    sums = low_passed(sums, low_pass_hz, rate_hz)[..., margin : margin + last - first]
    mean = sums.sum(axis=0) / len(centres)
    if len(centres) > 1:
        counts = np.bincount(half_of)
        difference = sums[0] / counts[0] - sums[1] / counts[1]
        noise = np.sqrt((difference**2).mean(axis=1) * counts.prod()) / len(centres)
    else:
        noise = roughness_mv(mean, rate_hz)
    return Average(mean, noise, rate_hz, -first, _shared_spikes(source.spikes, centres + first, last - first))


def _shared_spikes(spikes: list[slice], starts: Indices, length: int) -> list[slice]:
    """The spikes that most members have at about the same place, on the average's clock."""
    if not spikes:
        return []
    at = np.array([spike.start for spike in spikes])
    width = int(np.median([spike.stop - spike.start for spike in spikes]))
    offsets = np.sort(
        np.concatenate([at[(at >= start) & (at < start + length - width)] - start for start in starts])
    )
    runs = np.split(offsets, np.flatnonzero(np.diff(offsets) > length / 40) + 1)
    return [
        slice(int(np.median(run)), int(np.median(run)) + width) for run in runs if len(run) > len(starts) / 2
    ]
