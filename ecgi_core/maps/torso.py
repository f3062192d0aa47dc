"""Harmonic interpolation of the electrodes' potentials over the whole torso."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ecgi_core.geometry import nearest_on, stiffness_matrix, subdivided
from ecgi_core.model import Floats, Mesh

_FEWEST_VERTICES = 2000
# Lets two electrodes at one spot share their mean, where exact constraints would contradict each other.
_SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class TorsoMap:
    """`interpolation` (vertices × electrodes) gives the potentials on `mesh`, a finer copy of the torso."""

    mesh: Mesh
    interpolation: Floats
    sites_mm: Floats
    """The electrodes, moved onto the skin."""


def torso_map(torso: Mesh, electrodes_mm: Floats) -> TorsoMap:
    """Keeps the measured values and minimises the squared surface Laplacian everywhere."""
    mesh = torso
    while len(mesh.vertices_mm) < _FEWEST_VERTICES:
        mesh = subdivided(mesh)[0]
    sites = nearest_on(mesh, electrodes_mm)
    stiffness, areas = stiffness_matrix(mesh), mesh.vertex_areas_mm2
    roughness = stiffness @ sparse.diags_array(areas.mean() / areas) @ stiffness
    system = sparse.csc_array(roughness + sites.mixing.T @ sites.mixing / _SLACK)
    # It is positive definite, so it needs no pivoting, which would fill it in.
    factors = splu(system, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    interpolation = factors.solve(sites.mixing.T.toarray() / _SLACK)
    return TorsoMap(mesh, np.ascontiguousarray(interpolation), sites.positions_mm)
