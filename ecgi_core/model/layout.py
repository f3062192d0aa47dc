"""An arrangement of electrodes that can be fitted to any torso."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.model.arrays import Floats, freeze
from ecgi_core.model.errors import InputError, listed
from ecgi_core.model.names import repeated_names

REFERENCE_GIRTH_MM = 930.0
_MOST_ELECTRODES = 1024


@dataclass(frozen=True, eq=False)
class Layout:
    title: str
    names: tuple[str, ...]
    places: Floats
    """Electrodes × 2: the share of the way around from the sternum toward the left, and the height in mm
    above the heart's middle on a chest of `REFERENCE_GIRTH_MM`."""

    def __post_init__(self) -> None:
        freeze(self, "places", (len(self.names), 2))
        if not np.isfinite(self.places).all() or not all(self.names):
            raise InputError("Each electrode of a layout needs a name and two numbers.")
        if repeated := repeated_names(self.names):
            raise InputError(f"A layout's names must differ, but these are repeated: {listed(repeated)}.")


def belts(
    rows: int, columns: int, top_mm: float = 105.0, bottom_mm: float = -115.0, *, by_columns: bool = False
) -> Layout:
    """E1 is on the sternum in the top belt. Numbers run toward the left, or first down each column."""
    if not (rows >= 1 and columns >= 1 and rows * columns <= _MOST_ELECTRODES):
        raise InputError(
            f"Belts of {rows} × {columns} cannot be made: there must be 1 to {_MOST_ELECTRODES:,} electrodes."
        )
    heights = np.linspace(top_mm, bottom_mm, rows) if rows > 1 else np.zeros(1)
    places = np.stack(
        np.meshgrid(np.arange(columns) / columns, heights, indexing="ij" if by_columns else "xy"), axis=-1
    )
    return Layout(
        f"{rows} belts of {columns}",
        tuple(f"E{number + 1}" for number in range(rows * columns)),
        places.reshape(-1, 2),
    )
