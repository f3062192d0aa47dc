"""Every beat of a recording, with its group and boundaries on the recording's clock."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model import SILENT, Preparation, Progress, Recording, Waves
from ecgi_core.signals.averaging import average_beats
from ecgi_core.signals.beat import AS_FOUND, make_beat, raw_faults, raw_source
from ecgi_core.signals.cleaning import usable_leads


@dataclass(frozen=True)
class ListedBeat:
    """The boundaries are those of the group's average, moved to this beat."""

    time_ms: float
    group: int
    qrs_on_ms: float
    qrs_off_ms: float
    t_off_ms: float | None
    paced: bool


@dataclass(frozen=True)
class Listing:
    beats: list[ListedBeat]
    bad_channels: dict[str, str]
    """With the reason for each."""
    mains_hz: float = 0.0


_CAPTURE_WITHIN_MS = 80.0


def _listed(waves: Waves, zero_ms: float, group: int, end_ms: float, spikes_ms: list[float]) -> ListedBeat:
    def placed(time_ms: float) -> float:
        return round(float(np.clip(zero_ms + time_ms, 0, end_ms)), 1)

    onset_ms, t_off_ms = placed(waves.qrs.start_ms), placed(waves.t.stop_ms) if waves.t else None
    paced = any(-_CAPTURE_WITHIN_MS < spike_ms - onset_ms < 30 for spike_ms in spikes_ms)
    peak_ms = placed(waves.qrs_peak_ms or waves.qrs.start_ms)
    within = t_off_ms is not None and t_off_ms < end_ms
    return ListedBeat(
        peak_ms, group, onset_ms, placed(waves.qrs.stop_ms), t_off_ms if within else None, paced
    )


def list_beats(
    recording: Recording, preparation: Preparation = AS_FOUND, progress: Progress = SILENT
) -> Listing:
    source, end_ms = raw_source(recording, preparation, progress.part(0, 0.7)), recording.duration_ms
    if source is None:
        beat = make_beat(recording, preparation)
        only = _listed(beat.waves, 0, 0, end_ms, [spike.start_ms for spike in beat.waves.spikes])
        return Listing([only], {fault.channel: fault.reason for fault in beat.faults})

    faults = raw_faults(source, preparation, None)
    usable, rhythm = usable_leads(recording, faults, preparation), source.rhythm
    beats = []
    for number, group in enumerate(rhythm.groups):
        progress.report(0.7 + 0.3 * number / len(rhythm.groups), "Measuring the waves")
        average = average_beats(source, group.fit_to_average, group.window, preparation.low_pass_hz)
        waves = average.waves(usable)
        for time_ms in rhythm.times_ms[group.members]:
            nearby = source.spikes_ms[np.abs(source.spikes_ms - time_ms) < 500].tolist()
            beats.append(
                _listed(waves, time_ms - 1000 * average.zero / average.rate_hz, number, end_ms, nearby)
            )
    bad = {recording.channels[lead]: faults[lead] for lead in sorted(faults)}
    return Listing(sorted(beats, key=lambda beat: beat.time_ms), bad, source.mains_hz)
