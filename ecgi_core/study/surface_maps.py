"""From solved potentials to the maps and the warnings that go with them."""

from ecgi_core.inverse.potentials import solve_potentials
from ecgi_core.inverse.problem import Problem
from ecgi_core.maps.timing import activation_times, origin_of, recovery_times
from ecgi_core.model.progress import Progress
from ecgi_core.model.results import PotentialSettings, SurfacePotentials
from ecgi_core.model.signals import Span
from ecgi_core.signals.spikes import without_spikes

_FEW_LEADS = 32
_POOR_FIT = 0.9
_LEAST_QRS_SHARE = 0.7
_NARROW_QRS_MS = 120.0


def map_potentials(problem: Problem, settings: PotentialSettings, progress: Progress) -> SurfacePotentials:
    searched = settings.window or problem.waves.qrs
    frames = problem.frames(settings.window)
    solution = solve_potentials(
        problem, frames, problem.frames(searched), settings.order, progress.part(0, 0.95)
    )
    progress.report(0.95, "Timing the activation")
    time_ms = problem.time_ms[frames]
    spikes = [spike.frames(time_ms) for spike in problem.waves.spikes]
    electrograms = without_spikes(
        solution.potentials_mv, [spike for spike in spikes if spike.stop > spike.start]
    )
    activation = activation_times(problem.heart, electrograms, time_ms, searched)
    return SurfacePotentials(
        time_ms,
        solution.potentials_mv,
        activation,
        recovery_times(problem.heart, electrograms, time_ms, problem.waves.t),
        origin_of(problem.heart, activation),
        searched,
        solution.weight,
        solution.fit,
        _warnings(problem, searched, solution.fit),
    )


def _warnings(problem: Problem, searched: Span, fit: float) -> tuple[str, ...]:
    warnings, qrs = [], problem.waves.qrs
    covered_ms = min(searched.stop_ms, qrs.stop_ms) - max(searched.start_ms, qrs.start_ms)
    if covered_ms < _LEAST_QRS_SHARE * qrs.duration_ms:
        warnings.append(
            f"The window {searched} leaves out much of the QRS ({qrs}), so the isochrones and the "
            "origin are not those of the ventricles' whole activation."
        )
    if (count := len(problem.signals_mv)) < _FEW_LEADS:
        warnings.append(f"With only {count} electrodes the maps show little more than a dipole would.")
    if fit < _POOR_FIT:
        warnings.append(
            f"The maps explain only {fit:.0%} of the measured leads. Check the electrodes' names and "
            "positions, and look for bad leads."
        )
    if problem.waves.qrs.duration_ms < _NARROW_QRS_MS:
        warnings.append(
            "The QRS is narrow. Unless this beat is paced or ectopic, its isochrones and origin "
            "are unreliable."
        )
    return tuple(warnings)
