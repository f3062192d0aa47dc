"""Choosing which typed text stays in what is anonymous."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFrame, QScrollArea, QWidget

from ecgi_core.storage import TypedText
from ecgi_viewer.widgets.basics import column, holding, text_label, without_icons

_ADVICE = (
    "Anonymous exports and copies leave out typed text, unless you tick it here. The names, identifiers and "
    "dates that the study knows are removed as shown. Any other name stays, so read what you tick."
)


class KeptTextDialog(QDialog):
    chosen = Signal(object)
    """The texts to keep, as a frozenset."""

    def __init__(self, parent: QWidget, texts: Sequence[TypedText], kept: Collection[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Text to keep when anonymous")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.boxes: dict[str, QCheckBox] = {}
        rows = column(spacing=10)
        for text, scrubbed in {each.text: each.scrubbed for each in texts}.items():
            box = self.boxes[text] = QCheckBox("\n".join(each.where for each in texts if each.text == text))
            box.setChecked(text in kept)
            label = text_label(scrubbed, wrap=True)
            label.setIndent(22)
            rows.addLayout(column(box, label, spacing=2))
        if not texts:
            rows.addWidget(text_label("This study has no map names, notes or captions of yours.", "muted"))
        area = QScrollArea()
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(holding(column(rows, None, margin=8)))
        self.buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        without_icons(self.buttons)
        self.setLayout(
            column(text_label(_ADVICE, "muted", wrap=True), area, self.buttons, spacing=10, margin=14)
        )
        self.resize(520, 380)
        self.buttons.accepted.connect(self._finish)
        self.buttons.rejected.connect(self.reject)

    def _finish(self) -> None:
        self.accept()
        self.chosen.emit(frozenset(text for text, box in self.boxes.items() if box.isChecked()))
