"""One view, or all four with the beat, as a PNG."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from PySide6.QtCore import QBuffer, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QImageWriter, QPainter

from ecgi_core import InputError, Progress
from ecgi_core.io.atomic import replacing
from ecgi_core.model.progress import SILENT
from ecgi_viewer.drawing.flat_map import paint_flat_map
from ecgi_viewer.drawing.legend import LEGEND_WIDTH, paint_compass, paint_legend
from ecgi_viewer.drawing.pens import CENTRE, LEFT, RIGHT, pen, set_font, write
from ecgi_viewer.drawing.raster import paint_scene
from ecgi_viewer.drawing.theme import LIGHT
from ecgi_viewer.drawing.traces import TimeAxis, paint_beat, paint_cursor, whole_span
from ecgi_viewer.panels.camera import Camera
from ecgi_viewer.panels.content import FlatMap, Scene
from ecgi_viewer.panels.findings import RESEARCH_USE
from ecgi_viewer.panels.look import Look
from ecgi_viewer.panels.review import VIEW_TITLES, Review

_PANE_WIDTH, _PANE_HEIGHT = 640, 400
_MARGIN, _HEADER, _STRIP, _LINE = 12, 30, 130, 18
_PIXEL_RATIO = 2


@dataclass(frozen=True)
class Snapshot:
    """All that decides a picture. Immutable, so a worker can draw it while the user carries on."""

    review: Review
    cursor_ms: float
    look: Look = field(default_factory=Look)
    cameras: Mapping[str, Camera] = field(default_factory=dict)


def draw_views(snapshot: Snapshot, views: Sequence[str], progress: Progress = SILENT) -> QImage:
    """On white, whatever the window's theme."""
    study = snapshot.review.study
    columns = min(2, len(views))
    rows = -(-len(views) // columns)
    width = columns * (_PANE_WIDTH + _MARGIN) + _MARGIN
    strip_top = _MARGIN + _HEADER + rows * (_PANE_HEIGHT + _MARGIN)
    notes = [*snapshot.review.warnings, RESEARCH_USE]
    note_height = _LINE * (2 if columns == 1 else 1)
    height = strip_top + _STRIP + note_height * len(notes) + _MARGIN

    image = QImage(_PIXEL_RATIO * width, _PIXEL_RATIO * height, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_PIXEL_RATIO)
    image.fill(QColor(LIGHT.surface))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _paint_header(painter, QRectF(_MARGIN, _MARGIN / 2, width - 2 * _MARGIN, _HEADER), snapshot)
        for index, view in enumerate(views):
            progress.report(index / len(views))
            row, column = divmod(index, columns)
            corner = (
                _MARGIN + column * (_PANE_WIDTH + _MARGIN),
                _MARGIN + _HEADER + row * (_PANE_HEIGHT + _MARGIN),
            )
            _paint_pane(painter, QRectF(*corner, _PANE_WIDTH, _PANE_HEIGHT), snapshot, view)
        if study.beat:
            axis = TimeAxis.within(
                QRectF(_MARGIN, strip_top, width - 2 * _MARGIN, _STRIP - 6), whole_span(study.beat)
            )
            paint_beat(painter, axis, study.beat, LIGHT)
            paint_cursor(painter, axis, snapshot.cursor_ms, LIGHT)
        set_font(painter, 11)
        for index, note in enumerate(notes):
            painter.setPen(QColor(LIGHT.muted if note == RESEARCH_USE else LIGHT.warning))
            line = QRectF(_MARGIN, strip_top + _STRIP + index * note_height, width - 2 * _MARGIN, note_height)
            painter.drawText(line, LEFT | Qt.TextFlag.TextWordWrap, note)
    return image


def _paint_header(painter: QPainter, area: QRectF, snapshot: Snapshot) -> None:
    study = snapshot.review.study
    set_font(painter, 15, bold=True)
    title = ("SIMULATED · " if study.is_simulated else "") + study.title
    title = painter.fontMetrics().elidedText(title, Qt.TextElideMode.ElideRight, int(area.width() - 110))
    write(painter, QPointF(area.left(), area.center().y()), title, LIGHT.text, LEFT)
    write(
        painter, QPointF(area.right(), area.center().y()), f"{snapshot.cursor_ms:g} ms", LIGHT.accent, RIGHT
    )


def _paint_pane(painter: QPainter, area: QRectF, snapshot: Snapshot, view: str) -> None:
    panel = snapshot.review.panel(view, snapshot.cursor_ms, snapshot.look)
    painter.setPen(pen(LIGHT.border))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRoundedRect(area, 6, 6)
    set_font(painter, 13, bold=True)
    write(painter, area.topLeft() + QPointF(10, 16), panel.title or VIEW_TITLES[view], LIGHT.text, LEFT)
    set_font(painter, 12)
    write(painter, area.topRight() + QPointF(-10, 16), panel.caption, LIGHT.muted, RIGHT)

    body = area.adjusted(4, 30, -LEGEND_WIDTH, -4)
    if isinstance(panel.picture, Scene):
        camera = snapshot.cameras.get(view, Camera())
        paint_scene(painter, body.adjusted(LEGEND_WIDTH, 0, 0, 0), panel.picture, camera)
        paint_compass(painter, QRectF(body.left(), body.top(), LEGEND_WIDTH, body.height()), camera, LIGHT)
    elif isinstance(panel.picture, FlatMap):
        paint_flat_map(painter, body, panel.picture, LIGHT)
    else:
        painter.drawText(area.adjusted(40, 0, -40, 0), CENTRE | Qt.TextFlag.TextWordWrap, panel.picture.text)
    paint_legend(painter, QRectF(body.right(), body.top(), LEGEND_WIDTH, body.height()), panel.legend, LIGHT)


def save_png(image: QImage, path: Path) -> None:
    buffer = QBuffer()
    writer = QImageWriter(buffer, b"png")
    if not writer.write(image):
        raise InputError(f"Could not write {path}: {writer.errorString()}.")
    with replacing(path) as file:
        file.write(buffer.data().data())
