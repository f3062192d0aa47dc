"""Tikhonov regularisation on a surface, and the choice of its weight."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ecgi_core.anatomy.operators import stiffness_matrix
from ecgi_core.model.arrays import Floats
from ecgi_core.model.surface import Surface

# As shares of the largest singular value, by order. The floor stands for the error of the model, which
# no rule can see in the residual; a higher order's spectrum falls faster, so its floor is lower.
WEIGHT_LIMITS = {0: (0.03, 0.2), 1: (0.004, 0.1), 2: (0.0015, 0.05)}
_WEIGHTS_TRIED = 97


@dataclass(frozen=True, eq=False)
class Tikhonov:
    """Minimises |Ax − b|² + λ²·penalty(x), in the eigenvectors of a leads × leads matrix."""

    order: int
    powers: Floats
    """The squared generalised singular values, the largest being 1."""
    lead_patterns: Floats
    """Leads × components, orthonormal."""
    source_patterns: Floats
    """Vertices × components."""

    @classmethod
    def of(cls, forward: Floats, surface: Surface, order: int) -> "Tikhonov":
        """`forward` (leads × vertices) must read nothing from a constant, as mean-referenced leads do."""
        return cls.of_spread(forward, inverse_penalty(surface, order, forward.T), order)

    @classmethod
    def of_spread(cls, forward: Floats, spread: Floats, order: int) -> "Tikhonov":
        """With `inverse_penalty` of the forward matrix's rows already at hand."""
        powers, lead_patterns = np.linalg.eigh(forward @ spread)
        return cls(
            order, np.maximum(powers / powers[-1], 0), lead_patterns, spread @ lead_patterns / powers[-1]
        )

    def solve(self, leads: Floats, weight: float) -> Floats:
        """Vertices × frames from leads × frames; `weight` is λ over the largest singular value."""
        return self.source_patterns @ (self.lead_patterns.T @ leads / (self.powers + weight**2)[:, None])

    def automatic_weight(self, leads: Floats) -> float:
        """The corner of the L-curve for all the frames together, within `WEIGHT_LIMITS`."""
        weights = np.geomspace(*WEIGHT_LIMITS[self.order], _WEIGHTS_TRIED)
        energy = ((self.lead_patterns.T @ leads) ** 2).sum(axis=1)
        damping = 1 / (self.powers + weights[:, None] ** 2) ** 2
        log_residual = np.log(weights**4 * (damping @ energy))
        log_penalty = np.log(damping @ (energy * self.powers))
        across, up = np.gradient(log_residual, edge_order=2), np.gradient(log_penalty, edge_order=2)
        curvature = (across * np.gradient(up) - up * np.gradient(across)) / np.hypot(across, up) ** 3
        # Where the curve only straightens toward a limit it has no corner. The point at which it gives
        # up as much residual as it gains smoothness (Regińska's) is then the nearest thing to one.
        corner = int(curvature.argmax())
        if curvature[corner] <= 0:
            corner = int((log_residual + log_penalty).argmin())
        return float(weights[corner])


def inverse_penalty(surface: Surface, order: int, columns: Floats) -> Floats:
    """The pseudo-inverse of the penalty's matrix, applied to columns that sum to zero."""
    areas = surface.vertex_areas_mm2
    if order == 0:
        return columns / areas[:, None]
    factors = _grounded_stiffness(surface)
    spread = factors.solve(np.ascontiguousarray(columns))
    if order == 2:
        spread = factors.solve(areas[:, None] * (spread - areas @ spread / areas.sum()))
    return spread


@lru_cache(maxsize=2)
def _grounded_stiffness(surface: Surface) -> "SuperLU[np.float64]":
    """Grounding one vertex makes the matrix regular, and is exact for columns that sum to zero."""
    ground = sparse.csc_array(([1.0], ([0], [0])), shape=(len(surface.vertices_mm),) * 2)
    return splu(sparse.csc_array(stiffness_matrix(surface) + ground))
