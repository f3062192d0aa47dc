"""The whole recording at a glance: each beat as a stroke in its group's colour, as tall as its interval."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ecgi_core.model import Span
from ecgi_viewer.content.recording import GROUP_COLOURS, group_colour
from ecgi_viewer.document.display import Display
from ecgi_viewer.painting.pens import RIGHT, colour, pen, set_font, write
from ecgi_viewer.painting.traces import TimeAxis, paint_time_ticks
from ecgi_viewer.widgets.basics import Backdrop
from ecgi_viewer.widgets.recording_view import NAME_WIDTH, RecordingView


class Overview(QWidget):
    def __init__(self, view: RecordingView, display: Display) -> None:
        super().__init__()
        self._view, self._display = view, display
        self._backdrop = Backdrop(self)
        self.setFixedHeight(62)
        self.setAccessibleName("Overview of the recording")
        self.setToolTip(
            "Each stroke is a beat, as tall as the interval before it. Click or drag to go there."
        )
        view.span_changed.connect(self.update)
        display.theme_changed.connect(self.update)

    @property
    def axis(self) -> TimeAxis:
        duration_ms = self._view.summary.recording.duration_ms if self._view.summary else 1.0
        return TimeAxis(QRectF(self.rect()).adjusted(NAME_WIDTH, 4, -34, -20), Span(0, duration_ms))

    def _paint_beats(self, painter: QPainter) -> None:
        axis, theme, summary = self.axis, self._display.theme, self._view.summary
        painter.fillRect(self.rect(), theme.surface)
        paint_time_ticks(painter, axis, theme)
        set_font(painter, 11)
        write(painter, QPointF(NAME_WIDTH - 6, axis.plot.center().y()), "RR", theme.muted, RIGHT)
        if summary is None or summary.source is None:
            return
        times_ms, groups = (
            summary.source.rhythm.times_ms,
            summary.source.rhythm.group_of.clip(max=len(GROUP_COLOURS)),
        )
        usual_ms = float(np.median(np.diff(times_ms))) if len(times_ms) > 1 else 1000.0
        tops = axis.plot.bottom() - axis.plot.height() * np.minimum(
            1, np.diff(times_ms, prepend=times_ms[0] - usual_ms) / (1.5 * usual_ms)
        )
        width = float(np.clip(0.5 * axis.plot.width() / len(times_ms), 1, 3))
        for group in np.unique(groups):
            painter.setPen(pen(group_colour(group), width))
            strokes = zip(times_ms[groups == group].tolist(), tops[groups == group].tolist(), strict=True)
            painter.drawLines(
                [QLineF(axis.x_of(ms), axis.plot.bottom() - 1, axis.x_of(ms), top) for ms, top in strokes]
            )

    def paintEvent(self, event: QPaintEvent) -> None:
        axis, theme, shown = self.axis, self._display.theme, self._view.axis.span
        with QPainter(self) as painter:
            self._backdrop.draw(painter, (self._view.summary, theme), self._paint_beats)
            left, right = axis.x_of(shown.start_ms), min(axis.x_of(shown.stop_ms), axis.plot.right())
            painter.setPen(pen(theme.text, 1.2))
            painter.setBrush(colour(theme.text, 0.08))
            painter.drawRect(QRectF(left, 2, max(3.0, right - left), axis.plot.height() + 2))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._view.centre_on(self.axis.time_at(event.position().x()))
