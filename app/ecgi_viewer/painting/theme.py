"""The light and the dark set of colours."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Theme:
    window: str
    surface: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    trace: str
    warning: str
    warning_ground: str
    error: str


LIGHT = Theme(
    window="#eef1f5",
    surface="#ffffff",
    border="#d3d9e1",
    text="#1b222b",
    muted="#5b6675",
    accent="#1565c0",
    on_accent="#ffffff",
    trace="#2c3e55",
    warning="#6b4500",
    warning_ground="#fff2d2",
    error="#b3261e",
)
DARK = Theme(
    window="#14181e",
    surface="#1e242c",
    border="#39424f",
    text="#e7ebf0",
    muted="#9ba6b5",
    accent="#6ab0f8",
    on_accent="#0c1622",
    trace="#bcd0e8",
    warning="#f6d68f",
    warning_ground="#3c3018",
    error="#ff938a",
)
