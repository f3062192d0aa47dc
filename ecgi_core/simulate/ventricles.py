"""The generated ventricles as a lattice of excitable cells that fills their walls.

The current that leaves a cell is the intracellular conductivity times the Laplacian of the action potential.
The constants are judgements that give a plausible ECG, and are fitted to no recording.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.special import ndtr

from ecgi_core.anatomy import HEART_AXES, heart_field, muscle_field
from ecgi_core.model import Floats, InputError, graph_laplacian, label_components

CELL_MM = 2.8
_KNIGHTS_MOVE = 2.46
"""Just over √6, the length of a step of (2, 1, 1) cells."""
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
    since = time_ms.astype(np.float32) - activation_ms[:, None].astype(np.float32)
    duration = (recovery_ms - activation_ms)[:, None].astype(np.float32)
    fall = np.exp(-np.exp(((since - duration) / _REPOLARISATION_MS).clip(max=3.5)))
    upstroke, rising = (since > 0).astype(np.float32), np.abs(since) < 6 * _UPSTROKE_MS
    upstroke[rising] = ndtr(since[rising] / _UPSTROKE_MS)
    action: Floats = _AMPLITUDE_MV * upstroke * (1 - _PLATEAU_FALL * since / duration) * fall
    return action


@dataclass(frozen=True, eq=False)
class Block:
    """A disc through the wall, which the wavefront is slow to cross."""

    middle_mm: Floats
    normal: Floats
    radius_mm: float = 35.0
    delay_ms: float = 30.0

    def sides(self, points_mm: Floats) -> Floats:
        sides: Floats = (points_mm - self.middle_mm) @ self.normal
        return sides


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

    def spread_from(self, site_mm: Floats, block: Block | None = None) -> Floats:
        """Each cell's activation time in ms after a stimulus at the cell nearest `site_mm`."""
        (depth_mm,), first = self.nearest_cells(site_mm[None])
        if depth_mm > 3 * CELL_MM:
            raise InputError("That site lies over the valves, where the ventricles have no muscle.")
        paths = self.paths_mm.tocoo()
        times = paths.data / MUSCLE_SPEED_MM_MS
        if block:
            beyond, offsets = block.sides(self.cells_mm) > 0, self.cells_mm[paths.row] - block.middle_mm
            times += block.delay_ms * (
                (beyond[paths.row] != beyond[paths.col]) & (np.linalg.norm(offsets, axis=1) < block.radius_mm)
            )
        spread: Floats = dijkstra(
            sparse.csr_array((times, (paths.row, paths.col)), shape=paths.shape),
            directed=False,
            indices=first,
        )[0]
        return spread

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

    def membrane_fields(self, source_fields: Floats) -> Floats:
        """Electrodes × cells in mV per mV of action potential, from the same in mV per mA of current."""
        # S/m · mm · mV is a µA.
        fields: Floats = -1e-3 * _INTRACELLULAR_S_M * CELL_MM * (self.contacts @ source_fields.T).T
        return fields


@cache
def generated_ventricles() -> Ventricles:
    steps = np.arange(-30, 31) * CELL_MM
    lattice = HEART_AXES.centre_mm + np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
    cells = lattice[muscle_field(lattice) < 0]
    pieces = label_components(KDTree(cells).query_pairs(1.01 * CELL_MM, output_type="ndarray"), len(cells))
    cells = cells[pieces == np.bincount(pieces).argmax()]

    first, second = KDTree(cells).query_pairs(_KNIGHTS_MOVE * CELL_MM, output_type="ndarray").T
    lengths = np.linalg.norm(cells[first] - cells[second], axis=1)
    shape = (len(cells), len(cells))
    touching = lengths < 1.01 * CELL_MM
    paths = sparse.csr_array((lengths, (first, second)), shape=shape)
    return Ventricles(cells, paths, graph_laplacian(np.column_stack([first, second])[touching], len(cells)))
