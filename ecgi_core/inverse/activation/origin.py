"""From the waves that fit, where the focus is and how sure that is."""

import numpy as np

from ecgi_core.anatomy import Muscle
from ecgi_core.geometry import nearest_on, squared_distances
from ecgi_core.inverse.activation.paths import BARE_BASE
from ecgi_core.maps import site_of
from ecgi_core.model import CHAMBERS, Floats, Indices, Mesh, Origin

LEVEL = 0.95
_ONE_PLACE_MM = 25.0
"""Starts farther apart than this are rivals, between which a mean would be no place at all. A judgement."""
_TOLD_APART = 0.9
"""How sure the fit must be of a wall's face for the name to say it. A judgement."""


def odds_of(surprises: Floats) -> Floats:
    odds = np.exp((surprises.min() - surprises) / 2)
    shares: Floats = odds / odds.sum()
    return shares


def at_likeliest_place(points_mm: Floats, shares: Floats) -> Floats:
    """The shares of the points around the place that holds most, summing to one."""
    nearness = np.exp(-((squared_distances(points_mm, points_mm) / _ONE_PLACE_MM**2) ** 2) / 2)
    local: Floats = shares * nearness[(nearness @ shares).argmax()]
    local /= local.sum()
    return local


def origin_of(muscle: Muscle, nodes: Indices, shares: Floats, scatter_mm: float) -> Origin:
    """`nodes` are starts, with these shares of the likelihood. Each is off by `scatter_mm` along every
    axis.
    """
    ventricles = muscle.at_nodes
    mesh, starts_mm = ventricles.mesh, ventricles.mesh.vertices_mm[nodes]
    local = at_likeliest_place(starts_mm, shares)
    middle_mm = local @ starts_mm
    chamber = int(np.bincount(ventricles.chambers[nodes], local).argmax())
    by_wall = np.bincount(ventricles.walls[nodes], local)
    # The faces are told apart by the wall's thickness, which a model lacks, and by the fast lining, which the
    # base lacks.
    knows_face = bool(
        by_wall.max() >= _TOLD_APART and not ventricles.is_model and ventricles.depth(middle_mm) > BARE_BASE
    )

    allowed = (ventricles.chambers == chamber) & ((ventricles.walls == by_wall.argmax()) | (not knows_face))
    part = Mesh(mesh.vertices_mm, mesh.triangles[allowed[mesh.triangles].sum(axis=1) >= 2])
    position_mm = nearest_on(part, middle_mm[None]).positions_mm[0]
    distances_mm = np.linalg.norm(mesh.vertices_mm - position_mm, axis=1)

    bumps = np.exp(-squared_distances(mesh.vertices_mm, starts_mm) / (2 * scatter_mm**2))
    density = bumps / (mesh.vertex_areas_mm2 @ bumps) @ shares
    held, likeliest, nearest = density * mesh.vertex_areas_mm2, np.argsort(-density), np.argsort(distances_mm)
    name, segment = site_of(ventricles, position_mm, int(nearest[allowed[nearest]][0]), knows_face=knows_face)
    return Origin(
        position_mm,
        float(np.interp(LEVEL, np.cumsum(held[nearest]), distances_mm[nearest])),
        muscle.nodes.to_vertices @ density / np.interp(LEVEL, np.cumsum(held[likeliest]), density[likeliest]),
        name,
        CHAMBERS[chamber],
        segment,
    )
