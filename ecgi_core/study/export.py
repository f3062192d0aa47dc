"""A method's result as named arrays, and as files for other programs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgi_core.io.array_files import WRITERS
from ecgi_core.io.atomic import replacing
from ecgi_core.model.errors import InputError
from ecgi_core.model.results import POTENTIAL, DipoleTrack, Midplane, SurfaceResult
from ecgi_core.study.inputs import FilePath
from ecgi_core.study.methods import assessed, method_named
from ecgi_core.study.probes import point_potentials
from ecgi_core.study.reading import corrected_result, marked_times
from ecgi_core.study.study import DEFAULT_METHOD, Study

Arrays = dict[str, NDArray[Any]]
Points = Sequence[Sequence[float]]


def _surface_arrays(result: SurfaceResult) -> Arrays:
    arrays = {
        "time_ms": result.time_ms,
        "potentials_mv" if result.quantity == POTENTIAL else "source_density": result.values,
        "activation_ms": result.activation_ms,
        "recovery_ms": result.recovery_ms,
        "origin_mm": result.origin_mm,
        "fit": np.array(result.fit),
    }
    if confidence := result.confidence:
        arrays |= {
            "origin_radius_mm": np.array(confidence.origin_radius_mm),
            "origin_region": confidence.origin_density >= 1,
            "rival_origins_mm": confidence.rivals_mm,
            "blur_mm": confidence.blur_mm,
            "lead_errors": confidence.lead_errors,
        }
        if confidence.block_mm is not None:
            arrays["block_segments_mm"] = confidence.block_mm
    if action := result.action:
        arrays |= {
            "apd90_ms": action.apd90_ms,
            "plateau_ms": action.plateau_ms,
            "amplitude_mv": np.array(action.amplitude_mv),
            "repolarisation_slope_per_ms": np.array(action.slope_per_ms),
        }
    return arrays


def _dipole_arrays(track: DipoleTrack) -> Arrays:
    return {
        "time_ms": track.time_ms,
        "dipole_position_mm": track.position_mm,
        "dipole_moment_ma_mm": track.moment_ma_mm,
        "dipole_fit": track.fit,
        "fit": np.array(track.typical_fit),
    }


def _midplane_arrays(plane: Midplane) -> Arrays:
    """As a track of one frame. What a shift too small to locate leaves unknown is NaN."""
    known = 1.0 if plane.is_located else np.nan
    middle_ms = np.array([(plane.st.start_ms + plane.st.stop_ms) / 2])
    track = DipoleTrack(
        middle_ms, known * plane.position_mm[None], plane.moment_ma_mm[None], np.array([plane.fit])
    )
    return _dipole_arrays(track) | {
        "midplane_normal": known * plane.normal,
        "midplane_displacement_mm": np.array(known * plane.displacement_mm),
    }


def result_arrays(study: Study, method: str | None = None, *, points_mm: Points = ()) -> Arrays:
    """The arrays of a method's result, by the keys in docs/command-line.md.

    With no method named: the potentials, or else the study's only result. `points_mm` adds virtual leads.
    """
    if method is None:
        method = next(iter(study.results)) if len(study.results) == 1 else DEFAULT_METHOD
    method_named(method)
    if method not in study.results or study.heart is None:
        raise InputError(
            f"The study has no result of “{method}” yet. Run “ecgi reconstruct --method {method}” first."
        )
    result = corrected_result(assessed(study, method), method)
    if isinstance(result, SurfaceResult):
        arrays = _surface_arrays(result)
        arrays["activation_edited"] = np.isin(
            np.arange(len(result.values)), list(marked_times(study, method))
        )
    else:
        arrays = _dipole_arrays(result) if isinstance(result, DipoleTrack) else _midplane_arrays(result)
    if len(points_mm):
        points = np.array(points_mm, dtype=np.float64)
        arrays |= {"points_mm": points, "point_potentials_mv": point_potentials(study, result, points)}
    return arrays | {
        "heart_vertices_mm": study.heart.vertices_mm,
        "heart_triangles": study.heart.triangles,
        "simulated": np.array(study.is_simulated),
        "anatomy_estimated": np.array(study.anatomy.is_estimated),
    }


def export_result(study: Study, path: FilePath, method: str | None = None, *, points_mm: Points = ()) -> None:
    """Write `result_arrays` as .npz, .mat, .vtp or .csv, by the suffix of `path`."""
    path = Path(path)
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"Results cannot be exported as “{path.name}”. Use one of: {' '.join(WRITERS)}.")
    arrays = result_arrays(study, method, points_mm=points_mm)
    with replacing(path) as file:
        WRITERS[path.suffix.lower()](file, arrays)
