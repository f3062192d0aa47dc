"""Single- and double-layer integrals of a mesh's linear basis functions.

With r from the target to the surface, the single layer integrates 1 / (4π|r|) and the double layer
r·n / (4π|r|³), so the double layer's rows sum to 1 inside a closed surface and to 0 outside.
"""

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from ecgi_core.forward.triangles import Triangles
from ecgi_core.model import SILENT, Floats, Indices, Mesh, Progress, on_all_cores, row_dots

# Beyond this many longest edges from a triangle's middle, a three-point rule is as good as exact.
EXACT_WITHIN_EDGES = 2.2
_RULE = np.full((3, 3), 1 / 6) + np.eye(3) / 2
"""The three points, as mixes of the corners: exact for a quadratic."""
_TARGETS_A_BLOCK, _BLOCKS_A_TASK = 32, 6
"""These affect only the speed."""


@dataclass(frozen=True, eq=False)
class Layers:
    """Both matrices are targets × vertices, in single precision; `single` is in mm."""

    single: Floats
    double: Floats


class _Quadrature:
    """The three-point rule, with the nodes ordered by their place in it and then by triangle."""

    def __init__(self, mesh: Mesh) -> None:
        self.centre_mm, count = mesh.vertices_mm.mean(axis=0), len(mesh.triangles)
        corners = mesh.corners_mm - self.centre_mm
        self.triangles = Triangles.of(corners)
        nodes = (_RULE @ corners).transpose(1, 0, 2).reshape(-1, 3)
        # Times (x, y, z, 1, x² + y² + z²) of a target, these give its squared distances and its heights.
        self.nodes = np.column_stack([-2 * nodes, row_dots(nodes, nodes), np.ones(len(nodes))]).astype(
            np.float32
        )
        normals = self.triangles.normals.T
        self.planes = np.column_stack([-normals, row_dots(corners[:, 0], normals), np.zeros(count)]).astype(
            np.float32
        )
        weights = _RULE[:, None, :] * mesh.triangle_areas_mm2[None, :, None] / (12 * np.pi)
        where = (np.broadcast_to(mesh.triangles, weights.shape).ravel(), np.repeat(np.arange(3 * count), 3))
        self.gather = sparse.csr_array(
            (weights.ravel().astype(np.float32), where), shape=(len(mesh.vertices_mm), 3 * count)
        )
        self.middles_mm, self.longest_mm = corners.mean(axis=1), self.triangles.lengths.max(axis=0)


_quadrature = lru_cache(maxsize=2)(_Quadrature)


def layer_matrices(mesh: Mesh, targets_mm: Floats, progress: Progress = SILENT) -> Layers:
    """Both layers of `mesh` at `targets_mm` (N × 3), which may be the mesh's own vertices."""
    rule, caller = _quadrature(mesh), threading.Lock()
    targets = targets_mm - rule.centre_mm
    powers = np.column_stack([targets, np.ones(len(targets)), row_dots(targets, targets)]).astype(np.float32)
    middles, count = rule.middles_mm, len(mesh.triangles)
    reach = np.column_stack(
        [
            -2 * middles,
            row_dots(middles, middles) - (EXACT_WITHIN_EDGES * rule.longest_mm) ** 2,
            np.ones(count),
        ]
    ).astype(np.float32)
    single, double = np.empty((2, len(targets), len(mesh.vertices_mm)), np.float32)

    def assemble(start: int) -> None:
        with caller:
            progress.report(start / len(targets))
        stop = min(start + _TARGETS_A_BLOCK * _BLOCKS_A_TASK, len(targets))
        work = np.empty((2, 3 * count * _TARGETS_A_BLOCK), np.float32)
        near: list[Indices] = []
        for first in range(start, stop, _TARGETS_A_BLOCK):
            block = slice(first, min(first + _TARGETS_A_BLOCK, stop))
            at, width = powers[block].T, block.stop - first
            squared, kernel = work[:, : 3 * count * width].reshape(2, -1, width)
            close = np.flatnonzero(reach @ at < 0)
            np.matmul(rule.nodes, at, out=squared)
            squared.reshape(3, -1)[:, close] = np.inf
            np.divide(1, np.sqrt(squared, out=kernel), out=kernel)
            single[block] = (rule.gather @ kernel).T
            kernel /= squared
            kernel.reshape(3, count, width)[:] *= rule.planes @ at
            double[block] = (rule.gather @ kernel).T
            near.append(np.array([close // width, first + close % width]))
        triangle, target = np.hstack(near)
        cells = (target * single.shape[1] + mesh.triangles[triangle].T).ravel()
        for matrix, exact in zip(
            (single, double), rule.triangles.integrals(triangle, targets[target]), strict=True
        ):
            np.add.at(matrix.reshape(-1), cells, (exact.ravel() / (4 * np.pi)).astype(np.float32))

    on_all_cores(assemble, range(0, len(targets), _TARGETS_A_BLOCK * _BLOCKS_A_TASK))
    return Layers(single, double)
