"""Heart-surface potentials, by boundary elements and Tikhonov regularisation."""

from dataclasses import replace

from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import Tikhonov
from ecgi_core.inverse.surface import regularised_result
from ecgi_core.model.arrays import Floats
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.results import POTENTIAL, SurfaceResult
from ecgi_core.model.settings import TikhonovSettings


def lead_matrix(problem: Problem, progress: Progress = SILENT) -> tuple[Floats, Floats]:
    """Leads × heart vertices, against the mean of the electrodes; and the row that gives that mean."""
    transfer = transfer_matrix(problem.torso, problem.heart, progress.part(0, 1, "Modelling the torso"))
    at_electrodes = problem.mixing @ transfer
    reference = at_electrodes.mean(axis=0)
    return at_electrodes - reference, reference


def map_potentials(
    problem: Problem, settings: TikhonovSettings, progress: Progress = SILENT
) -> SurfaceResult:
    def decompose() -> Tikhonov:
        forward, reference = lead_matrix(problem, progress.part(0, 0.9))
        progress.report(0.9, "Solving for the heart's potentials")
        tikhonov = Tikhonov.of(forward, problem.heart, settings.order or 0)
        return replace(
            tikhonov, source_patterns=tikhonov.source_patterns - reference @ tikhonov.source_patterns
        )

    return regularised_result(problem, settings, POTENTIAL, __name__, decompose)
