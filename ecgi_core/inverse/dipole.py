"""The regularised moving dipole (Kramm 2020), in the bounded torso.

Each frame minimises |measured − modelled|² + α (|position − centre|² / R² + |moment|² / M²), where R is
the heart's radius and M the moment at the R peak. The position's α grows with the frame's energy.
The moment is linear, so a grid search over position finds the basin, and damped Gauss-Newton steps then
refine all frames together.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ecgi_core.forward import DipoleModel
from ecgi_core.geometry import blocks, contains, convex_hull, distances_to, equivalent_radius_mm, solid_centre
from ecgi_core.inverse.problem import Problem
from ecgi_core.model import SILENT, DipoleTrack, Floats, Progress, Settings, row_dots

# α is these shares of the frame's energy and of the R peak's. The first biases every wave alike, and
# little; the second takes over where the signal is down at the noise. The paper leaves α to another
# work, so these and the search's sizes are judgements.
_FRAME_SHARE = 0.01
_PEAK_SHARE = 5e-5
_SEARCH_RADII = 1.6
_GRID_STEPS_PER_RADIUS = 5
_SKIN_CLEARANCE_MM = 12.0
_MOST_STEPS = 20
_SETTLED_MM = 0.02


@dataclass(frozen=True)
class _Objective:
    model: DipoleModel
    centre_mm: Floats
    radius_mm: float
    least_alpha: float
    moment_penalty: float

    def normal_matrices(self, fields: Floats) -> Floats:
        return fields @ fields.transpose(0, 2, 1) + self.moment_penalty * np.eye(3)

    def position_penalties(self, leads: Floats) -> Floats:
        return (self.least_alpha + _FRAME_SHARE * row_dots(leads, leads)) / self.radius_mm**2

    def squared_offsets(self, positions_mm: Floats) -> Floats:
        offsets = positions_mm - self.centre_mm
        return row_dots(offsets, offsets)

    def evaluate(self, positions_mm: Floats, leads: Floats) -> tuple[Floats, Floats, Floats]:
        """The lead fields, best moments and costs at one position for each row of `leads`."""
        fields = self.model.lead_fields(positions_mm)
        drive = fields @ leads[..., None]
        moments = np.linalg.solve(self.normal_matrices(fields), drive)[..., 0]
        costs = row_dots(leads, leads) - row_dots(moments, drive[..., 0])
        costs += self.position_penalties(leads) * self.squared_offsets(positions_mm)
        return fields, moments, costs


def fit_dipole(problem: Problem, settings: Settings, progress: Progress = SILENT) -> DipoleTrack:
    frames = problem.frames(settings.window)
    leads = problem.levelled_mv[:, frames].T
    positions, moments, fitted = fit_dipoles(problem, leads, progress)
    energy, residual = row_dots(leads, leads), leads - fitted
    fit = (energy - row_dots(residual, residual)) / np.maximum(energy, 1e-30)
    return DipoleTrack(problem.time_ms[frames], positions, moments, fit)


def fit_dipoles(
    problem: Problem, leads: Floats, progress: Progress = SILENT
) -> tuple[Floats, Floats, Floats]:
    """For each row of `leads` (against their mean): a position, a moment, and the leads that those give."""
    model = DipoleModel.of(
        problem.torso, problem.mixing.toarray(), progress.part(0, 0.3, "Modelling the torso")
    ).in_single_precision()
    progress.report(0.3, "Fitting the dipole")

    hull = convex_hull(problem.heart.vertices_mm)
    centre, radius = solid_centre(hull), equivalent_radius_mm(hull)
    grid = _search_grid(problem, centre, radius)
    grid_fields = np.vstack(
        [model.lead_fields(grid[block]) for block in blocks(len(grid), 3 * len(model.response))]
    )

    objective = _scaled_to_peak(problem, model, centre, radius, grid, grid_fields)

    positions, moments, fitted = np.empty((len(leads), 3)), np.empty((len(leads), 3)), np.empty(leads.shape)
    for block in blocks(len(leads), 3 * len(model.response)):
        progress.report(0.4 + 0.6 * block.start / len(leads), "Fitting the dipole")
        start = grid[_search(objective, grid, grid_fields, leads[block])]
        positions[block] = _refine(objective, start, leads[block], radius / _GRID_STEPS_PER_RADIUS)
        fields, moments[block], _ = objective.evaluate(positions[block], leads[block])
        fitted[block] = (moments[block, None] @ fields)[:, 0]
    return positions, moments, fitted


def _scaled_to_peak(
    problem: Problem, model: DipoleModel, centre_mm: Floats, radius_mm: float, grid: Floats, fields: Floats
) -> _Objective:
    """With α and M from the R peak, whose fit holds the moment only enough to keep the system regular."""
    qrs = problem.levelled_mv[:, problem.waves.qrs.frames(problem.time_ms)].T
    peak = qrs[[row_dots(qrs, qrs).argmax()]]
    alpha = _PEAK_SHARE * float((peak**2).sum())
    loose = _Objective(model, centre_mm, radius_mm, alpha, 1e-9 * float((fields**2).mean()))
    peak_moment = loose.evaluate(grid[_search(loose, grid, fields, peak)], peak)[1]
    return replace(loose, moment_penalty=alpha / float((peak_moment**2).sum()))


def _search_grid(problem: Problem, centre_mm: Floats, radius_mm: float) -> Floats:
    """A ball of positions around the heart, clear of the skin, where the boundary elements fail."""
    reach = int(_SEARCH_RADII * _GRID_STEPS_PER_RADIUS)
    steps = np.indices((2 * reach + 1,) * 3).reshape(3, -1).T - reach
    grid = centre_mm + steps[(steps**2).sum(axis=1) <= reach**2] * (radius_mm / _GRID_STEPS_PER_RADIUS)
    grid = grid[contains(problem.torso, grid)]
    clearance_mm, (middles, reaches) = (
        _SKIN_CLEARANCE_MM + radius_mm / _GRID_STEPS_PER_RADIUS,
        problem.torso.bounding_balls_mm,
    )
    depth = np.asarray(KDTree(middles).query(grid)[0])
    unsure = depth < clearance_mm + reaches.max()
    depth[unsure] = distances_to(problem.torso, grid[unsure])
    clear: Floats = grid[depth >= min(clearance_mm, depth.max())]
    return clear


def _search(objective: _Objective, grid: Floats, fields: Floats, leads: Floats) -> list[int]:
    """The best grid point for each row of `leads`."""
    whitening = np.linalg.inv(np.linalg.cholesky(objective.normal_matrices(fields)))
    drives = (fields.reshape(-1, leads.shape[1]) @ leads.T).reshape(len(grid), 3, -1)
    explained = ((whitening @ drives) ** 2).sum(axis=1)
    held = np.outer(objective.squared_offsets(grid), objective.position_penalties(leads))
    return list((held - explained).argmin(axis=0))


def _refine(objective: _Objective, start_mm: Floats, leads: Floats, cell_mm: float) -> Floats:
    """Descend from each start, staying within a cell or so of it, and so inside the torso."""
    positions = start_mm.copy()
    fields, moments, costs = objective.evaluate(positions, leads)
    penalties = np.full((len(leads), 6), objective.moment_penalty)
    penalties[:, :3] = objective.position_penalties(leads)[:, None]
    stride = np.ones(len(leads))
    active = np.arange(len(leads))
    for _ in range(_MOST_STEPS):
        jacobian = np.hstack([objective.model.slopes(positions[active], moments[active]), fields[active]])
        residual = leads[active] - (moments[active, None] @ fields[active])[:, 0]
        held = np.hstack([positions[active] - objective.centre_mm, moments[active]])
        downhill = jacobian @ residual[..., None] - (penalties[active] * held)[..., None]
        step = np.linalg.solve(
            jacobian @ jacobian.transpose(0, 2, 1) + penalties[active, None] * np.eye(6), downhill
        )[:, :3, 0]

        away = positions[active] + stride[active, None] * step - start_mm[active]
        away *= 1.5 * cell_mm / np.maximum(np.linalg.norm(away, axis=1, keepdims=True), 1.5 * cell_mm)
        trial = start_mm[active] + away
        moved = np.linalg.norm(trial - positions[active], axis=1)
        trial_fields, trial_moments, trial_costs = objective.evaluate(trial, leads[active])

        better = trial_costs <= costs[active]
        kept = active[better]
        positions[kept], costs[kept] = trial[better], trial_costs[better]
        fields[kept], moments[kept] = trial_fields[better], trial_moments[better]
        stride[active[~better]] /= 3
        active = active[moved > _SETTLED_MM]
        if not len(active):
            break
    return positions
