"""Choosing files."""

from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QWidget

from ecgi_core import InputError
from ecgi_viewer.dialogs.messages import show_error
from ecgi_viewer.document.preferences import recall, remember


def name_filter(label: str, suffixes: Iterable[str]) -> str:
    return f"{label} ({' '.join(f'*{suffix}' for suffix in suffixes)})"


def _dialog(
    parent: QWidget, title: str, filters: list[str], chosen: Callable[[list[Path]], None]
) -> QFileDialog:
    dialog = QFileDialog(parent, title, recall("folder", str(Path.cwd())))
    dialog.setNameFilters(filters)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def accept(names: list[str]) -> None:
        remember("folder", str(Path(names[0]).parent))
        chosen([Path(name) for name in names])

    dialog.filesSelected.connect(accept)
    return dialog


def choose_to_open(
    parent: QWidget,
    title: str,
    filters: list[str],
    chosen: Callable[[list[Path]], None],
    *,
    several: bool = False,
) -> None:
    dialog = _dialog(parent, title, [*filters, "All files (*)"], chosen)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles if several else QFileDialog.FileMode.ExistingFile)
    dialog.open()


def choose_folder(parent: QWidget, title: str, chosen: Callable[[list[Path]], None]) -> None:
    dialog = _dialog(parent, title, [], chosen)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.open()


def choose_to_save(
    parent: QWidget, title: str, kind: str, suggestion: str, chosen: Callable[[Path], None]
) -> None:
    """`suggestion` is a file name, whose suffix is the kind's."""
    suffix = Path(suggestion).suffix

    def with_suffix(paths: list[Path]) -> None:
        # Qt takes the end of "Smith 12.03.2024" for a suffix, and adds none.
        path = paths[0] if paths[0].suffix.lower() == suffix else paths[0].with_name(paths[0].name + suffix)
        if path != paths[0] and path.exists():
            show_error(
                parent, InputError(f"{path.name} exists already. To replace it, choose it by its full name.")
            )
        else:
            chosen(path)

    dialog = _dialog(parent, title, [name_filter(kind, [suffix])], with_suffix)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix[1:])
    dialog.selectFile(suggestion)
    dialog.open()
