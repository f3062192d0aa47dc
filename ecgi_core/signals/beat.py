"""From a recording to the beat that is mapped."""

import numpy as np

from ecgi_core.model.errors import InputError
from ecgi_core.model.signals import Beat, Recording
from ecgi_core.signals.waves import find_waves

LONGEST_PREPARED_MS = 2500.0
_FEWEST_SAMPLES = 10


def prepared_beat(recording: Recording) -> Beat:
    """A recording of one beat, or part of one, as it is: no filter, and the clock from 0."""
    if recording.duration_ms > LONGEST_PREPARED_MS:
        raise InputError(
            f"The recording lasts {recording.duration_ms / 1000:.1f} s. Only a prepared beat of up to "
            f"{LONGEST_PREPARED_MS / 1000:g} s can be mapped: cut one out first."
        )
    if recording.sample_count < _FEWEST_SAMPLES:
        raise InputError(f"The recording has only {recording.sample_count} samples, too few for a beat.")
    signals = recording.signals_mv
    usable = np.isfinite(signals).all(axis=1) & (np.ptp(signals, axis=1) > 0)
    if not usable.any():
        raise InputError("Every channel is flat or has missing samples.")
    unusable = tuple(name for name, good in zip(recording.channels, usable, strict=True) if not good)
    waves = find_waves(signals[usable], recording.rate_hz)
    return Beat(recording.channels, recording.rate_hz, signals, waves, unusable)
