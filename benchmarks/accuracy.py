"""Prints the tables of docs/validation.md: `python benchmarks/accuracy.py`."""

import math
import sys
from dataclasses import astuple
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.cases import DATA, dipole_scores, potential_scores
from benchmarks.spheres import sphere_error
from benchmarks.tables import print_table


def main() -> None:
    print_table(
        ["Vertices a sphere", "Degree 1", "Degree 4"],
        [
            [f"{10 * 4**level + 2:,}", *(f"{sphere_error(degree, level):.3%}" for degree in (1, 4))]
            for level in (2, 3, 4)
        ],
    )
    if not DATA.is_dir():
        raise SystemExit(f"The other tables need the real data in {DATA}.")
    rows = []
    for case in ("tank-cage", "tank-sock", "paced"):
        for order in (1, 0, 2):
            scores = zip(astuple(potential_scores(case, order=order)), (3, 3, 3, 1, 1), strict=True)
            rows.append(
                [
                    f"`{case}`",
                    str(order),
                    *("" if math.isnan(score) else f"{score:.{digits}f}" for score, digits in scores),
                ]
            )
    print_table(
        ["Case", "Order", "Map", "Electrogram", "Activation", "Origin, mean (mm)", "Origin, worst (mm)"], rows
    )
    rows = []
    for case in ("human-normal", "human-infarct"):
        fit, inside = dipole_scores(case)
        rows.append([f"`{case}`", f"{fit:.3f}", f"{inside:.0%}"])
    print_table(["Case", "Variance explained", "Within the heart's hull"], rows)


if __name__ == "__main__":
    main()
