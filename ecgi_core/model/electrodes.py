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
    channels: tuple[str, ...] = ()
    """Each one's channel, or '' for none. If not given, the channel of its own name."""
    off: tuple[str, ...] = ()
    """The names of those that are switched off."""

    def __post_init__(self) -> None:
        if not self.names:
            raise InputError("There are no electrodes.")
        freeze(self, "positions_mm", (len(self.names), 3))
        if not np.isfinite(self.positions_mm).all():
            raise InputError("Some electrode coordinates are not numbers.")
        if repeated := repeated_names(self.names):
            raise InputError(f"Electrode names must differ, but these are repeated: {listed(repeated)}.")
        object.__setattr__(self, "channels", self.channels or self.names)
        if len(self.channels) != len(self.names) or repeated_names([name for name in self.channels if name]):
            raise InputError("Each electrode needs a channel of its own, or none.")

    @cached_property
    def digest(self) -> str:
        return digest_of(self.channels, self.positions_mm, [name in self.off for name in self.names])
