"""The papers' own experiments, with signals from models that the methods do not use."""

from functools import cache
from itertools import product

import numpy as np

import ecgi_core
from ecgi_core import Study
from ecgi_core.anatomy.generated import HEART_AXES
from ecgi_core.anatomy.layouts import fitted
from ecgi_core.anatomy.locate import nearest_on
from ecgi_core.anatomy.shapes import convex_hull, sphere, subdivided
from ecgi_core.anatomy.tape import tape_torso
from ecgi_core.anatomy.unrolled import chart_of
from ecgi_core.forward.dipole import DipoleModel
from ecgi_core.inverse.frank_m import ON_BOX, Chest, fit_frank_dipole
from ecgi_core.model.anatomy import Tape
from ecgi_core.model.arrays import Floats, unit_vectors
from ecgi_core.model.layout import belts
from ecgi_core.model.signals import Beat, Recording, Span, Waves
from ecgi_core.model.surface import Surface
from ecgi_core.simulate.conductor import skin_potentials
from ecgi_core.simulate.paced import paced_beat
from ecgi_core.study.examples import study_of

BOX = Chest((300.0, 210.0, 420.0), (30.0, -30.0, 0.0))
PACING_SITES = {
    "LV anterior": (26.0, 36.0, 2.0),
    "LV lateral": (52.0, 0.0, 0.0),
    "LV inferior": (24.0, -38.0, 0.0),
    "RV anterior": (-42.0, 28.0, -4.0),
    "RV inferior": (-38.0, -30.0, -4.0),
    "Apex": (10.0, 0.0, 62.0),
}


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
    return study_of(paced_beat(PACING_SITES[wall]), wall)


def recovery_correlation(wall: str, method: str = "action-potential") -> float:
    study = ecgi_core.reconstruct(paced_study(wall), method)
    assert study.truth is not None
    assert study.truth.recovery_ms is not None
    found, muscle = (
        ecgi_core.result_arrays(study, method)["recovery_ms"],
        np.isfinite(study.truth.recovery_ms),
    )
    return float(np.corrcoef(found[muscle], study.truth.recovery_ms[muscle])[0, 1])


@cache
def _cylinder() -> Surface:
    return tape_torso(Tape(330, 220, 500, shape="cylinder"))


def patch_errors_mm(method: str, noise_share: float = 0.01) -> list[float]:
    """A 3 cm patch of outward dipoles at each of Zhikhareva's four sites, seen by 48 noisy electrodes."""
    torso, ball, centre = _cylinder(), sphere(46, 3), HEART_AXES.centre_mm
    heart, electrodes = (
        Surface(centre + ball.vertices_mm, ball.triangles),
        fitted(belts(4, 12), chart_of(torso, 0.0)),
    )
    to_base = -HEART_AXES.to_apex
    front = unit_vectors(np.array([0, -1, 0]) + to_base[1] * to_base)
    frame, cells, errors = np.array([front, np.cross(to_base, front), to_base]), even_directions(4000), []
    for longitude in np.radians([0, 90, 270, 180]):
        polar = np.radians(130)
        site = (
            np.array([np.sin(polar) * np.cos(longitude), np.sin(polar) * np.sin(longitude), np.cos(polar)])
            @ frame
        )
        patch = cells[cells @ site > np.cos(15 / 46)]
        currents = np.outer(np.repeat([1.0, -1.0], len(patch)), np.hanning(40)) / len(patch)
        leads = skin_potentials(
            torso, electrodes.positions_mm, centre + np.vstack([46.25 * patch, 45.75 * patch]), currents
        )
        leads -= leads.mean(axis=0)
        leads += np.random.default_rng(0).normal(0, noise_share * leads.std(), leads.shape)
        study = Study(
            recording=Recording(electrodes.names, 1000, leads),
            beat=Beat(electrodes.names, 1000, leads, Waves(Span(0, 40))),
            torso=torso,
            heart=heart,
            axes=HEART_AXES,
            electrodes=electrodes,
        )
        density = ecgi_core.result_arrays(ecgi_core.reconstruct(study, method))["source_density"][:, 20]
        errors.append(float(np.linalg.norm(ball.vertices_mm[np.abs(density).argmax()] - 46 * site)))
    return errors
