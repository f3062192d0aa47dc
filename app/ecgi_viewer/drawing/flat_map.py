"""The flat projection, as filled bands and contour lines."""

import contourpy
import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from ecgi_core.model.arrays import Floats
from ecgi_viewer.drawing.pens import CENTRE, colour, pen, polygon, set_font, write
from ecgi_viewer.drawing.theme import Theme
from ecgi_viewer.panels.content import FlatMap, Mark
from ecgi_viewer.panels.glyphs import INK

_LABEL_ROOM = 20


def paint_flat_map(painter: QPainter, area: QRectF, flat: FlatMap, theme: Theme) -> None:
    unit = max(1.0, min((area.width() - 16) / 4, (area.height() - 2 * _LABEL_ROOM) / 2))
    centre = area.center()

    def on_screen(xy: Floats) -> Floats:
        placed: Floats = np.array([centre.x(), centre.y()]) + xy * [unit, -unit]
        return placed

    outline = QPainterPath()
    outline.addEllipse(centre, 2 * unit, unit)
    _paint_bands(painter, on_screen(flat.grid_xy), flat)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(pen(INK, 1, 0.5, dashed=True))
    for border in flat.borders:
        painter.drawPolyline(polygon(on_screen(border)))
    painter.setPen(pen(theme.muted, 1.5))
    painter.drawPath(outline)

    set_font(painter, 11)
    write(painter, centre - QPointF(0, unit + 10), "Base", theme.text)
    write(painter, centre + QPointF(0, unit + 10), "Apex", theme.text)
    set_font(painter, 11 if unit > 90 else 9)
    for spot, text in flat.labels:
        _paint_label(painter, QPointF(*on_screen(spot)), text)
    for mark in flat.marks:
        _paint_mark(painter, QPointF(*on_screen(mark.xy)), mark)


def _paint_bands(painter: QPainter, grid: Floats, flat: FlatMap) -> None:
    contours = contourpy.contour_generator(
        grid[..., 0], grid[..., 1], flat.values, fill_type="ChunkCombinedOffset", line_type="Separate"
    )
    edges = [-np.inf, *flat.scale.levels[1:-1], np.inf]
    painter.save()
    # Smoothed edges would leave seams between the bands; the contour lines cover the steps.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for low, high, shade in zip(edges, edges[1:], flat.scale.colours, strict=False):
        points, offsets = (part[0] for part in contours.filled(low, high))
        if points is not None and offsets is not None:
            band = QPainterPath()
            for ring in np.split(np.asarray(points, np.float64), np.asarray(offsets, np.int64)[1:-1]):
                band.addPolygon(polygon(ring))
            painter.fillPath(band, QColor.fromRgbF(*shade))
    painter.restore()
    for level in flat.scale.levels:
        if level or flat.shows_zero:
            painter.setPen(pen(INK, 0.8, 0.5) if level else pen(INK, 1.8))
            for line in contours.lines(level):
                painter.drawPolyline(polygon(np.asarray(line)))


def _paint_label(painter: QPainter, at: QPointF, text: str) -> None:
    box = painter.boundingRect(QRectF(at, at), CENTRE, text).adjusted(-3, -1, 3, 1)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour("#ffffff", 0.5))
    painter.drawRoundedRect(box, 4, 4)
    write(painter, at, text, INK)


def _paint_mark(painter: QPainter, at: QPointF, mark: Mark) -> None:
    if mark.symbol == "origin":
        painter.setPen(pen(INK, 1.4))
        painter.setBrush(QColor("#ffffff"))
        painter.drawEllipse(at, 5.5, 5.5)
        return
    strokes = [QPointF(5.5, 0), QPointF(0, 5.5)][: 2 if mark.symbol == "+" else 1]
    for stroke_pen in (pen("#ffffff", 5), pen(INK, 2.4)):
        painter.setPen(stroke_pen)
        for stroke in strokes:
            painter.drawLine(QLineF(at - stroke, at + stroke))
