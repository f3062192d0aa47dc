"""Recordings, beats and spans of time."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecgi_core.model.arrays import Floats, digest_of, freeze
from ecgi_core.model.errors import InputError, listed
from ecgi_core.model.names import repeated_names


@dataclass(frozen=True)
class Span:
    """From `start_ms` up to, but not including, `stop_ms`."""

    start_ms: float
    stop_ms: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "start_ms", float(self.start_ms))
        object.__setattr__(self, "stop_ms", float(self.stop_ms))
        if not -math.inf < self.start_ms < self.stop_ms < math.inf:
            raise InputError(f"A span must start before it stops, and {self} does not.")

    def __str__(self) -> str:
        return f"{self.start_ms:g}–{self.stop_ms:g} ms"

    @property
    def duration_ms(self) -> float:
        return self.stop_ms - self.start_ms

    def frames(self, time_ms: Floats) -> slice:
        """The samples of an ascending clock that fall within the span."""
        # The margin keeps a sample that rounding put just before a boundary on its right side.
        start, stop = np.searchsorted(time_ms, [self.start_ms - 1e-6, self.stop_ms - 1e-6])
        return slice(int(start), int(stop))


@dataclass(frozen=True)
class Waves:
    """The waves of one beat; None where a wave was not found."""

    qrs: Span
    p: Span | None = None
    t: Span | None = None
    spikes: tuple[Span, ...] = ()
    """Pacing spikes."""

    def named(self) -> dict[str, Span]:
        """The waves that were found, in order of time."""
        waves = {"P": self.p, "QRS": self.qrs, "T": self.t}
        return {name: span for name, span in waves.items() if span is not None}


@dataclass(frozen=True, eq=False)
class Signals:
    """Named channels on one clock. `signals_mv` is channels × samples, NaN where a sample is missing."""

    channels: tuple[str, ...]
    rate_hz: float
    signals_mv: Floats

    def __post_init__(self) -> None:
        freeze(self, "signals_mv", (len(self.channels), None), np.float32)
        if not 0 < self.rate_hz < math.inf:
            raise InputError(f"The sampling rate must be above zero, and is {self.rate_hz:g} Hz.")
        if self.signals_mv.size == 0:
            raise InputError("The recording holds no samples.")
        if repeated := repeated_names(self.channels):
            raise InputError(f"Channel names must differ, but these are repeated: {listed(repeated)}.")

    @property
    def sample_count(self) -> int:
        return int(self.signals_mv.shape[1])

    @property
    def duration_ms(self) -> float:
        return 1000.0 * self.sample_count / self.rate_hz

    @property
    def peak_mv(self) -> float:
        """The largest absolute value, missing samples aside."""
        return float(np.fmax.reduce(np.abs(self.signals_mv), axis=None, initial=0.0))

    @property
    def time_ms(self) -> Floats:
        """The time of each sample, from 0."""
        return np.arange(self.sample_count) * (1000.0 / self.rate_hz)


@dataclass(frozen=True, eq=False)
class Recording(Signals):
    """An ECG as its file has it."""


@dataclass(frozen=True, eq=False)
class Beat(Signals):
    """One beat, ready to be mapped."""

    waves: Waves
    unusable: tuple[str, ...] = ()
    """Channels that no solve may use."""

    @cached_property
    def digest(self) -> str:
        return digest_of(self.channels, float(self.rate_hz), self.signals_mv, self.waves, self.unusable)
