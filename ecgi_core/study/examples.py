"""Simulated studies."""

from collections.abc import Callable
from dataclasses import dataclass

from ecgi_core.anatomy.generated import HEART_AXES
from ecgi_core.model.errors import InputError
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.signals import Preparation
from ecgi_core.simulate.ectopic import ectopic_recording
from ecgi_core.simulate.paced import Simulation, paced_beat
from ecgi_core.study.checking import checked
from ecgi_core.study.preparing import prepared
from ecgi_core.study.study import Study


@dataclass(frozen=True)
class Scenario:
    title: str
    summary: str
    simulate: Callable[[Progress], Simulation]


SCENARIOS = {
    "paced": Scenario(
        "Paced beat",
        "Paced from the left ventricle's anterior wall; 128 electrodes",
        lambda progress: paced_beat(progress=progress),
    ),
    "ectopic": Scenario(
        "Ectopic beats",
        "A raw recording with hum, drift and three bad leads",
        lambda progress: ectopic_recording(progress=progress),
    ),
}
DEFAULT_SCENARIO = "paced"


def study_of(simulation: Simulation, title: str, progress: Progress = SILENT) -> Study:
    """Set on the kind of beat that the simulation knows the truth of."""
    study = Study(
        title,
        recording=simulation.recording,
        preparation=Preparation(beat_at_ms=next(iter(simulation.truth.beats_ms), None)),
        torso=simulation.torso,
        heart=simulation.heart,
        axes=HEART_AXES,
        electrodes=simulation.electrodes,
        truth=simulation.truth,
    )
    return prepared(checked(study), progress)


def simulate_study(scenario: str = DEFAULT_SCENARIO, *, progress: Progress = SILENT) -> Study:
    """A simulated study on generated anatomy, not yet reconstructed."""
    if scenario not in SCENARIOS:
        raise InputError(f"There is no scenario “{scenario}”. Choose from: {', '.join(SCENARIOS)}.")
    return study_of(
        SCENARIOS[scenario].simulate(progress.part(0, 0.8)), SCENARIOS[scenario].title, progress.part(0.8, 1)
    )
