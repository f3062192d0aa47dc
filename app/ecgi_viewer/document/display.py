"""What the views share besides the study: cameras, colour scales and the theme."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from ecgi_viewer.drawing.theme import LIGHT, Theme
from ecgi_viewer.panels.camera import Camera
from ecgi_viewer.panels.look import Look


class Display(QObject):
    cameras_changed = Signal()
    look_changed = Signal()
    theme_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.look = Look()
        self.theme = LIGHT
        self.cameras: defaultdict[str, Camera] = defaultdict(Camera)
        self.linked = True

    def change_look(self, **changes: Any) -> None:
        self.look = replace(self.look, **changes)
        self.look_changed.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def move_camera(self, view: str, camera: Camera) -> None:
        """Linked cameras turn together; each keeps its own zoom."""
        if self.linked:
            for other in self.cameras:
                self.cameras[other] = self.cameras[other].facing_like(camera)
        self.cameras[view] = camera
        self.cameras_changed.emit()

    def set_all_cameras(self, camera: Camera) -> None:
        self.cameras.update(dict.fromkeys(self.cameras, camera))
        self.cameras_changed.emit()

    def set_linked(self, linked: bool) -> None:
        self.linked = linked
        self.move_camera("isochrones", self.cameras["isochrones"])
