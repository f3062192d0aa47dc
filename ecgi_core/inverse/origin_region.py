"""Where the breakthrough may really be, from solves repeated under the errors that occur."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.forward import boundary_system, transfer_matrix
from ecgi_core.geometry import nearest_on, squared_distances, vertex_gradient_operator
from ecgi_core.inverse.potentials import slow_part, thinned
from ecgi_core.inverse.problem import Problem, Tolerances
from ecgi_core.inverse.sensitivity import Sensitivity
from ecgi_core.maps import activation_times, earliest_middle
from ecgi_core.model import SILENT, Floats, Progress, Span, Surface, TikhonovSettings, label_components

LEVEL = 0.95
# Judgements, checked by how often the region holds the true site (docs/validation.md).
_SOLVES, _FRAMES = 48, 30
_WEIGHT_FACTOR = 2.0
"""Two standard deviations of the weight."""
_LEAST_RIVAL_SHARE = 0.1
_ASTRAY_REACH = 0.29
"""As a standard deviation, in widths of the heart: some 35 mm."""


@dataclass(frozen=True, eq=False)
class Region:
    density: Floats
    radius_mm: float
    rivals_mm: Floats
    rival_shares: tuple[float, ...]


def _lead_slopes(problem: Problem, sensitivity: Sensitivity, potentials: Floats) -> tuple[Floats, Floats]:
    """Each leads × 3 × frames: the change for each mm that an electrode moves, and that the heart does."""
    torso, heart, frames = problem.torso, problem.heart, potentials.shape[1]
    system, skin = boundary_system(torso, heart), transfer_matrix(torso, heart) @ potentials
    along_skin = problem.mixing @ (vertex_gradient_operator(torso) @ skin).reshape(len(skin), -1)
    inward = np.linalg.solve(
        system.heart_single, system.heart_double @ potentials - system.torso_at_heart @ skin
    )
    on_heart = (vertex_gradient_operator(heart) @ potentials).reshape(-1, 3, frames) - heart.vertex_normals[
        ..., None
    ] * inward[:, None]
    return along_skin.reshape(-1, 3, frames), -np.tensordot(sensitivity.forward, on_heart, 1)


def repeated_origins(
    problem: Problem,
    sensitivity: Sensitivity,
    searched: Span,
    tolerances: Tolerances,
    progress: Progress = SILENT,
) -> Floats:
    """Solves × 3. The draws are the same each time, so a study's region is too."""
    tuning, tikhonov, random = problem.frames(searched), sensitivity.plain, np.random.default_rng(0)
    measured = problem.despiked_mv[:, tuning]
    few = thinned(slice(0, measured.shape[1]), _FRAMES)
    leads, time_ms = slow_part(measured, problem.time_ms)[:, few], problem.time_ms[tuning][few]
    smoothing = slow_part(np.eye(measured.shape[1]), problem.time_ms)[:, few]
    noise_mv = problem.likely_noise_mv * float(np.linalg.norm(smoothing, axis=0).mean())
    weight = tikhonov.weight_for(measured, TikhonovSettings(), 0)
    by_electrode, by_heart = _lead_slopes(
        problem, sensitivity, sensitivity.potentials(tikhonov.solve(leads, weight))
    )

    shared = random.normal(size=(_SOLVES, 4))
    shared = (shared - shared.mean(axis=0)) / shared.std(axis=0)
    origins = []
    for done, draw in enumerate(shared):
        progress.report(done / _SOLVES)
        slips = random.normal(0, tolerances.electrode_mm, (len(leads), 1, 3))
        erring = (
            leads
            + (slips @ by_electrode)[:, 0]
            + tolerances.heart_mm * draw[:3] @ by_heart
            + random.normal(0, noise_mv, leads.shape)
        )
        erring -= erring.mean(axis=0)
        if not done:
            weight = tikhonov.weight_for(erring, TikhonovSettings(), 0)
        chosen = max(weight * _WEIGHT_FACTOR ** (draw[3] / 2), tikhonov.limits[0])
        activation_ms = activation_times(
            problem.heart, sensitivity.potentials(tikhonov.solve(erring, chosen)), time_ms, searched
        )
        if not np.isnan(activation_ms).all():
            origins.append(earliest_middle(problem.heart, activation_ms))
    return nearest_on(problem.heart, np.reshape(origins, (-1, 3))).positions_mm


def region_of(
    heart: Surface, origin_mm: Floats, others_mm: Floats, blur_mm: float, astray: float = 0.0
) -> Region:
    """Each solve's origin is spread by `blur_mm`, for the error that all of them share. The share `astray` is
    spread over that side of the heart.
    """
    areas, vertices = heart.vertex_areas_mm2, heart.vertices_mm
    origins = np.vstack([others_mm, np.tile(origin_mm, (_SOLVES // 4, 1))])
    bumps = np.exp(-squared_distances(vertices, origins) / (2 * max(blur_mm**2, areas.mean() / 4)))
    density = (bumps / (areas @ bumps + 1e-300)).mean(axis=1)
    distances = np.linalg.norm(vertices - origin_mm, axis=1)
    anywhere = np.exp(-((distances / (_ASTRAY_REACH * distances.max())) ** 2) / 2)
    density += astray * (anywhere / (areas @ anywhere) - density)
    shares = density * areas
    likeliest, nearest = np.argsort(-density), np.argsort(distances)
    density /= np.interp(LEVEL, np.cumsum(shares[likeliest]), density[likeliest])

    edges = heart.edges
    parts = label_components(edges[(density[edges] >= 1).all(axis=1)], len(areas))
    totals = np.bincount(parts, shares)
    rivals = [
        part
        for part in np.argsort(-totals)
        if totals[part] >= _LEAST_RIVAL_SHARE and part != parts[nearest[0]]
    ]
    return Region(
        density,
        float(np.interp(LEVEL, np.cumsum(shares[nearest]), distances[nearest])),
        vertices[[int((density * (parts == part)).argmax()) for part in rivals]],
        tuple(totals[rivals].tolist()),
    )
