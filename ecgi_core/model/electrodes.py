"""Named electrode positions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecgi_core.model.arrays import Floats, digest_of, freeze
from ecgi_core.model.errors import InputError, listed
from ecgi_core.model.names import repeated_names


@dataclass(frozen=True, eq=False)
class Electrodes:
    """`positions_mm` is electrodes × 3, in LPS."""

    names: tuple[str, ...]
    positions_mm: Floats

    def __post_init__(self) -> None:
        if not self.names:
            raise InputError("There are no electrodes.")
        freeze(self, "positions_mm", (len(self.names), 3))
        if not np.isfinite(self.positions_mm).all():
            raise InputError("Some electrode coordinates are not numbers.")
        if repeated := repeated_names(self.names):
            raise InputError(f"Electrode names must differ, but these are repeated: {listed(repeated)}.")

    @cached_property
    def digest(self) -> str:
        return digest_of(self.names, self.positions_mm)
