"""What a set of electrodes sees of the heart's potentials."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ecgi_core.forward import transfer_matrix
from ecgi_core.geometry import smoothed
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import WEIGHT_LIMITS, Tikhonov, inverse_penalty
from ecgi_core.model import SILENT, Floats, Memo, Progress, Surface

USUAL_WEIGHT = 0.01
"""For what must not depend on the beat: within the limits of order 1. It and the smoothing are judgements."""
_BLUR_SMOOTHING_MM = 8.0
_spreads: Memo[Floats] = Memo(2)
_sensitivities: Memo["Sensitivity"] = Memo(2)


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """A regularised solution is `spread` times one number a lead, and gives the leads `gram` times those.

    In `Tikhonov`'s terms `forward` is A, `spread` is P⁺ Aᵀ, and `gram` is A P⁺ Aᵀ.
    """

    heart: Surface
    order: int
    forward: Floats
    """Leads × vertices, against the mean of the electrodes."""
    reference: Floats
    """The row that gives that mean."""
    spread: Floats
    """Vertices × leads."""
    gram: Floats

    @classmethod
    def of(
        cls, torso: Surface, heart: Surface, mixing: sparse.csr_array, order: int, progress: Progress = SILENT
    ) -> "Sensitivity":
        """All that is slow is kept for every torso vertex, so other electrodes cost a few milliseconds."""
        transfer = transfer_matrix(torso, heart, progress.part(0, 0.9, "Modelling the torso"))
        progress.report(0.9, "Solving for the heart's potentials")
        # Any one row will do to take the constant out: it cancels when the mean is removed.
        everywhere = _spreads.get(
            (torso.digest, heart.digest, order),
            lambda: np.ascontiguousarray(inverse_penalty(heart, order, (transfer - transfer[0]).T).T),
        )
        forward, spread = mixing @ transfer, mixing @ everywhere
        reference = forward.mean(axis=0)
        forward -= reference
        spread -= spread.mean(axis=0)
        spread -= (spread @ reference)[:, None]
        return cls(
            heart,
            order,
            forward.astype(np.float32),
            reference.astype(np.float32),
            spread.T.astype(np.float32),
            forward @ spread.T,
        )

    @cached_property
    def plain(self) -> Tikhonov:
        """Its sources are the numbers that `spread` takes."""
        return Tikhonov.of_spread(self.gram, np.eye(len(self.gram)), WEIGHT_LIMITS[self.order])

    def trusting(self, trust: Floats) -> tuple[Tikhonov, Floats]:
        """With each lead's misfit times its trust; and the matrix that prepares the leads for that."""
        preparing = trust[:, None] * (np.eye(len(trust)) - trust**2 / (trust @ trust))
        return Tikhonov.of_spread(preparing @ self.gram, preparing.T, WEIGHT_LIMITS[self.order]), preparing

    def potentials(self, numbers: Floats) -> Floats:
        return self.spread @ numbers.astype(np.float32, copy=False)

    @property
    def blur_mm(self) -> Floats:
        """At each vertex: the side of the square of heart that gets one independent value from the leads."""
        areas, inverse = self.heart.vertex_areas_mm2, self.plain.solve(np.eye(len(self.gram)), USUAL_WEIGHT)
        sources = self.potentials(inverse)
        shares = np.einsum("vl,lv->v", sources - areas @ sources / areas.sum(), self.forward)
        blur: Floats = np.maximum(smoothed(self.heart, shares / areas, _BLUR_SMOOTHING_MM), 1e-5) ** -0.5
        return blur


def sensitivity_of(problem: Problem, order: int = 1, progress: Progress = SILENT) -> Sensitivity:
    return _sensitivities.get(
        (problem.geometry_digest, order),
        lambda: Sensitivity.of(problem.torso, problem.heart, problem.mixing, order, progress),
    )
