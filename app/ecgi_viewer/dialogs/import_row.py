"""One input of the import dialog: its file, how that is read, and a preview to confirm."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QPushButton

from ecgi_core import EcgiError, InputError
from ecgi_core.io.readers import SUFFIXES, Kind
from ecgi_core.io.reading import ORIENTATIONS, ReadOptions, without_flags
from ecgi_core.study.inputs import read_input
from ecgi_viewer.dialogs.files import choose_to_open, name_filter
from ecgi_viewer.dialogs.previews import PREVIEW_SIZE, Preview, preview_of
from ecgi_viewer.document.jobs import Job, Jobs
from ecgi_viewer.drawing.pens import LEFT
from ecgi_viewer.drawing.theme import Theme
from ecgi_viewer.panels.findings import ROLE_TITLES
from ecgi_viewer.views.controls import Choice, form
from ecgi_viewer.views.facts import Facts
from ecgi_viewer.views.widgets import ElidedLabel, column, holding, row, text_label

_KINDS: dict[str, Kind] = {"ecg": "ecg", "torso": "mesh", "heart": "mesh", "electrodes": "electrodes"}
_ECG_OPTIONS = {
    "rate_hz": ("Rate (Hz)", ["250", "500", "1000", "2000", "2048"]),
    "unit": ("Unit", ["V", "mV", "uV", "nV"]),
    "variable": ("Variable", []),
    "orientation": ("Leads are in", list(ORIENTATIONS)),
}
_GEOMETRY_OPTIONS = {
    "length_unit": ("Unit", ["mm", "cm", "m"]),
    "axes": ("Axes", ["LPS", "RAS", "ALS", "LSA", "LIP"]),
    "variable": ("Variable", []),
}
_RARELY_NEEDED = ("variable", "orientation")


class ImportRow(QObject):
    changed = Signal()
    touched = Signal(str)
    axes_changed = Signal(str)

    def __init__(
        self, parent: QObject, role: str, candidates: list[Path], kept: str | None, jobs: Jobs, theme: Theme
    ) -> None:
        """`kept` names the file that the open study has for this role, if it stays when none is chosen."""
        super().__init__(parent)
        self.role, self._jobs, self._theme = role, jobs, theme
        self._candidates, self._none = candidates, f"Keep {kept}" if kept else "None"
        self.preview: Preview | None = None
        self.error: EcgiError | None = None
        self._job: Job | None = None

        self.files = Choice({}, f"The file with the {ROLE_TITLES[role]}")
        self.files.activated.connect(self._file_changed)
        self.browse = QPushButton("Browse…")
        self.browse.setAutoDefault(False)
        self.browse.clicked.connect(self._browse)
        self.summary = ElidedLabel("muted", LEFT)
        chooser = row(self.files, self.browse)
        chooser.setStretch(0, 1)
        self.chooser = column(text_label(ROLE_TITLES[role], "title"), chooser, self.summary, spacing=3)

        self._picture = QLabel()
        self._picture.setFixedSize(*PREVIEW_SIZE)
        self._doubts, self._notes = Facts(), Facts()
        self.fields: dict[str, QComboBox] = {}
        labels = {}
        for option, (label, usual) in (_ECG_OPTIONS if role == "ecg" else _GEOMETRY_OPTIONS).items():
            field = labels[label] = self.fields[option] = QComboBox()
            field.setLineEdit(entry := QLineEdit(placeholderText="As in the file"))
            field.addItems(["", *usual])
            field.activated.connect(self.read)
            entry.editingFinished.connect(self._read_if_changed)
        self._form = form(labels)
        self.sheet = holding(column(self._picture, self._doubts, self._form, self._notes, None, margin=8))
        self._read_with: dict[str, str] = {}
        self._shared_axes = ""
        self._offer(candidates[0] if candidates else None)

    @property
    def path(self) -> Path | None:
        path: Path | None = self.files.value()
        return path

    @property
    def is_ready(self) -> bool:
        return self.path is None or (
            self.preview is not None and not any(doubt.blocks for doubt in self.preview.reading.doubts)
        )

    def _typed(self) -> dict[str, str]:
        return {
            option: text for option, field in self.fields.items() if (text := field.currentText().strip())
        }

    def options(self) -> ReadOptions:
        typed = self._typed()
        rate = typed.pop("rate_hz", None)
        try:
            return replace(ReadOptions(rate_hz=float(rate.replace(",", ".")) if rate else None), **typed)  # type: ignore[arg-type]
        except ValueError as error:
            raise InputError(f"“{rate}” is not a sampling rate in Hz.") from error

    def _offer(self, chosen: Path | None) -> None:
        names = [path.name for path in self._candidates]
        labels = [path.name if names.count(path.name) == 1 else str(path) for path in self._candidates]
        self.files.offer({**dict(zip(labels, self._candidates, strict=True)), self._none: None})
        self.files.show_value(chosen)
        self._file_changed()

    def _browse(self) -> None:
        filters = [name_filter(ROLE_TITLES[self.role], SUFFIXES[_KINDS[self.role]])]
        choose_to_open(
            self.browse.window(), ROLE_TITLES[self.role], filters, lambda paths: self.choose(paths[0])
        )

    def choose(self, path: Path) -> None:
        self._candidates = list(dict.fromkeys([path, *self._candidates]))
        self._offer(path)

    def _file_changed(self) -> None:
        for option, field in self.fields.items():
            field.setCurrentIndex(0)
            field.setEditText(self._shared_axes if option == "axes" else "")
            if option in _RARELY_NEEDED:
                self._form.setRowVisible(field, False)
        self._doubts.show_facts(())
        self.read()
        self.touched.emit(self.role)

    def follow_axes(self, axes: str) -> None:
        """Unless the user has given this file axes of its own."""
        if self._typed().get("axes", "") == self._shared_axes != axes:
            self.fields["axes"].setEditText(axes)
            self.read()
        self._shared_axes = axes

    def _read_if_changed(self) -> None:
        if self._typed() != self._read_with:
            self.read()

    def read(self) -> None:
        self.stop()
        self.preview, self.error, self._read_with = None, None, self._typed()
        path, role, theme, ratio = self.path, self.role, self._theme, self.sheet.devicePixelRatioF()
        self._picture.clear()
        self._notes.show_facts(())
        self.summary.setText("Reading…" if path else " ")
        self.sheet.setEnabled(path is not None)
        if path:
            try:
                options = self.options()
            except InputError as error:
                self._show_error(error)
                return
            self._job = self._jobs.start(
                f"Reading {path.name}",
                lambda _: preview_of(read_input(role, path, options), theme, ratio),
                self._show,
                self._show_error,
            )
        self.changed.emit()

    def stop(self) -> None:
        if self._job:
            self._job.abandon()

    def _show(self, preview: Preview) -> None:
        unanswered = [doubt for doubt in preview.reading.doubts if doubt.option not in self._typed()]
        if unanswered:
            # Each guess goes into its field, where the user sees it and can change it.
            for doubt in unanswered:
                field = self.fields[doubt.option]
                field.addItems(
                    [
                        choice
                        for choice in doubt.choices
                        if field.findText(choice, Qt.MatchFlag.MatchExactly) < 0
                    ]
                )
                field.setEditText(doubt.guess)
                self._form.setRowVisible(field, True)
            self._doubts.show_facts(
                (),
                [f"{doubt.reason} Check “{doubt.guess}” against the picture." for doubt in unanswered],
            )
            self.read()
            self.touched.emit(self.role)
            return
        self.preview = preview
        self.axes_changed.emit(self._typed().get("axes", ""))
        self._picture.setPixmap(QPixmap.fromImage(preview.image))
        self.summary.setText(preview.summary)
        self._notes.show_facts((), [without_flags(note) for note in preview.reading.notes], "muted")
        self.changed.emit()

    def _show_error(self, error: EcgiError) -> None:
        self.error = error
        self.summary.setText("Cannot be read")
        self._notes.show_facts((), [without_flags(str(error))], "error")
        self.changed.emit()
        self.touched.emit(self.role)
