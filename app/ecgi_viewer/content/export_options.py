"""The choices that apply to every export."""

from dataclasses import dataclass

PAPERS_MM = {"A4": (210.0, 297.0), "Letter": (215.9, 279.4)}
DPI_RANGE = (72, 600)


@dataclass(frozen=True)
class ExportOptions:
    paper: str = "A4"
    dpi: int = 300
    anonymous: bool = False
    all_maps: bool = True
    """Whether a report goes on from the map on show to the others."""
    kept_texts: frozenset[str] = frozenset()
    """The typed texts that the user has seen, and keeps in what is anonymous."""
