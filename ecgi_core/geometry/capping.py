"""Closing the openings that an anatomical mesh is expected to have: a heart's base, a torso's cut ends."""

import numpy as np

from ecgi_core.model import Floats, Indices, Mesh, counted, half_edges, unique_edges, unit_vectors

_MOST_OPENINGS = 4
_MOST_AREA_SHARE = 0.28
_MOST_UNEVENNESS = 0.3
"""A rim's RMS distance from its plane, over its radius."""
_MOST_RINGS = 3


def capped(mesh: Mesh) -> tuple[Mesh, list[str]]:
    """A consistently wound mesh with its openings closed, and a note; as it was, where that is not safe.

    Safe is a few openings, each with a nearly flat rim that its middle can see all of, and together
    the smaller part of the surface. The new vertices come after the mesh's own.
    """
    rims = _rims(mesh.triangles)
    if not 0 < len(rims) <= _MOST_OPENINGS or not all(_is_simple(mesh.vertices_mm[rim]) for rim in rims):
        return mesh, []
    closed = mesh
    for rim in rims:
        closed = _with_cap(closed, rim)
    added = closed.triangle_areas_mm2[len(mesh.triangles) :].sum()
    if added > _MOST_AREA_SHARE * closed.triangle_areas_mm2.sum():
        return mesh, []
    if closed.volume_ml < 0:
        closed = Mesh(closed.vertices_mm, closed.triangles[:, ::-1])
    return closed, [f"Capped {counted(len(rims), 'opening')} of {added / 100:.3g} cm² in all."]


def _rims(triangles: Indices) -> list[Indices]:
    """Each opening's vertices, in the order in which a cap must wind; none if rims touch each other."""
    edge_of = unique_edges(triangles)[1]
    border = half_edges(triangles)[np.bincount(edge_of)[edge_of] == 1]
    following = dict(border[:, ::-1].tolist())
    if len(following) != len(border) or set(following) != set(following.values()):
        return []
    rims = []
    while following:
        rim = [next(iter(following))]
        while (vertex := following.pop(rim[-1])) != rim[0]:
            rim.append(vertex)
        rims.append(np.array(rim))
    return rims


def _middle(rim_mm: Floats) -> Floats:
    following = np.roll(rim_mm, -1, axis=0)
    middle: Floats = np.average(
        (rim_mm + following) / 2, axis=0, weights=np.linalg.norm(following - rim_mm, axis=1)
    )
    return middle


def _is_simple(rim_mm: Floats) -> bool:
    spokes = rim_mm - _middle(rim_mm)
    sectors = np.cross(spokes, np.roll(spokes, -1, axis=0))
    normal = unit_vectors(sectors.sum(axis=0))
    unevenness = np.sqrt(((spokes @ normal) ** 2).mean() / (spokes**2).sum(axis=1).mean())
    return bool((sectors @ normal > 0).all() and unevenness < _MOST_UNEVENNESS)


def _with_cap(mesh: Mesh, rim: Indices) -> Mesh:
    """Shrinking copies of the rim, then a fan: one fan alone would be all long slivers."""
    rim_mm, count = mesh.vertices_mm[rim], len(rim)
    middle, steps = _middle(rim_mm), min(_MOST_RINGS, max(1, round(count / 10)))
    rings = [middle + (rim_mm - middle) * (1 - step / steps) for step in range(1, steps)]
    triangles, outer = [mesh.triangles], rim
    for step in range(len(rings)):
        inner = len(mesh.vertices_mm) + step * count + np.arange(count)
        triangles.append(np.column_stack([outer, np.roll(outer, -1), inner]))
        triangles.append(np.column_stack([np.roll(outer, -1), np.roll(inner, -1), inner]))
        outer = inner
    centre = np.full(count, len(mesh.vertices_mm) + len(rings) * count)
    triangles.append(np.column_stack([outer, np.roll(outer, -1), centre]))
    return Mesh(np.vstack([mesh.vertices_mm, *rings, middle]), np.vstack(triangles))
