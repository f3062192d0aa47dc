"""Coordinate frames, named by where their x, y and z point."""

import numpy as np

from ecgi_core.model import Floats, InputError

_DIRECTIONS = {
    "L": (1, 0, 0),
    "R": (-1, 0, 0),
    "P": (0, 1, 0),
    "A": (0, -1, 0),
    "S": (0, 0, 1),
    "I": (0, 0, -1),
}
_SURELY_SHOULDERS = 0.12
"""Of the height, from the middle. Real torsos are broadest 0.18 to 0.36 above it."""


def axes_matrix(axes: str) -> Floats:
    """3 × 3: points in the named frame, times this, are in LPS."""
    rows = [_DIRECTIONS.get(letter, (0, 0, 0)) for letter in axes.strip().upper()]
    if len(rows) != 3 or np.linalg.det(rows) == 0:
        raise InputError(
            f"“{axes}” does not name three axes. Give one letter each for x, y and z from L or R, "
            "P or A, and S or I, such as LPS or RAS."
        )
    return np.array(rows, dtype=np.float64)


def upright_axes(torso: Floats) -> str | None:
    """The likely axes of a torso's points (N × 3), or None where they could well be LPS.

    A torso is thinnest from front to back, alike on its left and right, and broadest toward the shoulders.
    Its front cannot be told from its back, so the frame is taken to be right-handed, with left positive.
    """
    from scipy.spatial import KDTree

    extent = np.ptp(torso, axis=0)
    depth = int(extent.argmin())
    centred = (torso - (torso.min(axis=0) + torso.max(axis=0)) / 2)[:: max(1, len(torso) // 2000)]
    if extent[1] < 1.15 * extent[depth]:
        return "LAI" if _broadest_at(centred, 0, 2) < -_SURELY_SHOULDERS * extent[2] else None
    tree = KDTree(centred)
    others = [axis for axis in range(3) if axis != depth]
    across, up = sorted(others, key=lambda axis: np.mean(tree.query(centred * (1 - 2 * np.eye(3)[axis]))[0]))
    letters = {across: "L", up: "S" if _broadest_at(centred, across, up) >= 0 else "I"}
    frames = ("".join(letters.get(axis, toward) for axis in range(3)) for toward in "PA")
    return next(frame for frame in frames if np.linalg.det(axes_matrix(frame)) > 0)


def _broadest_at(centred: Floats, across: int, up: int) -> float:
    return float(centred[np.abs(centred[:, across]) > 0.9 * np.abs(centred[:, across]).max(), up].mean())
