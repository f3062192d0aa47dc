"""The heart's own frame."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model.arrays import Floats, freeze
from ecgi_core.model.errors import InputError


@dataclass(frozen=True, eq=False)
class HeartAxes:
    """A centre and two perpendicular unit vectors, in LPS."""

    centre_mm: Floats
    to_apex: Floats
    to_lateral: Floats
    """Toward the middle of the left ventricle's free wall."""
    estimated: bool
    """True when the axes were inferred from the shape and the usual lie of a heart."""

    def __post_init__(self) -> None:
        for field in ("centre_mm", "to_apex", "to_lateral"):
            freeze(self, field, (3,))
        pair = np.array([self.to_apex, self.to_lateral])
        if not np.allclose(pair @ pair.T, np.eye(2), atol=1e-6):
            raise InputError("The heart's axes must be perpendicular unit vectors.")

    @property
    def to_anterior(self) -> Floats:
        """Toward the anterior wall, which in a chest faces up and forward."""
        return np.cross(self.to_apex, self.to_lateral)

    @property
    def basis(self) -> Floats:
        """Rows: lateral, anterior, apex. Right-handed."""
        return np.array([self.to_lateral, self.to_anterior, self.to_apex])
