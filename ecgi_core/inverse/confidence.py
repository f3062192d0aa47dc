"""How far a surface result can be trusted, in numbers and in warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ecgi_core.inverse.lead_check import LeadCheck, check_leads
from ecgi_core.inverse.origin_region import Region, region_of, repeated_origins
from ecgi_core.inverse.potentials import slow_part
from ecgi_core.inverse.problem import Problem, Tolerances
from ecgi_core.inverse.sensitivity import sensitivity_of
from ecgi_core.model import SILENT, Confidence, Progress, SurfaceResult, listed

_SHARED_ERROR = 0.12
"""Of the blur at the origin: what a solve with no error in its inputs would still miss by. A judgement."""
_POOR_PREDICTION, _WORST_PREDICTION = 0.3, 0.7
"""Lead errors that earn a warning, and that withhold the breakthrough. Both are judgements."""
# A uniform torso predicts a tank's leads to within 4 %, and a chest's to 7 % at best. In the simulated chests
# about this share of the breakthroughs are found far from the true one, and no repeat of the solve shows
# which.
_TANK_AND_CHEST_ERRORS, _ASTRAY_IN_A_CHEST = (0.04, 0.07), 0.4


def assess(
    problem: Problem,
    result: SurfaceResult,
    names: Sequence[str],
    tolerances: Tolerances,
    progress: Progress = SILENT,
) -> SurfaceResult:
    """The result with its confidence, and without its breakthrough if the leads contradict each other."""
    sensitivity, heart = sensitivity_of(problem, progress=progress.part(0, 0.3)), problem.heart
    check = check_leads(
        sensitivity, slow_part(problem.despiked_mv[:, problem.frames(result.searched)], problem.time_ms)
    )
    blur_mm, warnings = sensitivity.blur_mm, list(_lead_warnings(check, names))
    region = Region(np.zeros(len(blur_mm)), np.nan, np.zeros((0, 3)), ())
    error = float(np.sqrt((check.errors**2).mean()))
    if error > _WORST_PREDICTION and not result.no_origin_because:
        result = result.without_origin(
            f"Each lead is predicted from the others with an error of {error:.0%}."
        )
    if np.isfinite(result.origin_mm).all():
        there_mm = float(blur_mm[np.linalg.norm(heart.vertices_mm - result.origin_mm, axis=1).argmin()])
        origins = repeated_origins(
            problem,
            sensitivity,
            result.searched,
            tolerances,
            progress.part(0.3, 1, "Measuring the confidence"),
        )
        astray = float(np.interp(error, _TANK_AND_CHEST_ERRORS, (0, _ASTRAY_IN_A_CHEST)))
        region = region_of(heart, result.origin_mm, origins, _SHARED_ERROR * there_mm, astray)
    suspects = tuple(names[lead] for lead in (*np.ravel(check.swapped).astype(int), *check.misplaced))
    confidence = Confidence(
        region.density,
        region.radius_mm,
        region.rivals_mm,
        region.rival_shares,
        blur_mm,
        check.errors,
        suspects,
        tuple(warnings),
    )
    return replace(result, confidence=confidence)


def _lead_warnings(check: LeadCheck, names: Sequence[str]) -> Iterator[str]:
    for first, second in check.swapped:
        yield f"{names[first]} and {names[second]} look swapped: each fits the other's place."
    if check.misplaced:
        odd = listed([names[lead] for lead in check.misplaced])
        yield f"The other leads do not predict {odd}. Check the place and the contact, or switch off."
    if (error := float(np.sqrt((check.errors**2).mean()))) > _POOR_PREDICTION and not (
        check.swapped or check.misplaced
    ):
        yield (
            f"Each lead is predicted from the others with an error of {error:.0%}. The electrodes may be "
            "too few "
            "or in the wrong order, or the anatomy may not fit."
        )
