"""The papers' own experiments, with signals from models that the methods do not use."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

import ecgi_core
from benchmarks.cases import surface_result
from ecgi_core import Study
from ecgi_core.anatomy.generated import HEART_AXES
from ecgi_core.forward.dipole import MV_PER_UNIT_SOURCE, DipoleModel
from ecgi_core.forward.layers import unbounded_layer
from ecgi_core.geometry.locate import nearest_on
from ecgi_core.geometry.shapes import convex_hull, subdivided
from ecgi_core.inverse.frank_m import ON_BOX, Chest, fit_frank_dipole
from ecgi_core.inverse.layers import layer_decomposition
from ecgi_core.maps.derived import differing_area_cm2
from ecgi_core.maps.torso import torso_map
from ecgi_core.model.arrays import Floats, row_dots, unit_vectors
from ecgi_core.model.results import DOUBLE_LAYER, SINGLE_LAYER
from ecgi_core.model.settings import WEIGHT_RANGE, TikhonovSettings
from ecgi_core.model.signals import Beat, Recording, Span, Waves
from ecgi_core.model.surface import Surface
from ecgi_core.simulate import automaton
from ecgi_core.simulate.sites import PAPER_SITES, WALL_SITES, direction_of

BOX = Chest((300.0, 210.0, 420.0), (30.0, -30.0, 0.0))
PACING_SITES = tuple(WALL_SITES)[:6]


def box_surface(sides_mm: Floats) -> Surface:
    box = convex_hull(np.array(list(product((-0.5, 0.5), repeat=3))) * sides_mm)
    for _ in range(4):
        box = subdivided(box)[0]
    return Surface(box.vertices_mm, box.triangles)


def even_directions(count: int) -> Floats:
    heights, turns = 1 - (2 * np.arange(count) + 1) / count, np.pi * (3 - np.sqrt(5)) * np.arange(count)
    return np.column_stack(
        [np.sqrt(1 - heights**2) * np.cos(turns), np.sqrt(1 - heights**2) * np.sin(turns), heights]
    )


def midplane_errors_mm(*, with_arms: bool = True, directions: int = 200) -> Floats:
    """Titomir's 200 directions × 7 displacements in a box, whose leads come from boundary elements."""
    sides, names = np.array(BOX.sides_mm), list(ON_BOX)[: 9 if with_arms else 7]
    box = box_surface(sides)
    model = DipoleModel.of(
        box, nearest_on(box, np.array([ON_BOX[name] for name in names]) * sides / 2).mixing.toarray()
    )
    errors = []
    for moment, displacement_mm in product(even_directions(directions), range(-30, 31, 10)):
        leads = moment @ model.lead_fields((BOX.heart_mm + displacement_mm * moment)[None])[0]
        position, found, _, _ = fit_frank_dipole(BOX, dict(zip(names, leads, strict=True)))
        errors.append((position - BOX.heart_mm) @ unit_vectors(found) - displacement_mm)
    return np.abs(errors)


@cache
def paced_study(wall: str) -> Study:
    return ecgi_core.simulate_study("paced", site=wall)


def recovery_correlation(wall: str, method: str = "action-potential") -> float:
    truth, found = paced_study(wall).truth, surface_result(paced_study(wall), method).recovery_ms
    assert truth is not None
    assert truth.recovery_ms is not None
    muscle = np.isfinite(truth.recovery_ms)
    return float(np.corrcoef(found[muscle], truth.recovery_ms[muscle])[0, 1])


def patch_errors_mm(method: str, noise_share: float = 0.01) -> list[float]:
    """A 3 cm patch of outward dipoles at each of Zhikhareva's four sites, seen by 48 noisy electrodes."""
    torso, heart, electrodes = automaton.cylinder(), automaton.quasi_epicardium(), automaton.belts_of_48()
    fields, errors = automaton.cell_fields(electrodes.positions_mm), []
    for site in map(direction_of, PAPER_SITES):
        leads = np.outer(fields @ automaton.region(site, 30), 0.05 * np.hanning(40))
        leads += np.random.default_rng(0).normal(0, noise_share * leads.std(), leads.shape)
        beat = Beat(electrodes.names, 1000, leads, Waves(Span(0, 40)))
        study = Study(torso=torso, heart=heart, axes=HEART_AXES, electrodes=electrodes).with_map(
            recording=Recording(electrodes.names, 1000, leads), beat=beat
        )
        density = surface_result(study, method).values[:, 20]
        found = heart.vertices_mm[np.abs(density).argmax()] - HEART_AXES.centre_mm
        errors.append(float(np.linalg.norm(found - automaton.RADIUS_MM * site)))
    return errors


def table_one_cm2(*, dense: bool, sizes_mm: Sequence[float] = (10, 20, 30, 40, 50)) -> Floats:
    """Sites × sizes × (torso, single layer, double layer): Zhikhareva's equation 9, in her unbounded medium.

    Dense data are clean, at every vertex of the cylinder; the others have 48 electrodes and 2 µV of noise.
    """
    torso, heart, cells = automaton.cylinder(), automaton.quasi_epicardium(), automaton.cells()
    sites_mm = torso.vertices_mm if dense else automaton.belts_of_48().positions_mm
    offsets = sites_mm[:, None] - HEART_AXES.centre_mm - cells.vertices_mm
    fields = MV_PER_UNIT_SOURCE * row_dots(offsets, cells.vertex_normals) / row_dots(offsets, offsets) ** 1.5
    skin = None if dense else torso_map(torso, sites_mm).interpolation[: len(torso.vertices_mm)]
    forwards = (
        unbounded_layer(heart, layer, sites_mm).astype(np.float64) for layer in (SINGLE_LAYER, DOUBLE_LAYER)
    )
    layers = [layer_decomposition(forward, heart, 0) for forward in forwards]
    healthy, random = automaton.run(automaton.region(None, 0))[1], np.random.default_rng(0)
    noise_mv = 0 if dense else np.sqrt(2) * automaton.NOISE_MV

    def areas(site: str, size_mm: float) -> list[float]:
        change = automaton.run(automaton.region(direction_of(site), size_mm))[1] - healthy
        changed = np.abs(change) > 0
        leads = fields[:, changed.any(axis=1)] @ change[changed.any(axis=1)][:, changed.any(axis=0)][:, ::3]
        leads += random.normal(0, noise_mv, leads.shape)
        settings = TikhonovSettings(rule="discrepancy", weight=WEIGHT_RANGE[0] if dense else None)
        expected = noise_mv / float(np.sqrt((leads**2).mean()))
        densities = (each.solve(leads, each.weight_for(leads, settings, expected)) for each in layers)
        return [
            differing_area_cm2(leads if skin is None else skin @ leads, torso.vertex_areas_mm2),
            *(differing_area_cm2(each, heart.vertex_areas_mm2) for each in densities),
        ]

    return np.array([[areas(site, size_mm) for size_mm in sizes_mm] for site in PAPER_SITES])
