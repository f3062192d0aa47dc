"""The muscle of both ventricles, with its walls told apart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ecgi_core.model.arrays import Floats, Indices, Mask, freeze
from ecgi_core.model.axes import HeartAxes
from ecgi_core.model.errors import InputError
from ecgi_core.model.surface import Mesh

OUTER, LEFT, RIGHT = 0, 1, 2
"""The outer wall, and the inner wall of each cavity."""
CHAMBERS = {LEFT: "left", RIGHT: "right"}


@dataclass(frozen=True, eq=False)
class Ventricles:
    mesh: Mesh
    """Closed, around the muscle: the outer wall meets the inner ones at the valve rings."""
    walls: Indices
    """`OUTER`, `LEFT` or `RIGHT` at each vertex."""
    axes: HeartAxes
    """Through the left ventricle, and centred halfway from its valves to its apex."""
    length_mm: float
    """From those valves to that apex."""
    pulmonary_valve_mm: Floats
    is_model: bool = False
    """Typical ventricles fitted to an outer wall, where the patient's own are not known."""

    def __post_init__(self) -> None:
        freeze(self, "walls", (len(self.mesh.vertices_mm),), np.int8)
        freeze(self, "pulmonary_valve_mm", (3,))
        if set(np.unique(self.walls)) != {OUTER, LEFT, RIGHT}:
            raise InputError("The ventricles need an outer wall and two cavities.")

    def local_mm(self, points_mm: Floats) -> Floats:
        """Toward the lateral wall, the anterior wall and the apex, from the middle of the left cavity."""
        return (points_mm - self.axes.centre_mm) @ self.axes.basis.T

    def depth(self, points_mm: Floats) -> Floats:
        """0 at the left ventricle's valves, 1 at its apex."""
        return self.local_mm(points_mm)[..., 2] / self.length_mm + 0.5

    @cached_property
    def wall_distances_mm(self) -> Floats:
        """3 × vertices: to the nearest vertex of each wall."""
        vertices = self.mesh.vertices_mm
        return np.array([KDTree(vertices[self.walls == wall]).query(vertices)[0] for wall in range(3)])

    @cached_property
    def in_septum(self) -> Mask:
        """On an inner wall, with the other cavity behind it in place of the outer wall."""
        outer, left, right = self.wall_distances_mm
        septal: Mask = (self.walls != OUTER) & (np.maximum(left, right) < outer + 2)
        return septal

    @cached_property
    def chambers(self) -> Indices:
        """`LEFT` or `RIGHT` at each vertex: whose wall it is. Each has its own side of the septum."""
        _, left, right = self.wall_distances_mm
        return np.where(left <= right, LEFT, RIGHT)

    @cached_property
    def on_rim(self) -> Mask:
        """The inner walls' last vertices before the valves."""
        edges = self.mesh.edges
        on_rim = np.zeros(len(self.walls), dtype=bool)
        on_rim[edges[self.walls[edges[:, 0]] != self.walls[edges[:, 1]]]] = True
        on_rim &= self.walls != OUTER
        return on_rim
