"""The list of bookmarks, with their captions."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from ecgi_core.model import Bookmark
from ecgi_viewer.actions import Actions
from ecgi_viewer.document.document import Document
from ecgi_viewer.document.review_editor import ReviewEditor
from ecgi_viewer.widgets.basics import column, holding, row
from ecgi_viewer.widgets.controls import action_push_button, button


class BookmarkList(QWidget):
    def __init__(self, document: Document, review_editor: ReviewEditor, actions: Actions) -> None:
        super().__init__()
        self._document, self._review_editor = document, review_editor
        self._listed: tuple[Bookmark, ...] = ()
        self.caption, self.entries = QLineEdit(), QListWidget()
        self.caption.setProperty("role", "entry")
        self.caption.setPlaceholderText("Caption")
        self.caption.setAccessibleName("The next bookmark's caption")
        self.caption.returnPressed.connect(actions.bookmark.trigger)
        self.add = action_push_button(actions.bookmark, "Add")
        self.entries.setFixedHeight(76)
        self.entries.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entries.setToolTip("Each becomes a figure of the report. Double-click to change its caption.")
        self.entries.itemChanged.connect(self._rename)
        self.go = button(
            "Show", lambda: review_editor.return_to(self.entries.currentRow()), "Return to this bookmark"
        )
        self.delete = button("Delete", lambda: review_editor.change_bookmark(self.entries.currentRow(), None))
        self._list = holding(column(self.entries, row(self.go, self.delete)))
        self._list.hide()
        self.setLayout(column(row(self.caption, self.add), self._list))
        actions.bookmark.triggered.connect(self._add)
        document.changed.connect(self._show_study)

    def _add(self) -> None:
        self._review_editor.add_bookmark(self.caption.text().strip())
        self.caption.clear()
        self.caption.clearFocus()

    def _rename(self, item: QListWidgetItem) -> None:
        self._review_editor.change_bookmark(self.entries.row(item), item.text())

    def _show_study(self) -> None:
        before, self._listed = self._listed, self._document.study.notes.bookmarks
        if before == self._listed:
            return
        with QSignalBlocker(self.entries):
            # Kept where they can be: one of them may be in the middle of reporting its edit.
            while self.entries.count() > len(self._listed):
                self.entries.takeItem(0)
            for index, bookmark in enumerate(self._listed):
                item = self.entries.item(index) or QListWidgetItem(self.entries)
                item.setText(bookmark.caption)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        if len(before) != len(self._listed):
            self.entries.setCurrentRow(len(self._listed) - 1)
        self._list.setVisible(bool(self._listed))
