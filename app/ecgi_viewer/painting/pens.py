"""Small helpers for painting with Qt."""

import re

import numpy as np
import shiboken6
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF

from ecgi_core.model import Floats

Align = Qt.AlignmentFlag
LEFT = Align.AlignLeft | Align.AlignVCenter
RIGHT = Align.AlignRight | Align.AlignVCenter
CENTRE = Align.AlignCenter
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def colour(name: str, opacity: float = 1.0) -> QColor:
    result = QColor(name)
    result.setAlphaF(opacity)
    return result


def pen(name: str, width: float = 1.0, opacity: float = 1.0, *, dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(colour(name, opacity), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def hairline(name: str, opacity: float = 1.0) -> QPen:
    """One device pixel wide, which Qt draws some fifty times faster than anything wider."""
    return QPen(colour(name, opacity), 0)


def resolution_of(painter: QPainter) -> float:
    """Device pixels for each unit that is drawn in."""
    return painter.combinedTransform().m11()


def polygon(points: Floats) -> QPolygonF:
    """From N × 2, written straight into Qt's memory: a QPointF apiece would cost more than the drawing."""
    result = QPolygonF()
    result.resize(len(points))
    if len(points):
        memory = shiboken6.VoidPtr(result.data(), 16 * len(points), True)  # type: ignore[call-arg, arg-type]
        np.frombuffer(memory, np.float64).reshape(-1, 2)[:] = points  # type: ignore[call-overload]
    return result


def set_font(painter: QPainter, pixels: int, *, bold: bool = False) -> None:
    font = painter.font()
    font.setPixelSize(pixels)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    painter.setFont(font)


def printable(text: str) -> str:
    """With a space for each character that XML forbids or that has no glyph. Lines and tabs stay."""
    return _UNPRINTABLE.sub(" ", text)


def elided(painter: QPainter, text: str, width: float) -> str:
    return painter.fontMetrics().elidedText(printable(text), Qt.TextElideMode.ElideRight, int(width))


def write(painter: QPainter, at: QPointF, text: str, ink: str, align: Qt.AlignmentFlag = CENTRE) -> None:
    """Text whose left end, right end or middle is at a point."""
    room = 2000
    left = at.x() - (0 if align == LEFT else room if align == RIGHT else room / 2)
    painter.setPen(QColor(ink))
    painter.drawText(QRectF(left, at.y() - 100, room, 200), align, printable(text))
