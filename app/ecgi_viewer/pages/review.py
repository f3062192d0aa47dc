"""The Review page: four views and the ECG strip on one cursor."""

from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QMenu, QWidget

from ecgi_viewer.actions import Actions
from ecgi_viewer.document.cursor import Cursor
from ecgi_viewer.document.display import Display
from ecgi_viewer.document.document import Document
from ecgi_viewer.drawing.pens import CENTRE
from ecgi_viewer.pages.review_sidebar import ReviewSidebar
from ecgi_viewer.panels.camera import STANDARD_ANGLES
from ecgi_viewer.panels.content import RECONSTRUCT, Notice, Panel
from ecgi_viewer.panels.review import VIEW_TITLES
from ecgi_viewer.views.beat_strip import BeatStrip
from ecgi_viewer.views.pane import Pane
from ecgi_viewer.views.widgets import action_button, column, holding, row, text_label


class ReviewPage(QWidget):
    remedy_requested = Signal(str)

    def __init__(self, document: Document, cursor: Cursor, display: Display, actions: Actions) -> None:
        super().__init__()
        self._document, self._cursor, self._display, self._actions = document, cursor, display, actions
        self.enlarged: str | None = None
        self.panes = {
            view: Pane(view, title, display, three_d=view != "projection")
            for view, title in VIEW_TITLES.items()
        }
        self._grid = QGridLayout()
        self._grid.setSpacing(6)
        for index, pane in enumerate(self.panes.values()):
            self._grid.addWidget(pane, *divmod(index, 2))
            pane.enlarge_requested.connect(self.toggle_enlarged)
            pane.remedy_requested.connect(self.remedy_requested)
            pane.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            pane.customContextMenuRequested.connect(self._show_pane_menu)

        self.sidebar = ReviewSidebar(document, display)
        self.strip = BeatStrip(cursor, display)
        self.time = text_label(role="time")
        self.time.setAlignment(CENTRE)
        buttons = [
            action_button(action, icon_only=True)
            for action in (actions.to_start, actions.step_back, actions.play, actions.step_on, actions.to_end)
        ]
        transport = holding(column(None, self.time, row(None, *buttons, None, spacing=2), None))
        transport.setFixedWidth(self.sidebar.width() - 4)
        bottom = holding(row(transport, self.strip, margin=4), "card")
        bottom.setFixedHeight(128)

        top = row(self.sidebar, self._grid)
        top.setStretch(1, 1)
        self.setLayout(column(top, bottom))
        self._lay_out()
        document.changed.connect(self._show_study)
        cursor.moved.connect(self._show_moment)
        display.look_changed.connect(self._show_moment)

    def toggle_enlarged(self, view: str) -> None:
        self.enlarged = None if self.enlarged == view else view
        self._lay_out()
        self._show_moment()

    def _lay_out(self) -> None:
        shown = [view for view in self.panes if self.enlarged in (None, view)]
        cells = [divmod(list(self.panes).index(view), 2) for view in shown]
        for view, pane in self.panes.items():
            pane.setVisible(view in shown)
        for line in range(2):
            self._grid.setRowStretch(line, any(cell[0] == line for cell in cells))
            self._grid.setColumnStretch(line, any(cell[1] == line for cell in cells))

    def _show_study(self) -> None:
        self.strip.show_beat(self._document.beat)
        self._show_moment()

    def _show_moment(self) -> None:
        document = self._document
        self.time.setText(f"{round(self._cursor.time_ms, 1):g} ms")
        for view, pane in self.panes.items():
            if self.enlarged not in (None, view):
                continue
            if document.halt:
                pane.show_panel(Panel(Notice(document.halt, RECONSTRUCT)))
            elif document.review is None:
                pane.show_panel(Panel(Notice("Reconstructing…")))
            else:
                panel = document.review.panel(view, self._cursor.time_ms, self._display.look)
                pane.show_panel(panel, stale=not document.is_current)

    def _show_pane_menu(self, at: QPoint) -> None:
        pane = self.sender()
        assert isinstance(pane, Pane)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions([self._actions.enlarge[pane.view], self._actions.export_view[pane.view]])
        if pane.view in self._display.cameras:
            menu.addSeparator()
            for name, camera in STANDARD_ANGLES.items():
                menu.addAction(name, partial(self._display.move_camera, pane.view, camera))
        menu.popup(pane.mapToGlobal(at))

    def release(self) -> None:
        for pane in self.panes.values():
            pane.release()
