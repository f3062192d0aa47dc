"""What electrodes on a bounded torso read from a current dipole inside it."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.forward.transfer import boundary_response
from ecgi_core.model import SILENT, Floats, Progress, Surface

CONDUCTIVITY_S_M = 0.22
"""The chest's mean, as Zhikhareva et al. (2020) take it."""
# mA·mm / (S/m · mm²) is a volt.
MV_PER_UNIT_SOURCE = 1000 / (4 * np.pi * CONDUCTIVITY_S_M)


@dataclass(frozen=True, eq=False)
class DipoleModel:
    """Lead fields in mV per mA·mm, against the mean of the electrodes."""

    vertices_mm: Floats
    response: Floats
    """Torso vertices × electrodes."""

    @classmethod
    def of(cls, torso: Surface, mixing: Floats, progress: Progress = SILENT) -> "DipoleModel":
        """`mixing` (electrodes × torso vertices) places the electrodes."""
        response = boundary_response(torso, mixing - mixing.mean(axis=0), progress)
        return cls(torso.vertices_mm, np.ascontiguousarray(MV_PER_UNIT_SOURCE * response.T))

    def in_single_precision(self) -> "DipoleModel":
        """Twice as quick, and still a thousand times finer than the model."""
        return DipoleModel(self.vertices_mm, self.response.astype(np.float32))

    def lead_fields(self, positions_mm: Floats) -> Floats:
        """Positions × 3 components of the moment × electrodes.

        In an unbounded medium a dipole p gives p·r / (4πσ|r|³); `response` adds the skin's effect.
        """
        offsets, inverse_square = self._offsets(positions_mm)
        return self._at_electrodes(offsets * (inverse_square * np.sqrt(inverse_square)))

    def slopes(self, positions_mm: Floats, moments_ma_mm: Floats) -> Floats:
        """Positions × 3 directions × electrodes: the change in mV as each dipole moves by a mm."""
        offsets, inverse_square = self._offsets(positions_mm)
        moments_ma_mm = moments_ma_mm.astype(offsets.dtype)
        along = 3 * (moments_ma_mm[:, None] @ offsets) * inverse_square
        unbounded = (along * offsets - moments_ma_mm[..., None]) * (inverse_square * np.sqrt(inverse_square))
        return self._at_electrodes(unbounded)

    def _offsets(self, positions_mm: Floats) -> tuple[Floats, Floats]:
        first, kind = self.vertices_mm[0], self.response.dtype
        offsets = np.ascontiguousarray((self.vertices_mm - first).T, kind) - (positions_mm - first)[
            ..., None
        ].astype(kind)
        return offsets, 1 / np.einsum("piv,piv->pv", offsets, offsets)[:, None]

    def _at_electrodes(self, unbounded: Floats) -> Floats:
        flat = unbounded.reshape(-1, len(self.vertices_mm)) @ self.response
        return flat.reshape(len(unbounded), 3, -1).astype(np.float64)
