"""The settings that the inverse methods take."""

from dataclasses import dataclass

from ecgi_core.model.errors import InputError
from ecgi_core.model.signals import Span

RULES = {"l-curve": "L-curve", "creso": "CRESO", "gcv": "Cross-validation", "discrepancy": "Discrepancy"}
"""The ways to choose a weight, with their titles."""
WEIGHT_RANGE = (1e-4, 1.0)


@dataclass(frozen=True)
class Settings:
    window: Span | None = None
    """The part of the beat to reconstruct and to search for activation; None for all of it and its QRS."""


@dataclass(frozen=True)
class TikhonovSettings(Settings):
    order: int | None = 1
    """The penalty: 0 on the source, 1 on its surface gradient, 2 on its Laplacian. None where the sources
    lie on no surface.
    """
    rule: str = "l-curve"
    weight: float | None = None
    """In place of the rule's, as a share of the largest singular value."""
    truncated: bool = False
    """Cut the singular values off at the weight, in place of damping them."""

    def __post_init__(self) -> None:
        if self.order not in (None, 0, 1, 2):
            raise InputError(f"Tikhonov's order must be 0, 1 or 2, not {self.order}.")
        if self.rule not in RULES:
            raise InputError(f"There is no rule “{self.rule}”. Choose from: {', '.join(RULES)}.")
        low, high = WEIGHT_RANGE
        if self.weight is not None and not low <= self.weight <= high:
            raise InputError(f"The weight is a share from {low:g} to {high:g}, not {self.weight:g}.")


@dataclass(frozen=True)
class PotentialSettings(TikhonovSettings):
    textbook: bool = False
    """Plain Tikhonov: toward zero, with all leads and all moments alike."""
