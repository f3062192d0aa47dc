"""Activation times on the 3-D heart, with the origin and the wavefront at the cursor."""

from functools import lru_cache

import numpy as np

from ecgi_core.maps.contours import contour_segments
from ecgi_core.model.results import SurfacePotentials
from ecgi_core.model.surface import Surface
from ecgi_viewer.panels.content import Legend, Lines, Notice, Painted, Panel, Scene, Shape, Solid
from ecgi_viewer.panels.glyphs import balls, framing
from ecgi_viewer.panels.look import Look
from ecgi_viewer.panels.scales import activation_scale


@lru_cache(maxsize=2)
def _bands(
    heart: Surface, result: SurfacePotentials, palette: str, band_ms: float | None
) -> tuple[Painted, Lines]:
    scale = activation_scale(result.activation_ms, palette, band_ms)
    edges = contour_segments(heart, result.activation_ms, scale.levels)
    return Painted(heart, result.activation_ms, scale), Lines(edges, "#30353b", 1.0)


class IsochronePanels:
    def __init__(self, heart: Surface, result: SurfacePotentials) -> None:
        self._heart, self._result = heart, result
        self._centre_mm, self._radius_mm = framing(heart)
        found = np.isfinite(result.origin_mm).all()
        self._origin = (
            Solid(balls(result.origin_mm[None], 0.055 * self._radius_mm), "#ffffff") if found else None
        )

    def at(self, cursor_ms: float, look: Look) -> Panel:
        if self._origin is None:
            return Panel(Notice(f"No activation could be measured within {self._result.searched}."))
        painted, edges = _bands(self._heart, self._result, look.palette, look.band_ms)
        front = Lines(contour_segments(self._heart, painted.values, np.array([cursor_ms])), "#ffffff", 3.0)
        shapes: dict[str, Shape] = {"heart": painted, "edges": edges, "front": front, "origin": self._origin}
        caption = f"{painted.scale.step:g} ms bands" + (
            "   white line: the front" if len(front.segments_mm) else ""
        )
        legend = Legend(painted.scale, (("#ffffff", "Origin"),))
        return Panel(Scene(shapes, self._centre_mm, self._radius_mm), legend, caption)
