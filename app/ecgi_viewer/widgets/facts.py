"""Labelled values, and the warnings that go with them."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from ecgi_viewer.widgets.basics import clear, text_label

LABEL_WIDTH = 72


class Facts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._shown: object = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnMinimumWidth(0, LABEL_WIDTH)
        self._grid.setColumnStretch(1, 1)

    def show_facts(
        self, rows: Sequence[tuple[str, str]], notes: Sequence[str] = (), note_role: str = "warning"
    ) -> None:
        if self._shown == (rows, notes):
            return
        self._shown = (rows, notes)
        clear(self._grid)
        for line, (name, value) in enumerate(rows):
            self._grid.addWidget(text_label(name, "muted"), line, 0, Qt.AlignmentFlag.AlignTop)
            self._add(value, "", line, 1)
        for line, note in enumerate(notes, len(rows)):
            self._add(note, note_role, line, 0)

    def _add(self, text: str, role: str, line: int, first_column: int) -> None:
        label = text_label(text, role, wrap=True)
        # A long file name has nowhere to wrap, and must not widen the column.
        label.setMinimumWidth(1)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._grid.addWidget(label, line, first_column, 1, 2 - first_column)
