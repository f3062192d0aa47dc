"""Fitting a layout to a torso, or to the markers found on one."""

import numpy as np

from ecgi_core.anatomy.unrolled import Chart
from ecgi_core.model import REFERENCE_GIRTH_MM, Electrodes, Floats, Indices, Layout

_SIZE_LIMITS = (0.6, 1.12)
_ROUNDS = 12
_STIFFNESS = 0.3


def _size(chart: Chart) -> float:
    """A stout chest is hardly taller, so heights grow more slowly than the girth."""
    return float(np.clip(chart.girth_mm / REFERENCE_GIRTH_MM, *_SIZE_LIMITS))


def _places(layout: Layout, chart: Chart) -> Floats:
    """On the chart, squeezed toward the heart's level where the torso is too short."""
    heights = layout.places[:, 1] * _size(chart)
    for side, limit in zip((heights < 0, heights > 0), chart.heights_mm, strict=True):
        heights[side] *= min(1.0, abs(limit - chart.level_mm) / np.abs(heights[side]).max(initial=1e-9))
    return np.column_stack([layout.places[:, 0], chart.level_mm + heights])


def fitted(layout: Layout, chart: Chart) -> Electrodes:
    return Electrodes(layout.names, chart.on_skin(_places(layout, chart)))


def layout_of(electrodes: Electrodes, chart: Chart, title: str) -> Layout:
    around, heights = chart.of_points(electrodes.positions_mm).T
    return Layout(
        title, electrodes.names, np.column_stack([around, (heights - chart.level_mm) / _size(chart)])
    )


def matched(layout: Layout, chart: Chart, markers_mm: Floats) -> tuple[Electrodes, list[str]]:
    """The layout bent onto the markers, and the names of its electrodes that found none and were inferred."""
    nominal, seen = _places(layout, chart), chart.of_points(markers_mm)
    scale = np.array([chart.girth_mm, 1])
    spacing_mm = (
        float(
            np.median(
                np.sort(np.linalg.norm(_offsets_mm(nominal, nominal, scale), axis=2))[
                    :, min(1, len(nominal) - 1)
                ]
            )
        )
        or 50.0
    )
    # A start at each height, as the belts may lie anywhere on the chest, and at each spread.
    middle, spread = nominal[:, 1].mean(), seen[:, 1].std() / max(nominal[:, 1].std(), 1.0)
    starts = [
        np.column_stack(
            [nominal[:, 0], seen[:, 1].mean() + shift * spacing_mm + stretch * (nominal[:, 1] - middle)]
        )
        for shift in (0, -0.4, 0.4)
        for stretch in (spread, 1.0)
    ]
    _, places, electrodes, markers = min(
        (_bent(start, seen, scale, spacing_mm) for start in starts), key=lambda fit: round(fit[0], 1)
    )
    positions = chart.on_skin(places)
    positions[electrodes] = markers_mm[markers]
    return Electrodes(layout.names, positions), [
        name for index, name in enumerate(layout.names) if index not in electrodes
    ]


def _offsets_mm(places: Floats, others: Floats, scale: Floats) -> Floats:
    """len(places) × len(others) × 2, the short way around."""
    offsets = others - places[:, None]
    offsets[..., 0] = (offsets[..., 0] + 0.5) % 1 - 0.5
    return offsets * scale


def _bent(
    start: Floats, seen: Floats, scale: Floats, spacing_mm: float
) -> tuple[float, Floats, Indices, Indices]:
    """Pair off, bend smoothly toward the pairs, and again. Gives the cost, the places and the pairs."""
    from scipy.optimize import linear_sum_assignment

    angle, height = 2 * np.pi * start[:, 0], (start[:, 1] - start[:, 1].mean()) / max(start[:, 1].std(), 1.0)
    waves = [
        np.ones(len(start)),
        np.cos(angle),
        np.sin(angle),
        np.cos(2 * angle),
        np.sin(2 * angle),
        np.sin(4 * angle),
    ]
    bends = np.column_stack([*waves, *(height * wave for wave in waves[:3]), height**2])
    places = start
    for _ in range(_ROUNDS):
        distances = np.linalg.norm(_offsets_mm(places, seen, scale), axis=2)
        electrodes, markers = linear_sum_assignment(np.minimum(distances, 1.2 * spacing_mm) ** 2)
        near = distances[electrodes, markers] < 0.8 * spacing_mm
        electrodes, markers = electrodes[near], markers[near]
        wanted, basis = _offsets_mm(start, seen, scale)[electrodes, markers], bends[electrodes]
        places = (
            start
            + bends
            @ np.linalg.solve(basis.T @ basis + _STIFFNESS * np.eye(bends.shape[1]), basis.T @ wanted)
            / scale
        )
    cost = (distances[electrodes, markers].sum() + spacing_mm * (len(start) - len(electrodes))) / len(start)
    return float(cost), places, electrodes, markers
