"""The heart's potentials on one flat map."""

from functools import lru_cache

import numpy as np

from ecgi_core.maps.projection import project_heart
from ecgi_core.maps.walls import APEX_COLATITUDE_DEG, BASE_COLATITUDE_DEG, WALLS
from ecgi_core.model.axes import HeartAxes
from ecgi_core.model.results import SurfacePotentials
from ecgi_core.model.signals import Waves
from ecgi_core.model.surface import Surface
from ecgi_viewer.panels.content import FlatMap, Legend, Mark, Panel
from ecgi_viewer.panels.frames import beat_peak, extremes_caption, frame_at, outside_window
from ecgi_viewer.panels.glyphs import shows_zero_line
from ecgi_viewer.panels.look import Look

_LABEL_REACH = (0.38, 0.26)
_projection_of = lru_cache(maxsize=2)(project_heart)


class ProjectionPanels:
    def __init__(self, heart: Surface, axes: HeartAxes, result: SurfacePotentials, waves: Waves) -> None:
        self._projection, self._result = _projection_of(heart, axes), result
        self.peak_mv = beat_peak(result.potentials_mv, result.time_ms, waves)

        place = self._projection.at_angles
        down = np.radians(np.linspace(BASE_COLATITUDE_DEG, APEX_COLATITUDE_DEG, 12))
        heights = place(down[[0, -1]], np.zeros(2))[:, 1]
        self._borders = (
            *(place(down, np.full_like(down, np.radians(wall.start_deg))) for wall in WALLS[1:]),
            *(np.array([[-2, 0], [2, 0]]) * np.sqrt(1 - height**2) + [0, height] for height in heights),
        )
        middles = np.radians([(wall.start_deg + wall.stop_deg) / 2 for wall in WALLS])
        found = np.isfinite(result.origin_mm).all()
        self._origin = (
            (Mark(self._projection.of_points(result.origin_mm[None])[0], "origin"),) if found else ()
        )
        spots = place(np.full_like(middles, np.pi / 2), middles)
        for mark in self._origin:
            in_the_way = (np.abs(spots - mark.xy) < _LABEL_REACH).all(axis=1)
            spots[in_the_way, 1] = mark.xy[1] + np.copysign(
                _LABEL_REACH[1], spots[in_the_way, 1] - mark.xy[1]
            )
        self._labels = tuple(
            (spot, f"{wall.chamber}\n{wall.name}") for spot, wall in zip(spots, WALLS, strict=True)
        )

    def at(self, cursor_ms: float, look: Look) -> Panel:
        frame = frame_at(self._result.time_ms, cursor_ms)
        if frame is None:
            return outside_window(self._result.time_ms)
        potentials = self._result.potentials_mv[:, frame]
        scale = look.scale(self.peak_mv, float(np.abs(potentials).max()), look.heart_limit_mv)
        values, grid = self._projection.sample(potentials), self._projection.grid_xy
        lively = shows_zero_line(values, scale)
        points = grid.reshape(-1, 2)
        extremes = (Mark(points[values.argmax()], "+"), Mark(points[values.argmin()], "−")) if lively else ()
        picture = FlatMap(
            grid, values, scale, lively, self._borders, self._labels, (*self._origin, *extremes)
        )
        return Panel(picture, Legend(scale), extremes_caption(potentials))
