"""Activation times on the 3-D heart, with the origin and the wavefront at the cursor."""

import numpy as np

from ecgi_core.anatomy.sections import contour_segments
from ecgi_core.model.arrays import Floats
from ecgi_core.model.memo import Memo
from ecgi_core.model.surface import Surface
from ecgi_viewer.panels.content import Legend, Lines, Notice, Painted, Panel, Scene, Shape, Solid
from ecgi_viewer.panels.glyphs import balls, framing
from ecgi_viewer.panels.look import Look
from ecgi_viewer.panels.scales import activation_scale


class IsochronePanels:
    def __init__(self, heart: Surface, activation_ms: Floats, origin_mm: Floats) -> None:
        self._heart, self._activation_ms = heart, activation_ms
        self._centre_mm, self._radius_mm = framing(heart)
        found = np.isfinite(origin_mm).all()
        self._origin = Solid(balls(origin_mm[None], 0.055 * self._radius_mm), "#ffffff") if found else None
        self._bands: Memo[tuple[Painted, Lines]] = Memo(1)

    def _banded(self, look: Look) -> tuple[Painted, Lines]:
        scale = activation_scale(self._activation_ms, look.palette, look.band_ms)
        edges = contour_segments(self._heart, self._activation_ms, scale.levels)
        return Painted(self._heart, self._activation_ms, scale), Lines(edges, "#30353b", 1.0)

    def at(self, cursor_ms: float, look: Look) -> Panel:
        if self._origin is None:
            return Panel(Notice("No activation could be measured in this window."))
        painted, edges = self._bands.get((look.palette, look.band_ms), lambda: self._banded(look))
        front = Lines(contour_segments(self._heart, painted.values, np.array([cursor_ms])), "#ffffff", 3.0)
        shapes: dict[str, Shape] = {"heart": painted, "edges": edges, "front": front, "origin": self._origin}
        caption = f"{painted.scale.step:g} ms bands" + (
            "   white line: the front" if len(front.segments_mm) else ""
        )
        legend = Legend(painted.scale, (("#ffffff", "Origin"),))
        return Panel(Scene(shapes, self._centre_mm, self._radius_mm), legend, caption)
