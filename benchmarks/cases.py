"""The real cases, and the scores that tests and benchmarks take on them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

import ecgi_core
from ecgi_core import Study
from ecgi_core.model.arrays import Floats

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def case_study(case: str, record: str = "ecg") -> Study:
    folder = DATA / "cases" / case
    return ecgi_core.new_study(
        folder / record,
        torso=folder / "torso.ply",
        heart=folder / "heart.ply",
        electrodes=folder / "electrodes.csv",
    )


def median_correlation(first: Floats, second: Floats, axis: int) -> float:
    """Pearson's along an axis, median over the other."""
    first, second = first - first.mean(axis, keepdims=True), second - second.mean(axis, keepdims=True)
    return float(
        np.median((first * second).sum(axis) / np.sqrt((first**2).sum(axis) * (second**2).sum(axis)))
    )


@dataclass(frozen=True)
class Scores:
    """Medians over a case's beats; NaN where its truth has no activation."""

    map_correlation: float
    electrogram_correlation: float
    activation_correlation: float
    mean_origin_error_mm: float
    worst_origin_error_mm: float


def potential_scores(case: str, *, order: int | None = None, windowed: bool = False) -> Scores:
    """`windowed` passes the truth's QRS as the window; otherwise the product finds the QRS itself."""
    rows = []
    for path in sorted((DATA / "cases" / case).glob("*-truth.npz")):
        with np.load(path) as file:
            truth = dict(file)
        start, stop = truth["window_ms"]
        study = case_study(case, path.name.removesuffix("-truth.npz"))
        study = ecgi_core.reconstruct(study, order=order, window_ms=(start, stop) if windowed else None)
        found = ecgi_core.result_arrays(study)
        ours = found["potentials_mv"][:, (found["time_ms"] >= start) & (found["time_ms"] < stop)]
        row = [median_correlation(ours, truth["potentials_mv"][:, start:stop], axis) for axis in (0, 1)]
        if "pacing_mm" in truth:
            row.append(np.corrcoef(found["activation_ms"], truth["activation_ms"])[0, 1])
            row.append(float(np.linalg.norm(found["origin_mm"] - truth["pacing_mm"])))
        rows.append([*row, np.nan, np.nan][:4])
    table = np.array(rows)
    maps, electrograms, activation = np.median(table[:, :3], axis=0)
    return Scores(maps, electrograms, activation, table[:, 3].mean(), table[:, 3].max())


def dipole_scores(case: str) -> tuple[float, float]:
    """Over the frames above a quarter of the peak moment: the mean fit, and the share within the heart's
    hull.
    """
    found = ecgi_core.result_arrays(ecgi_core.reconstruct(case_study(case), "dipole"))
    strength = np.linalg.norm(found["dipole_moment_ma_mm"], axis=1)
    strong = strength > strength.max() / 4
    inside = Delaunay(found["heart_vertices_mm"]).find_simplex(found["dipole_position_mm"][strong]) >= 0
    return float(found["dipole_fit"][strong].mean()), float(inside.mean())
