"""Heart-surface potentials by the method of fundamental solutions, which needs no boundary integrals.

The potential is that of point sources within the heart and outside the torso, weighted to match the leads
and to send no current through the skin:

    u(x) = Σⱼ aⱼ / |x − yⱼ|,    u = the leads at the electrodes,    ∂u/∂n = 0 on the skin
"""

import numpy as np

from ecgi_core.geometry import (
    contains,
    convex_hull,
    distances_to,
    equivalent_radius_mm,
    solid_centre,
    spread_out,
    squared_distances,
)
from ecgi_core.inverse.problem import Problem
from ecgi_core.inverse.regularisation import Tikhonov
from ecgi_core.inverse.surface import regularised_result
from ecgi_core.model import (
    POTENTIAL,
    SILENT,
    Floats,
    Progress,
    Surface,
    SurfaceResult,
    TikhonovSettings,
    row_dots,
)

_SHRUNK, _GROWN = 0.8, 1.2
"""The sources lie on the heart and the torso, scaled so. Customary, and not stated by Ravon et al. (2017)."""
_MOST_SOURCES = 600
"""On each surface, for speed."""
_LIMITS = (0.006, 0.06)
"""Of the weight, as in `WEIGHT_LIMITS`, and chosen on the same cases."""


def inner_sources(heart: Surface, centre_mm: Floats) -> Floats:
    """On the shrunken heart. Where that leaves a concave heart, as deep in the wall as they can go."""
    chosen = spread_out(heart.vertices_mm, _MOST_SOURCES)
    on_wall, inward = heart.vertices_mm[chosen], -heart.vertex_normals[chosen]
    sources = centre_mm + _SHRUNK * (on_wall - centre_mm)

    def depths_mm(points: Floats) -> Floats:
        return distances_to(heart, points) * np.where(contains(heart, points), 1, -1)

    wanted_mm = np.linalg.norm(sources - on_wall, axis=1)
    depths = depths_mm(sources)
    if len(astray := np.flatnonzero(depths < 0.3 * wanted_mm)):
        for share in (0.1, 0.25, 0.5, 1.0):
            trial = on_wall[astray] + share * wanted_mm.mean() * inward[astray]
            deeper = (reached := depths_mm(trial)) > depths[astray]
            sources[astray[deeper]], depths[astray[deeper]] = trial[deeper], reached[deeper]
    inside: Floats = sources[depths > 0]
    return inside


def _outer_sources(torso: Surface, skin_mm: Floats, centre_mm: Floats, clearance_mm: float) -> Floats:
    """On the grown torso, less those that a hollow leaves in or near the skin."""
    grown = centre_mm + _GROWN * (skin_mm - centre_mm)
    outside = grown[~contains(torso, grown)]
    clear: Floats = outside[distances_to(torso, outside) > clearance_mm]
    return clear


def _decompose(problem: Problem, progress: Progress) -> Tikhonov:
    torso, hull = problem.torso, convex_hull(problem.heart.vertices_mm)
    centre, radius_mm = solid_centre(hull), equivalent_radius_mm(hull)
    progress.report(0, "Placing the sources")
    skin = spread_out(torso.vertices_mm, _MOST_SOURCES)
    points, normals = torso.vertices_mm[skin], torso.vertex_normals[skin]
    outer = _outer_sources(torso, points, centre, 0.1 * radius_mm)
    sources = np.vstack([inner_sources(problem.heart, centre), outer])
    progress.report(0.5, "Solving for the heart's potentials")

    def potentials(targets_mm: Floats) -> Floats:
        return 1 / np.sqrt(squared_distances(targets_mm, sources))

    # The mean of the leads is taken out, which does what a free constant column would. The slopes are
    # made potentials by the heart's radius, so that the unit of length cannot change the answer.
    at_leads = potentials(problem.sites_mm)
    reference, count = at_leads.mean(axis=0), len(at_leads)
    slopes = (normals @ sources.T - row_dots(normals, points)[:, None]) * potentials(points) ** 3
    system = np.vstack([at_leads - reference, radius_mm * np.sqrt(count / len(skin)) * slopes])
    weights = Tikhonov.of_spread(system, system.T, _LIMITS)
    on_heart = (potentials(problem.heart.vertices_mm) - reference) @ weights.source_patterns
    return Tikhonov(_LIMITS, weights.powers, weights.lead_patterns[:count], on_heart)


def map_by_mfs(problem: Problem, settings: TikhonovSettings, progress: Progress = SILENT) -> SurfaceResult:
    return regularised_result(problem, settings, POTENTIAL, __name__, lambda: _decompose(problem, progress))
