"""A closed triangle surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ecgi_core.model.arrays import Floats, Indices, digest_of, freeze, row_dots, unit_vectors
from ecgi_core.model.errors import InputError, counted
from ecgi_core.model.topology import count_edge_faults, unique_edges


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles that need not be closed: `vertices_mm` is N × 3 in LPS, `triangles` M × 3 from 0."""

    vertices_mm: Floats
    triangles: Indices

    def __post_init__(self) -> None:
        freeze(self, "vertices_mm", (None, 3))
        freeze(self, "triangles", (None, 3), np.int64)
        if len(self.triangles) == 0:
            raise InputError("The mesh has no triangles.")
        if not np.isfinite(self.vertices_mm).all():
            raise InputError("The mesh has coordinates that are not numbers.")
        if self.triangles.min() < 0 or self.triangles.max() >= len(self.vertices_mm):
            raise InputError("The mesh's triangles refer to vertices that it does not have.")

    @cached_property
    def digest(self) -> str:
        return digest_of(self.vertices_mm, self.triangles)

    @cached_property
    def corners_mm(self) -> Floats:
        """Triangles × 3 corners × 3."""
        return self.vertices_mm[self.triangles]

    @cached_property
    def edges(self) -> Indices:
        return unique_edges(self.triangles)[0]

    @cached_property
    def bounding_balls_mm(self) -> tuple[Floats, Floats]:
        """Each triangle's middle, and the distance from there to its farthest corner."""
        middles = self.corners_mm.mean(axis=1)
        return middles, np.linalg.norm(self.corners_mm - middles[:, None], axis=2).max(axis=1)

    @cached_property
    def area_vectors_mm2(self) -> Floats:
        """Each triangle's normal, as long as its area."""
        first, second, third = self.corners_mm.transpose(1, 0, 2)
        return 0.5 * np.cross(second - first, third - first)

    @cached_property
    def triangle_areas_mm2(self) -> Floats:
        return np.sqrt(row_dots(self.area_vectors_mm2, self.area_vectors_mm2))

    @cached_property
    def vertex_areas_mm2(self) -> Floats:
        """A third of the area of the triangles at each vertex."""
        shares = np.repeat(self.triangle_areas_mm2 / 3, 3)
        return np.bincount(self.triangles.ravel(), shares, len(self.vertices_mm)).astype(np.float64)

    @cached_property
    def vertex_normals(self) -> Floats:
        sums = np.zeros_like(self.vertices_mm)
        np.add.at(sums, self.triangles, self.area_vectors_mm2[:, None, :])
        return unit_vectors(sums)

    @property
    def extent_mm(self) -> Floats:
        """The sides of the bounding box."""
        extent: Floats = np.ptp(self.vertices_mm, axis=0)
        return extent

    @cached_property
    def volume_ml(self) -> float:
        """The enclosed volume of a closed mesh: negative when it is inside out."""
        offsets = self.corners_mm[:, 0] - self.vertices_mm.mean(axis=0)
        return float(row_dots(offsets, self.area_vectors_mm2).sum() / 3000)


@dataclass(frozen=True, eq=False)
class Surface(Mesh):
    """A mesh that is closed, in one piece and faces outward. One that is not cannot be made."""

    def __post_init__(self) -> None:
        super().__post_init__()
        faults = count_edge_faults(self.triangles)
        if faults.open:
            raise InputError(
                f"The surface is open: {counted(faults.open, 'edge')} border a hole. "
                "Close it in a mesh editor, or check that the file is complete."
            )
        if faults.branching:
            raise InputError(
                f"The surface branches: more than two triangles meet at {counted(faults.branching, 'edge')}. "
                "Remove the inner or doubled triangles in a mesh editor."
            )
        if faults.miswound:
            raise InputError("The surface's triangles are not all wound the same way.")
        if faults.pieces > 1:
            raise InputError(f"The surface is in {faults.pieces} separate pieces. Keep only the outer one.")
        if len(np.unique(self.triangles)) < len(self.vertices_mm):
            raise InputError("The surface has vertices that belong to no triangle.")
        if flat := int((self.triangle_areas_mm2 <= 1e-9 * self.triangle_areas_mm2.mean()).sum()):
            raise InputError(f"The surface has {counted(flat, 'triangle')} with no area. Remesh it.")
        if self.volume_ml <= 0:
            raise InputError("The surface is inside out.")
