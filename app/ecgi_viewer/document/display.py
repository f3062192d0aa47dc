"""What the views share besides the study: cameras, colour scales, the theme and how to export."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from ecgi_viewer.content.camera import Camera
from ecgi_viewer.content.catalogue import USUAL_VIEWS
from ecgi_viewer.content.colouring import Colouring
from ecgi_viewer.content.export_options import ExportOptions
from ecgi_viewer.painting.theme import LIGHT, Theme

SLOTS = USUAL_VIEWS
"""The Review page's panes, named after what they usually show."""


class Display(QObject):
    cameras_changed = Signal()
    colouring_changed = Signal()
    theme_changed = Signal()
    views_changed = Signal()
    export_changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.colouring = Colouring()
        self.theme = LIGHT
        self.cameras: defaultdict[str, Camera] = defaultdict(Camera)
        self.linked = True
        self.views = dict(zip(SLOTS, USUAL_VIEWS, strict=True))
        self.export = ExportOptions()

    def show_views(self, views: Sequence[str]) -> None:
        self.views = dict(zip(SLOTS, views, strict=True))
        self.views_changed.emit()

    def change_export(self, **changes: Any) -> None:
        self.export = replace(self.export, **changes)
        self.export_changed.emit()

    def change_colouring(self, **changes: Any) -> None:
        self.colouring = replace(self.colouring, **changes)
        self.colouring_changed.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    def move_camera(self, view: str, camera: Camera) -> None:
        """Linked cameras turn together. Each keeps its own zoom, unless they show the same map."""
        if self.linked:
            for other in self.cameras:
                is_twin = (
                    self.views.get(other, other).partition(":")[0]
                    == self.views.get(view, view).partition(":")[0]
                )
                self.cameras[other] = camera if is_twin else self.cameras[other].facing_like(camera)
        self.cameras[view] = camera
        self.cameras_changed.emit()

    def place_camera(self, view: str, camera: Camera) -> None:
        """This one alone, linked or not."""
        self.cameras[view] = camera
        self.cameras_changed.emit()

    def set_all_cameras(self, camera: Camera) -> None:
        self.cameras.update(dict.fromkeys(self.cameras, camera))
        self.cameras_changed.emit()

    def set_linked(self, linked: bool) -> None:
        self.linked = linked
        self.move_camera("isochrones", self.cameras["isochrones"])
