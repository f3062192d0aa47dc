"""Prints the tables of docs/validation.md: `python benchmarks/accuracy.py`."""

import math
import sys
from dataclasses import astuple
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks.cases import DATA, dipole_scores, potential_scores
from benchmarks.labelled_beats import (
    boundary_errors,
    detection_counts,
    frank_error_uv,
    kors_correlations,
    records,
)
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
    print_signal_tables()


def print_signal_tables() -> None:
    counts = {record.name: astuple(detection_counts(record)) for record in records("mitdb")}
    counts["All"] = tuple(np.sum(list(counts.values()), axis=0))
    print_table(
        ["Record", "Beats", "Sensitivity", "Precision", "Ectopic beats in the dominant group"],
        [
            [
                name,
                f"{labelled:,}",
                f"{matched / labelled:.2%}",
                f"{matched / found:.2%}",
                f"{strays} of {ectopic:,}",
            ]
            for name, (labelled, found, matched, ectopic, strays) in counts.items()
        ],
    )
    errors = np.abs(np.vstack([boundary_errors(record) for record in records("ludb")]))
    print_table(
        ["Boundary", "Median error (ms)", "90th percentile (ms)"],
        [
            [name, *(f"{ms:.0f}" for ms in np.nanpercentile(column, [50, 90], method="nearest"))]
            for name, column in zip(("QRS onset", "QRS end", "T end"), errors.T, strict=True)
        ],
    )
    print_table(
        ["X, Y, Z", "Against those recorded"],
        [
            [
                "By Kors, `s0010_re`",
                "Correlation " + ", ".join(f"{value:.2f}" for value in kors_correlations()),
            ],
            ["From the Frank electrodes, `human-normal`", f"Within {frank_error_uv():.2f} µV"],
        ],
    )


if __name__ == "__main__":
    main()
