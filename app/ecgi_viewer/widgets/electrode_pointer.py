"""The mouse on a picture of the skin: select, drag and place, alike in 3-D and unrolled."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF

from ecgi_core.model import Floats
from ecgi_viewer.document.electrode_editor import ElectrodeEditor

_REACH_PIXELS = 9.0
_STILL_PIXELS = 3.0


class ElectrodePointer:
    def __init__(
        self,
        editor: ElectrodeEditor,
        on_screen: Callable[[Floats], Floats],
        skin_at: Callable[[QPointF], Floats | None],
    ) -> None:
        """`on_screen` gives N × 2 for points, NaN for those that cannot be seen."""
        self._editor, self._on_screen, self._skin_at = editor, on_screen, skin_at
        self._pressed_at, self._holding, self._has_moved = QPointF(), False, False

    def press(self, at: QPointF) -> None:
        positions = self._editor.positions_mm
        away = (
            np.linalg.norm(self._on_screen(positions) - at.toTuple(), axis=1)
            if len(positions)
            else np.zeros(0)
        )
        away = np.nan_to_num(away, nan=np.inf)
        self._pressed_at, self._has_moved, self._holding = (
            at,
            False,
            bool(away.min(initial=np.inf) <= _REACH_PIXELS),
        )
        if self._holding:
            self._editor.select(int(away.argmin()))

    def move(self, at: QPointF) -> bool:
        """Whether an electrode took the move."""
        self._has_moved |= (at - self._pressed_at).manhattanLength() > _STILL_PIXELS
        if self._holding and self._has_moved and (point := self._skin_at(at)) is not None:
            self._editor.drag_to(point)
        return self._holding

    def release(self, at: QPointF) -> None:
        if self._holding:
            self._editor.drop()
        elif not self._has_moved and (point := self._skin_at(at)) is not None:
            self._editor.click_skin(point)
        self._holding = False
