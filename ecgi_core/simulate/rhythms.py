"""Beats of the generated heart, as a recorder would give them."""

from dataclasses import dataclass, replace

import numpy as np

from ecgi_core.anatomy import HEART_AXES, generated_heart, generated_torso
from ecgi_core.model import Electrodes, Floats, Recording, Surface, Truth
from ecgi_core.simulate.beats import QRS_ONSET_MS, RATE_HZ, Chest, Template
from ecgi_core.simulate.recorder import Interference, add_interference, exhaled, in_sequence, spoil_leads
from ecgi_core.simulate.sites import SEPTAL_SITE_MM

STIMULUS_MS = 60.0
BAD_LEADS = {"flat": 29, "noisy": 52, "clipped": 98}
AVERAGED_NOISE_MV = 0.006
_LATENCY_MS, _PACED_BEAT_MS, _SPIKE_MV = 6.0, 600, 0.9
_INTERVAL_S, _BREATHING_S, _COUPLING = 0.88, 0.04, 0.62
_ECTOPIC_EVERY = 4


@dataclass(frozen=True, eq=False)
class Simulation:
    recording: Recording
    torso: Surface
    heart: Surface
    electrodes: Electrodes
    truth: Truth
    healthy: Recording | None = None
    """The same beat without its lesion."""


def recorded(chest: Chest, signals_mv: Floats, truth: Truth) -> Simulation:
    recording = Recording(chest.electrodes.names, RATE_HZ, signals_mv)
    return Simulation(recording, generated_torso(), generated_heart(), chest.electrodes, truth)


def paced_beat(chest: Chest, site: Floats) -> Simulation:
    """One prepared beat, with its pacing spike and the noise that averaging leaves."""
    beat = chest.focal(site, onset_ms=STIMULUS_MS + _LATENCY_MS, duration_ms=_PACED_BEAT_MS)
    signals = beat.leads_mv + np.random.default_rng(0).normal(0, AVERAGED_NOISE_MV, beat.leads_mv.shape)
    # The rough field of a bipolar lead that lies along the long axis.
    offsets = chest.electrodes.positions_mm - beat.truth.origin_mm
    spike = offsets @ HEART_AXES.to_apex / np.linalg.norm(offsets, axis=1) ** 3
    signals[:, round(STIMULUS_MS) :][:, :2] += (_SPIKE_MV * (spike - spike.mean()) / np.abs(spike).max())[
        :, None
    ]
    return recorded(chest, signals, beat.truth)


def septal_beat(chest: Chest) -> Simulation:
    """One prepared beat, from a focus that no map of the outer wall can show."""
    beat = chest.focal_at(SEPTAL_SITE_MM, onset_ms=STIMULUS_MS, duration_ms=_PACED_BEAT_MS)
    noise = np.random.default_rng(0).normal(0, AVERAGED_NOISE_MV, beat.leads_mv.shape)
    return recorded(chest, beat.leads_mv + noise, beat.truth)


def mixed_rhythm(duration_s: float, ectopic_every: int = _ECTOPIC_EVERY) -> list[tuple[float, bool]]:
    """Each template's start in s, and whether it is ectopic: early, and in a sinus beat's place."""
    beats: list[tuple[float, bool]] = []
    start_s = 0.3
    while start_s < duration_s - 0.8:
        is_ectopic = bool(ectopic_every) and len(beats) % ectopic_every == ectopic_every - 1
        beats.append((start_s - is_ectopic * (1 - _COUPLING) * _INTERVAL_S, is_ectopic))
        start_s += _INTERVAL_S + _BREATHING_S * float(exhaled(np.array(start_s + 0.7)))
    return beats


def steady_recording(chest: Chest, beat: Template, duration_s: float = 20.0) -> Simulation:
    signals = in_sequence(
        [(start_s, beat.leads_mv) for start_s, _ in mixed_rhythm(duration_s, 0)], RATE_HZ, duration_s
    )
    add_interference(signals, RATE_HZ, Interference(), np.random.default_rng(0))
    return recorded(chest, signals, beat.truth)


def ectopic_recording(
    chest: Chest, sinus_mv: Floats, ectopic: Template, duration_s: float = 30.0
) -> Simulation:
    """With three bad leads. Its truth is that of the ectopic beats."""
    rhythm, random = mixed_rhythm(duration_s), np.random.default_rng(0)
    beats = [(start_s, ectopic.leads_mv if is_ectopic else sinus_mv) for start_s, is_ectopic in rhythm]
    signals = in_sequence(beats, RATE_HZ, duration_s)
    add_interference(signals, RATE_HZ, Interference(), random)
    spoil_leads(signals, **BAD_LEADS, random=random)
    middles_ms = tuple(
        round(1000 * start_s + QRS_ONSET_MS + 80) for start_s, is_ectopic in rhythm if is_ectopic
    )
    return recorded(chest, signals, replace(ectopic.truth, beats_ms=middles_ms))
