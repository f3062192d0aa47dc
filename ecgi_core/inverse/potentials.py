"""Heart-surface potentials, by boundary elements and Tikhonov regularisation.

Unless the textbook's is asked for, leads that the others contradict count less, fast changes are damped
more than slow ones, and the solution is held toward the wavefront that a first one shows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import Tikhonov
from ecgi_core.inverse.sensitivity import Sensitivity, sensitivity_of
from ecgi_core.inverse.surface import searched_span, surface_result, with_weight
from ecgi_core.inverse.wavefront import fit_wavefront
from ecgi_core.maps import activation_times
from ecgi_core.model import POTENTIAL, SILENT, Floats, PotentialSettings, Progress, SurfaceResult

_SLOW_MS = 3.0
_FAST_WEIGHT_FACTOR = 5.0
# As in Student's distribution: how many typical leads' worth of belief there is that a lead is typical.
_TRUST_FREEDOM = 2.0
_FITTED_FRAMES = 48


@dataclass(frozen=True, eq=False)
class Solution:
    potentials_mv: Floats
    fitted_mv: Floats
    tikhonov: Tikhonov
    tuned_on: Floats
    weight: float


def slow_part(leads: Floats, time_ms: Floats) -> Floats:
    return gaussian_filter1d(leads, max(_SLOW_MS / (time_ms[1] - time_ms[0]), 0.3), axis=1, mode="nearest")


def thinned(frames: slice, most: int) -> slice:
    return slice(frames.start, frames.stop, -(-(frames.stop - frames.start) // most))


def _trust(tikhonov: Tikhonov, leads: Floats, weight: float) -> Floats:
    precision = tikhonov.precision(weight)
    surprises = ((precision @ leads) ** 2).sum(axis=1) / np.diag(precision)
    trust: Floats = np.sqrt(
        (_TRUST_FREEDOM + 1) / (_TRUST_FREEDOM + surprises / (np.median(surprises) + 1e-30))
    )
    return trust


def solve_potentials(
    problem: Problem, sensitivity: Sensitivity, settings: PotentialSettings, frames: slice
) -> Solution:
    """For `frames`, which hold all that are searched."""
    searched, truncated = searched_span(problem, settings), settings.truncated
    tuning, margin = problem.frames(searched), int(4 * _SLOW_MS / problem.time_ms[1]) + 1
    # The filter in time settles outside the frames that are kept.
    start = max(0, frames.start - margin)
    kept, frames = slice(frames.start - start, frames.stop - start), slice(start, frames.stop + margin)
    measured, leads, time_ms = (
        problem.despiked_mv[:, tuning],
        problem.centred_mv[:, frames],
        problem.time_ms[frames],
    )
    expected = problem.expected_misfit(tuning) if settings.rule == "discrepancy" else 0.0
    weight = sensitivity.plain.weight_for(measured, settings, expected)
    if settings.textbook:
        numbers = sensitivity.plain.solve(leads[:, kept], weight, truncated)
        return Solution(
            sensitivity.potentials(numbers), sensitivity.gram @ numbers, sensitivity.plain, measured, weight
        )

    tikhonov, preparing = sensitivity.trusting(_trust(sensitivity.plain, measured, weight))
    weight = tikhonov.weight_for(tuned_on := preparing @ measured, settings, expected)
    slowly, quickly = (
        tikhonov.solve(preparing, each * weight, truncated).astype(np.float32)
        for each in (1, _FAST_WEIGHT_FACTOR)
    )
    few, slow = (
        thinned(searched.frames(time_ms), _FITTED_FRAMES),
        slow_part(problem.despiked_mv[:, frames], time_ms),
    )
    outline, outline_ms = slow[:, few].copy(), time_ms[few]
    first_ms = activation_times(problem.heart, sensitivity.potentials(slowly @ outline), outline_ms, searched)

    slow, leads = slow.astype(np.float32), leads.astype(np.float32)
    explained, passing, falls = np.zeros_like(leads), slice(0, 0), np.zeros((len(first_ms), 0), np.float32)
    if not np.isnan(first_ms).all():
        precision = preparing.T @ tikhonov.precision(weight) @ preparing
        front = fit_wavefront(sensitivity, precision, outline, outline_ms, first_ms, searched)
        passing = front.span.frames(time_ms)
        falls = front.at(time_ms[passing])
        falls -= sensitivity.reference @ falls
        explained[:, passing] = sensitivity.forward @ falls
        slow[:, passing] -= slow_part(explained[:, passing], time_ms)
    numbers = slowly @ slow + quickly @ (leads - explained - slow)
    potentials = sensitivity.potentials(numbers)
    potentials[:, passing] += falls
    fitted = explained + sensitivity.gram.astype(np.float32) @ numbers
    return Solution(potentials[:, kept], fitted[:, kept], tikhonov, tuned_on, weight)


def map_potentials(
    problem: Problem, settings: PotentialSettings, progress: Progress = SILENT
) -> SurfaceResult:
    frames = problem.frames(settings.window)
    found = solve_potentials(
        problem, sensitivity_of(problem, settings.order or 0, progress), settings, frames
    )
    result = surface_result(problem, settings, POTENTIAL, found.potentials_mv, found.fitted_mv)
    return with_weight(result, found.tikhonov, found.tuned_on, found.weight)
