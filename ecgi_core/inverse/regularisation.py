"""Tikhonov regularisation and truncated singular values, and the choice of their weight."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ecgi_core.geometry import stiffness_matrix
from ecgi_core.model import WEIGHT_RANGE, Floats, LCurve, Surface, TikhonovSettings

# As shares of the largest singular value, by order. The floor stands for the error of the model, which
# no rule can see in the residual; a higher order's spectrum falls faster, so its floor is lower. Chosen on
# the cases of docs/validation.md.
WEIGHT_LIMITS = {0: (0.03, 0.2), 1: (0.004, 0.1), 2: (0.0015, 0.05)}
_WEIGHTS_TRIED = 97


@dataclass(frozen=True, eq=False)
class Tikhonov:
    """Minimises |Ax − b|² + λ²·penalty(x), in the eigenvectors of a leads × leads matrix.

    With P the penalty's matrix and A P⁺ Aᵀ = U S² Uᵀ, the solution is x = P⁺ Aᵀ U (S² + λ²)⁻¹ Uᵀ b. Here S²
    is `powers`, U is `lead_patterns` and P⁺ Aᵀ U is `source_patterns`. A weight is λ over the largest S.
    """

    limits: tuple[float, float]
    powers: Floats
    """The squared generalised singular values, the largest being 1."""
    lead_patterns: Floats
    """Leads × components. Orthonormal, together with any rows whose data are zero."""
    source_patterns: Floats
    """Vertices × components."""

    @classmethod
    def of(cls, forward: Floats, surface: Surface, order: int) -> "Tikhonov":
        """`forward` (leads × vertices) must read nothing from a constant, as mean-referenced leads do."""
        return cls.of_spread(forward, inverse_penalty(surface, order, forward.T), WEIGHT_LIMITS[order])

    @classmethod
    def of_spread(cls, forward: Floats, spread: Floats, limits: tuple[float, float]) -> "Tikhonov":
        """With `inverse_penalty` of the forward matrix's rows already at hand."""
        powers, lead_patterns = np.linalg.eigh(forward @ spread)
        return cls(
            limits, np.maximum(powers / powers[-1], 0), lead_patterns, spread @ lead_patterns / powers[-1]
        )

    def gains(self, weight: float, truncated: bool = False) -> Floats:
        """What takes each component of the leads to the same one of the sources."""
        if truncated:
            return (self.powers >= weight**2) / np.maximum(self.powers, weight**2)
        return 1 / (self.powers + weight**2)

    def solve(self, leads: Floats, weight: float, truncated: bool = False) -> Floats:
        """Vertices × frames from leads × frames."""
        return self.source_patterns @ (
            self.gains(weight, truncated)[:, None] * (self.lead_patterns.T @ leads)
        )

    def fitted(self, leads: Floats, weight: float, truncated: bool = False) -> Floats:
        """The leads that `solve`'s sources give."""
        passed = self.powers * self.gains(weight, truncated)
        return self.lead_patterns @ (passed[:, None] * (self.lead_patterns.T @ leads))

    def precision(self, weight: float) -> Floats:
        """The inverse of the leads' covariance, were the sources as random as the penalty supposes."""
        return (self.lead_patterns * self.gains(weight)) @ self.lead_patterns.T

    def _energies(self, leads: Floats) -> Floats:
        energies: Floats = ((self.lead_patterns.T @ leads) ** 2).sum(axis=1)
        return energies / max(float(energies.sum()), 1e-300)

    def _trade_off(self, energies: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The squared residual and the penalty at each weight."""
        damping = 1 / (self.powers + weights[:, None] ** 2) ** 2
        return weights**4 * (damping @ energies), damping @ (energies * self.powers)

    def curve(self, leads: Floats) -> LCurve:
        weights = np.geomspace(*WEIGHT_RANGE, _WEIGHTS_TRIED)
        residuals, penalties = self._trade_off(self._energies(leads), weights)
        return LCurve(weights, np.sqrt(residuals), np.sqrt(penalties), self.limits)

    def weight_for(self, leads: Floats, settings: TikhonovSettings, expected_misfit: float) -> float:
        """One for all the frames together. `expected_misfit` is the discrepancy, as a share of their RMS."""
        if settings.weight is not None:
            return settings.weight
        weights, energies = np.geomspace(*self.limits, _WEIGHTS_TRIED), self._energies(leads)
        residuals, penalties = self._trade_off(energies, weights)
        if settings.rule == "discrepancy":
            chosen = _last_within(residuals, expected_misfit**2)
        elif settings.rule == "gcv":
            chosen = _best_cross_validated(self.powers, weights, residuals)
        elif settings.rule == "creso":
            chosen = _first_creso_peak(self.powers, weights, energies)
        else:
            chosen = _corner(np.log(residuals), np.log(penalties))
        return float(weights[chosen])


def _last_within(residuals: Floats, allowed: float) -> int:
    """Morozov's principle: the largest weight that leaves no more than the expected error."""
    return max(0, int((residuals <= allowed).sum()) - 1)


def _best_cross_validated(powers: Floats, weights: Floats, residuals: Floats) -> int:
    """The least of |Ax − b|² / (Σ λ² / (S² + λ²) − 1)². The one is the mean that the leads have lost."""
    squares = weights[:, None] ** 2
    free = (squares / (powers + squares)).sum(axis=1) - 1
    return int((residuals / free**2).argmin())


def _first_creso_peak(powers: Floats, weights: Floats, energies: Floats) -> int:
    """Of the slope by λ² of λ²·penalty(x) − |Ax − b|², which is Σ S² (S² − 3λ²) (Uᵀb)² / (S² + λ²)³."""
    squares = weights[:, None] ** 2
    slopes = (powers * (powers - 3 * squares) / (powers + squares) ** 3) @ energies
    peaks = np.flatnonzero((slopes[1:-1] > slopes[:-2]) & (slopes[1:-1] >= slopes[2:]))
    return int(peaks[0]) + 1 if len(peaks) else 0


def _corner(log_residual: Floats, log_penalty: Floats) -> int:
    """Where the L-curve bends most."""
    across, up = np.gradient(log_residual, edge_order=2), np.gradient(log_penalty, edge_order=2)
    curvature = (across * np.gradient(up) - up * np.gradient(across)) / np.hypot(across, up) ** 3
    # Where the curve only straightens toward a limit it has no corner. The point at which it gives
    # up as much residual as it gains smoothness (Regińska's) is then the nearest thing to one.
    return int(curvature.argmax() if curvature.max() > 0 else (log_residual + log_penalty).argmin())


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
