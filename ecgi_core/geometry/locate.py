"""Where points lie relative to a mesh: the nearest point on it, and inside or outside."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ecgi_core.model import Floats, Indices, Mask, Memo, Mesh, Surface, row_dots

_places: Memo[dict[tuple[float, ...], tuple[int, Floats]]] = Memo(1)

_PAIRS_PER_BLOCK = 400_000


@dataclass(frozen=True, eq=False)
class MeshPoints:
    """Points on a mesh, each a barycentric mix of one triangle's corners."""

    mesh: Mesh
    triangles: Indices
    weights: Floats

    @property
    def mixing(self) -> sparse.csr_array:
        """Points × vertices: takes values at the vertices to the points."""
        count = len(self.triangles)
        where = (np.repeat(np.arange(count), 3), self.mesh.triangles[self.triangles].ravel())
        return sparse.csr_array((self.weights.ravel(), where), shape=(count, len(self.mesh.vertices_mm)))

    @property
    def positions_mm(self) -> Floats:
        positions: Floats = np.einsum("pc,pci->pi", self.weights, self.mesh.corners_mm[self.triangles])
        return positions


def blocks(count: int, width: int) -> list[slice]:
    """Runs of rows, short enough that temporaries of `width` columns stay in the cache."""
    step = max(1, _PAIRS_PER_BLOCK // max(1, width))
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


def squared_distances(first: Floats, second: Floats) -> Floats:
    """len(first) × len(second), by one matrix product."""
    centre = second.mean(axis=0)
    first, second = first - centre, second - centre
    left = np.column_stack([-2 * first, row_dots(first, first), np.ones(len(first))])
    right = np.column_stack([second, np.ones(len(second)), row_dots(second, second)])
    squares: Floats = left @ right.T
    return np.maximum(squares, 0.0, out=squares)


def spread_out(points_mm: Floats, most: int) -> list[int]:
    """The indices of up to `most` points, each as far as can be from those before it."""
    if len(points_mm) <= most:
        return list(range(len(points_mm)))
    chosen, nearest = [0], np.full(len(points_mm), np.inf)
    while len(chosen) < most:
        offsets = points_mm - points_mm[chosen[-1]]
        nearest = np.minimum(nearest, row_dots(offsets, offsets))
        # The first of those that tie, whatever rounding a change of frame has left.
        chosen.append(int((nearest > (1 - 1e-6) * nearest.max()).argmax()))
    return chosen


def nearest_on(mesh: Mesh, points_mm: Floats) -> MeshPoints:
    """The exact nearest point of the mesh to each of `points_mm` (N × 3)."""
    centroids, reach = mesh.bounding_balls_mm
    triangles = np.empty(len(points_mm), dtype=np.int64)
    weights = np.empty((len(points_mm), 3))
    for block in blocks(len(points_mm), len(centroids)):
        points = points_mm[block]
        squares = squared_distances(points, centroids)
        least = np.sqrt(squares.min(axis=1))
        point, triangle = np.divmod(
            np.flatnonzero(squares <= (least[:, None] + reach.max()) ** 2), len(reach)
        )
        may_be_nearer = squares[point, triangle] <= (least[point] + reach[triangle]) ** 2
        point, triangle = point[may_be_nearer], triangle[may_be_nearer]
        mix, squared = _nearest_in_triangles(mesh.corners_mm[triangle] - points[point, None])
        order = np.lexsort((squared, point))
        best = order[np.searchsorted(point[order], np.arange(len(points)))]
        triangles[block], weights[block] = triangle[best], mix[best]
    return MeshPoints(mesh, triangles, weights)


def nearest_remembered(surface: Surface, points_mm: Floats) -> MeshPoints:
    """As `nearest_on`, for a set of which few points change from one call to the next."""
    known = _places.get(surface.digest, dict)
    keys = [tuple(point) for point in points_mm.tolist()]
    if new := [key for key in keys if key not in known]:
        found = nearest_on(surface, np.array(new))
        known.update(zip(new, zip(found.triangles, found.weights, strict=True), strict=True))
    places = [known[key] for key in keys]
    triangles, weights = [triangle for triangle, _ in places], [mix for _, mix in places]
    return MeshPoints(surface, np.array(triangles, dtype=np.int64), np.reshape(weights, (-1, 3)))


def distances_to(mesh: Mesh, points_mm: Floats) -> Floats:
    offsets = nearest_on(mesh, points_mm).positions_mm - points_mm
    return np.sqrt(row_dots(offsets, offsets))


def _nearest_in_triangles(corners: Floats) -> tuple[Floats, Floats]:
    """Barycentric weights and squared distance of each triangle's point nearest the origin."""
    following = np.roll(corners, -1, axis=1)
    edges = following - corners
    along = np.clip(-row_dots(corners, edges) / np.maximum(row_dots(edges, edges), 1e-300), 0, 1)
    on_edges = (1 - along[..., None]) * np.eye(3) + along[..., None] * np.roll(np.eye(3), 1, axis=1)

    normals = np.cross(edges[:, 0], edges[:, 1])
    opposite = row_dots(np.cross(following, np.roll(corners, -2, axis=1)), normals[:, None])
    within = (opposite > 0).all(axis=1, keepdims=True)
    on_face = np.where(within, opposite / np.where(within, opposite.sum(1, keepdims=True), 1), on_edges[:, 0])

    candidates = np.concatenate([on_edges, on_face[:, None]], axis=1)
    positions = candidates @ corners
    squared = row_dots(positions, positions)
    best = (np.arange(len(corners)), squared.argmin(axis=1))
    return candidates[best], squared[best]


def contains(surface: Surface, points_mm: Floats) -> Mask:
    """Whether each point is inside, by the signed count of triangles above it."""
    # A skew frame keeps the rays off the edges of meshes that were built on a grid.
    frame = np.linalg.qr(np.array([[0.83, 0.31, 0.17], [-0.29, 0.91, 0.13], [-0.11, -0.19, 0.97]]))[0]
    corners, points = surface.corners_mm @ frame, points_mm @ frame
    low, high = corners.min(axis=1), corners.max(axis=1)
    crossings = np.zeros(len(points))
    for block in blocks(len(points), len(corners)):
        x, y = points[block, :1], points[block, 1:2]
        point, triangle = np.nonzero(
            (x >= low[:, 0]) & (x <= high[:, 0]) & (y >= low[:, 1]) & (y <= high[:, 1])
        )
        around = corners[triangle] - points[block][point, None]
        areas = np.cross(np.roll(around, -1, axis=1), np.roll(around, -2, axis=1))[..., 2]
        side = np.sign(areas[:, 0])
        hit = (areas * side[:, None] > 0).all(axis=1) & (row_dots(areas, around[..., 2]) * side > 0)
        crossings[block] = np.bincount(point, hit * side, len(x))
    return crossings.astype(bool)
