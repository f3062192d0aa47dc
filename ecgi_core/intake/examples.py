"""Simulated studies."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ecgi_core.anatomy import HEART_AXES, chart_of, fitted, generated_torso
from ecgi_core.io import layout_named
from ecgi_core.model import DOUBLE_LAYER, SILENT, Comparison, Floats, InputError, Preparation, Progress
from ecgi_core.simulate import (
    Chest,
    Simulation,
    automaton_beat,
    block_across,
    direction_of,
    ectopic_recording,
    paced_beat,
    septal_beat,
    steady_recording,
)
from ecgi_core.study import Study, checked, prepared, with_notes


@dataclass(frozen=True)
class Scenario:
    title: str
    summary: str
    simulate: Callable[[Floats, float, Progress], Simulation]
    """Takes the site's direction and the size."""
    site: str | None = None
    size_mm: float | None = None
    """The defaults; None for what it does not take."""
    sizes_mm: tuple[float, float] = (0, 0)


def _on_vest(
    simulate: Callable[[Chest, Floats], Simulation],
) -> Callable[[Floats, float, Progress], Simulation]:
    return lambda site, _size, progress: simulate(Chest.wearing(progress=progress), site)


def _ischaemia(site: Floats, size_mm: float, progress: Progress) -> Simulation:
    chest = Chest.wearing(fitted(layout_named("frank-m"), chart_of(generated_torso(), 0.0)), progress)
    return steady_recording(chest, chest.ischaemic(site, size_mm))


SCENARIOS = {
    "paced": Scenario("Paced beat", "One clean beat on 128 electrodes", _on_vest(paced_beat), "lv-anterior"),
    "septal": Scenario(
        "Septal focus",
        "One ectopic beat from between the ventricles",
        _on_vest(lambda chest, _: septal_beat(chest)),
    ),
    "sinus": Scenario(
        "Sinus rhythm",
        "A raw recording with hum and drift",
        _on_vest(lambda chest, _: steady_recording(chest, chest.sinus())),
    ),
    "ectopic": Scenario(
        "Ectopic beats",
        "Every fourth beat, with three bad leads",
        _on_vest(lambda chest, site: ectopic_recording(chest, chest.sinus().leads_mv, chest.focal(site))),
        "rv-outflow",
    ),
    "pre-excitation": Scenario(
        "Pre-excitation",
        "An accessory pathway fires 60 ms early",
        _on_vest(lambda chest, site: steady_recording(chest, chest.preexcited(site))),
        "lv-base",
    ),
    "block": Scenario(
        "Line of block",
        "A delay of 30 ms on the front wall",
        _on_vest(lambda chest, site: steady_recording(chest, chest.focal(site, block_across(site)))),
        "lv-lateral",
    ),
    "ischaemia": Scenario(
        "Ischaemia", "An ST shift in the nine Frank-M leads", _ischaemia, "lv-anterior", 60, (20, 80)
    ),
    "automaton": Scenario(
        "Cellular automaton",
        "A delayed region, beside the healthy beat",
        lambda site, size_mm, _: automaton_beat(site, size_mm),
        "anteroseptal",
        30,
        (10, 50),
    ),
}
DEFAULT_SCENARIO, FIRST_EXAMPLE = "paced", "septal"


def study_of(simulation: Simulation, title: str, progress: Progress = SILENT) -> Study:
    """Set on the kind of beat that the simulation knows the truth of."""
    study = Study(
        title,
        torso=simulation.torso,
        heart=simulation.heart,
        axes=HEART_AXES,
        electrodes=simulation.electrodes,
    ).with_map(
        recording=simulation.recording,
        preparation=Preparation(beat_at_ms=next(iter(simulation.truth.beats_ms), None)),
        truth=simulation.truth,
    )
    study = prepared(checked(study), progress)
    if simulation.healthy and study.beat:
        healthy = replace(study.beat, signals_mv=simulation.healthy.signals_mv)
        study = with_notes(
            study, method=DOUBLE_LAYER, comparison=Comparison("the healthy beat", beat=healthy)
        )
    return study


def simulate_study(
    scenario: str = DEFAULT_SCENARIO,
    *,
    site: str | None = None,
    size_mm: float | None = None,
    progress: Progress = SILENT,
) -> Study:
    """A simulated study, not yet reconstructed. docs/simulator.md lists the scenarios and the sites."""
    if scenario not in SCENARIOS:
        raise InputError(f"There is no scenario “{scenario}”. Choose from: {', '.join(SCENARIOS)}.")
    row = SCENARIOS[scenario]
    for name, given, default in (("site", site, row.site), ("size", size_mm, row.size_mm)):
        if given is not None and default is None:
            raise InputError(f"The scenario “{scenario}” takes no {name}.")
    low, high = row.sizes_mm
    if size_mm and not low <= size_mm <= high:
        raise InputError(
            f"The size is a diameter from {low:g} to {high:g} mm, or 0 for none, not {size_mm:g}."
        )
    size_mm = (row.size_mm or 0) if size_mm is None else size_mm
    simulation = row.simulate(
        direction_of(site or row.site or "apex"), size_mm, progress.part(0, 0.8, "Simulating")
    )
    named = replace(simulation, truth=replace(simulation.truth, scenario=scenario))
    return study_of(named, row.title, progress.part(0.8, 1))
