"""Coordinate frames, named by where their x, y and z point."""

import numpy as np

from ecgi_core.model.arrays import Floats
from ecgi_core.model.errors import InputError

_DIRECTIONS = {
    "L": (1, 0, 0),
    "R": (-1, 0, 0),
    "P": (0, 1, 0),
    "A": (0, -1, 0),
    "S": (0, 0, 1),
    "I": (0, 0, -1),
}


def axes_matrix(axes: str) -> Floats:
    """3 × 3: points in the named frame, times this, are in LPS."""
    rows = [_DIRECTIONS.get(letter, (0, 0, 0)) for letter in axes.strip().upper()]
    if len(rows) != 3 or np.linalg.det(rows) == 0:
        raise InputError(
            f"“{axes}” does not name three axes. Give one letter each for x, y and z from L or R, "
            "P or A, and S or I, such as LPS or RAS."
        )
    return np.array(rows, dtype=np.float64)
