"""The study: every input, setting and result of one examination, as an immutable value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ecgi_core.anatomy.locate import nearest_on
from ecgi_core.inverse.problem import Problem
from ecgi_core.model.axes import HeartAxes
from ecgi_core.model.electrodes import Electrodes
from ecgi_core.model.errors import InputError
from ecgi_core.model.results import Result, Settings, Truth
from ecgi_core.model.signals import Beat, Preparation, Recording
from ecgi_core.model.surface import Surface
from ecgi_core.study.leads import match_channels

ROLES = {
    "ecg": "an ECG",
    "torso": "a torso surface",
    "heart": "a heart surface",
    "electrodes": "electrode positions",
}
"""A study's inputs, with the words for each."""


@dataclass(frozen=True)
class Source:
    """Where an input came from, and what was assumed or mended in reading it."""

    file_name: str
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Study:
    """Any input may be missing. Every result that a study holds is current: an edit drops the others."""

    title: str = ""
    recording: Recording | None = None
    preparation: Preparation = field(default_factory=Preparation)
    beat: Beat | None = None
    """Made from the recording; None from an edit of the preparation until it is made again."""
    torso: Surface | None = None
    heart: Surface | None = None
    axes: HeartAxes | None = None
    electrodes: Electrodes | None = None
    sources: Mapping[str, Source] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    """From the checks of the geometry."""
    settings: Mapping[str, Settings] = field(default_factory=dict)
    results: Mapping[str, Result] = field(default_factory=dict)
    truth: Truth | None = None

    @property
    def is_simulated(self) -> bool:
        return self.truth is not None

    @property
    def missing_roles(self) -> list[str]:
        inputs = (self.recording, self.torso, self.heart, self.electrodes)
        return [role for role, value in zip(ROLES, inputs, strict=True) if value is None]

    @cached_property
    def leads(self) -> tuple[list[int], list[int]]:
        """The electrodes whose channels are usable, and those channels, as two lists of indices."""
        if self.beat is None or self.electrodes is None:
            return [], []
        channels = match_channels(self.electrodes.names, self.beat.channels)
        usable = [
            at for at, channel in enumerate(channels) if self.beat.channels[channel] not in self.beat.unusable
        ]
        return usable, [channels[at] for at in usable]

    @cached_property
    def problem(self) -> Problem:
        if self.beat is None or self.torso is None or self.heart is None or self.electrodes is None:
            raise InputError("The study lacks an input that a reconstruction needs.")
        electrodes, channels = self.leads
        mixing = nearest_on(self.torso, self.electrodes.positions_mm[electrodes]).mixing
        signals = self.beat.signals_mv[channels].astype(np.float64)
        return Problem(self.torso, self.heart, mixing, signals, self.beat.time_ms, self.beat.waves)

    def _inputs_of(self, method: str) -> tuple[object, ...]:
        inputs = (self.beat, self.torso, self.heart, self.electrodes)
        return (*(None if value is None else value.digest for value in inputs), self.settings.get(method))

    def with_results_of(self, other: "Study") -> "Study":
        """This study, with each of the other's results that was made from the same inputs and settings."""
        valid = {
            method: result
            for method, result in other.results.items()
            if method not in self.results and other._inputs_of(method) == self._inputs_of(method)
        }
        return replace(self, results={**self.results, **valid}) if valid else self

    def edited_to(self, edited: "Study") -> "Study":
        """An edited copy of this study, less the results that the edit outdates."""
        return replace(edited, results={}).with_results_of(self)
