"""The potential of a dipole in conductors simple enough to have a formula, in mV."""

from itertools import product

import numpy as np

from ecgi_core.forward.dipole import MV_PER_UNIT_SOURCE
from ecgi_core.model import Floats, row_dots

_IMAGE_CELLS = 3
"""Pairs of mirror images to each side, at which the sum is cut off. A judgement."""


def sphere_fields(points_mm: Floats, position_mm: Floats) -> Floats:
    """… × points × 3 components of the moment, on an insulated sphere about the origin.

    Titomir's equation 2, for positions of shape … × 3. With the point L and the source G in radii R, and
    s = |L − G|, the potential is D·[(L − G) / s² + ((1 + s) L − G) / ((1 + s)² − |G|²)] / (2πσR²s).
    """
    radius = np.linalg.norm(points_mm[0])
    lead, source = points_mm / radius, position_mm[..., None, :] / radius
    apart = np.linalg.norm(lead - source, axis=-1, keepdims=True)
    terms = (lead - source) / apart**2 + ((1 + apart) * lead - source) / (
        (1 + apart) ** 2 - row_dots(source, source)[..., None]
    )
    fields: Floats = 2 * MV_PER_UNIT_SOURCE * terms / (radius**2 * apart)
    return fields


def box_potentials(
    points_mm: Floats, positions_mm: Floats, moments_ma_mm: Floats, sides_mm: Floats
) -> Floats:
    """Dipoles × points, up to a constant, in an insulated box about the origin: a sum over mirror images."""
    total = np.zeros((len(positions_mm), len(points_mm)))
    for cell in product(range(-2 * _IMAGE_CELLS, 2 * _IMAGE_CELLS + 1), repeat=3):
        steps = np.array(cell)
        mirror = 1 - 2 * (steps % 2)
        # The outermost images count half, which leaves the whole lattice with no net moment.
        share = 0.5 ** (np.abs(steps) == 2 * _IMAGE_CELLS).sum()
        offsets = points_mm - (steps * sides_mm + mirror * positions_mm)[:, None]
        total += (
            share * row_dots(offsets, (mirror * moments_ma_mm)[:, None]) / row_dots(offsets, offsets) ** 1.5
        )
    return MV_PER_UNIT_SOURCE * total
