"""Markdown tables."""

from collections.abc import Iterable, Sequence
from itertools import chain


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for cells in chain([headings, ["---"] * len(headings)], rows):
        print(f"| {' | '.join(cells)} |", flush=True)
    print()


def ratio_row(job: str, against: str, seconds: float, reference_seconds: float, aim: str) -> list[str]:
    measured = f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.0f} ms"
    return [job, against, measured, f"{seconds / reference_seconds:.2g}", aim]
