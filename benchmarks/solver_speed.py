"""The solvers on `fine-geometry`."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

import ecgi_core
from benchmarks.fine import fine_study
from benchmarks.tables import ratio_row
from benchmarks.timing import (
    DENSE_SOLVE,
    best_seconds,
    command_seconds,
    dense_solve_seconds,
    forget_everything,
    from_nothing,
    peak_bytes,
)
from ecgi_core import Study
from ecgi_core.forward.dipole import DipoleModel
from ecgi_core.forward.integrals import layer_matrices
from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.geometry.shapes import solid_centre, subdivided
from ecgi_core.intake.inputs import with_files
from ecgi_core.inverse.dipole import fit_dipoles
from ecgi_core.inverse.problem import Problem
from ecgi_core.io.reading import NO_OPTIONS
from ecgi_core.io.shapes.mesh_files import write_ply
from ecgi_core.model.arrays import Floats
from ecgi_core.model.surface import Mesh, Surface
from ecgi_core.study.methods import solved

_EVERY = 10
"""The general-purpose fit is timed on every tenth sample."""


def _mne_seconds(torso: Surface) -> float:
    from mne import set_log_level
    from mne.bem import _fwd_bem_lin_pot_coeff
    from mne.surface import complete_surface_info

    set_log_level("error")
    surface = complete_surface_info({"rr": torso.vertices_mm / 1000, "tris": torso.triangles.copy(), "id": 1})
    return best_seconds(lambda: _fwd_bem_lin_pot_coeff([surface]), 2)


def _dipole_rows(problem: Problem) -> Iterator[list[str]]:
    leads, centre = problem.levelled_mv.T, solid_centre(problem.heart)
    model, misfits = DipoleModel.of(problem.torso, problem.mixing.toarray()), list[float]()

    def residual(unknowns: Floats, frame: Floats) -> Floats:
        misfit: Floats = unknowns[3:] @ model.lead_fields(unknowns[None, :3])[0] - frame
        return misfit

    def fit_each() -> None:
        misfits[:] = [
            2 * least_squares(residual, np.append(centre, np.ones(3)), args=(frame,)).cost
            for frame in leads[::_EVERY]
        ]

    against = "`least_squares` on each sample"
    yield ratio_row(
        "A dipole track of 1,000 samples",
        against,
        best_seconds(lambda: fit_dipoles(problem, leads)),
        _EVERY * best_seconds(fit_each, 1),
        "0.05",
    )
    ours = float(((leads - fit_dipoles(problem, leads)[2])[::_EVERY] ** 2).sum())
    yield [
        "Its residual, as RMS",
        against,
        f"{np.sqrt(ours / (leads[::_EVERY] ** 2).sum()):.2%}",
        f"{np.sqrt(ours / sum(misfits)):.3f}",
        "1",
    ]


def _again(study: Study) -> dict[str, list[Study]]:
    """Several of each, since a repeat would be remembered."""
    assert study.electrodes is not None
    electrodes, other = study.electrodes, fine_study("rv-anterior")
    shifts = (np.outer(np.arange(len(electrodes.names)) == at, [0, 0, 8]) for at in range(5))
    return {
        "Another beat": [study.with_map(recording=other.recording, beat=other.beat) for _ in range(5)],
        "A dropped lead": [
            replace(study, electrodes=replace(electrodes, off=(name,))) for name in electrodes.names[:5]
        ],
        "A moved electrode": [
            replace(study, electrodes=replace(electrodes, positions_mm=electrodes.positions_mm + shift))
            for shift in shifts
        ],
    }


def _cost_of_meshes(study: Study, halvings: int) -> tuple[float, int]:
    """Seconds and bytes from mesh files to maps, with every edge halved so many times."""
    with tempfile.TemporaryDirectory() as folder:
        meshes: dict[str, Mesh] = {"torso": study.problem.torso, "heart": study.problem.heart}
        files = {role: (Path(folder, f"{role}.ply"), NO_OPTIONS) for role in meshes}
        for role, mesh in meshes.items():
            for _ in range(halvings):
                mesh = subdivided(mesh)[0]
            write_ply(mesh, files[role][0])

        def work() -> None:
            solved(with_files(study, files), "potentials")

        seconds = from_nothing(work, 2)
        forget_everything()
        return seconds, peak_bytes(work)


def _dense_rows(study: Study) -> Iterator[list[str]]:
    (usual_s, usual_bytes), (dense_s, dense_bytes) = (_cost_of_meshes(study, each) for each in (0, 2))
    against = "The usual meshes"
    yield ratio_row("Meshes of 24,000 and 21,000 vertices, files to maps", against, dense_s, usual_s, "16")
    yield [
        "Its peak memory",
        against,
        f"{dense_bytes / 1e6:.0f} MB",
        f"{dense_bytes / usual_bytes:.1f}",
        "16",
    ]


def solver_rows() -> Iterator[list[str]]:
    study = fine_study()
    torso, heart, repeats = study.problem.torso, study.problem.heart, _again(study)
    assembly = from_nothing(lambda: layer_matrices(torso, torso.vertices_mm))
    yield ratio_row(
        "Assembling both layers of the torso",
        "MNE-Python's double layer",
        assembly,
        _mne_seconds(torso),
        "0.1",
    )

    solve, against = dense_solve_seconds(), DENSE_SOLVE
    yield ratio_row(
        "The transfer matrix from nothing",
        against,
        from_nothing(lambda: transfer_matrix(torso, heart)),
        solve,
        "1.5",
    )
    with tempfile.TemporaryDirectory() as folder:
        ecgi_core.save_study(study, path := Path(folder, "fine.ecgi"))
        whole = command_seconds("-m", "ecgi_viewer", "reconstruct", path)
    yield ratio_row("`ecgi reconstruct`, cold, with its confidence", against, whole, solve, "5")

    first, against = from_nothing(lambda: solved(replace(study), "potentials")), "The first reconstruction"
    for job, studies in repeats.items():
        seconds = min(best_seconds(partial(solved, each, "potentials"), 1) for each in studies)
        yield ratio_row(job, against, seconds, first, "0.05")
    yield ratio_row(
        "The action-potential fit from nothing",
        against,
        from_nothing(lambda: solved(replace(study), "action-potential"), 2),
        first,
        "5",
    )
    yield from _dipole_rows(study.problem)
    yield from _dense_rows(study)
