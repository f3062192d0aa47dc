"""Input controls and forms for the side bars."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QLayout,
    QPushButton,
    QScrollArea,
    QWidget,
)

from ecgi_viewer.widgets.basics import holding, text_label
from ecgi_viewer.widgets.facts import LABEL_WIDTH

SIDEBAR_WIDTH = 268


class Choice(QComboBox):
    """One of a few labelled values. `activated` fires only for the user's own choice."""

    def __init__(self, values: Mapping[str, Any], tip: str) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.offer(values)
        self.setToolTip(tip)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # Scrolling the side bar must not change what the pointer happens to pass over.
        event.ignore()

    def offer(self, values: Mapping[str, Any]) -> None:
        self._values = list(values.values())
        self.clear()
        self.addItems(list(values))

    def value(self) -> Any:
        return self._values[self.currentIndex()]

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value) if value in self._values else -1)


class Number(QDoubleSpinBox):
    """`valueChanged` fires only for the user's own, finished entry."""

    def __init__(self, unit: str, low: float, high: float, decimals: int, tip: str) -> None:
        super().__init__()
        self.setDecimals(decimals)
        self.setRange(low, high)
        self.setSuffix(f" {unit}".rstrip())
        self.setToolTip(tip)
        self.setKeyboardTracking(False)
        self.setMinimumWidth(70)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        # Hands the keys back to the window, whose shortcuts are plain digits, arrows and Space.
        self.editingFinished.connect(self.clearFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def show_value(self, value: float, high: float | None = None) -> None:
        with QSignalBlocker(self):
            self.setMaximum(self.maximum() if high is None else high)
            if value != self.value():
                self.setValue(value)


def button(label: str, pressed: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(label)
    made.setToolTip(tip)
    made.setAutoDefault(False)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.clicked.connect(lambda: pressed())
    return made


def action_push_button(action: QAction, label: str) -> QPushButton:
    made = button(label, action.trigger, action.toolTip())
    made.setEnabled(action.isEnabled())
    action.enabledChanged.connect(made.setEnabled)
    return made


def form(rows: Mapping[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(5)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in rows.items():
        label = text_label(name, "muted")
        label.setMinimumWidth(LABEL_WIDTH)
        field.setAccessibleName(name)
        layout.addRow(label, field)
    return layout


class Sidebar(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedWidth(SIDEBAR_WIDTH)
        self.setProperty("role", "card")
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def fill(self, content: QLayout) -> None:
        self.setWidget(holding(content, "sheet"))
