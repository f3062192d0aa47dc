"""Single- and double-layer integrals of a mesh's linear basis functions.

With r from the target to the surface, the single layer integrates 1 / (4π|r|) and the double layer
r·n / (4π|r|³), so the double layer's rows sum to 1 inside a closed surface and to 0 outside.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ecgi_core.anatomy.locate import blocks, squared_distances
from ecgi_core.model.arrays import Floats, row_dots, unit_vectors
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.surface import Mesh

# Beyond this many longest edges, a three-point rule is as good as the exact integral.
EXACT_WITHIN_EDGES = 2.5
_RULE = np.full((3, 3), 1 / 6) + np.eye(3) / 2


@dataclass(frozen=True, eq=False)
class Layers:
    """Both matrices are targets × vertices; `single` is in mm."""

    single: Floats
    double: Floats


def layer_matrices(mesh: Mesh, targets_mm: Floats, progress: Progress = SILENT) -> Layers:
    """Both layers of `mesh` at `targets_mm` (N × 3), which may be the mesh's own vertices."""
    corners, count = mesh.corners_mm, len(mesh.triangles)
    centroids = corners.mean(axis=1)
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    normals = unit_vectors(mesh.area_vectors_mm2)
    plane_offsets = row_dots(centroids, normals)
    nodes = (_RULE @ corners).transpose(1, 0, 2).reshape(-1, 3)
    gather = _quadrature_weights(mesh)

    shape = (len(targets_mm), len(mesh.vertices_mm))
    single, double = np.empty(shape), np.empty(shape)
    for block in blocks(len(targets_mm), len(nodes)):
        progress.report(block.start / len(targets_mm))
        targets = targets_mm[block]
        near = np.nonzero(
            squared_distances(centroids, targets) < (EXACT_WITHIN_EDGES * longest[:, None]) ** 2
        )
        triangle, target = near

        squared = squared_distances(nodes, targets).reshape(3, count, -1)
        squared[:, triangle, target] = np.inf
        kernel = 1 / np.sqrt(squared)
        single[block] = (gather @ kernel.reshape(len(nodes), -1)).T
        kernel /= squared
        kernel *= plane_offsets[:, None] - normals @ targets.T
        double[block] = (gather @ kernel.reshape(len(nodes), -1)).T

        exact_single, exact_double = exact_integrals(corners[triangle] - targets[target, None])
        cells = (target[:, None] + block.start, mesh.triangles[triangle])
        np.add.at(single, cells, exact_single)
        np.add.at(double, cells, exact_double)
    return Layers(single / (4 * np.pi), double / (4 * np.pi))


def _quadrature_weights(mesh: Mesh) -> sparse.csr_array:
    """Vertices × nodes, the nodes ordered by their place in the rule and then by triangle."""
    count = len(mesh.triangles)
    weights = _RULE[:, None, :] * mesh.triangle_areas_mm2[None, :, None] / 3
    vertices = np.broadcast_to(mesh.triangles, weights.shape)
    where = (vertices.ravel(), np.repeat(np.arange(3 * count), 3))
    return sparse.csr_array((weights.ravel(), where), shape=(len(mesh.vertices_mm), 3 * count))


def exact_integrals(corners: Floats) -> tuple[Floats, Floats]:
    """∫φ/|r| and ∫φ r·n/|r|³ for each corner's basis function φ, each pairs × 3.

    `corners` is pairs × 3 × 3, relative to the target. Each basis function is split into its value
    under the target and its slope; the divergence theorem turns both parts into sums over the edges.
    """
    following = np.roll(corners, -1, axis=1)
    edges = following - corners
    lengths = np.sqrt(row_dots(edges, edges))
    tangents = edges / lengths[..., None]
    twice_area_vector = np.cross(edges[:, 0], edges[:, 1])
    normals = unit_vectors(twice_area_vector)
    outward = np.cross(tangents, normals[:, None])

    to_start = np.sqrt(row_dots(corners, corners))
    to_end = np.roll(to_start, -1, axis=1)
    along_start = row_dots(corners, tangents)
    height = row_dots(corners[:, 0], normals)
    to_edge = row_dots(corners, outward)

    # On the edge itself the logarithm diverges, but every factor that multiplies it is zero.
    gap = np.maximum(to_start + to_end - lengths, 1e-14 * lengths)
    edge_inverse = np.log((to_start + to_end + lengths) / gap)
    edge_distance = 0.5 * (
        (along_start + lengths) * to_end
        - along_start * to_start
        + (to_edge**2 + height[:, None] ** 2) * edge_inverse
    )

    triple = row_dots(corners[:, 0], twice_area_vector)
    denominator = to_start.prod(axis=1) + row_dots(
        row_dots(corners, following), np.roll(to_start, -2, axis=1)
    )
    in_plane = np.abs(height) < 1e-10 * lengths[:, 0]
    solid_angle = np.where(in_plane, 0.0, 2 * np.arctan2(triple, denominator))

    # Corner k's basis function falls to zero at the edge that starts at corner k + 1.
    steepness = np.roll(lengths, -1, axis=1) / row_dots(twice_area_vector, normals)[:, None]
    under_target = steepness * np.roll(to_edge, -1, axis=1)
    slope_flux = (-steepness[..., None] * np.roll(outward, -1, axis=1)) @ outward.transpose(0, 2, 1)

    uniform_single = row_dots(to_edge, edge_inverse) - height * solid_angle
    single = under_target * uniform_single[:, None] + row_dots(slope_flux, edge_distance[:, None])
    double = under_target * solid_angle[:, None] - height[:, None] * row_dots(
        slope_flux, edge_inverse[:, None]
    )
    return single, double
