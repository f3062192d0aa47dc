"""One ventricular paced beat on the generated anatomy."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.anatomy.generated import HEART_AXES, generated_heart, generated_torso, generated_vest
from ecgi_core.anatomy.locate import nearest_on
from ecgi_core.model.arrays import Floats
from ecgi_core.model.electrodes import Electrodes
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.results import Truth
from ecgi_core.model.signals import Recording
from ecgi_core.model.surface import Surface
from ecgi_core.simulate.conductor import skin_potentials
from ecgi_core.simulate.ventricles import CELL_MM, generated_ventricles, usual_recovery_ms

LV_ANTERIOR = (26.0, 36.0, 2.0)
"""A pacing site, in mm from the heart's centre: lateral, anterior, toward the apex."""
STIMULUS_MS = 60.0
_LATENCY_MS = 6.0
_DURATION_MS = 600
_SPIKE_MV = 0.9
_NOISE_MV = 0.006
# Action potentials are shorter at the apex, so recovery is not just a copy of activation.
_APEX_GRADIENT_MS_MM = 0.3


@dataclass(frozen=True, eq=False)
class Simulation:
    recording: Recording
    torso: Surface
    heart: Surface
    electrodes: Electrodes
    truth: Truth


def epicardial_site(site: tuple[float, float, float]) -> Floats:
    point = HEART_AXES.centre_mm + np.array(site) @ HEART_AXES.basis
    nearest: Floats = nearest_on(generated_heart(), point[None]).positions_mm[0]
    return nearest


def on_the_epicardium(cell_values: Floats) -> Floats:
    """At the generated heart's vertices; NaN over the valves."""
    depth, cells = generated_ventricles().nearest_cells(generated_heart().vertices_mm)
    return np.where(depth < 1.5 * CELL_MM, cell_values[cells], np.nan)


def paced_beat(site: tuple[float, float, float] = LV_ANTERIOR, progress: Progress = SILENT) -> Simulation:
    """A beat paced from the epicardium nearest `site`, at 1 kHz, with its pacing spike and noise."""
    progress.report(0, "Shaping the torso and the heart")
    torso, heart, ventricles = generated_torso(), generated_heart(), generated_ventricles()
    electrodes = generated_vest(torso)
    origin = epicardial_site(site)

    progress.report(0.5, "Simulating the beat")
    time_ms = np.arange(float(_DURATION_MS))
    activation = STIMULUS_MS + _LATENCY_MS + ventricles.spread_from(origin)
    to_apex = (ventricles.cells_mm - HEART_AXES.centre_mm) @ HEART_AXES.to_apex
    recovery = usual_recovery_ms(activation) - _APEX_GRADIENT_MS_MM * to_apex
    currents = ventricles.currents_ma(activation, recovery, time_ms)
    signals = skin_potentials(
        torso,
        electrodes.positions_mm,
        ventricles.cells_mm,
        currents,
        progress.part(0.6, 1, "Simulating the beat"),
    )
    signals += np.outer(
        _spike_pattern(electrodes, origin), (time_ms >= STIMULUS_MS) & (time_ms < STIMULUS_MS + 2)
    )
    signals += np.random.default_rng(0).normal(0, _NOISE_MV, signals.shape) - signals.mean(axis=0)

    truth = Truth("paced", origin, on_the_epicardium(activation), recovery_ms=on_the_epicardium(recovery))
    return Simulation(Recording(electrodes.names, 1000.0, signals), torso, heart, electrodes, truth)


def _spike_pattern(electrodes: Electrodes, site_mm: Floats) -> Floats:
    """The rough field of a bipolar lead that lies along the long axis."""
    offsets = electrodes.positions_mm - site_mm
    pattern: Floats = offsets @ HEART_AXES.to_apex / np.linalg.norm(offsets, axis=1) ** 3
    return _SPIKE_MV * pattern / float(np.abs(pattern).max())
