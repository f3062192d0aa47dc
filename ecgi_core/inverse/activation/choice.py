"""Choosing between the explanations of a beat."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.inverse.activation.chest import Chest
from ecgi_core.inverse.activation.explanations import EXPLANATIONS, Explanation, prices
from ecgi_core.inverse.activation.refine import Fits, Refinement
from ecgi_core.inverse.activation.search import Matches, Search
from ecgi_core.inverse.activation.sources import ANY_FOCUS
from ecgi_core.inverse.activation.target import Target
from ecgi_core.model import FOCUS, NARROW_QRS_MS, SILENT, Progress, Waves

_WITHIN_REACH = 20.0
"""An explanation that starts this far behind the best, price included, is not followed up. A judgement."""
# Few narrow beats are ectopic, and a septal focus mimics a measured sinus beat to about 0.45 of the whitened
# leads. A focus is charged for a fit near that, and credited for a far better one.
_NARROW_FOCUS_FITS, _NARROW_FOCUS_PRICES = (0.45, 0.75), (8.0, -8.0)
_REFINED_PLACES, _REFINED_RIVALS = 32, 4
"""How many waves are refined: for a focus's place, and to judge any other explanation."""


@dataclass(frozen=True, eq=False)
class Verdict:
    explanation: Explanation
    fits: list[Fits]
    """For each of its foci, waves with that focus at one place or another. With no focus, its best waves."""
    surprises: dict[str, float]
    """Of each explanation that was followed up, price included."""


def _searched(chest: Chest, search: Search, progress: Progress) -> list[Matches]:
    """For each of the `EXPLANATIONS`. Every lone focus is tried; the others' first tries are improved on."""
    found = [search.matches(shapes) for shapes in chest.shapes]
    for at, each in enumerate(EXPLANATIONS):
        progress.report(at / len(EXPLANATIONS) / 2, "Fitting the wave")
        if each.name != FOCUS:
            seeds = found[at].merged(search.seeded(each, found[0])) if each.foci else found[at]
            found[at] = search.improved(each, seeds)
    return found


def explain(chest: Chest, target: Target, waves: Waves, progress: Progress = SILENT) -> Verdict:
    search = Search(chest.sources, chest.search_fields, target)
    refinement = Refinement(chest.sources, chest.delays, chest.fields, target)
    found = _searched(chest, search, progress)
    priced = prices(waves)
    starting = np.array([matches.surprises[0] for matches in found]) + priced
    is_narrow = waves.qrs.duration_ms < NARROW_QRS_MS and not waves.is_paced

    followed: list[tuple[float, Explanation, Fits]] = []
    for at in np.flatnonzero(starting <= starting.min() + _WITHIN_REACH).tolist():
        each, matches, price = EXPLANATIONS[at], found[at], priced[at]
        fits = refinement.of(
            matches.one_a_place(ANY_FOCUS)[:_REFINED_PLACES]
            if each.name == FOCUS
            else matches[:_REFINED_RIVALS]
        )
        if is_narrow and each.foci:
            price += float(np.interp(fits.explained[0], _NARROW_FOCUS_FITS, _NARROW_FOCUS_PRICES))
        followed.append((fits.surprises[0] + price, each, fits))

    _, best, fits = min(followed, key=lambda row: row[0])
    by_focus = [fits]
    if best.foci and best.name != FOCUS:
        by_focus = [
            refinement.of(search.with_focus_moved(fits.recipes, slot)[:_REFINED_PLACES]) for slot in best.foci
        ]
    return Verdict(best, by_focus, {each.name: float(surprise) for surprise, each, _ in followed})
