"""How two maps differ: in their QRS, as in pace mapping; in their origins; and in their activation."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ecgi_core.findings.results import findings_of
from ecgi_core.findings.values import ComparisonFindings
from ecgi_core.maps import differing_area_cm2, torso_map
from ecgi_core.model import (
    SILENT,
    UNEXPLAINED,
    ActivationResult,
    Beat,
    Floats,
    InputError,
    Progress,
    SurfaceResult,
    name_key,
    unit_vectors,
)
from ecgi_core.signals import without_spikes
from ecgi_core.study import ACTIVATION, Study, corrected_result, obstacle_to, prepared, solved

_SHIFTS_MS = np.arange(-40, 41.0)
"""Tried about the one that aligns the onsets, which are hard to mark in an ectopic beat."""
_FEWEST_TO_CENTRE = 16
_WAYS = (("right", "left"), ("anterior", "posterior"), ("inferior", "superior"))
_LEAST_WAY = 0.45


@dataclass(frozen=True, eq=False)
class QrsMatch:
    leads: tuple[str, ...]
    time_ms: Floats
    """On the first beat's clock, over both QRS."""
    ours_mv: Floats
    theirs_mv: Floats
    """Leads × frames."""
    shift_ms: float

    @property
    def correlations(self) -> Floats:
        ours, theirs = (
            unit_vectors(each - each.mean(axis=1, keepdims=True)) for each in (self.ours_mv, self.theirs_mv)
        )
        found: Floats = (ours * theirs).sum(axis=1)
        return found


def _leads_mv(beat: Beat, keys: list[str]) -> Floats:
    row_of = {name_key(name): row for row, name in enumerate(beat.channels)}
    leads = without_spikes(
        beat.signals_mv[[row_of[key] for key in keys]].astype(np.float64),
        [spike.frames(beat.time_ms) for spike in beat.waves.spikes],
    )
    # A vest's reference may differ between recordings. The twelve leads each have their own.
    return leads - leads.mean(axis=0) if len(keys) >= _FEWEST_TO_CENTRE else leads


def qrs_match(ours: Beat, theirs: Beat) -> QrsMatch:
    """One shift serves all leads, as on an electrophysiology recorder."""
    usable = {name_key(name) for name in theirs.channels if name not in theirs.unusable}
    names = tuple(name for name in ours.channels if name not in ours.unusable and name_key(name) in usable)
    if not names:
        raise InputError("The two beats share no usable lead.")
    keys, qrs = [name_key(name) for name in names], ours.waves.qrs
    time_ms = qrs.start_ms + np.arange(max(qrs.duration_ms, theirs.waves.qrs.duration_ms))
    shifts_ms = qrs.start_ms - theirs.waves.qrs.start_ms + _SHIFTS_MS
    own = np.array([np.interp(time_ms, ours.time_ms, lead) for lead in _leads_mv(ours, keys)])
    other = np.array(
        [np.interp(time_ms - shifts_ms[:, None], theirs.time_ms, lead) for lead in _leads_mv(theirs, keys)]
    )
    tries = (QrsMatch(names, time_ms, own, other[:, at], float(shift)) for at, shift in enumerate(shifts_ms))
    return max(tries, key=lambda each: float(each.correlations.mean()))


def _direction(offset_mm: Floats) -> str:
    """In the patient's body, the main way first."""
    way = unit_vectors(offset_mm)
    return ", ".join(
        _WAYS[axis][int(way[axis] > 0)] for axis in np.argsort(-np.abs(way)) if abs(way[axis]) > _LEAST_WAY
    )


def _activation_ms(study: Study, method: str) -> Floats | None:
    result = corrected_result(study, method) if method in study.results else None
    if isinstance(result, SurfaceResult) or (
        isinstance(result, ActivationResult) and result.explanation != UNEXPLAINED
    ):
        return result.activation_ms
    return None


def _differing_areas_cm2(study: Study, other: Study, method: str) -> tuple[float, float] | None:
    """Equation 9 of Zhikhareva et al. (2020), for two beats on one clock."""
    ours, theirs = study.results.get(method), other.results.get(method)
    if not (
        isinstance(ours, SurfaceResult) and isinstance(theirs, SurfaceResult) and study.leads == other.leads
    ):
        return None
    first, second = study.problem, other.problem
    if (first.waves.qrs, first.time_ms.tobytes(), study.settings) != (
        second.waves.qrs,
        second.time_ms.tobytes(),
        other.settings,
    ):
        return None
    skin = torso_map(first.torso, first.sites_mm)
    return (
        differing_area_cm2(
            skin.interpolation @ (first.centred_mv - second.centred_mv), skin.mesh.vertex_areas_mm2
        ),
        differing_area_cm2(ours.values - theirs.values, first.heart.vertex_areas_mm2),
    )


def comparison_of(study: Study, method: str, other: Study, other_method: str) -> ComparisonFindings:
    """Of the maps on show in each, as far as they have results."""
    found = ComparisonFindings()
    if study.beat and other.beat and study.beat is not other.beat:
        match = qrs_match(study.beat, other.beat)
        by_lead = dict(zip(match.leads, match.correlations.tolist(), strict=True))
        found = ComparisonFindings(float(match.correlations.mean()), by_lead, match.shift_ms)
    found = replace(
        found,
        differing_areas_cm2=_differing_areas_cm2(study, other, method) if method == other_method else None,
    )
    ours, theirs = _activation_ms(study, method), _activation_ms(other, other_method)
    if ours is None or theirs is None:
        return found
    first, second = findings_of(study, method).origin, findings_of(other, other_method).origin
    if first and second:
        offset_mm = np.subtract(second.position_mm, first.position_mm)
        apart_mm = float(np.linalg.norm(offset_mm))
        found = replace(
            found,
            origins_apart_mm=apart_mm,
            origin_offset_mm=tuple(offset_mm.tolist()),
            direction=_direction(offset_mm) or None,
        )
        if first.radius_mm and second.radius_mm:
            found = replace(
                found, origins_differ=bool(apart_mm > np.hypot(first.radius_mm, second.radius_mm))
            )
    # The wave's vertices are not those of a surface method.
    if (method == ACTIVATION) == (other_method == ACTIVATION) and (
        both := np.isfinite(ours + theirs)
    ).sum() > 2:
        ours, theirs = (each[both] - each[both].min() for each in (ours, theirs))
        if ours.any() and theirs.any():
            found = replace(
                found,
                activation_correlation=float(np.corrcoef(ours, theirs)[0, 1]),
                activation_difference_ms=float(np.sqrt(((ours - theirs) ** 2).mean())),
            )
    return found


def compare_maps(
    study: Study, first: str, second: str, method: str = ACTIVATION, *, progress: Progress = SILENT
) -> dict[str, Any]:
    """The second map against the first, as plain values. What is missing is solved, if the study allows."""
    pair = []
    for done, name in enumerate((first, second)):
        study = prepared(study.showing(study.index_of(name)))
        pair.append(
            study
            if obstacle_to(study, method)
            else solved(study, method, progress.part(done / 2, (done + 1) / 2))
        )
    return asdict(comparison_of(pair[0], method, pair[1], method))
