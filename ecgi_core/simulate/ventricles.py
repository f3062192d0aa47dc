"""The generated ventricles as a lattice of excitable cells that fills their walls."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.special import ndtr

from ecgi_core.anatomy.generated import HEART_AXES, heart_field, muscle_field
from ecgi_core.model.arrays import Floats
from ecgi_core.model.topology import graph_laplacian, label_components

CELL_MM = 2.8
MUSCLE_SPEED_MM_MS = 0.85
_PURKINJE_SPEED_MM_MS, _ACROSS_WALL_MM_MS = 1.3, 0.27
# The left side of the septum, the anterior and the inferior wall, and the right ventricle near its apex.
_FIRST_SITES = ((-13, 0, 5), (10, 27, -5), (8, -24, 15), (-28, 5, 30))
_FIRST_DELAYS_MS = (0, 6, 6, 12)
_AMPLITUDE_MV = 100.0
_UPSTROKE_MS = 2.6
_REPOLARISATION_MS = 30.0
_PLATEAU_FALL = 0.12
_LONGEST_ACTION_MS = 270.0
# Muscle that is excited late recovers sooner, which narrows the T wave.
_SHORTENING = 0.35
# Gives a QRS of 1 to 3 mV on the chest.
_INTRACELLULAR_S_M = 0.11


def usual_recovery_ms(activation_ms: Floats, shortening: float = _SHORTENING) -> Floats:
    recovery: Floats = activation_ms + _LONGEST_ACTION_MS - shortening * (activation_ms - activation_ms.min())
    return recovery


def action_potentials_mv(activation_ms: Floats, recovery_ms: Floats, time_ms: Floats) -> Floats:
    """Cells × frames above rest: a sloping plateau and a fall that steepens, unlike the shape that is
    fitted.
    """
    since, duration = time_ms - activation_ms[:, None], (recovery_ms - activation_ms)[:, None]
    fall = np.exp(-np.exp(((since - duration) / _REPOLARISATION_MS).clip(max=5)))
    action: Floats = (
        _AMPLITUDE_MV * ndtr(since / _UPSTROKE_MS) * (1 - _PLATEAU_FALL * since / duration) * fall
    )
    return action


@dataclass(frozen=True, eq=False)
class Ventricles:
    cells_mm: Floats
    paths_mm: sparse.csr_array
    """Distances between cells up to a knight's move apart, along which the wavefront travels."""
    contacts: sparse.csr_array
    """The graph Laplacian of cells that share a face, through which current flows."""

    def nearest_cells(self, points_mm: Floats) -> tuple[Floats, list[int]]:
        distances, cells = KDTree(self.cells_mm).query(points_mm)
        return np.asarray(distances), list(np.asarray(cells))

    def spread_from(self, site_mm: Floats) -> Floats:
        """Each cell's activation time in ms after a stimulus at the cell nearest `site_mm`."""
        path_mm: Floats = dijkstra(
            self.paths_mm, directed=False, indices=self.nearest_cells(site_mm[None])[1]
        )[0]
        return path_mm / MUSCLE_SPEED_MM_MS

    def spread_in_sinus_rhythm(self) -> Floats:
        """From the usual first sites, quickly along the inner walls and then through the muscle."""
        inner = heart_field(self.cells_mm) < muscle_field(self.cells_mm) - 1e-6
        inner &= muscle_field(self.cells_mm) > -CELL_MM
        paths = self.paths_mm.tocoo()
        speeds = np.where(inner[paths.row] & inner[paths.col], _PURKINJE_SPEED_MM_MS, _ACROSS_WALL_MM_MS)
        times = sparse.csr_array((paths.data / speeds, (paths.row, paths.col)), shape=paths.shape)
        sites = self.nearest_cells(HEART_AXES.centre_mm + np.array(_FIRST_SITES) @ HEART_AXES.basis)[1]
        first: Floats = (
            dijkstra(times, directed=False, indices=sites) + np.array(_FIRST_DELAYS_MS)[:, None]
        ).min(axis=0)
        return first

    def currents_ma(self, activation_ms: Floats, recovery_ms: Floats, time_ms: Floats) -> Floats:
        """Cells × frames: what each cell's action potential drives into the tissue around it."""
        return self.currents_of(action_potentials_mv(activation_ms, recovery_ms, time_ms))

    def currents_of(self, action_mv: Floats) -> Floats:
        # S/m · mm · mV is a µA.
        currents: Floats = -1e-3 * _INTRACELLULAR_S_M * CELL_MM * (self.contacts @ action_mv)
        return currents


@cache
def generated_ventricles() -> Ventricles:
    steps = np.arange(-30, 31) * CELL_MM
    lattice = HEART_AXES.centre_mm + np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    cells = lattice[muscle_field(lattice) < 0]
    pieces = label_components(KDTree(cells).query_pairs(1.01 * CELL_MM, output_type="ndarray"), len(cells))
    cells = cells[pieces == np.bincount(pieces).argmax()]

    first, second = KDTree(cells).query_pairs(2.46 * CELL_MM, output_type="ndarray").T
    lengths = np.linalg.norm(cells[first] - cells[second], axis=1)
    shape = (len(cells), len(cells))
    touching = lengths < 1.01 * CELL_MM
    paths = sparse.csr_array((lengths, (first, second)), shape=shape)
    return Ventricles(cells, paths, graph_laplacian(np.column_stack([first, second])[touching], len(cells)))
