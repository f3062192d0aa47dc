"""Choosing how a study's beat is made from its recording."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ecgi_core.model import (
    SILENT,
    BeatMove,
    Floats,
    InputError,
    Preparation,
    Progress,
    Recording,
    Waves,
    listed,
    name_key,
)
from ecgi_core.signals import MAINS_HZ, make_beat, raw_source
from ecgi_core.study.edits.anatomy import with_located_heart
from ecgi_core.study.study import Study

_LOWEST_CUTOFF_HZ = 20.0


def prepared(study: Study, progress: Progress = SILENT) -> Study:
    """The study with its beat and, given a torso, its heart, made afresh where an edit dropped them."""
    if study.recording and not study.beat:
        beat = make_beat(study.recording, study.preparation, _channel_positions(study), progress.part(0, 0.6))
        study = study.with_map(beat=beat)
    return with_located_heart(study, progress.part(0.6, 1))


def _channel_positions(study: Study) -> Floats | None:
    if not (study.recording and study.electrodes):
        return None
    positions = np.full((len(study.recording.channels), 3), np.nan)
    for channel, position in zip(study.channel_of, study.electrodes.positions_mm, strict=True):
        if channel is not None:
            positions[channel] = position
    return positions


def on_another_beat(study: Study) -> Study:
    """Without what was set on the old beat's clock: its boundaries, the methods' windows and the marks."""
    settings = {method: replace(kept, window=None) for method, kept in study.settings.items()}
    return study.with_map(
        preparation=replace(study.preparation, waves=None),
        settings=settings,
        notes=replace(study.notes, marks=()),
        beat=None,
        results={},
    )


def with_preparation(study: Study, **changes: Any) -> Study:
    """The study with fields of its `Preparation` changed. It has no beat until it is `prepared` again."""
    preparation = replace(study.preparation, **changes)
    if preparation == study.preparation:
        return study
    edited = study.with_map(preparation=preparation, beat=None, results={})
    return on_another_beat(edited) if preparation.beat_at_ms != study.preparation.beat_at_ms else edited


def with_waves(study: Study, waves: Waves) -> Study:
    """The study with the user's own boundaries on its beat."""
    beat = study.beat and replace(study.beat, waves=waves)
    return study.edited_to(study.with_map(preparation=replace(study.preparation, waves=waves), beat=beat))


def with_lead(study: Study, channel: str, *, usable: bool) -> Study:
    """The study with a lead switched on or off, whatever was found about it."""
    good, bad = (
        set(names) - {channel} for names in (study.preparation.forced_good, study.preparation.forced_bad)
    )
    (good if usable else bad).add(channel)
    return _on_its_recording(study, forced_good=tuple(sorted(good)), forced_bad=tuple(sorted(bad)))


def with_beat_moved(study: Study, move: BeatMove) -> Study:
    """A beat, or its whole group, put into another group."""
    return _on_its_recording(study, moves=(*study.preparation.moves, move))


def _on_its_recording(study: Study, **changes: Any) -> Study:
    """A bad lead or a wrong group is so for every map of the recording."""
    edited = study
    for index, each in enumerate(study.maps):
        if each.recording is study.recording:
            edited = with_preparation(edited.showing(index), **changes)
    return edited.showing(study.shown)


def _channels_named(recording: Recording, names: Sequence[str]) -> tuple[str, ...]:
    spelling = {name_key(channel): channel for channel in recording.channels}
    if unknown := [name for name in names if name_key(name) not in spelling]:
        raise InputError(f"The recording has no channel named {listed(unknown)}.")
    return tuple(sorted({spelling[name_key(name)] for name in names}))


def checked_preparation(
    recording: Recording,
    *,
    mains_hz: float | None = None,
    low_pass_hz: float = Preparation.low_pass_hz,
    baseline: bool = True,
    bad_channels: Sequence[str] = (),
    good_channels: Sequence[str] = (),
) -> Preparation:
    if mains_hz not in (None, 0, *MAINS_HZ):
        raise InputError(f"The mains frequency must be 50 or 60 Hz, or 0 for no removal, not {mains_hz:g}.")
    if not (low_pass_hz == 0 or low_pass_hz >= _LOWEST_CUTOFF_HZ):
        raise InputError(f"The low-pass cutoff must be at least {_LOWEST_CUTOFF_HZ:g} Hz, or 0 for none.")
    good, bad = _channels_named(recording, good_channels), _channels_named(recording, bad_channels)
    return Preparation(mains_hz, low_pass_hz, baseline, forced_good=good, forced_bad=bad)


def prepare_beat(
    study: Study,
    *,
    group: int | None = None,
    beat_at_ms: float | None = None,
    end_expiration: bool = False,
    mains_hz: float | None = None,
    low_pass_hz: float = Preparation.low_pass_hz,
    baseline: bool = True,
    bad_channels: Sequence[str] = (),
    good_channels: Sequence[str] = (),
    map: str | None = None,
    progress: Progress = SILENT,
) -> Study:
    """A copy of the study with a map's beat (by default the first's) made anew from the raw recording, and no
    results.

    The beat is the average of `group` (0, the default, is the commonest shape), or the single beat nearest
    `beat_at_ms`. `mains_hz` is detected unless given; 0 switches that filter or the low-pass off.
    """
    was_shown, study = study.shown, study.showing(study.index_of(map))
    if study.recording is None:
        raise InputError("The study has no ECG.")
    preparation = checked_preparation(
        study.recording,
        mains_hz=mains_hz,
        low_pass_hz=low_pass_hz,
        baseline=baseline,
        bad_channels=bad_channels,
        good_channels=good_channels,
    )
    preparation = replace(preparation, end_expiration=end_expiration, moves=study.preparation.moves)
    if beat_at_ms is not None:
        preparation = on_beat_at(study.recording, preparation, group, beat_at_ms)
    elif group:
        preparation = on_group(study.recording, preparation, group, progress.part(0, 0.9))
    study = on_another_beat(study.with_map(preparation=preparation))
    return prepared(study, progress.part(0.9, 1) if group else progress).showing(was_shown)


def on_group(
    recording: Recording, preparation: Preparation, group: int, progress: Progress = SILENT
) -> Preparation:
    source = raw_source(recording, preparation, progress)
    count = len(source.rhythm.groups) if source else 1
    if not 0 <= group < count:
        raise InputError(f"There is no group {group}: the recording's groups are 0 to {count - 1}.")
    return replace(preparation, beat_at_ms=source.rhythm.time_of(group) if source else None, single=False)


def on_beat_at(
    recording: Recording, preparation: Preparation, group: int | None, at_ms: float
) -> Preparation:
    if group is not None or not 0 <= at_ms <= recording.duration_ms:
        raise InputError(f"Give either a group, or a time from 0 to {recording.duration_ms:g} ms.")
    return replace(preparation, beat_at_ms=at_ms, single=True)
