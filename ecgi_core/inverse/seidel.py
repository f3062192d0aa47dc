"""Heart-surface potentials by the Seidel iteration of Bokeriya et al. (2008), equation 11.

Green's formula on the heart gives the potential from the current, and that on the torso gives the current
back. With `BoundarySystem`'s matrices in place of the paper's H and G, and q = 0 at first:

    u_heart = heart_double⁻¹ (heart_single q + torso_at_heart u_torso)
    q       = single_at_torso⁺ (double_at_torso u_heart + torso_double u_torso)

⁺ is Tikhonov's inverse. Each step is linear in the leads, so it is made once for all frames.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve, lu_factor, lu_solve
from scipy.sparse.linalg import eigsh

from ecgi_core.forward import boundary_system
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.sensitivity import sensitivity_of
from ecgi_core.inverse.surface import searched_span, surface_result
from ecgi_core.maps import torso_map
from ecgi_core.model import POTENTIAL, SILENT, Floats, Progress, Settings, SurfaceResult, explained_share

WEIGHT = 0.01
"""A judgement. The paper takes it from the residual, but at small weights the iteration diverges."""
_MOST_STEPS = 45
"""The paper's runs take 30 to 45."""
_LEAST_GAIN = 0.01
"""Of the misfit, in one step. A judgement."""


def iterate(
    problem: Problem, frames: slice, goal: float, weight: float, progress: Progress = SILENT
) -> tuple[Floats, list[float]]:
    """Heart vertices × leads, and the misfit of `frames` after each step that was kept.

    It stops at a misfit of `goal`, or when a step gains nothing. A step that loses, as all do once the
    iteration diverges, is dropped.
    """
    torso, heart = problem.torso, problem.heart
    forward = sensitivity_of(problem, progress=progress.part(0, 0.5)).forward
    system = boundary_system(torso, heart, progress.part(0.5, 0.6))
    progress.report(0.6, "Iterating")
    skin = torso_map(torso, problem.sites_mm).interpolation[: len(torso.vertices_mm)]
    on_heart, on_torso = system.torso_at_heart @ skin, system.torso_double @ skin
    heart_factors = lu_factor(system.heart_double.astype(np.float64))

    # Both norms are integrals over the surface, so that uneven triangles do not bias the answer.
    scale = 1 / np.sqrt(heart.vertex_areas_mm2)[:, None]
    adjoint = scale * system.single_at_torso.T * torso.vertex_areas_mm2
    normal = adjoint @ system.single_at_torso * scale.T
    largest = eigsh(normal, 1, v0=np.ones(len(normal)), return_eigenvectors=False)[0]
    torso_factors = cho_factor(normal + weight**2 * largest * np.eye(len(normal)))

    measured, misfits = problem.despiked_mv[:, frames], list[float]()
    current = best = np.zeros_like(on_heart)
    for step in range(_MOST_STEPS):
        progress.report(0.7 + 0.3 * step / _MOST_STEPS)
        potentials = lu_solve(heart_factors, system.heart_single @ current + on_heart)
        misfit = float(np.sqrt(1 - explained_share(measured, forward @ potentials @ measured)))
        if misfits and not misfit < misfits[-1]:
            break
        best = potentials
        misfits.append(misfit)
        if misfit <= goal or (step and misfit > (1 - _LEAST_GAIN) * misfits[-2]):
            break
        current = scale * cho_solve(torso_factors, adjoint @ (system.double_at_torso @ potentials + on_torso))
    return best, misfits


def map_by_seidel(problem: Problem, settings: Settings, progress: Progress = SILENT) -> SurfaceResult:
    tuning = problem.frames(searched_span(problem, settings))
    inverse, misfits = iterate(problem, tuning, problem.expected_misfit(tuning), WEIGHT, progress)
    sensitivity = sensitivity_of(problem)
    potentials = (inverse - sensitivity.reference @ inverse) @ problem.centred_mv[
        :, problem.frames(settings.window)
    ]
    result = surface_result(problem, settings, POTENTIAL, potentials, sensitivity.forward @ potentials)
    return replace(result, weight=WEIGHT, step_misfits=tuple(misfits))
