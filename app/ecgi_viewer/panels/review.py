"""Everything that the pages show of one study, prepared away from the GUI thread."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from ecgi_core import InputError, Progress, Study
from ecgi_core.model.progress import SILENT
from ecgi_core.model.results import DipoleTrack, SurfacePotentials
from ecgi_core.signals.vector import lead_system, vector_leads
from ecgi_core.study.live import LiveMap
from ecgi_core.study.methods import obstacle_to, solved
from ecgi_core.study.preparing import prepared
from ecgi_viewer.panels.content import REMEDIES, Notice, Panel
from ecgi_viewer.panels.dipole import DipolePanels
from ecgi_viewer.panels.findings import Findings, beat_findings, method_findings
from ecgi_viewer.panels.isochrones import IsochronePanels
from ecgi_viewer.panels.look import Look
from ecgi_viewer.panels.projection import ProjectionPanels
from ecgi_viewer.panels.recording import RecordingSummary, summarise_recording
from ecgi_viewer.panels.torso import TorsoPanels
from ecgi_viewer.panels.vector_loop import VectorLoopPanels

VIEW_TITLES = {
    "torso": "Torso map",
    "projection": "Quasi-epicardial projection",
    "isochrones": "Isochrones",
    "dipole": "Dipole track",
}
_METHOD_VIEWS = {"potentials": ("projection", "isochrones"), "dipole": ("dipole",)}
_FEWEST_FOR_TORSO_MAP = 7


class Panels(Protocol):
    def at(self, cursor_ms: float, look: Look) -> Panel: ...


@dataclass(frozen=True, eq=False)
class Review:
    study: Study
    views: Mapping[str, Panels | Notice]
    signals: RecordingSummary | None
    live: LiveMap | None

    def panel(self, view: str, cursor_ms: float, look: Look) -> Panel:
        source = self.views[view]
        return Panel(source) if isinstance(source, Notice) else source.at(cursor_ms, look)

    @property
    def findings(self) -> Findings:
        return sum((method_findings(self.study, method) for method in _METHOD_VIEWS), Findings())

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.findings.warnings + beat_findings(self.study).warnings


def prepare_review(study: Study, progress: Progress = SILENT) -> Review:
    """Solve what the study lacks and lay out its maps. A view that cannot be had says why."""
    views: dict[str, Panels | Notice] = {}
    study = prepared(study, progress.part(0, 0.2))
    signals = summarise_recording(study, progress.part(0.2, 0.3))
    is_standard = study.recording is not None and lead_system(study.recording.channels) is not None
    remedy = REMEDIES[study.missing_roles[0]] if study.missing_roles and not is_standard else None
    for step, (method, names) in enumerate(_METHOD_VIEWS.items()):
        try:
            study = solved(study, method, progress.part(0.3 + 0.3 * step, 0.6 + 0.3 * step))
        except InputError as error:
            views |= dict.fromkeys(names, Notice(str(error), remedy))

    progress.report(0.9, "Drawing the maps")
    electrodes, channels = study.leads
    if study.beat and study.torso and study.electrodes and len(channels) >= _FEWEST_FOR_TORSO_MAP:
        views["torso"] = TorsoPanels(
            study.torso, study.electrodes.positions_mm[electrodes], study.beat, channels
        )
    elif is_standard or study.missing_roles:
        views["torso"] = Notice(obstacle_to(study, "potentials") or "", remedy)
    else:
        views["torso"] = Notice(f"A torso map needs at least {_FEWEST_FOR_TORSO_MAP} usable electrodes.")

    progress.report(0.95, "Drawing the maps")
    if study.beat and study.heart and study.axes:
        potentials, track = study.results.get("potentials"), study.results.get("dipole")
        if isinstance(potentials, SurfacePotentials):
            views["projection"] = ProjectionPanels(study.heart, study.axes, potentials, study.beat.waves)
            views["isochrones"] = IsochronePanels(study.heart, potentials.activation_ms, potentials.origin_mm)
        if isinstance(track, DipoleTrack):
            views["dipole"] = DipolePanels(study.heart, track, study.beat.waves)
    vector = study.beat and vector_leads(study.beat.channels, study.beat.unusable)
    if study.beat and vector and isinstance(views["dipole"], Notice):
        views["dipole"] = VectorLoopPanels(study.beat, vector)
    return Review(study, views, signals, LiveMap(study) if "potentials" in study.results else None)
