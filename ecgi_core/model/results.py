"""What the inverse methods give, and the settings that they take."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model.arrays import Floats, freeze
from ecgi_core.model.errors import InputError
from ecgi_core.model.signals import Span


@dataclass(frozen=True)
class Settings:
    window: Span | None = None
    """The part of the beat to reconstruct and to search for activation; None for all of it and its QRS."""


@dataclass(frozen=True)
class PotentialSettings(Settings):
    order: int = 1
    """Tikhonov's penalty: 0 on the potential, 1 on its surface gradient, 2 on its Laplacian."""

    def __post_init__(self) -> None:
        if self.order not in (0, 1, 2):
            raise InputError(f"Tikhonov's order must be 0, 1 or 2, not {self.order}.")


@dataclass(frozen=True, eq=False)
class SurfacePotentials:
    """Potentials at the heart's vertices (vertices × frames), against the mean of the electrodes."""

    time_ms: Floats
    potentials_mv: Floats
    activation_ms: Floats
    recovery_ms: Floats
    """Like `activation_ms`, one a vertex, NaN where it cannot be measured."""
    origin_mm: Floats
    searched: Span
    """Where activation was looked for, and the weight and the fit were measured."""
    weight: float
    """The regularisation weight, as a share of the largest singular value."""
    fit: float
    """The share of the measured leads' variance that the potentials explain."""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        freeze(self, "time_ms", (None,))
        freeze(self, "potentials_mv", (None, len(self.time_ms)), np.float32)
        freeze(self, "activation_ms", (len(self.potentials_mv),))
        freeze(self, "recovery_ms", (len(self.potentials_mv),))
        freeze(self, "origin_mm", (3,))


@dataclass(frozen=True, eq=False)
class DipoleTrack:
    """One dipole a frame: position and moment are frames × 3."""

    time_ms: Floats
    position_mm: Floats
    moment_ma_mm: Floats
    fit: Floats
    """For each frame, the share of the measured leads' variance that the dipole explains."""

    def __post_init__(self) -> None:
        freeze(self, "time_ms", (None,))
        freeze(self, "position_mm", (len(self.time_ms), 3))
        freeze(self, "moment_ma_mm", (len(self.time_ms), 3))
        freeze(self, "fit", (len(self.time_ms),))

    @property
    def strength_ma_mm(self) -> Floats:
        strength: Floats = np.linalg.norm(self.moment_ma_mm, axis=1)
        return strength

    @property
    def typical_fit(self) -> float:
        """The mean fit over the frames above a quarter of the peak moment."""
        return float(self.fit[self.strength_ma_mm >= 0.25 * self.strength_ma_mm.max()].mean())


Result = SurfacePotentials | DipoleTrack


@dataclass(frozen=True, eq=False)
class Truth:
    """What really happened in a simulated beat."""

    scenario: str
    origin_mm: Floats
    activation_ms: Floats
    """At each vertex of the simulated heart, from any zero; NaN where there is no muscle."""
    beats_ms: tuple[float, ...] = ()
    """In a recording of several kinds of beat, when those occur that this is the truth of."""

    def __post_init__(self) -> None:
        freeze(self, "origin_mm", (3,))
        freeze(self, "activation_ms", (None,))
