"""Exporting: the steps between a menu item and a file or the clipboard."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QWidget

from ecgi_core import InputError, Progress, anonymised, export_result, save_study
from ecgi_core.storage import SUFFIX, typed_texts
from ecgi_viewer.content.snapshot import Snapshot
from ecgi_viewer.dialogs.files import choose_to_save
from ecgi_viewer.dialogs.kept_text import KeptTextDialog
from ecgi_viewer.document.cursor import Cursor
from ecgi_viewer.document.display import Display
from ecgi_viewer.document.document import Document
from ecgi_viewer.document.review_editor import ReviewEditor
from ecgi_viewer.report.export import ANIMATIONS, PICTURES, as_exported, export, figure_of
from ecgi_viewer.report.writers import image_of

_DATA = {".npz": "NumPy arrays", ".mat": "MATLAB files", ".vtp": "VTK surfaces", ".csv": "Tables"}
_ANONYMOUS = "anonymous"


class ExportCommands(QObject):
    announced = Signal(str)

    def __init__(
        self,
        window: QWidget,
        document: Document,
        review_editor: ReviewEditor,
        cursor: Cursor,
        display: Display,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._review_editor = window, document, review_editor
        self._cursor, self._display = cursor, display
        document.opened.connect(lambda: display.change_export(kept_texts=frozenset()))

    def _write(
        self, title: str, kinds: Mapping[str, str], name: str, write: Callable[[Path, Progress], None]
    ) -> None:
        def start(path: Path) -> None:
            self._document.jobs.start(
                "Exporting", partial(write, path), lambda _: self.announced.emit(f"Exported {path}")
            )

        choose_to_save(self._window, title, kinds, name, start)

    def _name(self, what: str) -> str:
        return f"{_ANONYMOUS if self._display.export.anonymous else self._document.file_stem}-{what}"

    def _snapshot(self, pane: int | None) -> Snapshot | None:
        snapshot = self._review_editor.snapshot
        return snapshot.only(pane) if snapshot and pane is not None else snapshot

    def _draw(self, what: str, kinds: Mapping[str, str], *, page: bool, pane: int | None = None) -> None:
        if snapshot := self._snapshot(pane):
            options, span = self._display.export, self._cursor.played_span
            self._write(
                f"Export the {what}",
                kinds,
                self._name(what if pane is None else snapshot.views[0].replace(":", "-")),
                lambda path, progress: export(snapshot, path, options, progress, page=page, span=span),
            )

    def report(self) -> None:
        self._draw("report", {".pdf": "PDF documents"}, page=True)

    def page(self) -> None:
        self._draw("page", PICTURES, page=True)

    def capture(self) -> None:
        self._draw("page", {".dcm": "DICOM Secondary Capture"}, page=True)

    def views(self, pane: int | None = None) -> None:
        self._draw("views" if pane is None else "view", PICTURES, page=False, pane=pane)

    def animation(self) -> None:
        self._draw("animation", ANIMATIONS, page=False)

    def data(self) -> None:
        if snapshot := self._review_editor.snapshot:
            study, method = snapshot.study, snapshot.review.on_show.method
            is_anonymous = self._display.export.anonymous

            def write(path: Path, _: Progress) -> None:
                exported = anonymised(study) if is_anonymous else study
                export_result(exported, path, method, map=exported.map.name)

            self._write("Export the result", _DATA, self._name(method), write)

    def choose_kept_text(self) -> KeptTextDialog:
        texts = typed_texts(self._document.study)
        dialog = KeptTextDialog(self._window, texts, self._display.export.kept_texts)
        dialog.chosen.connect(lambda kept: self._display.change_export(kept_texts=kept))
        dialog.open()
        return dialog

    def anonymous_copy(self) -> None:
        """A copy has no preview, so its typed text is shown first."""
        if typed_texts(self._document.study):
            self.choose_kept_text().chosen.connect(self._save_anonymous)
        else:
            self._save_anonymous(frozenset())

    def _save_anonymous(self, kept: frozenset[str]) -> None:
        study, own_path = self._document.study, self._document.path

        def write(path: Path, _: Progress) -> None:
            if own_path and path.resolve() == own_path.resolve():
                raise InputError("That is the open study itself. Choose another name for its copy.")
            save_study(anonymised(study, keep_text=kept), path)

        self._write("Save an anonymous copy", {SUFFIX: "Studies"}, _ANONYMOUS, write)

    def copy(self, pane: int | None = None, *, page: bool = False) -> None:
        def done(image: QImage) -> None:
            QGuiApplication.clipboard().setImage(image)
            self.announced.emit("Copied to the clipboard")

        if snapshot := self._snapshot(pane):
            options = self._display.export
            self._document.jobs.start(
                "Copying",
                lambda _: image_of(
                    figure_of(as_exported(snapshot, options), options, page=page), options.dpi
                ),
                done,
            )
