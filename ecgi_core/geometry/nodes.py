"""A mesh of any fineness as about the same number of nodes, with its thin walls kept."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ecgi_core.geometry.locate import spread_out
from ecgi_core.geometry.shapes import subdivided
from ecgi_core.model import Floats, Indices, Mesh

NODE_COUNT = 2200
"""Some 5 mm apart on an adult's ventricles. With half as many, a thin wall's two faces no longer cancel."""
_USABLE_COUNTS = (1800, 2600)
# Between vertices that face opposite ways, this counts twice as distance: it keeps a wall's two faces apart.
_FACING_MM = 6.0


@dataclass(frozen=True, eq=False)
class Nodes:
    mesh: Mesh
    """Closed, but where vertices were merged it may be pinched."""
    to_vertices: sparse.csr_array
    """The given mesh's vertices × nodes: carries values over."""

    @property
    def nearest(self) -> Indices:
        """The node of each of the given mesh's vertices."""
        nearest: Indices = np.asarray(self.to_vertices.argmax(axis=1))
        return nearest


def _places(mesh: Mesh) -> Floats:
    return np.column_stack([mesh.vertices_mm, _FACING_MM * mesh.vertex_normals])


def nodes_of(given: Mesh) -> Nodes:
    """A coarse mesh is subdivided, and a fine one has its vertices merged. Every node lies on the mesh."""
    mesh, count = given, len(given.vertices_mm)
    while len(mesh.vertices_mm) < _USABLE_COUNTS[0]:
        mesh = subdivided(mesh)[0]
    if len(mesh.vertices_mm) <= _USABLE_COUNTS[1]:
        return Nodes(mesh, sparse.csr_array(sparse.eye_array(count, len(mesh.vertices_mm))))

    places = _places(mesh)
    kept = np.array(spread_out(places, NODE_COUNT))
    triangles = np.asarray(KDTree(places[kept]).query(places)[1])[mesh.triangles]
    merged = Mesh(mesh.vertices_mm[kept], triangles)
    used, triangles = np.unique(triangles[merged.triangle_areas_mm2 > 1e-6], return_inverse=True)
    kept = kept[used]

    distances, nearest = (np.asarray(each) for each in KDTree(places[kept]).query(places[:count], 4))
    weights = 1 / (distances + 1e-3) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    return Nodes(
        Mesh(mesh.vertices_mm[kept], triangles.reshape(-1, 3)),
        sparse.csr_array((weights.ravel(), nearest.ravel(), 4 * np.arange(count + 1)), (count, len(kept))),
    )
