"""A raw recording of sinus rhythm with ventricular ectopic beats, on the generated anatomy."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.anatomy.generated import HEART_AXES, generated_heart, generated_torso, generated_vest
from ecgi_core.model.arrays import Floats
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.results import Truth
from ecgi_core.model.signals import Recording
from ecgi_core.simulate.conductor import skin_potentials
from ecgi_core.simulate.paced import Simulation, epicardial_site, on_the_epicardium
from ecgi_core.simulate.recorder import Interference, add_interference, exhaled, in_sequence, spoil_leads
from ecgi_core.simulate.ventricles import generated_ventricles, usual_recovery_ms

RV_OUTFLOW = (-32.0, 36.0, -20.0)
QRS_ONSET_MS = 200.0
"""In both kinds of template."""
BAD_LEADS = {"flat": 29, "noisy": 52, "clipped": 98}
_TEMPLATE_MS = 720
_RATE_HZ = 1000.0
_INTERVAL_S, _BREATHING_S, _COUPLING = 0.88, 0.04, 0.62
_ECTOPIC_EVERY = 4
# Above 1, the last muscle to be excited is the first to recover, and the T wave follows the QRS's sign.
_SINUS_SHORTENING = 1.5
# Each atrium is a dipole: place in the heart's frame, direction in LPS, time of its peak.
_ATRIA = (((-28, -5, -58), (0.35, -0.45, -0.8), 72), ((12, -8, -62), (0.8, 0.35, -0.45), 104))
_ATRIAL_MOMENT_MA_MM, _ATRIAL_WIDTH_MS = 1.7, 24.0


@dataclass(frozen=True, eq=False)
class Templates:
    """One clean beat of each kind, as electrodes × samples at 1 kHz."""

    sinus_mv: Floats
    ectopic_mv: Floats
    truth: Truth


def beat_templates(site: tuple[float, float, float] = RV_OUTFLOW, progress: Progress = SILENT) -> Templates:
    progress.report(0, "Shaping the torso and the heart")
    torso, ventricles, origin = generated_torso(), generated_ventricles(), epicardial_site(site)
    progress.report(0.4, "Simulating the beats")
    time_ms = np.arange(float(_TEMPLATE_MS))
    activation = QRS_ONSET_MS + ventricles.spread_from(origin)
    in_sinus = QRS_ONSET_MS + ventricles.spread_in_sinus_rhythm()
    sinus = ventricles.currents_ma(in_sinus, usual_recovery_ms(in_sinus, _SINUS_SHORTENING), time_ms)
    poles_mm, atrial = _atrial_sources(time_ms)
    currents = np.block(
        [
            [sinus, ventricles.currents_ma(activation, usual_recovery_ms(activation), time_ms)],
            [atrial, 0 * atrial],
        ]
    )
    electrodes_mm, sources_mm = generated_vest(torso).positions_mm, np.vstack([ventricles.cells_mm, poles_mm])
    signals = skin_potentials(
        torso, electrodes_mm, sources_mm, currents, progress.part(0.6, 1, "Simulating the beats")
    )
    sinus_mv, ectopic_mv = np.hsplit(signals - signals.mean(axis=0), 2)
    return Templates(sinus_mv, ectopic_mv, Truth("ectopic", origin, on_the_epicardium(activation)))


def _atrial_sources(time_ms: Floats) -> tuple[Floats, Floats]:
    poles, currents = [], []
    for place, direction, peak_ms in _ATRIA:
        for sign in (1, -1):
            poles.append(
                HEART_AXES.centre_mm + np.array(place) @ HEART_AXES.basis + sign * np.array(direction) / 2
            )
            currents.append(
                sign * _ATRIAL_MOMENT_MA_MM * np.exp(-(((time_ms - peak_ms) / _ATRIAL_WIDTH_MS) ** 2))
            )
    return np.array(poles), np.array(currents)


def mixed_rhythm(duration_s: float) -> list[tuple[float, bool]]:
    """Each template's start in s, and whether it is ectopic: early, and in a sinus beat's place."""
    beats: list[tuple[float, bool]] = []
    start_s = 0.3
    while start_s < duration_s - 0.8:
        is_ectopic = len(beats) % _ECTOPIC_EVERY == _ECTOPIC_EVERY - 1
        beats.append((start_s - is_ectopic * (1 - _COUPLING) * _INTERVAL_S, is_ectopic))
        start_s += _INTERVAL_S + _BREATHING_S * float(exhaled(np.array(start_s + 0.7)))
    return beats


def ectopic_recording(
    templates: Templates | None = None, duration_s: float = 30.0, progress: Progress = SILENT
) -> Simulation:
    templates = templates or beat_templates(progress=progress)
    rhythm, random = mixed_rhythm(duration_s), np.random.default_rng(0)
    beats = [
        (start_s, templates.ectopic_mv if is_ectopic else templates.sinus_mv)
        for start_s, is_ectopic in rhythm
    ]
    signals = in_sequence(beats, _RATE_HZ, duration_s)
    add_interference(signals, _RATE_HZ, Interference(), random)
    spoil_leads(signals, **BAD_LEADS, random=random)

    torso, truth = generated_torso(), templates.truth
    electrodes = generated_vest(torso)
    middles_ms = tuple(
        round(1000 * start_s + QRS_ONSET_MS + 80) for start_s, is_ectopic in rhythm if is_ectopic
    )
    truth = Truth(truth.scenario, truth.origin_mm, truth.activation_ms - QRS_ONSET_MS, middles_ms)
    return Simulation(
        Recording(electrodes.names, _RATE_HZ, signals), torso, generated_heart(), electrodes, truth
    )
