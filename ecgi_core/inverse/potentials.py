"""Heart-surface potentials, by boundary elements and Tikhonov regularisation.

The textbook's x minimises |Ax − b|² + λ²·penalty(x). Unless that is asked for, three steps improve on it:

1. Leads that the others contradict count less.
2. Fast changes are damped more than slow ones.
3. The penalty is on x − f, where f is the wavefront that a first solution shows.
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
"""The Gaussian that parts slow from fast, at about 45 Hz. It and the factor are judgements."""
_FAST_WEIGHT_FACTOR = 5.0
# As in Student's distribution: how many typical leads' worth of belief there is that a lead is typical.
# A judgement.
_TRUST_FREEDOM = 2.0
_FITTED_FRAMES = 48
"""The wavefront is fitted on so few, for speed."""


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
    """Student's weights, √((n + 1) / (n + s / median s)), where s is how badly the others predict a lead."""
    precision = tikhonov.precision(weight)
    surprises = ((precision @ leads) ** 2).sum(axis=1) / np.diag(precision)
    trust: Floats = np.sqrt(
        (_TRUST_FREEDOM + 1) / (_TRUST_FREEDOM + surprises / (np.median(surprises) + 1e-30))
    )
    return trust


def _with_margins(frames: slice, time_ms: Floats) -> tuple[slice, slice]:
    """More frames, so that the filter in time settles outside the given ones; and those among them."""
    margin = int(4 * _SLOW_MS / time_ms[1]) + 1
    start = max(0, frames.start - margin)
    return slice(start, frames.stop + margin), slice(frames.start - start, frames.stop - start)


def solve_potentials(
    problem: Problem, sensitivity: Sensitivity, settings: PotentialSettings, frames: slice
) -> Solution:
    """For `frames`, which hold all that are searched."""
    searched, truncated = searched_span(problem, settings), settings.truncated
    tuning, (frames, kept) = problem.frames(searched), _with_margins(frames, problem.time_ms)
    leads, time_ms = problem.centred_mv[:, frames], problem.time_ms[frames]
    measured = problem.despiked_mv[:, tuning]
    expected = problem.expected_misfit(tuning) if settings.rule == "discrepancy" else 0.0
    weight = sensitivity.plain.weight_for(measured, settings, expected)
    if settings.textbook:
        numbers = sensitivity.plain.solve(leads[:, kept], weight, truncated)
        return Solution(
            sensitivity.potentials(numbers), sensitivity.gram @ numbers, sensitivity.plain, measured, weight
        )

    # 1. The weight is chosen again, for the leads as they are trusted.
    tikhonov, preparing = sensitivity.trusting(_trust(sensitivity.plain, measured, weight))
    weight = tikhonov.weight_for(tuned_on := preparing @ measured, settings, expected)

    # 2. One inverse for the slow part of the leads, and one for the rest.
    slowly, quickly = (
        tikhonov.solve(preparing, each * weight, truncated).astype(np.float32)
        for each in (1, _FAST_WEIGHT_FACTOR)
    )
    slow = slow_part(problem.despiked_mv[:, frames], time_ms)

    # 3. What the wavefront explains is taken off the leads, and the wavefront added to the solution.
    few = thinned(searched.frames(time_ms), _FITTED_FRAMES)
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
