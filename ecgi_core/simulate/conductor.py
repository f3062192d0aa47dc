"""The simulator's volume conductor: point currents, with the skin's effect from fundamental solutions.

It shares nothing with the boundary elements that invert its signals.
"""

import numpy as np

from ecgi_core.forward import MV_PER_UNIT_SOURCE
from ecgi_core.geometry import blocks, contains, distances_to, squared_distances
from ecgi_core.model import SILENT, Floats, Progress, Surface, row_dots, unit_vectors

# Judgements, checked against the closed form for a sphere.
_IMAGE_DISTANCE_EDGES = 2.5
_IMAGE_SPACING = 2
_RIDGE = 1e-10


def source_fields(
    torso: Surface, electrodes_mm: Floats, sources_mm: Floats, progress: Progress = SILENT
) -> Floats:
    """Electrodes × sources, in mV per mA.

    Images outside the torso are weighted so that no current crosses the middle of any of its triangles.
    """
    offset_mm = _IMAGE_DISTANCE_EDGES * np.sqrt(torso.vertex_areas_mm2.mean())
    images = (torso.vertices_mm + offset_mm * torso.vertex_normals)[::_IMAGE_SPACING]
    # In the armpits an image pushed off one wall comes close to the other.
    images = images[~contains(torso, images) & (distances_to(torso, images) > 0.5 * offset_mm)]

    image_flux = _flux(torso, images)
    normal = image_flux.T @ image_flux
    normal += _RIDGE * np.trace(normal) * np.eye(len(images))
    per_flux = np.linalg.solve(normal, _potential(electrodes_mm, images).T).T @ image_flux.T

    fields = _potential(electrodes_mm, sources_mm)
    for block in blocks(len(sources_mm), len(torso.triangles)):
        progress.report(block.start / len(sources_mm))
        fields[:, block] -= per_flux @ _flux(torso, sources_mm[block])
    centred: Floats = MV_PER_UNIT_SOURCE * (fields - fields.mean(axis=0))
    return centred


def _potential(targets_mm: Floats, sources_mm: Floats) -> Floats:
    return 1 / np.sqrt(squared_distances(targets_mm, sources_mm))


def _flux(torso: Surface, sources_mm: Floats) -> Floats:
    """Triangles × sources: the outward slope of 1/r, weighted for a least-squares fit over the area."""
    middles = torso.corners_mm.mean(axis=1)
    normals = unit_vectors(torso.area_vectors_mm2) * np.sqrt(torso.triangle_areas_mm2)[:, None]
    squared = squared_distances(middles, sources_mm)
    return (normals @ sources_mm.T - row_dots(normals, middles)[:, None]) / (squared * np.sqrt(squared))
