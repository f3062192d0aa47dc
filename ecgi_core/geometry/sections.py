"""Lines of equal value on a mesh, and its sections by planes."""

import numpy as np
from scipy import sparse

from ecgi_core.model import Floats, Mesh


def contour_segments(mesh: Mesh, values: Floats, levels: Floats) -> Floats:
    """Segments × 2 ends × 3, where the vertices' `values` cross any of `levels`. NaN is left blank."""
    # Corners × triangles: NumPy reduces across long rows many times sooner than along short ones.
    at_corners = values[np.ascontiguousarray(mesh.triangles.T)]
    level, triangle = np.nonzero(
        (at_corners.min(axis=0) < levels[:, None]) & (at_corners.max(axis=0) >= levels[:, None])
    )
    start = at_corners.T[triangle] - levels[level, None]
    end = np.roll(start, -1, axis=1)
    row, corner = np.nonzero((start < 0) != (end < 0))
    along = (start[row, corner] / (start[row, corner] - end[row, corner]))[:, None]
    first, second = mesh.corners_mm[triangle[row], corner], mesh.corners_mm[triangle[row], (corner + 1) % 3]
    points: Floats = first + along * (second - first)
    return points.reshape(-1, 2, 3)


def part_of(mesh: Mesh, values: Floats) -> tuple[Mesh, sparse.csr_array]:
    """Where the vertices' `values` are positive, cut cleanly; and the matrix that carries values over."""
    count, kept = len(values), (values > 0)[mesh.triangles]
    is_cut = kept.any(axis=1) & ~kept.all(axis=1)
    has_one = kept[is_cut].sum(axis=1) == 1
    # Each cut triangle is turned so that the corner which is alone on its side comes first.
    order = ((kept[is_cut] == has_one[:, None]).argmax(axis=1)[:, None] + np.arange(3)) % 3
    lone, second, third = np.take_along_axis(mesh.triangles[is_cut], order, axis=1).T
    edges, edge_of = np.unique(
        np.sort(np.column_stack([np.tile(lone, 2), np.r_[second, third]]), axis=1),
        axis=0,
        return_inverse=True,
    )
    near, far = count + edge_of.reshape(2, -1)
    triangles = np.vstack(
        [
            mesh.triangles[kept.all(axis=1)],
            np.column_stack([lone, near, far])[has_one],
            np.column_stack([near, second, third, near, third, far])[~has_one].reshape(-1, 3),
        ]
    )
    along = (values[edges[:, 0]] / (values[edges[:, 0]] - values[edges[:, 1]])).clip(0.01, 0.99)
    on_edges = sparse.csr_array(
        (np.column_stack([1 - along, along]).ravel(), edges.ravel(), 2 * np.arange(len(edges) + 1)),
        (len(edges), count),
    )
    used, triangles = np.unique(triangles, return_inverse=True)
    carry = sparse.csr_array(sparse.vstack([sparse.eye_array(count), on_edges]))[used]
    return Mesh(carry @ mesh.vertices_mm, triangles.reshape(-1, 3)), carry


def section(mesh: Mesh, axis: int, position_mm: float) -> Floats:
    """Segments × 2 × 3: the mesh's outline in a plane across x, y or z."""
    return contour_segments(mesh, mesh.vertices_mm[:, axis], np.array([position_mm]))


def girth_mm(mesh: Mesh, height_mm: float) -> float:
    """As a tape measures it, taut across any hollow."""
    from scipy.spatial import ConvexHull

    return float(ConvexHull(section(mesh, 2, height_mm).reshape(-1, 3)[:, :2]).area)
