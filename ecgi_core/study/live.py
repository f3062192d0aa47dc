"""The isochrones again and again while electrodes move, with no new boundary-element solve."""

from dataclasses import dataclass

import numpy as np

from ecgi_core.anatomy.locate import nearest_on
from ecgi_core.forward.transfer import transfer_matrix
from ecgi_core.inverse.regularisation import WEIGHT_LIMITS, Tikhonov, inverse_penalty
from ecgi_core.maps.timing import activation_times, origin_of
from ecgi_core.model.arrays import Floats
from ecgi_core.model.progress import SILENT, Progress
from ecgi_core.model.settings import TikhonovSettings
from ecgi_core.study.methods import settings_of
from ecgi_core.study.study import Study


@dataclass(frozen=True, eq=False)
class Isochrones:
    activation_ms: Floats
    origin_mm: Floats


def _all_but_positions(study: Study) -> tuple[object, ...]:
    return study.beat, study.torso, study.heart, study.leads, study.settings.get("potentials")


class LiveMap:
    """For a study on which `potentials` can run. Only the rows of the electrodes that moved are redone."""

    def __init__(self, study: Study, progress: Progress = SILENT) -> None:
        problem, settings = study.problem, settings_of(study, "potentials")
        assert study.electrodes is not None
        assert isinstance(settings, TikhonovSettings)
        self._problem, self._settings, self._used = problem, settings, study.leads[0]
        self._order = settings.order or 0
        self._transfer = transfer_matrix(problem.torso, problem.heart, progress)
        self._searched = settings.window or problem.waves.qrs
        frames = problem.frames(self._searched)
        self._leads, self._time_ms = problem.despiked_mv[:, frames], problem.time_ms[frames]
        self._expected_misfit = problem.expected_misfit(frames)
        self._positions_mm = study.electrodes.positions_mm[self._used]
        self._rows, self._spread = self._rows_at(self._positions_mm)

        self._inputs = _all_but_positions(study)

    def fits(self, study: Study) -> bool:
        """Whether a study differs from this map's in its electrodes' positions at most."""
        return _all_but_positions(study) == self._inputs

    def is_of(self, study: Study) -> bool:
        return self.fits(study) and study.problem.geometry_digest == self._problem.geometry_digest

    def _rows_at(self, positions_mm: Floats) -> tuple[Floats, Floats]:
        rows = nearest_on(self._problem.torso, positions_mm).mixing @ self._transfer
        # Any one row will do to take the constant out: it cancels when the mean is removed.
        return rows, inverse_penalty(self._problem.heart, self._order, (rows - self._transfer[0]).T)

    def isochrones(self, positions_mm: Floats) -> Isochrones:
        """With all of the study's electrodes at these positions."""
        rows, spread, positions = self._rows.copy(), self._spread.copy(), positions_mm[self._used]
        if (moved := np.flatnonzero((positions != self._positions_mm).any(axis=1))).size:
            rows[moved], spread[:, moved] = self._rows_at(positions[moved])
        reference = rows.mean(axis=0)
        tikhonov = Tikhonov.of_spread(
            rows - reference, spread - spread.mean(axis=1, keepdims=True), WEIGHT_LIMITS[self._order]
        )
        weight = tikhonov.weight_for(self._leads, self._settings, self._expected_misfit)
        potentials = tikhonov.solve(self._leads, weight, self._settings.truncated)
        activation = activation_times(
            self._problem.heart, potentials - reference @ potentials, self._time_ms, self._searched
        )
        return Isochrones(activation, origin_of(self._problem.heart, activation))
