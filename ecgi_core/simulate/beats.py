"""Clean beats of the generated heart at 1 kHz, as electrodes × samples, each with its truth.

The constants are judgements that give a plausible ECG.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ecgi_core.anatomy import HEART_AXES, generated_heart, generated_torso, generated_vest
from ecgi_core.geometry import contour_segments, nearest_on
from ecgi_core.model import SILENT, Electrodes, Floats, InputError, Memo, Progress, Truth, unit_vectors
from ecgi_core.simulate.conductor import source_fields
from ecgi_core.simulate.sites import epicardial_site
from ecgi_core.simulate.ventricles import (
    CELL_MM,
    Block,
    action_potentials_mv,
    generated_ventricles,
    usual_recovery_ms,
)

RATE_HZ = 1000.0
QRS_ONSET_MS, DURATION_MS = 200.0, 720
FRONT_WALL = unit_vectors(np.array([5, 40, 10]) @ HEART_AXES.basis)
# Above 1, the last muscle to be excited is the first to recover, and the T wave follows the QRS's sign.
_SINUS_SHORTENING = 1.5
# Action potentials are shorter at the apex, so recovery is not just a copy of activation.
_APEX_GRADIENT_MS_MM = 0.3
_PREEXCITATION_MS = 60.0
_ISCHAEMIC_PLATEAU = 0.6
_LEAST_RUN_UP_MM = 25.0
# Each atrium is a dipole: place in the heart's frame, direction in LPS, time of its peak.
_ATRIA = (((-28, -5, -58), (0.35, -0.45, -0.8), 72), ((12, -8, -62), (0.8, 0.35, -0.45), 104))
_ATRIAL_MOMENT_MA_MM, _ATRIAL_WIDTH_MS = 1.7, 24.0
_NOWHERE = np.full(3, np.nan)
_chests: Memo["Chest"] = Memo(2)


@dataclass(frozen=True, eq=False)
class Template:
    leads_mv: Floats
    truth: Truth


@cache
def _epicardium() -> tuple[Floats, list[int]]:
    return generated_ventricles().nearest_cells(generated_heart().vertices_mm)


def _truth(origin_mm: Floats, activation_ms: Floats, recovery_ms: Floats) -> Truth:
    """At the generated heart's vertices; NaN over the valves."""
    depth, cells = _epicardium()
    activation, recovery = (
        np.where(depth < 1.5 * CELL_MM, times[cells], np.nan) for times in (activation_ms, recovery_ms)
    )
    return Truth("", origin_mm, activation, recovery_ms=recovery)


def block_across(site: Floats) -> Block:
    """In the front wall, and across the way of a wavefront from that site."""
    middle = epicardial_site(FRONT_WALL)
    normal = unit_vectors(
        nearest_on(generated_heart(), middle[None]).mixing @ generated_heart().vertex_normals
    )[0]
    way = np.cross(np.cross(normal, middle - epicardial_site(site)), normal)
    if np.linalg.norm(way) < _LEAST_RUN_UP_MM:
        raise InputError("That site is on the line of block, or right behind it. Choose one to either side.")
    return Block(middle, unit_vectors(way))


