"""The vocabulary in which a view's content is described."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ecgi_core.model.arrays import Floats
from ecgi_core.model.surface import Mesh
from ecgi_viewer.panels.camera import Camera
from ecgi_viewer.panels.scales import ColourScale

AMBIENT, DIFFUSE = 0.52, 0.48
"""Lit from the eye, a surface that faces it shows exactly its scale's colour."""
GLASS_FACE, GLASS_RIM = 0.12, 0.7
"""Glass's opacity where it faces the eye, and what it gains toward its outline."""


@dataclass(frozen=True, eq=False)
class Solid:
    mesh: Mesh
    colour: str
    glass: bool = False


@dataclass(frozen=True, eq=False)
class Painted:
    mesh: Mesh
    values: Floats
    scale: ColourScale


@dataclass(frozen=True, eq=False)
class Lines:
    segments_mm: Floats
    """Segments × 2 ends × 3."""
    colour: str
    width: float
    layer: int = 1
    """Where lines coincide, the higher layer shows."""


Shape = Solid | Painted | Lines


@dataclass(frozen=True, eq=False)
class Scene:
    """Shapes by name. One that is the same object as in the last scene is not uploaded again."""

    shapes: Mapping[str, Shape]
    centre_mm: Floats
    radius_mm: float

    @property
    def line_lift_mm(self) -> float:
        """Lines are drawn this much nearer the eye, so that the surface they lie on cannot hide them."""
        return 0.015 * self.radius_mm

    def focus_mm(self, camera: Camera) -> Floats:
        focus: Floats = self.centre_mm - self.radius_mm * np.array(camera.pan) @ camera.basis[:2]
        return focus


@dataclass(frozen=True, eq=False)
class Mark:
    xy: Floats
    symbol: str
    """'+', '−' or 'origin'."""


@dataclass(frozen=True, eq=False)
class FlatMap:
    """Values on the projection's grid, within an ellipse that spans ±2 by ±1."""

    grid_xy: Floats
    values: Floats
    scale: ColourScale
    shows_zero: bool
    borders: tuple[Floats, ...]
    labels: tuple[tuple[Floats, str], ...]
    marks: tuple[Mark, ...]


@dataclass(frozen=True)
class Notice:
    """Why a view is empty, and which button would fill it."""

    text: str
    remedy: str | None = None


REMEDIES = {"ecg": "Add an ECG…", "torso": "Go to Anatomy", "electrodes": "Go to Electrodes"}
"""By the input that is missing."""
RECONSTRUCT = "Reconstruct"


@dataclass(frozen=True)
class Legend:
    scale: ColourScale | None = None
    keys: tuple[tuple[str, str], ...] = ()
    """Colour and label."""


@dataclass(frozen=True, eq=False)
class Panel:
    picture: Scene | FlatMap | Notice
    legend: Legend = Legend()
    caption: str = ""
    title: str | None = None
    """In place of the view's usual one."""


MOMENT_COLOUR = "#e8b220"
WAVE_COLOURS = {"P": "#2f9e62", "QRS": "#e0562c", "T": "#3b7ddd"}
