"""The real cases, and the scores that tests and benchmarks take on them."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import Delaunay

import ecgi_core
from ecgi_core import Study
from ecgi_core.model.arrays import Floats
from ecgi_core.model.results import POTENTIAL, SurfaceResult
from ecgi_core.model.signals import Span
from ecgi_core.study.methods import assessed, settings_of, solved, with_settings
from ecgi_core.study.study import DEFAULT_METHOD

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
    sizes = np.sqrt((first.astype(np.float64) ** 2).sum(axis) * (second**2).sum(axis))
    # A flat map correlates with nothing.
    return float(np.median((first * second).sum(axis) / np.where(sizes > 0, sizes, np.inf)))


@dataclass(frozen=True)
class Scores:
    """Medians over a case's beats; NaN where its truth has no activation."""

    map_correlation: float
    electrogram_correlation: float
    activation_correlation: float
    mean_origin_error_mm: float
    worst_origin_error_mm: float


def surface_result(
    study: Study, method: str = DEFAULT_METHOD, *, confident: bool = False, **settings: Any
) -> SurfaceResult:
    """As `ecgi_core.reconstruct` gives it, but without the time for its confidence unless that is asked
    for.
    """
    study = solved(with_settings(study, method, replace(settings_of(study, method), **settings)), method)
    result = (assessed(study, method) if confident else study).results[method]
    assert isinstance(result, SurfaceResult)
    return result


@cache
def beats_of(case: str) -> list[tuple[Study, dict[str, Floats]]]:
    """Each with its truth."""
    beats = []
    for path in sorted((DATA / "cases" / case).glob("*-truth.npz")):
        with np.load(path) as file:
            beats.append((case_study(case, path.name.removesuffix("-truth.npz")), dict(file)))
    return beats


def potential_scores(
    case: str, method: str = DEFAULT_METHOD, *, windowed: bool = False, **settings: Any
) -> Scores:
    """`windowed` passes the truth's QRS as the window; otherwise the product finds the QRS itself."""
    rows = []
    for study, truth in beats_of(case):
        start, stop = truth["window_ms"]
        found = surface_result(study, method, window=Span(start, stop) if windowed else None, **settings)
        ours, row = found.values[:, Span(start, stop).frames(found.time_ms)], [np.nan] * 4
        if found.quantity == POTENTIAL:
            row[:2] = [
                median_correlation(ours, truth["potentials_mv"][:, start:stop], axis) for axis in (0, 1)
            ]
        if "pacing_mm" in truth:
            row[2:] = (
                np.corrcoef(found.activation_ms, truth["activation_ms"])[0, 1],
                float(np.linalg.norm(found.origin_mm - truth["pacing_mm"])),
            )
        rows.append(row)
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
