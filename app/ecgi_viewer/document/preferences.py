"""What is remembered between runs."""

from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_RECENT = 6


def _store() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "ecgi-viewer", "ecgi-viewer")


def recent_studies() -> list[Path]:
    stored = _store().value("recent", [])
    names = stored if isinstance(stored, list) else [stored]
    return [Path(name) for name in names if isinstance(name, str) and Path(name).is_file()]


def remember_study(path: Path) -> None:
    paths = dict.fromkeys([path.resolve(), *recent_studies()])
    _store().setValue("recent", [str(kept) for kept in paths][:_MOST_RECENT])


def recall(key: str, default: str) -> str:
    return str(_store().value(key, default))


def remember(key: str, value: str) -> None:
    _store().setValue(key, value)


def own_folder() -> Path:
    return Path(_store().fileName()).parent
