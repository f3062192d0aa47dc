"""The cellular automaton of Zhikhareva et al. (2020), on a sphere in an elliptical cylinder.

The cells are the vertices of a subdivided icosahedron: hexagons, but for twelve. The paper gives neither
durations nor moments, so these are set to give a normal lead II.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from ecgi_core.anatomy import HEART_AXES, chart_of, fitted, tape_torso
from ecgi_core.geometry import sphere
from ecgi_core.model import (
    Electrodes,
    Floats,
    Indices,
    InputError,
    Mask,
    Recording,
    Surface,
    Tape,
    Truth,
    belts,
    unique_edges,
)
from ecgi_core.simulate.conductor import source_fields
from ecgi_core.simulate.rhythms import Simulation

RADIUS_MM, BORDER_DEG, APEX_MS = 46.0, 75.0, 130
"""The paper's: its sphere, where the atria end, and when the apex fires."""
DURATION_MS = 600
NOISE_MV = 0.002
CYLINDER = Tape(330, 220, 500, shape="cylinder")
_BEFORE_MS = 50
"""Of rest, in a recording, before the sinus node fires."""
_DELAY_MS = 30


class State(IntEnum):
    REST = 0
    DEPOLARISATION = 1
    REFRACTORINESS = 2
    REPOLARISATION = 3


@dataclass(frozen=True)
class _Tissue:
    passing_ms: int
    """How long a cell depolarises before its neighbours do."""
    durations_ms: tuple[int, int, int]
    moments_ua_mm: tuple[float, float]
    """Outward and per mm² of cell, in depolarisation and in repolarisation."""


_ATRIUM = _Tissue(4, (24, 110, 100), (-1.7, 0.0))
_VENTRICLE = _Tissue(3, (26, 150, 160), (11.0, 0.9))
_SLOW = _Tissue(3, (65, 100, 190), (4.4, 0.76))


@cache
def cells() -> Surface:
    """About the origin."""
    return sphere(RADIUS_MM, 4)


@cache
def cylinder() -> Surface:
    return tape_torso(CYLINDER)


def quasi_epicardium(subdivisions: int = 3) -> Surface:
    ball = sphere(RADIUS_MM, subdivisions)
    return Surface(HEART_AXES.centre_mm + ball.vertices_mm, ball.triangles)


def belts_of_48() -> Electrodes:
    return fitted(belts(4, 12), chart_of(cylinder(), 0.0))


def region(site: Floats | None, size_mm: float) -> Mask:
    """The cells within a circle of that diameter, measured along the surface."""
    within: Mask = cells().vertices_mm @ (np.zeros(3) if site is None else site) > RADIUS_MM * np.cos(
        size_mm / 2 / RADIUS_MM
    )
    return within


def run(delayed: Mask) -> tuple[Indices, Floats]:
    """Cells × ms: the states, and the outward moments in mA·mm.

    A delayed cell answers late and slowly, but passes the excitation on in time, as deeper muscle would.
    """
    to_base = cells().vertices_mm @ -HEART_AXES.to_apex / RADIUS_MM
    is_atrial = to_base > np.cos(np.radians(BORDER_DEG))
    tissues = [
        _ATRIUM if atrial else _SLOW if late else _VENTRICLE
        for atrial, late in zip(is_atrial, delayed, strict=True)
    ]
    passing_ms, durations = (
        np.array([each.passing_ms for each in tissues]),
        np.array([each.durations_ms for each in tissues]),
    )
    ends_ms = _DELAY_MS * (delayed & ~is_atrial)[:, None] + np.cumsum(
        np.pad(durations, ((0, 0), (1, 0))), axis=1
    )
    edges = unique_edges(cells().triangles)[0]
    edges = edges[is_atrial[edges[:, 0]] == is_atrial[edges[:, 1]]]
    source, neighbour = np.vstack([edges, edges[:, ::-1]]).T
    pacemakers = {0: to_base.argmax(), APEX_MS: to_base.argmin()}

    excited_for = np.full(len(tissues), -1)
    clock = np.empty((DURATION_MS, len(tissues)), np.int16)
    for now in range(DURATION_MS):
        excited_for += excited_for >= 0
        excited_for[excited_for >= ends_ms[:, -1]] = -1
        reached = np.append(neighbour[(excited_for == passing_ms)[source]], pacemakers.get(now, [])).astype(
            int
        )
        excited_for[reached[excited_for[reached] < 0]] = 0
        clock[now] = excited_for
    states = np.add.reduce([clock >= end_ms for end_ms in ends_ms.T.astype(np.int16)], dtype=np.int16).T

    moments, sizes = np.zeros(states.shape), np.array([each.moments_ua_mm for each in tissues])
    for state, size in zip((State.DEPOLARISATION, State.REPOLARISATION), sizes.T, strict=True):
        cell, moment = np.nonzero(states == state)
        through = (clock[moment, cell] - ends_ms[cell, state - 1] + 0.5) / durations[cell, state - 1]
        moments[cell, moment] = size[cell] * np.sin(np.pi * through) ** 2
    return states, 1e-3 * moments * cells().vertex_areas_mm2[:, None]


def cell_fields(points_mm: Floats) -> Floats:
    """Points on the cylinder × cells, in mV per mA·mm and against the points' mean."""
    poles = [
        HEART_AXES.centre_mm + cells().vertices_mm * (1 + half_mm / RADIUS_MM) for half_mm in (0.5, -0.5)
    ]
    outer, inner = np.hsplit(source_fields(cylinder(), points_mm, np.vstack(poles)), 2)
    fields: Floats = outer - inner
    return fields


def automaton_beat(site: Floats, size_mm: float) -> Simulation:
    """One prepared beat on 48 electrodes. With a size of zero it is the healthy one."""
    electrodes, heart, random = belts_of_48(), quasi_epicardium(), np.random.default_rng(0)
    if size_mm and site @ -HEART_AXES.to_apex > np.cos(np.radians(BORDER_DEG)):
        raise InputError(f"That site is in the atria. The ventricles begin {BORDER_DEG:g}° from the base.")
    fields, (states, moments) = cell_fields(electrodes.positions_mm), run(region(site, size_mm))

    def recording(of_moments: Floats) -> Recording:
        leads = np.pad(fields @ of_moments, ((0, 0), (_BEFORE_MS, 0)))
        return Recording(electrodes.names, 1000.0, leads + random.normal(0, NOISE_MV, leads.shape))

    first_ms = (states == State.DEPOLARISATION).argmax(axis=1)[: len(heart.vertices_mm)]
    activation = np.where(first_ms >= APEX_MS, first_ms + _BEFORE_MS, np.nan)
    lesion = HEART_AXES.centre_mm + RADIUS_MM * site if size_mm else None
    truth = Truth("", HEART_AXES.centre_mm + RADIUS_MM * HEART_AXES.to_apex, activation, lesion_mm=lesion)
    healthy = recording(run(region(None, 0))[1]) if size_mm else None
    return Simulation(recording(moments), cylinder(), heart, electrodes, truth, healthy)
