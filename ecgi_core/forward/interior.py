"""The potential anywhere between the heart and the skin, by Green's formula."""

import numpy as np

from ecgi_core.forward.integrals import layer_matrices
from ecgi_core.forward.transfer import boundary_system, transfer_matrix
from ecgi_core.geometry import contains
from ecgi_core.model import SILENT, Floats, Mask, Progress, Surface


def lie_between(torso: Surface, heart: Surface, points_mm: Floats) -> Mask:
    return contains(torso, points_mm) & ~contains(heart, points_mm)


def interior_rows(torso: Surface, heart: Surface, points_mm: Floats, progress: Progress = SILENT) -> Floats:
    """Points × heart vertices: the potentials at points that `lie_between`, from the heart surface's."""
    transfer = transfer_matrix(torso, heart, progress.part(0, 0.5))
    system = boundary_system(torso, heart, progress.part(0.5, 1))
    from_heart, from_torso = layer_matrices(heart, points_mm), layer_matrices(torso, points_mm).double
    via_current = np.linalg.solve(system.heart_single.T, from_heart.single.T).T
    rows: Floats = (
        (from_torso - via_current @ system.torso_at_heart) @ transfer
        + via_current @ system.heart_double
        - from_heart.double
    )
    return rows
