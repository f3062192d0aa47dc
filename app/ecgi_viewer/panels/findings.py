"""A study's measurements in words and numbers. Measurements only, never a diagnosis."""

from dataclasses import dataclass

import numpy as np

from ecgi_core import Study
from ecgi_core.maps.walls import place_name
from ecgi_core.model.errors import counted, listed
from ecgi_core.model.results import DipoleTrack, SurfacePotentials

RESEARCH_USE = "Research use only. Not a certified medical device."
ROLE_TITLES = {"ecg": "ECG", "torso": "Torso", "heart": "Heart", "electrodes": "Electrodes"}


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
    rows = [("Leads", f"{leads} at {beat.rate_hz:g} Hz"), ("QRS", f"{beat.waves.qrs.duration_ms:.0f} ms")]
    left_out = f"Left out of every map: {counted(len(beat.unusable), 'bad lead')} ({listed(beat.unusable)})."
    return Findings(tuple(rows), (*study.warnings, *([left_out] if beat.unusable else [])))


def method_findings(study: Study, method: str) -> Findings:
    result = study.results.get(method)
    if isinstance(result, DipoleTrack):
        return Findings((("Dipole fit", f"{result.typical_fit:.1%}"),))
    return _surface_findings(study, result) if result else Findings()


def _surface_findings(study: Study, result: SurfacePotentials) -> Findings:
    rows = []
    if study.axes and np.isfinite(result.origin_mm).all():
        place = place_name(study.axes, result.origin_mm)
        rows.append(("Origin", f"{place} (axes estimated)" if study.axes.estimated else place))
        if study.truth:
            rows.append(
                ("True site", f"{np.linalg.norm(result.origin_mm - study.truth.origin_mm):.0f} mm away")
            )
        first, last = round(np.nanmin(result.activation_ms)), round(np.nanmax(result.activation_ms))
        rows.append(("Activation", f"{last - first} ms, from {first} to {last}"))
    rows.append(("Map fit", f"{min(result.fit, 0.999):.1%}" if result.fit < 1 else "100%"))
    return Findings(tuple(rows), result.warnings)