@dataclass(frozen=True, eq=False)
class Chest:
    """Electrodes on the generated torso."""

    electrodes: Electrodes
    membrane_fields: Floats
    atrial_fields: Floats

    @classmethod
    def wearing(cls, electrodes: Electrodes | None = None, progress: Progress = SILENT) -> "Chest":
        """The vest of 128, unless others are given."""
        progress.report(0, "Shaping the torso and the heart")
        worn, ventricles = electrodes or generated_vest(generated_torso()), generated_ventricles()

        def make() -> Chest:
            poles = [
                HEART_AXES.centre_mm + np.array(place) @ HEART_AXES.basis + sign * np.array(way) / 2
                for sign in (1, -1)
                for place, way, _ in _ATRIA
            ]
            sources_mm = np.vstack([ventricles.cells_mm, poles])
            fields = source_fields(
                generated_torso(),
                worn.positions_mm,
                sources_mm,
                progress.part(0.5, 1, "Simulating the beats"),
            )
            return cls(worn, ventricles.membrane_fields(fields[:, :-4]), fields[:, -4:-2] - fields[:, -2:])

        return _chests.get(worn.digest, make)

    def _p_wave(self) -> Floats:
        since_ms = np.arange(DURATION_MS) - np.array([peak_ms for _, _, peak_ms in _ATRIA])[:, None]
        wave: Floats = self.atrial_fields @ (
            _ATRIAL_MOMENT_MA_MM * np.exp(-((since_ms / _ATRIAL_WIDTH_MS) ** 2))
        )
        return wave

    def _leads(
        self,
        activation_ms: Floats,
        recovery_ms: Floats,
        sizes: Floats | float = 1.0,
        duration_ms: int = DURATION_MS,
    ) -> Floats:
        return (
            (self.membrane_fields * sizes).astype(np.float32)
            @ action_potentials_mv(activation_ms, recovery_ms, np.arange(float(duration_ms)))
        ).astype(np.float64)

    def focal(
        self,
        site: Floats,
        block: Block | None = None,
        onset_ms: float = QRS_ONSET_MS,
        duration_ms: int = DURATION_MS,
    ) -> Template:
        """Paced or ectopic, from the epicardium in that direction."""
        return self.focal_at(epicardial_site(site), block, onset_ms, duration_ms)

    def focal_at(
        self,
        origin: Floats,
        block: Block | None = None,
        onset_ms: float = QRS_ONSET_MS,
        duration_ms: int = DURATION_MS,
    ) -> Template:
        ventricles, heart = generated_ventricles(), generated_heart()
        activation = onset_ms + ventricles.spread_from(origin, block)
        to_apex = (ventricles.cells_mm - HEART_AXES.centre_mm) @ HEART_AXES.to_apex
        recovery = usual_recovery_ms(activation) - _APEX_GRADIENT_MS_MM * to_apex
        truth = _truth(origin, activation, recovery)
        if block:
            line = contour_segments(heart, block.sides(heart.vertices_mm), np.zeros(1))
            truth = replace(
                truth,
                block_mm=line[np.linalg.norm(line.mean(axis=1) - block.middle_mm, axis=1) < block.radius_mm],
            )
        return Template(self._leads(activation, recovery, duration_ms=duration_ms), truth)

    def sinus(self) -> Template:
        return self.ischaemic(None, 0)

    def ischaemic(self, site: Floats | None, size_mm: float) -> Template:
        """Sinus rhythm, with smaller action potentials through the wall in a region of that diameter."""
        ventricles = generated_ventricles()
        activation = QRS_ONSET_MS + ventricles.spread_in_sinus_rhythm()
        recovery, lesion = (
            usual_recovery_ms(activation, _SINUS_SHORTENING),
            None if site is None else epicardial_site(site),
        )
        hurt = (
            np.linalg.norm(ventricles.cells_mm - (_NOWHERE if lesion is None else lesion), axis=1)
            < size_mm / 2
        )
        leads = self._p_wave() + self._leads(activation, recovery, np.where(hurt, _ISCHAEMIC_PLATEAU, 1.0))
        return Template(leads, replace(_truth(_NOWHERE, activation, recovery), lesion_mm=lesion))

    def preexcited(self, site: Floats) -> Template:
        """An accessory pathway's wavefront, until the normal one overtakes it."""
        ventricles, origin = generated_ventricles(), epicardial_site(site)
        early = ventricles.spread_from(origin) - _PREEXCITATION_MS
        activation = QRS_ONSET_MS + np.minimum(early, ventricles.spread_in_sinus_rhythm())
        recovery = usual_recovery_ms(activation)
        return Template(
            self._p_wave() + self._leads(activation, recovery), _truth(origin, activation, recovery)
        )
