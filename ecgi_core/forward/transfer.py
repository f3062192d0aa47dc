"""Boundary-element models of a homogeneous torso, by linear collocation.

Both matrices reach every torso vertex, so a change of electrodes needs no new solve.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from ecgi_core.forward.integrals import layer_matrices
from ecgi_core.model import SILENT, Floats, Indices, Memo, Progress, Surface


@dataclass(frozen=True, eq=False)
class BoundarySystem:
    """Green's formula on both surfaces, for potentials u and the slope q of the potential into the heart:

    heart_single q = heart_double u_heart − torso_at_heart u_torso
    single_at_torso q = torso_double u_torso + double_at_torso u_heart

    These are the two rows of equation 8 in Bokeriya et al. (2008), with linear elements for constant ones.
    """

    heart_single: Floats
    heart_double: Floats
    torso_at_heart: Floats
    single_at_torso: Floats
    torso_double: Floats
    double_at_torso: Floats


_matrices: Memo[Floats] = Memo(4)
_systems: Memo[BoundarySystem] = Memo(1)
_factors: Memo[tuple[Floats, Indices]] = Memo(2)


def transfer_matrix(torso: Surface, heart: Surface, progress: Progress = SILENT) -> Floats:
    """Torso vertices × heart vertices: the skin's potentials from the heart surface's."""
    return _matrices.get((torso.digest, heart.digest), lambda: _solve_transfer(torso, heart, progress))


def boundary_response(torso: Surface, skin_rows: Floats, progress: Progress = SILENT) -> Floats:
    """Rows × torso vertices: what `skin_rows` read on the insulated torso, per unit of the potential
    that sources inside would give at its vertices in an unbounded medium. Known up to a constant.
    """

    def factorise() -> tuple[Floats, Indices]:
        # The system ignores a constant potential; adding the mean to every equation pins it down.
        deflated = _torso_system(torso, progress.part(0, 0.8)) + 1 / len(torso.vertices_mm)
        return lu_factor(deflated.T.astype(np.float64), overwrite_a=True, check_finite=False)

    response: Floats = lu_solve(_factors.get(torso.digest, factorise), skin_rows.T, check_finite=False).T
    return response


def _torso_system(torso: Surface, progress: Progress) -> Floats:
    def assemble() -> Floats:
        double = layer_matrices(torso, torso.vertices_mm, progress).double
        system: Floats = np.diag(double.sum(axis=1)) - double
        return system

    return _matrices.get((torso.digest,), assemble)


def boundary_system(torso: Surface, heart: Surface, progress: Progress = SILENT) -> BoundarySystem:
    def assemble() -> BoundarySystem:
        torso_system = _torso_system(torso, progress.part(0, 0.3))
        torso_at_heart = layer_matrices(torso, heart.vertices_mm, progress.part(0.3, 0.55)).double
        at_torso = layer_matrices(heart, torso.vertices_mm, progress.part(0.55, 0.8))
        at_heart = layer_matrices(heart, heart.vertices_mm, progress.part(0.8, 1))
        # The diagonals follow from the row sums: a constant potential must solve both equations.
        return BoundarySystem(
            at_heart.single,
            at_heart.double + np.diag(torso_at_heart.sum(axis=1) - at_heart.double.sum(axis=1)),
            torso_at_heart,
            at_torso.single,
            torso_system - np.diag(at_torso.double.sum(axis=1)),
            at_torso.double,
        )

    return _systems.get((torso.digest, heart.digest), assemble)


def _solve_transfer(torso: Surface, heart: Surface, progress: Progress) -> Floats:
    """The equation on the heart gives q. With V = single_at_torso heart_single⁻¹, that on the torso is then

    (torso_double + V torso_at_heart) u_torso = (V heart_double − double_at_torso) u_heart
    """
    system = boundary_system(torso, heart, progress.part(0, 0.85))
    progress.report(0.85)
    via_current = np.linalg.solve(system.heart_single.T, system.single_at_torso.T).T
    progress.report(0.92)
    coupled, driven = via_current @ system.torso_at_heart, via_current @ system.heart_double
    progress.report(0.96)
    transfer = np.linalg.solve(system.torso_double + coupled, driven - system.double_at_torso).astype(
        np.float64
    )
    # Rounding leaves the rows a millionth off one, which a recording's offset would multiply.
    transfer /= transfer.sum(axis=1, keepdims=True)
    return transfer
