"""The study: every input, setting and result of one examination, as an immutable value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ecgi_core.anatomy import Chart, chart_of
from ecgi_core.geometry import nearest_remembered
from ecgi_core.inverse import Problem
from ecgi_core.model import (
    Anatomy,
    Beat,
    Electrodes,
    HeartAxes,
    InputError,
    Notes,
    Patient,
    Preparation,
    Recording,
    Result,
    Scan,
    Settings,
    Surface,
    Truth,
    digest_of,
    name_key,
)

LAYOUT_NOTE = "The positions are the layout's, not measured."
"""Saved studies hold this note, and are recognised by it."""
DEFAULT_METHOD, ACTIVATION = "potentials", "activation"
_USUAL_LEVEL = 0.54
"""Of the heart, as a share of a torso's height."""
ROLES = {"ecg": "an ECG", "torso": "a torso", "electrodes": "electrode positions"}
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
    scan: Scan | None = None
    anatomy: Anatomy = field(default_factory=Anatomy)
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
    notes: Notes = field(default_factory=Notes)

    @property
    def patient(self) -> Patient:
        if self.notes.patient is not None:
            return self.notes.patient
        return next(
            (each.patient for each in (self.recording, self.scan) if each and str(each.patient)), Patient()
        )

    @property
    def is_simulated(self) -> bool:
        return self.truth is not None

    @property
    def missing_roles(self) -> list[str]:
        """A torso with no heart is given a model one, so a heart is never among them."""
        inputs = {"ecg": self.recording, "torso": self.torso, "electrodes": self.electrodes}
        return [role for role, value in inputs.items() if value is None]

    @cached_property
    def channel_of(self) -> list[int | None]:
        """For each electrode, the index of its channel in the recording, if it has one."""
        index_of = (
            {name_key(name): index for index, name in enumerate(self.recording.channels)}
            if self.recording
            else {}
        )
        return [index_of.get(name_key(name)) for name in self.electrodes.channels] if self.electrodes else []

    @cached_property
    def unplaced_channels(self) -> list[str]:
        placed = set(self.channel_of)
        return (
            [name for index, name in enumerate(self.recording.channels) if index not in placed]
            if self.recording
            else []
        )

    @cached_property
    def leads(self) -> tuple[list[int], list[int]]:
        """The indices of the electrodes that are on and have a usable channel, and of those channels."""
        if self.beat is None or self.electrodes is None:
            return [], []
        pairs = [
            (at, channel)
            for at, channel in enumerate(self.channel_of)
            if channel is not None
            and self.beat.channels[channel] not in self.beat.unusable
            and self.electrodes.names[at] not in self.electrodes.off
        ]
        return [at for at, _ in pairs], [channel for _, channel in pairs]

    @property
    def has_layout_positions(self) -> bool:
        return "electrodes" in self.sources and LAYOUT_NOTE in self.sources["electrodes"].notes

    @property
    def lead_names(self) -> tuple[str, ...]:
        """Of the electrodes in `leads`."""
        return tuple(self.electrodes.names[at] for at in self.leads[0]) if self.electrodes else ()

    @property
    def chart(self) -> Chart:
        """The torso unrolled about the heart's level: its own if it was imaged, or else the usual one."""
        if self.torso is None:
            raise InputError("The study has no torso yet.")
        if self.axes and not self.anatomy.heart_is_estimated:
            return chart_of(self.torso, round(float(self.axes.centre_mm[2])))
        low, high = np.percentile(self.torso.vertices_mm[:, 2], [0, 100])
        return chart_of(self.torso, 0.0 if self.anatomy.tape else float(low + _USUAL_LEVEL * (high - low)))

    @cached_property
    def problem(self) -> Problem:
        if self.beat is None or self.torso is None or self.heart is None or self.electrodes is None:
            raise InputError("The study lacks an input that a reconstruction needs.")
        electrodes, channels = self.leads
        mixing = nearest_remembered(self.torso, self.electrodes.positions_mm[electrodes]).mixing
        signals = self.beat.signals_mv[channels].astype(np.float64)
        noise_mv = self.beat.noise_uv and self.beat.noise_uv / 1000
        return Problem(self.torso, self.heart, mixing, signals, self.beat.time_ms, self.beat.waves, noise_mv)

    def _inputs_of(self, method: str) -> tuple[object, ...]:
        inputs = (self.beat, self.torso, self.heart, self.electrodes)
        shared = (*(None if value is None else value.digest for value in inputs), self.settings.get(method))
        if method != ACTIVATION or self.axes is None:
            return shared
        # These place a model's ventricles within the heart, and widen the origin's region.
        anatomy = self.anatomy
        muscle = anatomy.muscle and anatomy.muscle.digest
        return *shared, digest_of(self.axes.basis, anatomy.long_axis_mm, muscle, anatomy.is_estimated)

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
