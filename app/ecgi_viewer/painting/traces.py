"""Leads overlaid on one time axis, with the waves shaded."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPen

from ecgi_core.model import Beat, Floats, Mask, Span, Waves
from ecgi_viewer.content.clock import beat_peak
from ecgi_viewer.content.pictures import WAVE_COLOURS
from ecgi_viewer.content.scales import round_step, signed
from ecgi_viewer.painting.pens import (
    LEFT,
    RIGHT,
    colour,
    hairline,
    pen,
    polygon,
    resolution_of,
    set_font,
    write,
)
from ecgi_viewer.painting.theme import Theme

_CHORD_UNITS, _UNSEEN_UNITS = 6, 0.4


@dataclass(frozen=True)
class TimeAxis:
    """Where a span of time lies on the screen."""

    plot: QRectF
    span: Span

    @classmethod
    def within(cls, area: QRectF, span: Span) -> "TimeAxis":
        """Leaves room for the scales and the waves' names."""
        return cls(area.adjusted(46, 18, -30, -20), span)

    def x_of(self, time_ms: float) -> float:
        return self.plot.left() + self.plot.width() * (time_ms - self.span.start_ms) / self.span.duration_ms

    def time_at(self, x: float) -> float:
        return self.span.start_ms + self.span.duration_ms * (x - self.plot.left()) / self.plot.width()


def whole_span(beat: Beat) -> Span:
    return Span(0, float(beat.time_ms[-1]))


def paint_beat(painter: QPainter, axis: TimeAxis, beat: Beat, theme: Theme) -> None:
    usable = beat.usable_mv
    paint_waves(painter, axis, beat.waves, theme)
    paint_overlaid(painter, axis, usable, beat.time_ms, beat_peak(usable, beat.time_ms, beat.waves), theme)


def paint_waves(painter: QPainter, axis: TimeAxis, waves: Waves, theme: Theme) -> None:
    set_font(painter, 11, bold=True)
    for name, wave in waves.named().items():
        left, right = (
            max(axis.x_of(wave.start_ms), axis.plot.left()),
            min(axis.x_of(wave.stop_ms), axis.plot.right()),
        )
        if right > left:
            shade = QRectF(left, axis.plot.top() - 15, right - left, axis.plot.height() + 15)
            painter.fillRect(shade, colour(WAVE_COLOURS[name], 0.13))
            write(painter, QPointF(left + 4, axis.plot.top() - 7), name, theme.text, LEFT)
    painter.setPen(pen(theme.muted, 1, dashed=True))
    for spike in waves.spikes:
        if axis.span.start_ms <= spike.start_ms <= axis.span.stop_ms:
            painter.drawLine(
                QLineF(
                    axis.x_of(spike.start_ms), axis.plot.top(), axis.x_of(spike.start_ms), axis.plot.bottom()
                )
            )


def paint_overlaid(
    painter: QPainter,
    axis: TimeAxis,
    signals_mv: Floats,
    time_ms: Floats,
    peak_mv: float,
    theme: Theme,
    ink: QPen | None = None,
) -> None:
    plot = axis.plot
    per_mv = plot.height() / 2 / (1.04 * peak_mv or 1.0)
    paint_time_ticks(painter, axis, theme)
    step = round_step(20 / per_mv)
    for level in np.arange(-int(peak_mv / step), int(peak_mv / step) + 1) * step:
        y = plot.center().y() - level * per_mv
        painter.setPen(pen(theme.border, 1, 0.7))
        painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
        write(painter, QPointF(plot.left() - 6, y), signed(level), theme.muted, RIGHT)
    write(painter, QPointF(plot.left() - 6, plot.top() - 9), "mV", theme.muted, RIGHT)

    frames = axis.span.frames(time_ms)
    frames = slice(max(0, frames.start - 1), frames.stop + 1)
    x = axis.x_of(0) + time_ms[frames] * (plot.width() / axis.span.duration_ms)
    painter.save()
    painter.setClipRect(plot)
    resolution, opacity = resolution_of(painter), 3.2 / math.sqrt(len(signals_mv))
    # On paper a hairline is too faint, and Qt writes a translucent line to a PDF at ten times the size.
    fine = pen(theme.trace if len(signals_mv) < 20 else theme.muted, 0.3)
    painter.setPen(ink or (fine if resolution > 2 else hairline(theme.trace, min(0.9, opacity * resolution))))
    heights = plot.center().y() - per_mv * np.nan_to_num(signals_mv[:, frames])
    for y, is_kept in zip(heights, visible_samples(heights, len(x) / plot.width()), strict=True):
        painter.drawPolyline(polygon(np.column_stack([x[is_kept], y[is_kept]])))
    painter.restore()


def visible_samples(heights: Floats, samples_per_unit: float) -> Mask:
    """Leads × samples: all but those that lie on a short chord, to within a fraction of a line's width."""
    kept, chord = np.ones(heights.shape, dtype=bool), int(_CHORD_UNITS * samples_per_unit)
    count = (heights.shape[1] - 1) // chord if chord > 1 else 0
    if count:
        runs = heights[:, : count * chord].reshape(len(heights), count, chord)
        rises = heights[:, chord : count * chord + 1 : chord, None] - runs[..., :1]
        strays = np.abs(runs - runs[..., :1] - rises * np.arange(chord) / chord).max(axis=2) > _UNSEEN_UNITS
        kept[:, : count * chord] = np.repeat(strays, chord, axis=1)
        kept[:, : count * chord : chord] = True
    return kept


def paint_time_ticks(painter: QPainter, axis: TimeAxis, theme: Theme) -> None:
    """In ms, or in seconds where the times are long."""
    set_font(painter, 11)
    step = round_step(50 * axis.span.duration_ms / max(axis.plot.width(), 1))
    per_unit, unit = (1000, "s") if axis.span.stop_ms > 2600 else (1, "ms")
    below = axis.plot.bottom()
    for tick in np.arange(math.ceil(axis.span.start_ms / step), axis.span.stop_ms / step) * step:
        x = axis.x_of(tick)
        painter.setPen(pen(theme.muted))
        painter.drawLine(QLineF(x, below, x, below + 3))
        if x < axis.plot.right() - 12:
            write(painter, QPointF(x, below + 11), f"{tick / per_unit:g}", theme.muted)
    write(painter, QPointF(axis.plot.right() + 6, below + 11), unit, theme.muted, LEFT)


def paint_cursor(painter: QPainter, axis: TimeAxis, cursor_ms: float, theme: Theme) -> None:
    if axis.span.start_ms <= cursor_ms <= axis.span.stop_ms:
        x, top = axis.x_of(cursor_ms), axis.plot.top()
        painter.setPen(pen(theme.accent, 2))
        painter.setBrush(colour(theme.accent))
        painter.drawLine(QLineF(x, top, x, axis.plot.bottom()))
        painter.drawPolygon([QPointF(x - 4, top - 2), QPointF(x + 4, top - 2), QPointF(x, top + 3)])


def paint_lead(painter: QPainter, axis: TimeAxis, beat: Beat, channel: int, ink: str, theme: Theme) -> None:
    """One lead, on the scale of all of them, so that leads can be compared by size."""
    lead = beat.signals_mv[channel]
    peak_mv = max(
        beat_peak(beat.usable_mv, beat.time_ms, beat.waves), beat_peak(lead[None], beat.time_ms, beat.waves)
    )
    paint_waves(painter, axis, beat.waves, theme)
    paint_overlaid(painter, axis, lead[None], beat.time_ms, peak_mv, theme, pen(ink, 1.6))
