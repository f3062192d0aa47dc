"""Differential operators on a triangle mesh, for values that are linear on each triangle."""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from ecgi_core.model import Floats, Mesh


@lru_cache(maxsize=3)
def gradient_operator(mesh: Mesh) -> sparse.csr_array:
    """(3 × triangles) × vertices: the surface gradient per mm, as x, y, z for each triangle in turn."""
    corners, count = mesh.corners_mm, len(mesh.triangles)
    opposite = np.roll(corners, -2, axis=1) - np.roll(corners, -1, axis=1)
    slopes = np.cross(mesh.area_vectors_mm2[:, None], opposite) / (
        2 * mesh.triangle_areas_mm2[:, None, None] ** 2
    )
    rows = np.broadcast_to(np.arange(3 * count).reshape(count, 1, 3), slopes.shape)
    columns = np.broadcast_to(mesh.triangles[:, :, None], slopes.shape)
    return sparse.csr_array(
        (slopes.ravel(), (rows.ravel(), columns.ravel())), shape=(3 * count, len(mesh.vertices_mm))
    )


def stiffness_matrix(mesh: Mesh) -> sparse.csr_array:
    """The cotangent matrix K: uᵀKu is the integral of the squared gradient of u."""
    gradient = gradient_operator(mesh)
    weights = sparse.diags_array(np.repeat(mesh.triangle_areas_mm2, 3))
    return sparse.csr_array(gradient.T @ weights @ gradient)


def smoothed(mesh: Mesh, values: Floats, length_mm: float) -> Floats:
    """`values` (vertices, or vertices × N) diffused over about `length_mm`, whatever the mesh's density."""
    return _diffusion(mesh, length_mm).solve((mesh.vertex_areas_mm2 * values.T).T)


def neighbourly(mesh: Mesh, values: Floats, rounds: int) -> Floats:
    """Each vertex's value averaged with its neighbours', so many times. For meshes too rough for
    `smoothed`.
    """
    first, second = np.vstack([mesh.edges, mesh.edges[:, ::-1]]).T
    for _ in range(rounds):
        values = (values + np.bincount(first, values[second])) / (1 + np.bincount(first))
    return values


@lru_cache(maxsize=4)
def _diffusion(mesh: Mesh, length_mm: float) -> "SuperLU[np.float64]":
    return splu(
        sparse.csc_array(sparse.diags_array(mesh.vertex_areas_mm2) + length_mm**2 * stiffness_matrix(mesh))
    )


@lru_cache(maxsize=3)
def vertex_gradient_operator(mesh: Mesh) -> sparse.csr_array:
    """(3 × vertices) × vertices: `gradient_operator`, averaged by area around each vertex."""
    return sparse.csr_array(
        sparse.kron(vertex_averaging(mesh), sparse.eye_array(3)) @ gradient_operator(mesh)
    )


@lru_cache(maxsize=3)
def vertex_averaging(mesh: Mesh) -> sparse.csr_array:
    """Vertices × triangles."""
    shares = mesh.triangle_areas_mm2[:, None] / (3 * mesh.vertex_areas_mm2[mesh.triangles])
    return sparse.csr_array((shares.ravel(), (mesh.triangles.ravel(), np.repeat(np.arange(len(shares)), 3))))
