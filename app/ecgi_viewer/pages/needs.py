"""What a page shows in place of its views while it lacks an input."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QWidget

from ecgi_viewer.painting.pens import CENTRE
from ecgi_viewer.widgets.basics import column, holding, row, text_label


def needs_card(text: str, label: str, remedy: QAction) -> QWidget:
    notice, button = text_label(text, "muted", wrap=True), QPushButton(label)
    notice.setAlignment(CENTRE)
    button.clicked.connect(remedy.trigger)
    return holding(column(None, notice, row(None, button, None), None, spacing=10, margin=60), "card")
