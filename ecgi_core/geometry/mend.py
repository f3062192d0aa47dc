"""Repairs that cannot change a mesh's shape."""

import numpy as np

from ecgi_core.model import Indices, Mesh, counted, half_edges, label_components, unique_edges


def mended(mesh: Mesh) -> tuple[Mesh, list[str]]:
    """Join repeated vertices, drop what is unused and wind outward, with a note for each repair.

    A mesh that needs none of this keeps its vertices and their order.
    """
    notes = []
    _, first, group = np.unique(mesh.vertices_mm + 0.0, axis=0, return_index=True, return_inverse=True)
    triangles = first[group.ravel()][mesh.triangles]
    if repeats := len(mesh.vertices_mm) - len(first):
        notes.append(f"Joined {repeats:,} repeated vertices.")

    distinct = np.sort(np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)[1])
    triangles = triangles[distinct]
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    if dropped := len(mesh.triangles) - len(triangles):
        notes.append(f"Dropped {counted(dropped, 'repeated or collapsed triangle')}.")

    used, renumbered = np.unique(triangles, return_inverse=True)
    if unused := len(first) - len(used):
        notes.append(f"Dropped {counted(unused, 'point')} that no triangle uses.")
    joined = Mesh(mesh.vertices_mm[used], renumbered.reshape(-1, 3))

    wound = Mesh(joined.vertices_mm, _wound_alike(joined.triangles))
    if wound.volume_ml < 0:
        wound = Mesh(wound.vertices_mm, wound.triangles[:, ::-1])
    if turned := int((wound.triangles != joined.triangles).any(axis=1).sum()):
        notes.append(f"Turned {counted(turned, 'triangle')} to face outward.")
    return wound, notes


def _wound_alike(triangles: Indices) -> Indices:
    """Flip triangles until neighbours agree, on a graph with one node for each side of each triangle."""
    edge_of = unique_edges(triangles)[1]
    order = np.argsort(edge_of, kind="stable")
    one, other = order[np.bincount(edge_of)[edge_of[order]] == 2].reshape(-1, 2).T
    starts = half_edges(triangles)[:, 0]
    count = len(triangles)
    across = count * (starts[one] == starts[other])
    fronts = np.column_stack([one // 3, other // 3 + across])
    sides = label_components(np.vstack([fronts, (fronts + count) % (2 * count)]), 2 * count)
    return np.where((sides[:count] > sides[count:])[:, None], triangles[:, ::-1], triangles)
