"""Predicting each lead from the others, which shows electrodes that are misplaced or swapped.

With Q the inverse of the leads' covariance, lead i misses its prediction by (Qb)ᵢ / Qᵢᵢ, so no solve is
repeated. The thresholds are judgements, checked by swapping neighbours on `tank-cage`.
"""

from dataclasses import dataclass

import numpy as np

from ecgi_core.inverse.sensitivity import USUAL_WEIGHT, Sensitivity
from ecgi_core.model import Floats

_TIMES_USUAL = 6.0
"""A suspect is missed by so many times the leads' upper quartile."""
_LEAST_ERROR = 0.3
"""Of the leads' RMS, for a suspect to be called misplaced."""
_MOST_SUSPECTS = 8
_SWAP_MENDS = 0.8
"""The share of a suspect's surprise that an exchange must remove."""


@dataclass(frozen=True, eq=False)
class LeadCheck:
    errors: Floats
    """As shares of all the leads' RMS."""
    swapped: tuple[tuple[int, int], ...]
    misplaced: tuple[int, ...]


def _precision(sensitivity: Sensitivity) -> Floats:
    """Blind to a constant, so that a lead cannot be told from the mean that was taken out."""
    precision = sensitivity.plain.precision(USUAL_WEIGHT)
    sums = precision.sum(axis=1)
    blind: Floats = precision - np.outer(sums, sums) / sums.sum()
    return blind


def _swap_gains(precision: Floats, leads: Floats, lead: int) -> Floats:
    """How much less surprising the leads would be with this one and each other exchanged."""
    weighed, steps = precision @ leads, leads - leads[lead]
    curvature = precision[lead, lead] + np.diag(precision) - 2 * precision[lead]
    gains: Floats = -2 * ((weighed[lead] - weighed) * steps).sum(axis=1) - curvature * (steps**2).sum(axis=1)
    return gains


def check_leads(sensitivity: Sensitivity, leads_mv: Floats) -> LeadCheck:
    """One bad lead spoils its neighbours' predictions too, so the worst is mended before the next is
    judged.
    """
    precision = _precision(sensitivity)
    leads, sureness = leads_mv / np.linalg.norm(leads_mv) * np.sqrt(len(leads_mv)), np.diag(precision)
    errors = np.linalg.norm(precision @ leads, axis=1) / sureness
    swapped, misplaced = [], []
    for _ in range(_MOST_SUSPECTS):
        misses = precision @ leads / sureness[:, None]
        surprises = (misses**2).sum(axis=1) * sureness
        worst, usual = int(surprises.argmax()), float(np.percentile(surprises, 75))
        if surprises[worst] < _TIMES_USUAL**2 * usual:
            break
        gains = _swap_gains(precision, leads, worst)
        if gains.max() > _SWAP_MENDS * surprises[worst]:
            pair = sorted([worst, int(gains.argmax())])
            leads[pair] = leads[pair[::-1]]
            swapped.append((pair[0], pair[1]))
        else:
            leads[worst] -= misses[worst]
            misplaced += [worst] * bool(np.linalg.norm(misses[worst]) > _LEAST_ERROR)
    return LeadCheck(errors, tuple(swapped), tuple(dict.fromkeys(misplaced)))
