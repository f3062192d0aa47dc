"""Heart-surface potentials, by boundary elements and Tikhonov regularisation."""

from dataclasses import dataclass

from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import Tikhonov
from ecgi_core.model.arrays import Floats
from ecgi_core.model.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class PotentialSolution:
    potentials_mv: Floats
    """Heart vertices × frames, against the mean of the electrodes."""
    weight: float
    fit: float


def solve_potentials(
    problem: Problem, frames: slice, tuning_frames: slice, order: int, progress: Progress = SILENT
) -> PotentialSolution:
    """Solve `frames` with the one weight that suits `tuning_frames`, where the fit is measured too."""
    transfer = transfer_matrix(problem.torso, problem.heart, progress.part(0, 0.9, "Modelling the torso"))
    progress.report(0.9, "Solving for the heart's potentials")
    at_electrodes = problem.mixing @ transfer
    reference = at_electrodes.mean(axis=0)
    forward = at_electrodes - reference
    tikhonov = Tikhonov.of(forward, problem.heart, order)

    measured = problem.despiked_mv[:, tuning_frames]
    weight = tikhonov.automatic_weight(measured)
    residual = measured - forward @ tikhonov.solve(measured, weight)
    potentials = tikhonov.solve(problem.centred_mv[:, frames], weight)
    fit = 1 - (residual**2).sum() / (measured**2).sum()
    return PotentialSolution(potentials - reference @ potentials, weight, float(fit))
