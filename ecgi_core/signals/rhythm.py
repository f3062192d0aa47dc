"""The survey of a raw recording: its broken leads, pacing spikes, beats and groups."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model import SILENT, Floats, Indices, Mask, Progress, Span
from ecgi_core.signals.detection import find_beats, without_artefacts
from ecgi_core.signals.filters import band_passed, block_means, stretch
from ecgi_core.signals.grouping import FEWEST_TO_AGREE, Grouping, group_beats
from ecgi_core.signals.mains import find_mains, remove_hum
from ecgi_core.signals.regrouping import EDGE_S, each_once, with_cut_beats, without_false_groups
from ecgi_core.signals.waves import find_waves

_COARSE_RATE_HZ = 250.0
_COMPONENTS = 8
_SHAPE_BAND_HZ = (0.7, 40.0)
_MOST_BEFORE_MS, _MOST_AFTER_MS = 380.0, 700.0
_OUTLIER_FACTOR = 3.0


@dataclass(frozen=True, eq=False)
class Group:
    """Beats of one shape. Times are in ms from each beat's own time."""

    members: Indices
    fit_to_average: Indices
    """The members that are whole, undisturbed, and clear of the next beat."""
    window: Span
    qrs: Span
    t_end_ms: float
    left_out: dict[str, Indices]
    """The other members, by why they are not fit to average."""


