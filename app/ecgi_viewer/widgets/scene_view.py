"""A live 3-D view of a scene."""

from dataclasses import replace
from typing import Protocol

import numpy as np
import pyvista
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QWidget
from pyvistaqt import QtInteractor

from ecgi_core.geometry import first_hit, nearest_on
from ecgi_core.model import Floats
from ecgi_viewer.content.camera import Camera
from ecgi_viewer.content.fields import value_words
from ecgi_viewer.content.pictures import Lines, Painted, Scene
from ecgi_viewer.content.scales import rgb
from ecgi_viewer.painting.marks import paint_tags
from ecgi_viewer.widgets.actors import ShapeActor
from ecgi_viewer.widgets.basics import Canvas, row

_DEGREES_PER_PIXEL = 0.5
_CLICK_PIXELS = 4
_ZOOM_LIMITS = (0.4, 12.0)


class Pointer(Protocol):
    def press(self, at: QPointF) -> None: ...
    def move(self, at: QPointF) -> bool: ...
    def release(self, at: QPointF) -> None: ...


class SceneView(QWidget):
    """Drag to turn, Shift-drag or middle-drag to move, scroll to zoom. It asks for a camera; it sets none."""

    camera_requested = Signal(Camera)
    hovered = Signal(str)
    """The value under the pointer, or nothing."""
    picked = Signal(object)
    """A point of the painted surface, clicked and not dragged."""

    def __init__(self, pointer: Pointer | None = None) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.camera = Camera()
        self._actors: dict[str, ShapeActor] = {}
        self._dragged_from, self._travelled = QPointF(), 0.0
        self.pointer = pointer
        """Gets the left button first, and may keep a drag from turning the view."""
        self.plotter = QtInteractor(self, auto_update=False, multi_samples=4, lighting="none")
        self.plotter.setAcceptDrops(False)
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._renderer = self.plotter.renderers[0]
        self._renderer.SetUseOIT(False)
        self._renderer.AddLight(pyvista.Light(light_type="headlight"))
        self._renderer.GetActiveCamera().ParallelProjectionOn()
        # The mouse and the keys are kept from VTK, whose own camera would drift from the shared one.
        self.plotter.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setLayout(row(self.plotter))
        self._tags = Canvas()
        self._tags.setParent(self)
        self._tags.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setMouseTracking(True)

    def show_scene(self, scene: Scene, camera: Camera) -> None:
        """Redraws only if something differs from what is shown."""
        before, self.scene = self.scene, scene
        changed = camera != self.camera or before is None or before.centre_mm is not scene.centre_mm
        self.camera = camera
        self._tags.setVisible(bool(scene.tags))
        self._tags.show_painting(lambda painter, area: paint_tags(painter, area, scene, camera))
        for name, shape in scene.shapes.items():
            if name in self._actors and not self._actors[name].suits(shape):
                self._renderer.RemoveActor(self._actors.pop(name).actor)
            if name not in self._actors:
                self._actors[name] = ShapeActor(shape)
                self._renderer.AddActor(self._actors[name].actor)
        for name, actor in self._actors.items():
            changed |= actor.show(scene.shapes.get(name))
        if changed:
            self._aim()

    def _pixels_per_mm(self, scene: Scene) -> float:
        """In logical pixels, as mouse events are, whatever the screen's scaling."""
        return self.camera.zoom * min(self.width(), self.height()) / (2 * scene.radius_mm)

    def on_screen(self, points_mm: Floats) -> Floats:
        assert self.scene is not None
        return self.scene.on_screen(points_mm, self.camera, self.width(), self.height())

    def ray_at(self, at: QPointF) -> tuple[Floats, Floats]:
        """A point on the line of sight through a pixel, and its direction."""
        assert self.scene is not None
        flat = np.array([at.x() - self.width() / 2, self.height() / 2 - at.y()]) / self._pixels_per_mm(
            self.scene
        )
        return self.scene.focus_mm(self.camera) + flat @ self.camera.basis[:2], -self.camera.basis[2]

    def _on_surface(self, at: QPointF) -> tuple[Floats, str] | None:
        for shape in self.scene.shapes.values() if self.scene else ():
            if isinstance(shape, Painted) and (point := first_hit(shape.mesh, *self.ray_at(at))) is not None:
                value = (nearest_on(shape.mesh, point[None]).mixing @ shape.values)[0]
                return point, value_words(value, shape.scale.unit) if shape.scale.unit else ""
        return None

    def set_background(self, colour: str) -> None:
        if self._renderer.GetBackground() != rgb(colour):
            self._renderer.SetBackground(*rgb(colour))
            self._redraw()

    def _redraw(self) -> None:
        # Qt's update, which waits for the next paint; the plotter's own render would draw at once.
        widget: QWidget = self.plotter
        widget.update()

    def release(self) -> None:
        """Free the graphics resources. Left to the end of the process, that crashes some drivers."""
        self.scene = None
        self._actors.clear()
        self.plotter.close()

    def _aim(self) -> None:
        if self.scene is None:
            return
        scene, (_, up, to_eye) = self.scene, self.camera.basis
        focus, distance = scene.focus_mm(self.camera), 6 * scene.radius_mm
        lens = self._renderer.GetActiveCamera()
        lens.SetFocalPoint(*focus)
        lens.SetPosition(*(focus + distance * to_eye))
        lens.SetViewUp(*up)
        lens.SetClippingRange(distance / 2, 1.5 * distance)
        lens.SetParallelScale(
            scene.radius_mm * max(1, self.height() / max(1, self.width())) / self.camera.zoom
        )
        for actor in self._actors.values():
            if isinstance(actor.shape, Lines):
                actor.actor.SetPosition(*(actor.shape.layer * scene.line_lift_mm * to_eye))
                actor.actor.GetProperty().SetLineWidth(actor.shape.width * self.devicePixelRatioF())
        self._redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._tags.resize(self.size())
        self._aim()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_from, self._travelled = event.position(), 0.0
        if self.pointer and self.scene and event.button() == Qt.MouseButton.LeftButton:
            self.pointer.press(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.pointer and self.scene and event.button() == Qt.MouseButton.LeftButton:
            self.pointer.release(event.position())
        elif (
            event.button() == Qt.MouseButton.LeftButton
            and self._travelled < _CLICK_PIXELS
            and (found := self._on_surface(event.position()))
        ):
            self.picked.emit(found[0])

    def leaveEvent(self, event: QEvent) -> None:
        self.hovered.emit("")

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved, self._dragged_from = event.position() - self._dragged_from, event.position()
        if not event.buttons():
            self.hovered.emit(found[1] if (found := self._on_surface(event.position())) else "")
            return
        self._travelled += moved.manhattanLength()
        if (
            self.pointer
            and event.buttons() & Qt.MouseButton.LeftButton
            and self.pointer.move(event.position())
        ):
            return
        shifted = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.buttons() & Qt.MouseButton.MiddleButton or (event.buttons() and shifted):
            per_pixel = 2 / (self.camera.zoom * min(self.width(), self.height()))
            right, up = self.camera.pan
            self.camera_requested.emit(
                replace(self.camera, pan=(right + per_pixel * moved.x(), up - per_pixel * moved.y()))
            )
        elif event.buttons() & Qt.MouseButton.LeftButton:
            self.camera_requested.emit(
                self.camera.turned(-_DEGREES_PER_PIXEL * moved.x(), _DEGREES_PER_PIXEL * moved.y())
            )

    def wheelEvent(self, event: QWheelEvent) -> None:
        zoom = float(np.clip(self.camera.zoom * 1.15 ** (event.angleDelta().y() / 120), *_ZOOM_LIMITS))
        self.camera_requested.emit(replace(self.camera, zoom=zoom))
