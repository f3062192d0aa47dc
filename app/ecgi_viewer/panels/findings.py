"""A study's measurements in words and numbers. Measurements only, never a diagnosis."""

from dataclasses import dataclass

import numpy as np

from ecgi_core import Study
from ecgi_core.maps.walls import place_name
from ecgi_core.model.arrays import Floats
from ecgi_core.model.errors import counted, listed
from ecgi_core.model.results import DipoleTrack, SurfacePotentials
from ecgi_core.model.signals import Beat, Waves

RESEARCH_USE = "Research use only. Not a certified medical device."
ROLE_TITLES = {"ecg": "ECG", "scan": "Scan", "torso": "Torso", "heart": "Heart", "electrodes": "Electrodes"}


@dataclass(frozen=True)
class Findings:
    rows: tuple[tuple[str, str], ...] = ()
    warnings: tuple[str, ...] = ()

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(self.rows + other.rows, self.warnings + other.warnings)


def study_notes(study: Study) -> list[str]:
    """What was assumed or mended in reading each file."""
    return [f"{source.file_name}: {note}" for source in study.sources.values() for note in source.notes]


def beat_findings(study: Study) -> Findings:
    if study.beat is None:
        return Findings()
    beat = study.beat
    leads = len(study.leads[0]) if study.electrodes else len(beat.channels) - len(beat.unusable)
    qrs = beat.waves.qrs
    cut = qrs.start_ms == 0 and qrs.stop_ms >= beat.duration_ms - 1e-6
    rows = [
        ("Leads", f"{leads} at {beat.rate_hz:g} Hz"),
        ("QRS", f"the whole record, {qrs.duration_ms:.0f} ms" if cut else f"{qrs.duration_ms:.0f} ms"),
    ]
    if beat.members_ms:
        rows.insert(0, ("Made of", averaging_words(beat)))
    left_out = (
        [f"Left out of every map: {counted(len(beat.unusable), 'lead')} ({listed(beat.unusable)})."]
        if beat.unusable
        else []
    )
    kept = [
        f"{fault.channel} ({fault.reason})" for fault in beat.faults if fault.channel not in beat.unusable
    ]
    doubtful = [f"Used despite a fault: {listed(kept)}."] if kept else []
    return Findings(tuple(rows), (*study.warnings, *beat.notes, *left_out, *doubtful))


def averaging_words(beat: Beat) -> str:
    if beat.noise_uv is None:
        return "as recorded"
    count = len(beat.members_ms)
    source = f"the beat at {beat.members_ms[0] / 1000:.2f} s" if count == 1 else f"{count:,} beats"
    return f"{source}, noise {beat.noise_uv:.{1 if beat.noise_uv < 10 else 0}f} µV"


def interval_words(waves: Waves) -> str:
    intervals = {
        "PR": waves.p and waves.qrs.start_ms - waves.p.start_ms,
        "QRS": waves.qrs.duration_ms,
        "QT": waves.t and waves.t.stop_ms - waves.qrs.start_ms,
    }
    return "     ".join(f"{name} {ms:.0f} ms" for name, ms in intervals.items() if ms)


def _true_origin(study: Study) -> Floats | None:
    """Where the simulated beat began, if it is the one mapped."""
    if study.truth is None or study.beat is None or not np.isfinite(study.truth.origin_mm).all():
        return None
    known_ms, members_ms = np.array(study.truth.beats_ms), study.beat.members_ms
    return (
        None
        if len(known_ms) and members_ms and np.abs(known_ms - members_ms[0]).min() > 200
        else study.truth.origin_mm
    )


def method_findings(study: Study, method: str) -> Findings:
    result = study.results.get(method)
    if isinstance(result, DipoleTrack):
        return Findings((("Dipole fit", f"{result.typical_fit:.1%}"),))
    return _surface_findings(study, result) if result else Findings()


def _surface_findings(study: Study, result: SurfacePotentials) -> Findings:
    rows = (
        [("Window", str(result.searched))] if study.beat and result.searched != study.beat.waves.qrs else []
    )
    if study.axes and np.isfinite(result.origin_mm).all():
        place = place_name(study.axes, result.origin_mm)
        rows.append(("Origin", f"{place} (axes estimated)" if study.axes.estimated else place))
        if (true_origin := _true_origin(study)) is not None:
            rows.append(("True site", f"{np.linalg.norm(result.origin_mm - true_origin):.0f} mm away"))
        first, last = round(np.nanmin(result.activation_ms)), round(np.nanmax(result.activation_ms))
        rows.append(("Activation", f"{last - first} ms, from {first} to {last}"))
    rows.append(("Map fit", f"{np.floor(1000 * result.fit) / 1000:.1%}"))
    return Findings(tuple(rows), result.warnings)
