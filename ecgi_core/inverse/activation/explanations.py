"""The ways in which a beat can come about, and how likely each is before any fit."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.inverse.activation.sources import (
    ANY_FOCUS,
    EXIT_SLOTS,
    FOCUS_COUNT,
    LEFT_FOCUS,
    LININGS,
    RIGHT_FOCUS,
    Recipes,
    Sources,
)
from ecgi_core.model import FOCUS, FUSION, LEFT_BLOCK, NARROW_QRS_MS, NORMAL, RIGHT_BLOCK, TWO_FOCI, Waves

_SLOTS = EXIT_SLOTS[-1] + 1
# The ranges of delay, here and below, are judgements.
_LEFT_BUNDLE = dict.fromkeys(EXIT_SLOTS[:3], (0.0, 25.0))
_RIGHT_BUNDLE = dict.fromkeys(EXIT_SLOTS[3:], (-8.0, 25.0))


@dataclass(frozen=True)
class Explanation:
    name: str
    delays_mm: dict[int, tuple[float, float]]
    """The slots that it uses, each with its least and its greatest delay."""
    tries: int
    """How many recipes the search starts from."""

    @property
    def foci(self) -> list[int]:
        return [slot for slot in self.delays_mm if slot not in EXIT_SLOTS]

    def drawn(self, sources: Sources, count: int, random: np.random.Generator) -> Recipes:
        rows, delays_mm = np.zeros((count, _SLOTS), dtype=np.int64), np.full((count, _SLOTS), np.inf)
        lining = FOCUS_COUNT * random.integers(LININGS, size=count)
        for slot, limits in self.delays_mm.items():
            delays_mm[:, slot] = random.uniform(*limits, count)
            rows[:, slot] = random.choice(sources.slot_rows[slot], count) + lining * (slot in self.foci)
        return Recipes(rows, delays_mm)

    def first_tries(self, sources: Sources) -> Recipes:
        """The same each time, so that a study's result is too."""
        recipes = self.drawn(sources, self.tries, np.random.default_rng(0))
        if self.name == FOCUS:
            recipes.rows[:, ANY_FOCUS] = np.arange(self.tries)
        return recipes


EXPLANATIONS = (
    Explanation(FOCUS, {ANY_FOCUS: (0, 0)}, LININGS * FOCUS_COUNT),
    Explanation(NORMAL, _LEFT_BUNDLE | _RIGHT_BUNDLE, 300),
    Explanation(LEFT_BLOCK, _RIGHT_BUNDLE, 100),
    Explanation(RIGHT_BLOCK, _LEFT_BUNDLE, 150),
    Explanation(TWO_FOCI, {LEFT_FOCUS: (-35, 35), RIGHT_FOCUS: (0, 0)}, 800),
    Explanation(FUSION, {ANY_FOCUS: (-70, -15)} | _LEFT_BUNDLE | _RIGHT_BUNDLE, 600),
)
# −2 ln of the odds, in that order, by what a reader of the ECG would go on. A second start also mends much of
# what a wrong anatomy or speed leaves, so it must gain more than that, which on `chest-a` and `chest-b` is up
# to 4. The prices are judgements, and not counted from patients.
_PRICES = {
    "paced": (0, 25, 25, 25, 8, 16),
    "narrow after a P wave": (30, 0, 6, 4, 42, 24),
    "wide after a P wave": (12, 6, 0, 0, 26, 9),
    "close upon a P wave": (5, 4, 6, 6, 19, 0),
    "narrow": (0, 0, 6, 4, 16, 18),
    "wide": (0, 10, 8, 8, 14, 14),
}
_SHORTEST_PR_MS, _LONGEST_PR_MS = 110.0, 320.0


def prices(waves: Waves) -> tuple[float, ...]:
    """For each of the `EXPLANATIONS`."""
    pr_ms = waves.qrs.start_ms - waves.p.start_ms if waves.p else np.inf
    width = "narrow" if waves.qrs.duration_ms < NARROW_QRS_MS else "wide"
    if waves.is_paced:
        return _PRICES["paced"]
    if pr_ms < _SHORTEST_PR_MS:
        return _PRICES["close upon a P wave"]
    return _PRICES[f"{width} after a P wave" if pr_ms <= _LONGEST_PR_MS else width]
