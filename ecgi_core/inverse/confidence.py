"""How far a surface result can be trusted, in numbers and in warnings."""

from collections.abc import Iterator, Sequence

import numpy as np

from ecgi_core.inverse.aperture import aperture_of
from ecgi_core.inverse.lead_check import LeadCheck, check_leads
from ecgi_core.inverse.origin_region import Region, Tolerances, region_of, repeated_origins
from ecgi_core.inverse.potentials import slow_part
from ecgi_core.inverse.problem import Problem
from ecgi_core.model.errors import listed
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.results import POORLY_SEEN_MM, Confidence, SurfaceResult

IMAGED, ESTIMATED = Tolerances(electrode_mm=5, heart_mm=3), Tolerances(electrode_mm=8, heart_mm=12)
_SHARED_ERROR = 0.12
"""Of the blur at the origin: what a solve with no error in its inputs would still miss by."""
_POOR_PREDICTION = 0.3


def assess(
    problem: Problem,
    result: SurfaceResult,
    names: Sequence[str],
    tolerances: Tolerances,
    progress: Progress = SILENT,
) -> Confidence:
    aperture, heart = aperture_of(problem, progress=progress.part(0, 0.3)), problem.heart
    check = check_leads(
        aperture, slow_part(problem.despiked_mv[:, problem.frames(result.searched)], problem.time_ms)
    )
    blur_mm, warnings = aperture.blur_mm, list(_lead_warnings(check, names))
    region = Region(np.zeros(len(blur_mm)), np.nan, np.zeros((0, 3)), ())
    if np.isfinite(result.origin_mm).all():
        there_mm = float(blur_mm[np.linalg.norm(heart.vertices_mm - result.origin_mm, axis=1).argmin()])
        origins = repeated_origins(
            problem, aperture, result.searched, tolerances, progress.part(0.3, 1, "Measuring the confidence")
        )
        region = region_of(heart, result.origin_mm, origins, _SHARED_ERROR * there_mm)
        if region.rival_shares:
            warnings.append("The origin is in doubt between separate places, which are all marked.")
        if there_mm > POORLY_SEEN_MM:
            warnings.append("The origin lies where these electrodes see the heart poorly.")
    suspects = tuple(names[lead] for lead in (*np.ravel(check.swapped).astype(int), *check.misplaced))
    return Confidence(
        region.density,
        region.radius_mm,
        region.rivals_mm,
        region.rival_shares,
        blur_mm,
        check.errors,
        suspects,
        tuple(warnings),
    )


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