@dataclass(frozen=True, eq=False)
class Rhythm:
    times_ms: Floats
    group_of: Indices
    groups: tuple[Group, ...]
    amplitudes: Floats
    """Beats × components: the size of each QRS."""
    coarse: Floats
    """The leads, or their main components, at a low sampling rate."""
    coarse_rate_hz: float
    mains_hz: float
    """The hum's exact frequency, 0 if none was found."""

    def time_of(self, group: int) -> float:
        """The time of a typical member, by which a choice of group outlives a renumbering."""
        members = self.groups[group].fit_to_average
        return float(self.times_ms[members[len(members) // 2]])

    def nearest_beat(self, time_ms: float) -> int:
        return int(np.abs(self.times_ms - time_ms).argmin())


def coarse_leads(signals: Floats, rate_hz: float) -> tuple[Floats, float]:
    factor = max(1, int(rate_hz // _COARSE_RATE_HZ))
    return block_means(signals, factor), rate_hz / factor


def survey(signals: Floats, rate_hz: float, usable: Mask, progress: Progress = SILENT) -> Rhythm:
    """`signals` must have no gaps and no pacing spikes."""
    leads, rate = coarse_leads(signals, rate_hz)
    leads = leads[usable]
    mains_hz = find_mains(leads, rate)
    leads = _main_components(leads, rate).astype(np.float64)
    if mains_hz:
        remove_hum(leads, rate, mains_hz, np.zeros(leads.shape[1], dtype=bool))
    progress.report(0.2)
    beats = find_beats(leads, rate)
    shapes = band_passed(leads, *_SHAPE_BAND_HZ, rate)
    grouping = _grouped(shapes, beats, rate, progress.part(0.4, 0.9))
    # A coarse sample stands for the middle of the fine ones that it averages.
    times_ms = 1000 * (grouping.positions / rate + (1 / rate - 1 / rate_hz) / 2)
    at = np.round(grouping.positions).astype(int)
    groups = tuple(
        describe_group(np.flatnonzero(grouping.groups == group), times_ms, at, shapes, rate)
        for group in range(grouping.groups.max(initial=-1) + 1)
    )
    reach = round(0.06 * rate)
    amplitudes = np.array([stretch(shapes, beat - reach, beat + reach).std(axis=1) for beat in at])
    return Rhythm(times_ms, grouping.groups, groups, amplitudes, shapes, rate, mains_hz)


def _grouped(shapes: Floats, found: Indices, rate_hz: float, progress: Progress) -> Grouping:
    cut = np.minimum(found, shapes.shape[1] - found) < EDGE_S * rate_hz
    cut &= not cut.all()
    beats = found[~cut]
    grouping, dropped = without_false_groups(shapes, group_beats(shapes, beats, rate_hz, progress), rate_hz)
    # With more leads artefacts seldom pass for beats, and a lone interpolated ectopic must not be lost.
    if len(shapes) < FEWEST_TO_AGREE:
        rare = np.bincount(grouping.groups)[grouping.groups] <= 1 + len(beats) // 1000
        dropped |= ~np.isin(beats, without_artefacts(beats[~dropped], rare[~dropped]))
    return each_once(with_cut_beats(shapes, grouping.of(~dropped), found[cut], rate_hz), rate_hz)


def _main_components(leads: Floats, rate_hz: float) -> Floats:
    """A mapping array's leads as a few mixes that hold nearly all of every QRS."""
    if len(leads) <= 15:
        return leads
    length = min(leads.shape[1], round(8 * rate_hz))
    starts = np.unique(np.linspace(0, leads.shape[1] - length, min(4, leads.shape[1] // length)).astype(int))
    samples = np.hstack([band_passed(leads[:, start : start + length], 5, 25, rate_hz) for start in starts])
    # Each lead's own noise scales it down, so that a loose one cannot take over the mixes.
    noise = np.median(np.abs(samples), axis=1)
    scale = 1 / np.maximum(noise / max(float(np.median(noise)), 1e-12) / 3, 1)
    samples = (samples - np.median(samples, axis=0)) * scale[:, None]
    mixes = np.linalg.eigh(samples @ samples.T)[1][:, -_COMPONENTS:].T * scale
    mixes -= np.outer(mixes.sum(axis=1), scale / scale.sum())
    components: Floats = (mixes * np.sqrt(_COMPONENTS / len(leads))).astype(leads.dtype) @ leads
    return components


def describe_group(
    members: Indices,
    times_ms: Floats,
    at: Indices,
    shapes: Floats,
    rate_hz: float,
    vouched_for: Mask | None = None,
) -> Group:
    """`vouched_for` are the recording's beats that the user has put where they are, however unlike."""
    intervals = np.diff(times_ms, prepend=-np.inf, append=np.inf).clip(max=5000)
    since, until = intervals[members], intervals[members + 1]
    # Beats that an early one cuts into would bring it into the average.
    clear = until >= min(0.85 * np.percentile(until, 75), _MOST_AFTER_MS + 90)
    before_ms = float(np.clip(0.45 * np.median(since), 120, _MOST_BEFORE_MS))
    after_ms = float(np.clip(np.percentile(until[clear], 20) - 90, 160, _MOST_AFTER_MS))
    before, after = round(before_ms * rate_hz / 1000), round(after_ms * rate_hz / 1000)

    whole = (at[members] >= before) & (at[members] + after <= shapes.shape[1])
    fit = members[next(chosen for chosen in (clear & whole, whole, members >= 0) if chosen.any())]
    beats = np.array([stretch(shapes, beat - before, beat + after) for beat in at[fit]])
    typical = np.median(beats[:: max(1, len(beats) // 100)], axis=0)
    departure = (beats - typical).std(axis=2).mean(axis=1)
    calm = departure <= max(_OUTLIER_FACTOR * np.median(departure), 0.1 * typical.std())
    calm |= vouched_for is not None and vouched_for[fit]
    unfit = ~np.isin(members, fit)
    left_out = {
        "cut by the recording's edge": members[unfit & ~whole],
        "cut into by an early beat": members[unfit & whole],
        "disturbed by noise or drift": fit[~calm],
    }

    waves, zero_ms = find_waves(typical, rate_hz, before, []), 1000 * before / rate_hz
    qrs = Span(waves.qrs.start_ms - zero_ms, waves.qrs.stop_ms - zero_ms)
    t_end_ms = waves.t.stop_ms - zero_ms if waves.t else after_ms
    return Group(members, fit[calm], Span(-round(before_ms), round(after_ms)), qrs, t_end_ms, left_out)
