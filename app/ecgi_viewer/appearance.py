"""The application's palette, style sheet and icons."""

from dataclasses import asdict
from importlib.resources import files
from string import Template

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from ecgi_viewer.painting.pens import colour
from ecgi_viewer.painting.theme import DARK, LIGHT, Theme

THEME_CHOICES = ("System", "Light", "Dark")
_RESOURCES = files("ecgi_resources")


def theme_for(choice: str) -> Theme:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if choice == "Dark" or (choice != "Light" and system_is_dark) else LIGHT


def apply_theme(window: QWidget, theme: Theme) -> None:
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    role = QPalette.ColorRole
    for parts, shade in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.text),
        ((role.Base, role.ToolTipBase), theme.surface),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
        ((role.PlaceholderText,), theme.muted),
    ):
        for part in parts:
            palette.setColor(part, QColor(shade))
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, part, colour(theme.muted, 0.6))
    QGuiApplication.setPalette(palette)
    sheet = Template(_RESOURCES.joinpath("style.qss").read_text(encoding="utf-8"))
    window.setStyleSheet(
        sheet.substitute(asdict(theme), veil=colour(theme.surface, 0.72).name(QColor.NameFormat.HexArgb))
    )


def icon(name: str, ink: str = "") -> QIcon:
    drawing = _RESOURCES.joinpath(f"icons/{name}.svg").read_bytes().replace(b"currentColor", ink.encode())
    result = QIcon()
    for side in (16, 32, 64, 128):
        pixmap = QPixmap(QSize(side, side))
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            QSvgRenderer(drawing).render(painter)
        result.addPixmap(pixmap)
    return result


def application_icon() -> QIcon:
    return icon("ecgi-viewer")
