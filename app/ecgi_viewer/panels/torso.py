"""The torso map."""

import numpy as np

from ecgi_core.maps.torso import torso_map
from ecgi_core.model.arrays import Floats
from ecgi_core.model.signals import Beat
from ecgi_core.model.surface import Surface
from ecgi_viewer.panels.content import Legend, Painted, Panel, Scene, Solid
from ecgi_viewer.panels.frames import beat_peak, extremes_caption, frame_at, outside_window
from ecgi_viewer.panels.glyphs import balls, framing, potential_lines
from ecgi_viewer.panels.look import Look


class TorsoPanels:
    def __init__(self, torso: Surface, electrodes_mm: Floats, beat: Beat, channels: list[int]) -> None:
        self._map = torso_map(torso, electrodes_mm)
        self._signals_mv, self._time_ms = beat.signals_mv[channels], beat.time_ms
        self.peak_mv = beat_peak(self._signals_mv, self._time_ms, beat.waves)
        self._centre_mm, self._radius_mm = framing(torso)[0], 0.53 * float(torso.extent_mm.max())
        self._electrodes = Solid(balls(self._map.sites_mm, 0.016 * self._radius_mm), "#3a4048")

    def at(self, cursor_ms: float, look: Look) -> Panel:
        frame = frame_at(self._time_ms, cursor_ms)
        if frame is None:
            return outside_window(self._time_ms)
        measured = self._signals_mv[:, frame]
        values = self._map.interpolation @ measured
        scale = look.scale(self.peak_mv, float(np.abs(measured).max()), look.torso_limit_mv)
        shapes = {
            "skin": Painted(self._map.mesh, values, scale),
            "electrodes": self._electrodes,
            **potential_lines(self._map.mesh, values, scale, 0.052 * self._radius_mm),
        }
        return Panel(
            Scene(shapes, self._centre_mm, self._radius_mm), Legend(scale), extremes_caption(measured)
        )
