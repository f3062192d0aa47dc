"""A method's result as named arrays, and as files for other programs."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgi_core.io.array_files import WRITERS
from ecgi_core.io.atomic import replacing
from ecgi_core.model.errors import InputError
from ecgi_core.model.results import SurfacePotentials
from ecgi_core.study.inputs import FilePath
from ecgi_core.study.methods import DEFAULT_METHOD, method_named
from ecgi_core.study.study import Study


def result_arrays(study: Study, method: str | None = None) -> dict[str, NDArray[Any]]:
    """The arrays of a method's result, by the keys in docs/command-line.md.

    With no method named: the potentials, or else the study's only result.
    """
    if method is None:
        method = next(iter(study.results)) if len(study.results) == 1 else DEFAULT_METHOD
    method_named(method)
    if method not in study.results or study.heart is None:
        raise InputError(
            f"The study has no result of “{method}” yet. Run “ecgi reconstruct --method {method}” first."
        )
    result = study.results[method]
    arrays: dict[str, NDArray[Any]] = {
        "time_ms": result.time_ms,
        "heart_vertices_mm": study.heart.vertices_mm,
        "heart_triangles": study.heart.triangles,
        "simulated": np.array(study.is_simulated),
        "anatomy_estimated": np.array(study.anatomy.is_estimated),
    }
    if isinstance(result, SurfacePotentials):
        return arrays | {
            "potentials_mv": result.potentials_mv,
            "activation_ms": result.activation_ms,
            "recovery_ms": result.recovery_ms,
            "origin_mm": result.origin_mm,
        }
    return arrays | {
        "dipole_position_mm": result.position_mm,
        "dipole_moment_ma_mm": result.moment_ma_mm,
        "dipole_fit": result.fit,
    }


def export_result(study: Study, path: FilePath, method: str | None = None) -> None:
    """Write `result_arrays` as .npz, .mat, .vtp or .csv, by the suffix of `path`."""
    path = Path(path)
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"Results cannot be exported as “{path.name}”. Use one of: {' '.join(WRITERS)}.")
    arrays = result_arrays(study, method)
    with replacing(path) as file:
        WRITERS[path.suffix.lower()](file, arrays)
