"""One axial, coronal or sagittal slice with the outlines on it, in the radiological orientation."""

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ecgi_core.geometry import section, solid_centre
from ecgi_core.model import Floats, Mesh, Scan, unit_vectors
from ecgi_viewer.content.anatomy import (
    ATRIA_COLOUR,
    AXIS_COLOUR,
    ESTIMATED_COLOUR,
    HEART_COLOUR,
    MARKER_COLOUR,
    skin_parts,
)
from ecgi_viewer.content.pictures import PIN_COLOURS
from ecgi_viewer.document.document import Document
from ecgi_viewer.document.heart_editor import HeartEditor, Tool
from ecgi_viewer.painting.marks import paint_mark
from ecgi_viewer.painting.pens import LEFT, RIGHT, colour, pen, set_font, write

# By the axis that is cut: the name, the axes that run right and down, down's sign, and the edges' letters.
_PLANES = {2: ("Axial", 0, 1, 1, "RLAP"), 1: ("Coronal", 0, 2, -1, "RLSI"), 0: ("Sagittal", 1, 2, -1, "APSI")}
_GROUND, _INK = "#07090c", "#dfe5ec"
_SHOWN_MM = 290.0
_NEAR_MM = 4.0


class SliceView(QWidget):
    def __init__(self, across: int, document: Document, editor: HeartEditor) -> None:
        super().__init__()
        self.across, self._document, self._editor = across, document, editor
        self._name, self._right, self._down, self._sign, self._letters = _PLANES[across]
        self._zoom, self._middle_mm, self._framed = 1.0, np.zeros(3), object()
        self._pointer: QPointF | None = None
        self.setMouseTracking(True)
        self.setMinimumSize(240, 180)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName(f"{self._name} slice")
        editor.changed.connect(self._follow)

    def _follow(self) -> None:
        study = self._document.study
        if study.torso and (framed := (study.torso, study.heart is None)) != self._framed:
            self._framed, self._zoom = framed, 1.0
            self._middle_mm = np.append(
                solid_centre(study.torso)[:2], solid_centre(study.heart or study.torso)[2]
            )
        self.update()

    @property
    def _pixels_per_mm(self) -> float:
        return self._zoom * min(self.width() / 1.35, self.height()) / _SHOWN_MM

    def on_screen(self, points_mm: Floats) -> Floats:
        offsets = (points_mm - self._middle_mm)[..., [self._right, self._down]] * [1, self._sign]
        placed: Floats = offsets * self._pixels_per_mm + [self.width() / 2, self.height() / 2]
        return placed

    def point_at(self, at: QPointF) -> Floats:
        point = self._middle_mm.copy()
        point[self._right] += (at.x() - self.width() / 2) / self._pixels_per_mm
        point[self._down] += self._sign * (at.y() - self.height() / 2) / self._pixels_per_mm
        point[self.across] = self._editor.crosshair_mm[self.across]
        return point

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pointer = event.position()
        if event.button() == Qt.MouseButton.LeftButton:
            self._editor.press(self.point_at(event.position()), self.across)
        elif event.button() == Qt.MouseButton.RightButton:
            self._editor.look_at(self.point_at(event.position()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._editor.drag(self.point_at(event.position()), self.across)
        elif event.buttons() & Qt.MouseButton.MiddleButton and self._pointer:
            self._middle_mm = self._middle_mm + self.point_at(self._pointer) - self.point_at(event.position())
        self._pointer = event.position()
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._editor.release()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointer = None
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches, study = event.angleDelta().y() / 120, self._document.study
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            anchor = self.point_at(event.position())
            self._zoom = float(np.clip(self._zoom * 1.15**notches, 0.4, 8))
            self._middle_mm = self._middle_mm + anchor - self.point_at(event.position())
            self.update()
        elif study.torso:
            step_mm = max(2.0, study.scan.spacing_mm[self.across]) if study.scan else 3.0
            point = self._editor.crosshair_mm + notches * step_mm * np.eye(3)[self.across]
            self._editor.look_at(
                point.clip(study.torso.vertices_mm.min(axis=0), study.torso.vertices_mm.max(axis=0))
            )

    def paintEvent(self, event: QPaintEvent) -> None:
        study, editor = self._document.study, self._editor
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), _GROUND)
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            if study.scan:
                self._paint_image(painter, study.scan)
            self._paint_crosshair(painter)
            for shade, part in (
                skin_parts(study.torso, study.anatomy.unseen_skin).items() if study.torso else ()
            ):
                self._paint_section(painter, part, shade, 1.6 if shade == ESTIMATED_COLOUR else 1.2)
            if editor.outline and study.heart:
                self._paint_section(
                    painter,
                    editor.outline,
                    ATRIA_COLOUR if study.anatomy.ventricles_only else HEART_COLOUR,
                    1.8,
                )
                if study.anatomy.ventricles_only:
                    self._paint_section(painter, study.heart, HEART_COLOUR, 1.8)
            self._paint_landmarks(painter)
            self._paint_labels(painter)

    def _paint_image(self, painter: QPainter, scan: Scan) -> None:
        index = round(scan.index_of(self._editor.crosshair_mm)[self.across])
        if not 0 <= index < scan.voxels.shape[self.across]:
            return
        values = scan.voxels.take(index, self.across).T[:: self._sign].astype(np.float32)
        low, high = (
            self._editor.window_hu
            if scan.modality == "CT"
            else (0, max(1.0, float(np.percentile(scan.voxels[::8, ::8, ::4], 99.5))))
        )
        grey = np.ascontiguousarray((255 * (values - low) / (high - low)).clip(0, 255), dtype=np.uint8)
        image = QImage(
            grey.data, grey.shape[1], grey.shape[0], grey.shape[1], QImage.Format.Format_Grayscale8
        )
        corners = self.on_screen(
            np.array([scan.origin_mm - scan.spacing_mm / 2, scan.far_corner_mm + scan.spacing_mm / 2])
        )
        painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])).normalized(), image)

    def _paint_section(self, painter: QPainter, mesh: Mesh, shade: str, width: float) -> None:
        ends = self.on_screen(section(mesh, self.across, float(self._editor.crosshair_mm[self.across])))
        painter.setPen(pen(shade, width))
        painter.drawLines([QLineF(*segment) for segment in ends.reshape(-1, 4).tolist()])

    def _paint_crosshair(self, painter: QPainter) -> None:
        x, y = self.on_screen(self._editor.crosshair_mm)
        painter.setPen(pen("#7ddc8c", 1, 0.4))
        for line in (
            QLineF(0, y, x - 12, y),
            QLineF(x + 12, y, self.width(), y),
            QLineF(x, 0, x, y - 12),
            QLineF(x, y + 12, x, self.height()),
        ):
            painter.drawLine(line)

    def _paint_landmarks(self, painter: QPainter) -> None:
        editor, markers = self._editor, self._document.study.anatomy.markers_mm
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(pen(MARKER_COLOUR, 1.5))
        for marker in markers[np.abs(markers[:, self.across] - editor.crosshair_mm[self.across]) < _NEAR_MM]:
            painter.drawEllipse(QPointF(*self.on_screen(marker)), 6, 6)
        for pin in self._document.study.notes.pins:
            if abs(pin.position_mm[self.across] - editor.crosshair_mm[self.across]) < _NEAR_MM:
                paint_mark(
                    painter,
                    QPointF(*self.on_screen(np.array(pin.position_mm))),
                    pin.label,
                    PIN_COLOURS[pin.label],
                )
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if self._pointer and editor.tool in (Tool.PAINT, Tool.ERASE):
            painter.setPen(pen(_INK, 1))
            painter.drawEllipse(self._pointer, *[editor.size_mm * self._pixels_per_mm] * 2)

        handles = {} if editor.clicked_apex_mm is None else {"A": editor.clicked_apex_mm}
        if not handles and (long_axis := editor.long_axis_mm) is not None:
            handles = dict(zip("VA", long_axis, strict=True))
            valve, apex = self.on_screen(long_axis)
            reach = unit_vectors(apex - valve)[::-1] * [-1, 1] * 40 * self._pixels_per_mm
            painter.setPen(pen(AXIS_COLOUR, 1.2, 0.9, dashed=True))
            painter.drawLines([QLineF(*valve, *apex), QLineF(*(valve - reach), *(valve + reach))])
        set_font(painter, 10, bold=True)
        for letter, point in handles.items():
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour(AXIS_COLOUR, 1.0 if editor.tool in (Tool.AXIS, Tool.PLACE) else 0.6))
            painter.drawEllipse(QPointF(*self.on_screen(point)), 7, 7)
            write(painter, QPointF(*self.on_screen(point)), letter, _GROUND)

    def _paint_labels(self, painter: QPainter) -> None:
        width, height = self.width(), self.height()
        set_font(painter, 13, bold=True)
        for letter, at in zip(
            self._letters,
            ((12, height / 2), (width - 12, height / 2), (width / 2, 12), (width / 2, height - 12)),
            strict=True,
        ):
            painter.fillRect(QRectF(at[0] - 8, at[1] - 9, 16, 18), colour(_GROUND, 0.65))
            write(painter, QPointF(*at), letter, "#ffd75e")
        painter.fillRect(QRectF(0, 0, 76, 24), colour(_GROUND, 0.65))
        write(painter, QPointF(8, 13), self._name, _INK, LEFT)
        set_font(painter, 11)
        painter.fillRect(QRectF(width - 92, 0, 92, 24), colour(_GROUND, 0.65))
        write(
            painter,
            QPointF(width - 8, 13),
            f"{'xyz'[self.across]} {self._editor.crosshair_mm[self.across]:.0f} mm".replace("-", "−"),
            _INK,
            RIGHT,
        )
        painter.setPen(pen(_INK, 2))
        painter.drawLine(QLineF(10, height - 9, 10 + 50 * self._pixels_per_mm, height - 9))
        write(painter, QPointF(10, height - 20), "5 cm", _INK, LEFT)
