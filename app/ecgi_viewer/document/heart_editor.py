"""What the Anatomy page's slices share: the crosshair, the window, the tool, and the edit under the mouse."""

from enum import Enum

import numpy as np
from PySide6.QtCore import QObject, Signal
from scipy.spatial.transform import Rotation

from ecgi_core.anatomy import brushed, pulled
from ecgi_core.geometry import solid_centre
from ecgi_core.model import IN_CHEST, Floats, Mesh
from ecgi_core.study import (
    long_axis_mm,
    moved,
    outline_of,
    with_heart_between,
    with_heart_moved,
    with_lateral_wall,
    with_long_axis,
    with_outline,
    with_pin_toggled,
)
from ecgi_viewer.document.document import Document

WINDOWS_HU = {
    "Soft tissue": (-160, 240),
    "Contrast": (-100, 600),
    "Lung": (-1250, 250),
    "Bone and metal": (-400, 1900),
}


class Tool(Enum):
    """Each with its name and what to do with it."""

    LOOK = ("Look", "Click to move the crosshair; scroll through the slices.")
    DRAG = ("Drag outline", "Drag the heart's outline to where it belongs.")
    PAINT = ("Paint", "Brush along the outline to add to the heart.")
    ERASE = ("Erase", "Brush along the outline to take from the heart.")
    MOVE = ("Move", "Drag to move the whole heart.")
    TURN = ("Turn", "Drag around the heart to turn it.")
    AXIS = ("Apex and valve", "Drag the apex (A) or the middle of the valve plane (V).")
    PLACE = ("Place anew", "Click the apex, then the middle of the valve plane, in any slices.")
    LATERAL = (
        "Left ventricle",
        "Click the middle of the left ventricle's free wall: the walls are named from it.",
    )
    PROBE = ("Virtual lead", "Click between the heart and the skin; its signal shows on the Review page.")


class HeartEditor(QObject):
    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.crosshair_mm: Floats = np.zeros(3)
        self.window_hu = next(iter(WINDOWS_HU.values()))
        self.tool, self.size_mm = Tool.LOOK, 16.0
        self.clicked_apex_mm: Floats | None = None
        self._draft: Mesh | None = None
        self._draft_axis: Floats | None = None
        self._start: tuple[Mesh, Floats, Floats] | None = None
        self._motion: tuple[Floats, Floats] = (np.eye(3), np.zeros(3))
        self._last_mm: Floats = np.zeros(3)
        self._framed: object = None
        document.changed.connect(self._follow_study)

    @property
    def outline(self) -> Mesh | None:
        study = self._document.study
        return self._draft or (outline_of(study) if study.heart else None)

    @property
    def long_axis_mm(self) -> Floats | None:
        if self._draft_axis is not None or self._document.study.heart is None:
            return self._draft_axis
        return long_axis_mm(self._document.study)

    def look_at(self, point_mm: Floats) -> None:
        self.crosshair_mm = point_mm
        self.changed.emit()

    def choose(self, tool: Tool) -> None:
        self.tool, self.clicked_apex_mm = tool, None
        self.changed.emit()

    def _follow_study(self) -> None:
        study = self._document.study
        # A draft stays on show until its edit has landed, so that the outline does not jump back meanwhile.
        if self._start is None and not self._document.is_editing:
            self._draft = self._draft_axis = None
        if (framed := (study.torso, study.heart is None or study.anatomy.heart_from)) != self._framed and (
            body := study.heart or study.torso
        ):
            self._framed, self.crosshair_mm = framed, solid_centre(body)
        self.changed.emit()

    def press(self, point_mm: Floats, across: int) -> None:
        """`across` is the axis that the slice cuts."""
        if self.tool is Tool.PLACE:
            self._place(point_mm)
        elif self.tool is Tool.LATERAL:
            self._document.try_edit("Naming the Walls", lambda study: with_lateral_wall(study, point_mm))
        elif self.tool is Tool.PROBE:
            self._document.try_edit("Pin", lambda study: with_pin_toggled(study, IN_CHEST, point_mm))
        elif (
            self.tool is not Tool.LOOK
            and (outline := self.outline)
            and (long_axis := self.long_axis_mm) is not None
        ):
            self._start, self._last_mm = (outline, long_axis, point_mm), point_mm
        if self.tool in (Tool.LOOK, Tool.PAINT, Tool.ERASE):
            self.drag(point_mm, across)

    def _place(self, point_mm: Floats) -> None:
        if self.clicked_apex_mm is None:
            self.clicked_apex_mm = point_mm
        else:
            long_axis, self.clicked_apex_mm = np.array([point_mm, self.clicked_apex_mm]), None
            self._document.edit_in_background(
                "Placing the Heart", lambda study: with_heart_between(study, long_axis)
            )
        self.look_at(point_mm)

    def drag(self, point_mm: Floats, across: int) -> None:
        if self.tool is Tool.LOOK:
            self.look_at(point_mm)
        if self._start is None:
            return
        outline, long_axis, pressed_mm = self._start
        if self.tool is Tool.DRAG:
            self._draft = pulled(outline, point_mm, self.size_mm)
        elif self.tool in (Tool.PAINT, Tool.ERASE):
            dabs = 1 + int(np.linalg.norm(point_mm - self._last_mm) / (0.3 * self.size_mm))
            stroke = np.linspace(self._last_mm, point_mm, dabs + 1)
            self._draft = brushed(
                self._draft or outline, stroke, self.size_mm, adding=self.tool is Tool.PAINT
            )
        elif self.tool is Tool.AXIS:
            nearest = np.linalg.norm(np.delete(long_axis - pressed_mm, across, axis=1), axis=1).argmin()
            self._draft_axis = long_axis + np.outer(np.arange(2) == nearest, point_mm - pressed_mm)
        else:
            self._motion = (
                (_turn(outline, pressed_mm, point_mm, across), np.zeros(3))
                if self.tool is Tool.TURN
                else (np.eye(3), point_mm - pressed_mm)
            )
            self._draft = Mesh(moved(outline, outline.vertices_mm, *self._motion), outline.triangles)
            self._draft_axis = moved(outline, long_axis, *self._motion)
        self._last_mm = point_mm
        self.changed.emit()

    def release(self) -> None:
        start, self._start = self._start, None
        draft, long_axis, motion, edit = (
            self._draft,
            self._draft_axis,
            self._motion,
            self._document.edit_in_background,
        )
        if start is None:
            return
        if self.tool is Tool.AXIS and long_axis is not None:
            edit("Moving the Long Axis", lambda study: with_long_axis(study, long_axis))
        elif draft is None or np.abs(draft.vertices_mm - start[0].vertices_mm).max() < 0.05:
            self._follow_study()
        elif self.tool in (Tool.MOVE, Tool.TURN):
            edit("Moving the Heart", lambda study: with_heart_moved(study, *motion))
        else:
            edit("Correcting the Heart", lambda study: with_outline(study, draft))


def _turn(outline: Mesh, from_mm: Floats, to_mm: Floats, across: int) -> Floats:
    normal = np.eye(3)[across]
    first, second = ((point - solid_centre(outline)) * (1 - normal) for point in (from_mm, to_mm))
    return Rotation.from_rotvec(
        normal * np.arctan2(np.cross(first, second) @ normal, first @ second)
    ).as_matrix()
